//! Cuts a body into the sequences that may get identifiers.
//!
//! The first sequences are words and single punctuation characters. Neighbours that often stand
//! together are then joined, so that `</span></a></li>` becomes one sequence. The format allows no
//! space in a sequence.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// How many times neighbours are joined. Each round can double a sequence's length, and further
/// rounds find little.
const ROUNDS: usize = 5;
/// A pair is joined only if it occurs at least this often. A rarer pair does not pay for its entry
/// in the word list.
const FEWEST_PAIRS: u32 = 3;

pub(super) struct Sequence {
    /// The range of one occurrence of the sequence in the body.
    pub(super) bytes: Range<usize>,
    pub(super) count: u32,
}

pub(super) struct Split {
    pub(super) sequences: Vec<Sequence>,
    /// The body, as indices of `sequences`.
    pub(super) text: Vec<u32>,
}

pub(super) fn split(body: &[u8]) -> Split {
    let mut cutter = Cutter { body, known: FxHashMap::default(), sequences: Vec::new() };
    // Bytes beyond ASCII count as letters, so that no character is cut in two.
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || !byte.is_ascii();
    let mut start = 0;
    let mut cut = |piece: &[u8]| {
        start += piece.len();
        cutter.count(start - piece.len()..start)
    };
    let mut text: Vec<u32> =
        body.chunk_by(|a, b| is_letter(a) && is_letter(b)).map(&mut cut).collect();
    for _ in 0..ROUNDS {
        let Some(joined) = cutter.join_pairs(&text) else { break };
        text = joined;
    }
    Split { sequences: cutter.sequences, text }
}

struct Cutter<'a> {
    body: &'a [u8],
    known: FxHashMap<&'a [u8], u32>,
    sequences: Vec<Sequence>,
}

impl Cutter<'_> {
    /// Counts one more occurrence of the sequence at `bytes`, and returns the sequence's index.
    fn count(&mut self, bytes: Range<usize>) -> u32 {
        let next = self.sequences.len() as u32;
        let index = *self.known.entry(&self.body[bytes.clone()]).or_insert(next);
        if index == next {
            self.sequences.push(Sequence { bytes, count: 0 });
        }
        self.sequences[index as usize].count += 1;
        index
    }

    /// Does one round of joining, and returns the new text. `None` if no pair is common enough.
    fn join_pairs(&mut self, text: &[u32]) -> Option<Vec<u32>> {
        // There are only a few identifiers, and a long page has more pairs that compete for them.
        // So the longer the page, the more often a pair must occur.
        let fewest = FEWEST_PAIRS + (self.body.len() / 40_000).isqrt() as u32;
        let is_joinable = |sequence: &Sequence| {
            sequence.count >= fewest && self.body[sequence.bytes.start] != b' '
        };
        let joinable: Vec<bool> = self.sequences.iter().map(is_joinable).collect();
        let mut counts = FxHashMap::default();
        for pair in text.windows(2).filter(|pair| pair.iter().all(|&part| joinable[part as usize]))
        {
            *counts.entry((pair[0], pair[1])).or_insert(0) += 1;
        }
        counts.retain(|_, count| *count >= fewest);
        counts.shrink_to_fit();
        if counts.is_empty() {
            return None;
        }
        let count_at = |at: usize| match text.get(at..at + 2) {
            Some(&[first, second]) => counts.get(&(first, second)).copied().unwrap_or(0),
            _ => 0,
        };
        let (mut joined, mut at, mut start) = (Vec::with_capacity(text.len()), 0, 0);
        while at < text.len() {
            let count = count_at(at);
            // If the overlapping pair to the right is commoner, that pair is joined instead, so
            // that equal passages are cut in the same way.
            let joins = count > 0 && count >= count_at(at + 1);
            let parts = &text[at..at + 1 + usize::from(joins)];
            let length: usize =
                parts.iter().map(|&part| self.sequences[part as usize].bytes.len()).sum();
            if joins {
                parts.iter().for_each(|&part| self.sequences[part as usize].count -= 1);
                joined.push(self.count(start..start + length));
            } else {
                joined.push(parts[0]);
            }
            (at, start) = (at + parts.len(), start + length);
        }
        Some(joined)
    }
}
