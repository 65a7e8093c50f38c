//! Takes over what an earlier output has coded already, so that adding files costs only those files.
//!
//! An item is taken over if its content and all contents before it in its chain are still there. A
//! bundle is copied only if every one of its items is taken over. So no byte of a deleted file stays.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use sxhc_common::error::Result;
use xxhash_rust::xxh3::xxh3_128;

use super::contents::Contents;
use super::encoded::Encoded;
use super::layout::Kept;
use crate::bundle::index::{Entry, Place};
use crate::bundle::name::BundleName;
use crate::bundle::read::EarlierOutput;

#[derive(Default)]
pub(super) struct TakenOver {
    pub(super) kept: Kept,
    /// The bytes of each of `kept.bundles`.
    pub(super) bundles: Vec<Vec<u8>>,
    /// The items that are taken over, by the numbers of their contents.
    pub(super) items: BTreeMap<usize, Encoded>,
}

impl TakenOver {
    /// Finds what can be taken over. Returns `None` if the earlier output is damaged, or if less
    /// than half of its contents are left, since its model then suits what is by now another site.
    pub(super) fn find(
        output: &EarlierOutput,
        entries: &[Entry],
        contents: &Contents,
    ) -> Option<Self> {
        let chains: BTreeMap<_, _> =
            entries.iter().filter_map(|entry| Some((entry.place()?, entry))).collect();
        let content_at = contents_by_place(output, &chains, contents).ok()?;
        if 2 * content_at.len() < chains.len().max(1) {
            return None;
        }
        let has_whole_chain = |place: &&Place| {
            let chain = &chains[place].chain;
            let is_left = |(link, place): (usize, &Place)| {
                content_at.contains_key(place) && chains[place].chain == chain[..=link]
            };
            chain.iter().enumerate().all(is_left)
        };
        let mut taken = Self::default();
        taken.kept.model = output.model_stream().ok()?;
        let mut by_bundle = BTreeMap::<BundleName, Vec<_>>::new();
        for place in chains.keys().filter(has_whole_chain) {
            let reference = chains[place].chain.iter().nth_back(1).map(|before| content_at[before]);
            taken.kept.references.insert(content_at[place], reference);
            by_bundle.entry(place.bundle).or_default().push((place.slot, content_at[place]));
        }
        for (name, members) in by_bundle {
            let (bytes, items) = (output.bundle_bytes(name).ok()?, output.bundle(name).ok()?);
            for &(slot, content) in &members {
                let reference = taken.kept.references[&content];
                taken.items.insert(content, Encoded::in_bundle(&bytes, &items, slot, reference)?);
            }
            if members.len() == items.len() {
                taken.kept.bundles.push(members.into_iter().map(|(_, content)| content).collect());
                taken.bundles.push(bytes);
            }
        }
        Some(taken)
    }
}

/// Maps each item of the earlier output to the content of this run that it decodes to, if there is
/// such a content. No two items map to the same content.
fn contents_by_place(
    output: &EarlierOutput,
    chains: &BTreeMap<Place, &Entry>,
    contents: &Contents,
) -> Result<FxHashMap<Place, usize>> {
    let digest_at = |(place, entry): (&Place, &&Entry)| match contents.earlier_digests.get(place) {
        Some(&digest) => Ok((*place, digest)),
        None => Ok((*place, xxh3_128(&output.read(entry)?))),
    };
    let digests = chains.par_iter().map(digest_at).collect::<Result<Vec<_>>>()?;
    let mut unclaimed: FxHashMap<_, _> =
        contents.all.iter().enumerate().map(|(number, content)| (content.digest, number)).collect();
    Ok(digests
        .iter()
        .filter_map(|(place, digest)| Some((*place, unclaimed.remove(digest)?)))
        .collect())
}
