//! Tells XML files and DTDs by their names and first bytes.

use super::charset::UTF8_BOM;

/// Whether a file is meant to be XML, by its name or its first bytes. An HTML page does not count,
/// even with an XML declaration, because the transforms for HTML do better on it.
pub(crate) fn looks_like_xml(path: &str, start: &[u8]) -> bool {
    const XML: [&str; 11] =
        ["xml", "svg", "rss", "atom", "xhtml", "xsl", "xslt", "xsd", "rdf", "opml", "gpx"];
    let start = start.strip_prefix(UTF8_BOM).unwrap_or(start);
    has_extension(path, &XML)
        || (start.starts_with(b"<?xml") && !has_extension(path, &["html", "htm"]))
}

/// Whether `path` has the usual ending of a DTD, of a DTD's module or of an entity set.
pub(crate) fn is_dtd_file(path: &str) -> bool {
    has_extension(path, &["dtd", "mod", "ent"])
}

fn has_extension(path: &str, extensions: &[&str]) -> bool {
    let Some((_, extension)) = path.rsplit_once('.') else { return false };
    extensions.iter().any(|it| it.eq_ignore_ascii_case(extension))
}
