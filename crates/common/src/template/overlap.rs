//! An index from fingerprints to the texts that hold them, which tells how much texts overlap.

use rayon::prelude::*;

use super::Fingerprints;

/// Comparing the texts that hold a fingerprint takes time that is quadratic in their number. So of
/// the fingerprints with more holders than this, only a sample is kept. Each one in the sample is
/// weighted to count for those that are dropped, and the work stays linear.
const MANY_HOLDERS: usize = 32;
/// No fingerprint gets a higher weight than this, because it may be in the sample by chance.
const MOST_WEIGHT: usize = 8;

/// A fingerprint that several texts hold.
pub(super) struct Passage {
    holders: std::ops::Range<u32>,
    /// How many fingerprints it counts for.
    pub(super) weight: u32,
}

impl Passage {
    pub(super) fn holder_count(&self) -> usize {
        self.holders.len()
    }
}

pub(super) struct OverlapIndex {
    pub(super) passages: Vec<Passage>,
    holders: Vec<u32>,
    /// For each text, the indices of its passages.
    pub(super) passages_of: Vec<Vec<u32>>,
    /// For each text, how many of its fingerprints no other text has.
    pub(super) unique: Vec<u32>,
}

impl OverlapIndex {
    pub(super) fn new(texts: &[&Fingerprints]) -> Self {
        let mut pairs = Vec::with_capacity(texts.iter().map(|text| text.values().len()).sum());
        for (text, number) in texts.iter().zip(0u64..) {
            pairs.extend(text.values().iter().map(|&print| u64::from(print) << 32 | number));
        }
        pairs.par_sort_unstable();

        let mut index = Self {
            passages: Vec::new(),
            holders: Vec::new(),
            passages_of: vec![Vec::new(); texts.len()],
            unique: vec![0; texts.len()],
        };
        for same in pairs.chunk_by(|a, b| a >> 32 == b >> 32) {
            let print = (same[0] >> 32) as usize;
            let one_in = same.len().div_ceil(MANY_HOLDERS);
            if let [only] = same {
                index.unique[*only as u32 as usize] += 1;
            } else if print.is_multiple_of(one_in) {
                index.add(same.iter().map(|&pair| pair as u32), one_in.min(MOST_WEIGHT) as u32);
            }
        }
        index
    }

    fn add(&mut self, holders: impl Iterator<Item = u32>, weight: u32) {
        let start = self.holders.len() as u32;
        for holder in holders {
            self.holders.push(holder);
            self.passages_of[holder as usize].push(self.passages.len() as u32);
        }
        self.passages.push(Passage { holders: start..self.holders.len() as u32, weight });
    }

    /// The other texts that overlap with `text`, each with the number of fingerprints in common.
    /// `counts` is scratch space. It must hold a zero for each text, and does so again on return.
    pub(super) fn overlaps(&self, text: usize, counts: &mut [u32]) -> Vec<(usize, u32)> {
        let mut met = Vec::new();
        for &passage in &self.passages_of[text] {
            let Passage { holders, weight } = &self.passages[passage as usize];
            for &holder in &self.holders[holders.start as usize..holders.end as usize] {
                let holder = holder as usize;
                if counts[holder] == 0 {
                    met.push((holder, 0));
                }
                counts[holder] += weight;
            }
        }
        for (holder, count) in &mut met {
            *count = std::mem::take(&mut counts[*holder]);
        }
        met.retain(|&(holder, _)| holder != text);
        met
    }
}
