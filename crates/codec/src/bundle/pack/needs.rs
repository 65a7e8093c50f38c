//! Finds the style sheets and scripts that are always loaded together.
//!
//! In a site of many versions, some of those files change with each version, and others never do.
//! If they shared bundles by their paths alone, a page would wait for other versions' files too.

use std::collections::BTreeSet;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::contents::Contents;
use super::encoded::Encoded;

/// Returns a number for each content. Two contents have the same number if the same pages need
/// them, whether directly or as a reference. The number is 0 if no page needs the content.
pub(super) fn pages_needing_each(contents: &Contents, encoded: &[Encoded]) -> Vec<u64> {
    let with_references = |&file: &usize| {
        std::iter::successors(Some(contents.of_file[file]), |&at| encoded[at].reference)
    };
    let lists = BTreeSet::from_iter(contents.inputs.files().iter().map(|file| &file.needs));
    let mut numbers = vec![0; encoded.len()];
    for (list_number, list) in lists.into_iter().enumerate() {
        for content in BTreeSet::from_iter(list.iter().flat_map(with_references)) {
            numbers[content] =
                xxh3_64_with_seed(&(list_number as u64).to_le_bytes(), numbers[content]);
        }
    }
    numbers
}
