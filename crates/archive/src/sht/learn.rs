//! Learns SDHT's dictionary from a text.
//!
//! One pass counts every phrase. A second pass reads the text as the encoder will, taking the
//! longest frequent phrase or else a word, so that an item counts only where it would be used.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::codewords::{Codewords, Scheme};
use super::dictionary::Dictionary;
use super::items::{case_flag, is_letter, phrases, word};

/// This byte follows each item of a stored list. No item contains it.
pub(super) const SEPARATOR: u8 = b'\r';
/// The most items that are learned. Even together with the built-in list, this many all have a
/// codeword in every scheme.
pub(super) const MOST_ITEMS: usize = 32_768;
pub(super) const LONGEST_LIST: usize = 16 << 20;
/// Once this many distinct items have been seen, new items are ignored. This bounds the memory.
const MOST_COUNTED: usize = 400_000;

#[derive(Default)]
struct ItemCounts<'a>(FxHashMap<&'a [u8], u32>);

impl<'a> ItemCounts<'a> {
    fn add(&mut self, item: &'a [u8]) {
        if self.0.len() < MOST_COUNTED {
            *self.0.entry(item).or_default() += 1;
        } else if let Some(count) = self.0.get_mut(item) {
            *count += 1;
        }
    }

    fn of(&self, item: &[u8]) -> u32 {
        self.0.get(item).copied().unwrap_or(0)
    }
}

/// How often a phrase must occur to pay for its place in the list. A word saves less each time, so
/// it must occur twice as often. An item that already has a built-in codeword must occur six times
/// as often.
fn least_count(scheme: Scheme) -> u32 {
    match scheme {
        Scheme::Lz77 => 8,
        Scheme::Lzma => 16,
        Scheme::Ppm | Scheme::Paq => 48,
    }
}

fn count_phrases(text: &[u8]) -> ItemCounts<'_> {
    let mut counts = ItemCounts::default();
    let mut rest = text;
    while !rest.is_empty() {
        let mut shortest = word(rest).len().max(1);
        for len in phrases(rest).into_iter().filter(|&len| len > 0) {
            counts.add(&rest[..len]);
            shortest = if rest.starts_with(b"</") { 1 } else { len };
        }
        rest = &rest[shortest..];
    }
    counts
}

fn count_uses(text: &[u8], least: u32) -> ItemCounts<'_> {
    let phrase_counts = count_phrases(text);
    let mut counts = ItemCounts::default();
    let mut rest = text;
    while let Some(&first) = rest.first() {
        let frequent = |&len: &usize| len > 0 && phrase_counts.of(&rest[..len]) >= least;
        let len = match phrases(rest).into_iter().find(frequent) {
            Some(len) => len,
            None if is_letter(first) => word(rest).len(),
            None => 1,
        };
        // End tags are coded from the stack of open elements, and so need no place in the list.
        if len > 1 && !rest.starts_with(b"</") {
            counts.add(&rest[..len]);
        }
        rest = &rest[len..];
    }
    counts
}

/// The items worth a codeword, each followed by [`SEPARATOR`], in the order of their ranks.
pub(super) fn list(text: &[u8], scheme: Scheme, built_in: Option<&Dictionary>) -> Vec<u8> {
    let least = least_count(scheme);
    let mut counts = count_uses(text, least);
    // A word that also occurs in lower case needs only the lower-case entry, because a flag can
    // restore its capitals.
    let capitalised: Vec<_> = counts.0.keys().copied().filter(|w| case_flag(w).is_some()).collect();
    for item in capitalised {
        let count = counts.of(item);
        if let Some(lower) = counts.0.get_mut(&item.to_ascii_lowercase()[..]) {
            *lower += count;
            counts.0.remove(item);
        }
    }
    let pays = |&(item, count): &(&[u8], u32)| match built_in {
        _ if count < least => false,
        Some(words) if words.rank(&item.to_ascii_lowercase()).is_some() => count >= 6 * least,
        _ => count >= 2 * least || word(item) != item,
    };
    let mut items: Vec<_> = counts.0.into_iter().filter(pays).collect();
    items.sort_unstable_by_key(|&(item, count)| (Reverse(count), item));
    items.truncate(MOST_ITEMS);
    // The codewords of one tier are equally long, so their items can be sorted by text. Then
    // similar items get similar codewords, and the list itself compresses better.
    let mut start = 0;
    for end in Codewords::new(scheme, items.len() + built_in.map_or(0, Dictionary::len)).tier_ends()
    {
        let end = end.min(items.len());
        items[start..end].sort_unstable();
        start = end;
    }
    items.iter().flat_map(|(item, _)| item.iter().copied().chain([SEPARATOR])).collect()
}
