//! Bodies for property tests.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Markup, words and raw bytes, drawn from few enough pieces that they repeat.
pub fn body() -> impl Strategy<Value = Vec<u8>> {
    let fixed =
        ["<p class=\"note\">", "</p>\r\n", " ", "  ", "&amp;", "é", "日本語", "\"", "<", "\0"];
    let piece = prop_oneof![
        6 => proptest::sample::select(fixed.to_vec()).prop_map(|text| text.as_bytes().to_vec()),
        4 => "[A-Ca-c]{1,7} ?".prop_map(String::into_bytes),
        1 => "[0-9a-f]{6,60}".prop_map(String::into_bytes),
        1 => proptest::collection::vec(0x80..=0xffu8, 1..40),
        1 => proptest::collection::vec(any::<u8>(), 1..4),
    ];
    let repeated = (proptest::collection::vec(piece, 1..8), 1..5usize);
    let phrase = repeated.prop_map(|(pieces, times)| pieces.concat().repeat(times));
    proptest::collection::vec(phrase, 0..40).prop_map(|phrases| phrases.concat())
}
