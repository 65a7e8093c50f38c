//! The entry point of the single file's fuzz target.

use std::path::Path;

use super::restore::unpack;
use crate::page::{scan_decoded, style_sheet};
use crate::script::ScriptCache;

/// Reads any bytes as a single file, and scans them as a page, a script and a style sheet. The
/// bytes may be refused, but nothing may panic.
pub fn single_file(data: &[u8]) {
    drop(unpack(Path::new("fuzz.html"), data, None));
    let (scripts, text) = (ScriptCache::with_edits(), String::from_utf8_lossy(data));
    drop(scan_decoded(text.as_bytes(), &scripts));
    scripts.read(text.as_bytes());
    style_sheet::loads(&text);
}
