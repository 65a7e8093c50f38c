//! Seeded inputs for the tests.

use xxhash_rust::xxh3::xxh3_64_with_seed;

fn random(seed: u64) -> impl Iterator<Item = usize> {
    (0u64..).map(move |step| xxh3_64_with_seed(&step.to_le_bytes(), seed) as usize)
}

pub(super) fn noise(len: usize, seed: u64) -> Vec<u8> {
    random(seed).take(len).map(|number| number as u8).collect()
}

/// A page of a small site. All pages have the same menu, and each has its own text.
pub(super) fn page(number: u64) -> Vec<u8> {
    let words = "the of river Lantern MILL quietly walks garden zorblax harbour window between";
    let words: Vec<_> = words.split(' ').collect();
    let text: Vec<_> = random(number).take(150).map(|pick| words[pick % words.len()]).collect();
    let item = |name| format!("\n    <li class=\"item\"><a href=\"/{name}.html\">{name}</a></li>");
    let menu: String = words.iter().cycle().take(36).map(item).collect();
    let text = text.join(" ");
    format!("<!DOCTYPE html><title>Page {number}</title><ul>{menu}</ul><p>{text}</p>").into_bytes()
}

/// Inputs at the edges of what a coder expects.
pub(super) fn hard_inputs() -> Vec<Vec<u8>> {
    let utf16 = page(3).into_iter().flat_map(|byte| [byte, 0]).collect();
    let every_byte = (0..=255).cycle().take(3000).collect();
    let mut inputs = vec![vec![], vec![0], vec![0xFF; 9000], noise(3000, 1), utf16, every_byte];
    inputs.extend(
        ["<b>", "<", "a", "9", "\n ", "</a>", "Я слово "].map(|text| text.repeat(1500).into()),
    );
    inputs.push((0..4).flat_map(page).collect());
    inputs
}

/// Copies of `bytes`, each with one byte changed, and every fourth also cut short.
pub(super) fn mutations(bytes: &[u8], count: usize) -> impl Iterator<Item = Vec<u8>> {
    random(7).take(count).enumerate().map(move |(number, pick)| {
        let mut changed = bytes.to_vec();
        changed[pick % bytes.len()] ^= (pick >> 24) as u8 | 1;
        changed.truncate(if number % 4 == 0 { (pick >> 8) % bytes.len() } else { bytes.len() });
        changed
    })
}
