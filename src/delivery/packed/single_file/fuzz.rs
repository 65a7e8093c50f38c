//! The entry point of the single file's fuzz target.

use std::path::Path;

use super::restore::unpack;
use crate::page::{scan_decoded, style_sheet};
use crate::script::ScriptCache;

/// Any bytes are read or refused as a single file, and can be scanned as a page or a script.
pub fn single_file(data: &[u8]) {
    drop(unpack(Path::new("fuzz.html"), data, None));
    let (scripts, text) = (ScriptCache::with_edits(), String::from_utf8_lossy(data));
    drop(scan_decoded(text.as_bytes(), &scripts));
    scripts.read(text.as_bytes());
    style_sheet::loads(&text);
}
