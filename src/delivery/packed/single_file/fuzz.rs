//! The entry point of the single file's fuzz target.

use std::path::Path;

use super::edits::Edits;
use super::restore::unpack;
use super::scan::Scanner;

/// Any bytes are read or refused as a single file, and can be scanned as a page or a script.
pub fn single_file(data: &[u8]) {
    drop(unpack(Path::new("fuzz.html"), data, None));
    let (edits, text) = (Edits::default(), String::from_utf8_lossy(data));
    Scanner::new(&edits).page(&text);
    Scanner::new(&edits).script(&text);
}
