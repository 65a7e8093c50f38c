//! Made-up text, for the tests of every crate that compares texts.

use xxhash_rust::xxh3::xxh3_64;

/// Returns `words` pseudo-random words. Each `seed` gives a different sequence.
pub fn prose(seed: u64, words: u64) -> String {
    let word = |index: u64| xxh3_64(&(seed << 32 | index).to_le_bytes()) % 100_000;
    (0..words).map(|index| format!("w{} ", word(index))).collect()
}
