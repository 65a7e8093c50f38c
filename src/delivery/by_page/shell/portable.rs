//! Finds the pages that could lose a payload file on their way to the host.
//!
//! A page can be opened whatever its file is called, but a shell refers to its payload by name. So
//! if that name may change on the way, or may stand for two files, the shell holds the payload
//! itself.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

/// Windows replaces these characters in a name when it unpacks an archive.
const NOT_ON_WINDOWS: [char; 8] = ['<', '>', ':', '"', '|', '?', '*', '\\'];

pub(super) fn pages_at_risk<'a>(pages: impl Iterator<Item = &'a Path>) -> HashSet<PathBuf> {
    // A file system that ignores case keeps only one of `A.html` and `a.html`, and the page that it
    // keeps may end up with the other page's payload.
    let mut twins = HashMap::<String, Vec<&Path>>::new();
    for path in pages {
        twins.entry(path.to_string_lossy().to_lowercase()).or_default().push(path);
    }
    let mut at_risk = HashSet::new();
    for group in twins.values() {
        let paths = group.iter().filter(|path| group.len() > 1 || may_be_renamed(path));
        at_risk.extend(paths.map(|path| path.to_path_buf()));
    }
    at_risk
}

/// Whether a tool may change this file's name. Names that are not ASCII are at risk, because Git on
/// macOS composes accents, older Macs decompose them, and zip tools guess the encoding.
fn may_be_renamed(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    !name.is_ascii() || name.contains(NOT_ON_WINDOWS)
}
