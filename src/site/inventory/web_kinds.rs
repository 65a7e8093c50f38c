//! The kinds of file that browsers load or save.
//!
//! No list of what hosts hide can be complete: databases, keys, backups and programs in any language
//! lie in published folders, and the host's own settings keep them from visitors. So a file is
//! packed only if its kind is listed here, and every other file is treated as if it were private.

use std::path::Path;

use crate::paths::has_extension;

#[rustfmt::skip]
const ENDINGS: &[&str] = &[
    // Pages, styles and scripts.
    "html", "htm", "xhtml", "xht", "css", "js", "mjs", "cjs", "map", "wasm", "webmanifest", "appcache",
    "xsl", "xslt", "dtd", "xsd", "gshc",
    // Text and data.
    "txt", "md", "markdown", "rst", "adoc", "bib", "tex", "json", "jsonld", "jsonl", "ndjson", "geojson",
    "topojson", "csv", "tsv", "xml", "rss", "atom", "rdf", "opml", "ics", "vcf", "gpx", "kml", "vtt", "srt",
    "inv", "tag", "po", "mo", "ftl", "ipynb",
    // The parts of search indexes, and what applications and games load.
    "pf_meta", "pf_index", "pf_fragment", "pf_filter", "pagefind", "st", "rsc", "bin", "data", "pck",
    "unityweb", "mem", "bcmap", "pbf", "pmtiles", "parquet", "arrow", "onnx", "tflite", "lottie",
    // Pictures, sound, video, models and fonts.
    "png", "apng", "jpg", "jpeg", "jfif", "gif", "svg", "svgz", "webp", "avif", "jxl", "ico", "cur", "bmp",
    "tif", "tiff", "mp3", "m4a", "aac", "ogg", "oga", "opus", "wav", "flac", "mid", "mp4", "m4v", "m4s",
    "mov", "ogv", "webm", "m3u8", "mpd", "glb", "gltf", "stl", "ktx2", "hdr", "glsl", "wgsl", "woff",
    "woff2", "ttf", "otf", "eot", "ttc",
    // Documents and packages that are offered for download.
    "pdf", "epub", "mobi", "chm", "doc", "docx", "xls", "xlsx", "ppt", "pptx", "odt", "ods", "odp", "whl",
    "zip",
];

/// The names of files without an ending that are written for the public. A name may have a suffix,
/// as in `LICENSE-MIT`.
const NAMES: &[&str] =
    &["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "README", "CHANGELOG"];

pub(super) fn is_for_browsers(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    has_extension(path, ENDINGS)
        || path.extension().is_none() && NAMES.iter().any(|start| name.starts_with(start))
}
