//! A sketch of a whole text, from which the text that two pages share can be read.
//!
//! Every window of 32 bytes is hashed, and the hashes that begin with five zero bits are kept as
//! the text's *fingerprints*. The choice depends on the window alone, so a passage leaves the same
//! fingerprints wherever it stands. Unlike a min-wise sketch this one grows with the text, and so
//! also shows that a short page is part of a long one.

use xxhash_rust::xxh3::xxh3_64;

/// Each new byte shifts the 64-bit hash by this many bits, so a byte no longer affects the hash
/// after 32 more bytes.
const SHIFT: u32 = 2;
/// At full density, one window in 2⁵ is kept.
const ZERO_BITS: u32 = 5;
/// With this many fingerprints, comparing all files takes about 300 MB.
const MOST_FINGERPRINTS: u64 = 16 << 20;

/// How many of a text's windows are kept. The fingerprints at a low density are a subset of those
/// at any higher density.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Density {
    zero_bits: u32,
}

impl Density {
    pub const FULL: Self = Self { zero_bits: ZERO_BITS };

    /// The highest density at which files with `bytes` bytes in all can be compared in bounded
    /// memory.
    pub fn for_total(bytes: u64) -> Self {
        let spacing = bytes.div_ceil(MOST_FINGERPRINTS).next_power_of_two();
        Self { zero_bits: spacing.ilog2().max(ZERO_BITS) }
    }

    /// The bytes of text that one fingerprint stands for.
    pub fn spacing(self) -> u64 {
        1 << self.zero_bits
    }
}

/// Takes the fingerprints of a text that comes in pieces.
pub(super) struct Sampler {
    /// A hash is kept if it is at most this value.
    highest: u64,
    hash: u64,
    kept: Vec<u32>,
}

impl Sampler {
    pub(super) fn new(density: Density) -> Self {
        Self { highest: u64::MAX >> density.zero_bits, hash: 0, kept: Vec::new() }
    }

    pub(super) fn add(&mut self, text: &[u8]) {
        static BYTE_HASHES: std::sync::LazyLock<[u64; 256]> =
            std::sync::LazyLock::new(|| std::array::from_fn(|byte| xxh3_64(&[byte as u8])));
        let byte_hashes = &*BYTE_HASHES;
        let mut hash = self.hash;
        for &byte in text {
            hash = (hash << SHIFT).wrapping_add(byte_hashes[usize::from(byte)]);
            if hash <= self.highest {
                let print = (hash >> (32 - ZERO_BITS)) as u32;
                // A long run of one byte would otherwise leave a fingerprint at every place.
                if self.kept.last() != Some(&print) {
                    self.kept.push(print);
                }
            }
        }
        self.hash = hash;
    }

    pub(super) fn finish(mut self) -> Fingerprints {
        self.kept.sort_unstable();
        self.kept.dedup();
        self.kept.shrink_to_fit();
        Fingerprints(self.kept)
    }
}

/// The fingerprints of one text, sorted and without duplicates.
#[derive(Default)]
pub struct Fingerprints(Vec<u32>);

impl Fingerprints {
    pub fn of(text: &[u8]) -> Self {
        let mut sampler = Sampler::new(Density::FULL);
        sampler.add(text);
        sampler.finish()
    }

    /// Drops the fingerprints that `other` has too.
    pub fn remove_all(&mut self, other: &Self) {
        self.0.retain(|print| other.0.binary_search(print).is_err());
    }

    pub fn values(&self) -> &[u32] {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::template::prose;

    #[test]
    fn a_passage_leaves_the_same_fingerprints_in_any_text() {
        let mut passage = Fingerprints::of(prose(1, 1000).as_bytes());
        assert!((150..300).contains(&passage.0.len()));
        passage.remove_all(&Fingerprints::of(prose(2, 1000).as_bytes()));
        assert!(passage.0.len() >= 150);
        let book = [prose(2, 500), prose(1, 1000), prose(3, 500)].concat();
        passage.remove_all(&Fingerprints::of(book.as_bytes()));
        assert!(passage.0.len() <= 3);
    }
}
