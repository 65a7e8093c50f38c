//! Where a reader starts: the names of the model and of the index's parts.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::name::BundleName;

/// It is small, and travels as JSON in whatever carries the bundles.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Catalog {
    pub version: u8,
    /// The bundle with the site codec's shared stream, if any item needs it.
    pub model: Option<BundleName>,
    /// Each part has the paths from its key on, up to the next part's key. The first key is empty.
    pub parts: Vec<(String, BundleName)>,
}

impl Catalog {
    /// The place in `parts` of the one that has `path`, if any has.
    pub(super) fn part_for(&self, path: &str) -> Option<usize> {
        self.parts.partition_point(|(key, _)| path_order(key, path).is_le()).checked_sub(1)
    }
}

/// The order of JavaScript's `<`, so that both readers look for a path in the same part.
pub(super) fn path_order(left: &str, right: &str) -> Ordering {
    left.encode_utf16().cmp(right.encode_utf16())
}
