//! The names of the files that a build adds. `js-stub/bundle/host/site.js` repeats these names.

use std::path::{Path, PathBuf};

use crate::bundle::BundleName;
pub(super) use crate::delivery::by_page::names::WORKER;

/// The start script, which entry pages run. It also describes the site, so its content changes from
/// build to build while its name stays the same.
pub(super) const START: &str = "sxhc-start.js";
/// The script that shows a page to a visitor who can have no service worker.
pub(super) const NO_WORKER: &str = "sxhc-no-worker.js";
pub(super) const FOLDER: &str = "sxhcb";
/// The page that hosts send for every address that has no file.
pub(super) const ERROR_PAGE: &str = "404.html";
/// The ending of a bundle's file name. Hosts know this type, and neither compress nor rewrite it.
pub(super) const ENDING: &str = ".bin";

/// The path of a bundle from the site's root, with `/` as the separator on every system.
pub(super) fn bundle_path(name: BundleName) -> String {
    format!("{FOLDER}/{name}{ENDING}")
}

/// The path by which an error names a bundle. `None` stands for the catalog, which lies in the
/// start script.
pub(super) fn path_in_errors(name: Option<BundleName>) -> PathBuf {
    name.map_or(START.into(), |name| bundle_path(name).into())
}

/// The name of the bundle at `path`, if the path has the form of a bundle's path.
pub(super) fn bundle_at(path: &Path) -> Option<BundleName> {
    path.strip_prefix(FOLDER).ok()?.to_str()?.strip_suffix(ENDING)?.parse().ok()
}
