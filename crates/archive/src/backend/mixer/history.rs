//! Bit histories, and the hash table that keeps them for each context.
//!
//! A history is one byte: how many zeros and ones a context has seen, and which came last. Each new
//! bit reduces the count of the opposite bit, so recent bits weigh more. A table slot holds the 15
//! histories that coding half a byte can reach, so a context costs two cache misses for each byte.

use std::sync::LazyLock;

/// Limits the two counts of a history, so that a history fits in a byte. The index is the lesser
/// count, and the value is the most that the greater count can be.
const MOST: [u8; 6] = [44, 24, 12, 8, 6, 5];

#[derive(Clone, Copy, Default, PartialEq)]
struct BitCounts {
    of: [u8; 2],
    last: u8,
}

impl BitCounts {
    fn after(self, bit: u8) -> Self {
        let (mut same, mut other) = (self.of[usize::from(bit)] + 1, self.of[usize::from(1 - bit)]);
        if other > 2 {
            other = other.ilog2() as u8 + 2;
        }
        while MOST.get(usize::from(same.min(other))).is_none_or(|&most| same.max(other) > most) {
            if other > 1 { other -= 1 } else { same -= 1 }
        }
        Self { of: if bit == 0 { [same, other] } else { [other, same] }, last: bit }
    }
}

pub(super) struct Histories {
    pub(super) next: [[u8; 2]; 256],
    pub(super) counts: [[u8; 2]; 256],
}

/// All histories, numbered breadth first from the empty history. So a history with a higher number
/// has seen more bits.
pub(super) static HISTORIES: LazyLock<Histories> = LazyLock::new(|| {
    let mut histories = Histories { next: [[0; 2]; 256], counts: [[0; 2]; 256] };
    let mut known = vec![BitCounts::default()];
    let mut number = 0;
    while let Some(&counts) = known.get(number) {
        histories.counts[number] = counts.of;
        histories.next[number] = [0, 1].map(|bit| {
            let after = counts.after(bit);
            known.iter().position(|&other| other == after).unwrap_or_else(|| {
                known.push(after);
                known.len() - 1
            }) as u8
        });
        number += 1;
    }
    histories
});

/// A check byte, then the histories as a binary tree with its root at 1.
pub(super) type HistorySlot = [u8; 16];

pub(super) struct HistoryTable {
    pub(super) slots: Vec<HistorySlot>,
    shift: u32,
}

impl HistoryTable {
    /// Makes two to four slots for each of the `len` bytes of data, up to 128 MB. A larger table
    /// would only add cache misses.
    pub(super) fn new(len: usize) -> Self {
        let bits = (len.max(1).ilog2() + 2).clamp(10, 23);
        Self { slots: vec![[0; 16]; 1 << bits], shift: 64 - bits }
    }

    pub(super) fn find_all<const N: usize>(&mut self, hashes: [u64; N]) -> [usize; N] {
        // Touch all the slots before any branch depends on them, so that their cache misses
        // overlap.
        let touch = |sum, hash: &u64| sum ^ self.slots[(hash >> self.shift) as usize][0];
        std::hint::black_box(hashes.iter().fold(0, touch));
        hashes.map(|hash| self.find(hash))
    }

    /// Returns the index of the slot for `hash`. A new context replaces the least used of three
    /// neighbouring slots.
    fn find(&mut self, hash: u64) -> usize {
        let (first, check) = ((hash >> self.shift) as usize, (hash >> 32) as u8);
        let mut least = first;
        for at in [first, first ^ 1, first ^ 2] {
            if self.slots[at][0] == check {
                return at;
            }
            if self.slots[at][1] < self.slots[least][1] {
                least = at;
            }
        }
        self.slots[least] = [0; 16];
        self.slots[least][0] = check;
        least
    }
}
