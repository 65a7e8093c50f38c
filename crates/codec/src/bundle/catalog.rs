//! The catalog, where a reader starts. It names the bundles of the model and of the index's parts.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::name::BundleName;

/// A catalog is small. It is stored as JSON in the start script or the single file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Catalog {
    pub version: u8,
    /// The bundle with the site codec's shared stream, if any item needs it.
    pub model: Option<BundleName>,
    /// The parts of the index, each as its key and its bundle. A part lists the paths from its key
    /// up to the next part's key. The first key is empty.
    pub parts: Vec<(String, BundleName)>,
}

impl Catalog {
    /// The position in `parts` of the part that would list `path`.
    pub(super) fn part_for(&self, path: &str) -> Option<usize> {
        self.parts.partition_point(|(key, _)| path_order(key, path).is_le()).checked_sub(1)
    }
}

/// Orders paths as JavaScript's `<` does, so that the Rust reader and the JavaScript reader look
/// for a path in the same part.
pub(super) fn path_order(left: &str, right: &str) -> Ordering {
    left.encode_utf16().cmp(right.encode_utf16())
}
