//! Finds the earlier passages that the text at a place could be copied from.

use super::{Effort, LEAD};

/// There is a chain for each of these key lengths. A key starts with the byte before its place. The
/// short keys find near sources for short copies, and the long key finds long copies far back.
const KEY_BYTES: [usize; 3] = [3, 5, 8];

pub(super) struct Matches<'a> {
    text: &'a [u8],
    /// For each place, how many earlier places follow the same byte.
    source_counts: Vec<u32>,
    /// For each key length and each place, the last earlier place whose key has the same hash, or 0.
    chains: [Vec<u32>; KEY_BYTES.len()],
    /// How many places are looked at in each chain.
    depths: [usize; KEY_BYTES.len()],
}

impl<'a> Matches<'a> {
    pub(super) fn new(text: &'a [u8], effort: Effort) -> Self {
        let mut source_counts = vec![0; text.len()];
        let mut counts = [0; 256];
        for place in LEAD..text.len() {
            let count = &mut counts[usize::from(text[place - 1])];
            source_counts[place] = *count;
            *count += 1;
        }
        let depths = match effort {
            Effort::Quick => [0, 1, 4],
            Effort::Thorough => [4, 24, 96],
        };
        let chain =
            |at: usize| if depths[at] == 0 { Vec::new() } else { chain(text, KEY_BYTES[at]) };
        Self { text, source_counts, chains: std::array::from_fn(chain), depths }
    }

    /// How many sources a copy at `at` can choose from.
    pub(super) fn source_count(&self, at: usize) -> usize {
        self.source_counts[at] as usize
    }

    /// The number that names the source `distance` bytes before `at`. The latest source has 1.
    pub(super) fn age(&self, at: usize, distance: usize) -> usize {
        self.source_count(at) - self.source_count(at - distance)
    }

    /// How many bytes from `at` on are the same as those `distance` bytes earlier.
    pub(super) fn length(&self, at: usize, distance: usize) -> usize {
        let pairs = self.text[at..].iter().zip(&self.text[at - distance..]);
        pairs.take_while(|(left, right)| left == right).count()
    }

    /// Calls `found` with the distance and the length of ever longer matches for the text at `at`.
    /// The search ends early once a match has `enough` bytes.
    pub(super) fn search(&self, at: usize, enough: usize, mut found: impl FnMut(usize, usize)) {
        let text = self.text;
        let mut longest = 0;
        for (number, (chain, depth)) in self.chains.iter().zip(self.depths).enumerate() {
            // The next chain leads to longer matches in fewer steps.
            let enough = KEY_BYTES.get(number + 1).map_or(enough, |key| enough.min(key - 1));
            let mut source = at;
            for _ in 0..depth {
                source = chain[source] as usize;
                if source == 0 || longest >= enough || at + longest == text.len() {
                    break;
                }
                if text[source + longest] == text[at + longest] && text[source - 1] == text[at - 1]
                {
                    let length = self.length(at, at - source);
                    if length > longest {
                        longest = length;
                        found(at - source, length);
                    }
                }
            }
        }
    }
}

fn chain(text: &[u8], key_bytes: usize) -> Vec<u32> {
    let hash_bits = text.len().ilog2().min(20);
    let mut latest = vec![0; 1 << hash_bits];
    let mut chain = vec![0; text.len()];
    for (place, link) in chain.iter_mut().enumerate().skip(LEAD) {
        let Some(&bytes) = text[place - 1..].first_chunk() else { break };
        let key = u64::from_le_bytes(bytes) << (u64::BITS as usize - 8 * key_bytes);
        let hash = key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - hash_bits);
        *link = std::mem::replace(&mut latest[hash as usize], place as u32);
    }
    chain
}
