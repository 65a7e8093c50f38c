//! What the name of a file in a site says.

use std::path::Path;

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let found = path.extension().unwrap_or_default();
    extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension))
}

/// Whether the file is an HTML page. XHTML does not count, because `document.write` does not work
/// in an XML document.
pub(crate) fn is_page(path: &Path) -> bool {
    has_extension(path, &["html", "htm"])
}

/// Whether the file reaches the host. A site may be a clone of a `gh-pages` branch, whose `.git`
/// folder is never deployed.
pub(crate) fn is_deployed(path: &Path) -> bool {
    !path.starts_with(".git")
}

/// A path in the site as people and reports see it, the same on every platform.
pub(crate) fn slashed(path: &Path) -> String {
    path.iter().map(|name| name.to_string_lossy()).collect::<Vec<_>>().join("/")
}
