//! Lists of items, looked up by rank and by text.

use std::sync::{LazyLock, OnceLock};

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

/// The built-in dictionary, which `scripts/wordlist` makes. The file has one item on each line,
/// with `~` for the line feed that starts an indent.
pub(super) static BUILT_IN: LazyLock<Dictionary> = LazyLock::new(|| {
    let mut words = Dictionary::new(include_bytes!("words.txt").to_vec(), b'\n');
    words.list.iter_mut().for_each(|byte| *byte = if *byte == b'~' { b'\n' } else { *byte });
    words
});

/// The low bits of a table entry hold a rank plus one. The other bits hold part of the item's hash.
const RANK_MASK: u32 = (1 << 18) - 1;

/// This hash only places items in a table and never reaches the output, so it may differ between
/// platforms.
fn hash(item: &[u8]) -> u64 {
    FxBuildHasher.hash_one(item).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

pub(super) struct Dictionary {
    list: Vec<u8>,
    /// Where each item starts in `list`, followed by the end of the last item.
    starts: Vec<u32>,
    /// A hash table from items to ranks, with open addressing. Only an encoder needs it, so it is
    /// built on first use.
    table: OnceLock<Vec<u32>>,
}

impl Dictionary {
    /// `separator` follows each item of `list`.
    pub(super) fn new(list: Vec<u8>, separator: u8) -> Self {
        let ends = memchr::memchr_iter(separator, &list).map(|end| end as u32 + 1);
        let starts = std::iter::once(0).chain(ends).collect();
        Self { list, starts, table: OnceLock::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    fn item(&self, rank: usize) -> &[u8] {
        &self.list[self.starts[rank] as usize..self.starts[rank + 1] as usize - 1]
    }

    fn build_table(&self) -> Vec<u32> {
        let mut table = vec![0; (2 * self.len() + 1).next_power_of_two()];
        let mask = table.len() - 1;
        for rank in 0..self.len() {
            let hash = hash(self.item(rank));
            let mut slot = (hash >> 32) as usize & mask;
            while table[slot] != 0 {
                slot = (slot + 1) & mask;
            }
            table[slot] = hash as u32 & !RANK_MASK | (rank as u32 + 1);
        }
        table
    }

    pub(super) fn rank(&self, item: &[u8]) -> Option<usize> {
        let table = self.table.get_or_init(|| self.build_table());
        let hash = hash(item);
        let mut slot = (hash >> 32) as usize;
        loop {
            let entry = table[slot & (table.len() - 1)];
            let rank = (entry & RANK_MASK).checked_sub(1)? as usize;
            if (entry ^ hash as u32) <= RANK_MASK && self.item(rank) == item {
                return Some(rank);
            }
            slot = slot.wrapping_add(1);
        }
    }
}

/// The dictionaries in use, with one numbering of ranks for both. The learned items come first.
pub(super) struct Lexicon<'a> {
    pub(super) learned: Option<&'a Dictionary>,
    pub(super) built_in: Option<&'a Dictionary>,
}

impl Lexicon<'_> {
    pub(super) fn learned_len(&self) -> usize {
        self.learned.map_or(0, Dictionary::len)
    }

    pub(super) fn len(&self) -> usize {
        self.learned_len() + self.built_in.map_or(0, Dictionary::len)
    }

    pub(super) fn item(&self, rank: usize) -> Option<&[u8]> {
        let (dictionary, rank) = match rank.checked_sub(self.learned_len()) {
            None => (self.learned?, rank),
            Some(rank) => (self.built_in?, rank),
        };
        (rank < dictionary.len()).then(|| dictionary.item(rank))
    }

    pub(super) fn rank(&self, item: &[u8]) -> Option<usize> {
        let learned = self.learned.and_then(|learned| learned.rank(item));
        learned.or_else(|| Some(self.learned_len() + self.built_in?.rank(item)?))
    }
}
