//! Finds the pages that could lose a payload file on their way to the host.
//!
//! A page can be opened whatever its file is called, but a shell names its payload. So where that
//! name may change, or stand for two files, the shell holds the payload itself.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

/// Windows replaces these when it unpacks a file.
const NOT_ON_WINDOWS: [char; 8] = ['<', '>', ':', '"', '|', '?', '*', '\\'];

pub(super) fn pages_at_risk<'a>(pages: impl Iterator<Item = &'a Path>) -> HashSet<PathBuf> {
    // Where names ignore case, the page of one twin may be left with the payload of the other.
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

/// Git on macOS composes accents, older Macs decompose them, and zip tools guess the encoding.
fn may_be_renamed(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    !name.is_ascii() || name.contains(NOT_ON_WINDOWS)
}
