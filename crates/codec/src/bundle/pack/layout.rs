//! What one run decided, so that the next can decide the same and leave most bundles as they were.
//!
//! A layout holds the model, and otherwise only hashes. That is enough, because the same content
//! with the same reference always gives the same item, and the same items give the same bundle.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use sxhc_common::damage::Damage;

use super::contents::Contents;
use crate::payload::site::Primed;

/// Enough of a digest to know a content again. A false match would cost only bytes.
type Key = u64;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layout {
    /// The site codec's shared stream.
    model: Option<String>,
    /// For each bundle, a list of its contents. Each content is given as its key, followed by its
    /// reference's key if it has a reference.
    bundles: Vec<Vec<Vec<Key>>>,
}

/// The decisions of an earlier run that still apply, with contents numbered as in this run.
#[derive(Default)]
pub(super) struct Kept {
    /// The site codec's shared stream.
    pub(super) model: Option<String>,
    pub(super) references: FxHashMap<usize, Option<usize>>,
    pub(super) bundles: Vec<Vec<usize>>,
}

fn key(contents: &Contents, content: usize) -> Key {
    // A key has 48 bits, because readers of JSON are only sure to keep 53 bits of a number.
    (contents.all[content].digest >> (128 - 48)) as Key
}

impl Layout {
    pub(super) fn new<'a>(
        contents: &Contents,
        references: &[Option<usize>],
        groups: impl Iterator<Item = &'a [usize]>,
        model: Option<String>,
    ) -> Self {
        let keys = |&content: &usize| {
            std::iter::once(content)
                .chain(references[content])
                .map(|at| key(contents, at))
                .collect()
        };
        Self { model, bundles: groups.map(|group| group.iter().map(keys).collect()).collect() }
    }

    /// Checks the model of a layout that was read from a file. No other part of a layout can make
    /// packing fail.
    pub fn check(&self) -> Result<(), Damage> {
        self.model.as_ref().map_or(Ok(()), |stream| Primed::from_base(stream.as_bytes()).map(drop))
    }

    pub(super) fn still_valid(&self, contents: &Contents) -> Kept {
        let by_key: FxHashMap<_, _> =
            (0..contents.all.len()).map(|at| (key(contents, at), at)).collect();
        let find = |keys: &Vec<Key>| match keys[..] {
            [own] => Some((*by_key.get(&own)?, None)),
            [own, reference] => Some((*by_key.get(&own)?, Some(*by_key.get(&reference)?))),
            _ => None,
        };
        let found: FxHashMap<_, _> = self.bundles.iter().flatten().filter_map(find).collect();
        // A content keeps its reference only if its whole chain is still there. A layout that was
        // edited by hand could also have a chain that is too long, or a circle.
        let has_whole_chain = |content: usize| {
            let chain = std::iter::successors(found.get(&content), |at| found.get(at.as_ref()?));
            chain.take(3).any(Option::is_none)
        };
        let mut references = found.clone();
        references.retain(|&content, _| has_whole_chain(content));

        let mut placed = FxHashSet::default();
        let whole = |bundle: &Vec<Vec<Key>>| {
            let member =
                |keys| find(keys).map(|(own, _)| own).filter(|own| references.contains_key(own));
            let members = bundle.iter().map(member).collect::<Option<Vec<_>>>()?;
            let members = Vec::from_iter(members.into_iter().filter(|&own| placed.insert(own)));
            (!members.is_empty()).then_some(members)
        };
        let bundles = self.bundles.iter().filter_map(whole).collect();
        Kept { model: self.model.clone(), references, bundles }
    }
}
