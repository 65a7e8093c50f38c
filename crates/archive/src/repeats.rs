//! Takes long repeats out of a block, however far apart they lie, and puts them back.
//!
//! This is what makes a second version of a file cheap. A *chain* starts at a long match anywhere
//! earlier in the block. Where the two texts differ, at a changed word or number, the chain goes on
//! at the nearest place where they agree again, which takes only a byte or two to name.
//!
//! A *mark* in the text stands where each repeat was, so the back end learns in which contexts
//! repeats start, which is cheaper than a count of the bytes between them. For each mark, the
//! script has the repeat's length and how its distance differs from the previous repeat's distance.
//! Where the mark's byte is ordinary text, the script has a 0.

use std::ops::Range;

use memchr::{memchr_iter, memmem};
use sxhc_common::damage::Damage;

use super::wire::{Cursor, Decoded, put_number, put_signed};

/// The rolling hash covers this many bytes.
const WINDOW: usize = 32;
/// One position in 2⁴ is an *anchor*. Only anchors are entered in the hash table and looked up
/// there.
const ANCHOR_BITS: u32 = 4;
/// A shorter match starts no chain.
const SHORTEST_FIRST: usize = 96;
/// Outside a [`NearCopy`], a match is taken only if it has at least this length.
const SHORTEST_ALONE: usize = 2048;
/// After a change, the texts must agree for this many bytes for the chain to go on. Pages need
/// more, since short runs of their markup agree by chance, and are cheap anyway.
const SHORTEST_NEXT: usize = 24;
const SHORTEST_NEXT_IN_PAGE: usize = 64;
/// A repeat costs about as much as this many bytes of text. After that cost, a chain must still
/// save [`LEAST_SAVING`] bytes.
const REPEAT_COST: usize = 16;
const LEAST_SAVING: usize = 512;
/// How many bytes a change may add, and how many it may remove.
const MOST_ADDED: usize = 96;
const MOST_REMOVED: usize = 256;

/// A file in a block that mostly repeats an earlier one.
pub(super) struct NearCopy {
    pub(super) place: Range<usize>,
    pub(super) is_page: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Repeat {
    pub(super) at: usize,
    pub(super) from: usize,
    pub(super) len: usize,
}

impl Repeat {
    pub(super) fn end(&self) -> usize {
        self.at + self.len
    }
}

/// Finds the repeats of `content`, in order. `near_copies` lists, also in order, the files that
/// mostly repeat another file. Outside those files only a very long match is taken, because the
/// back end codes the markup that pages share for less than a repeat costs.
pub(super) fn find(content: &[u8], near_copies: &[NearCopy]) -> Vec<Repeat> {
    let byte_hashes: [u64; 256] =
        std::array::from_fn(|byte| xxhash_rust::xxh3::xxh3_64(&[byte as u8]));
    let table_bits = (content.len() >> ANCHOR_BITS).max(1).ilog2().clamp(8, 22);
    let mut latest = vec![0u32; 1 << table_bits];
    let mut repeats: Vec<Repeat> = Vec::new();
    let (mut hash, mut searched_to) = (0u64, 0);
    for (end, &byte) in (1..).zip(content) {
        hash = (hash << (64 / WINDOW)).wrapping_add(byte_hashes[usize::from(byte)]);
        if hash >> (64 - ANCHOR_BITS) != 0 {
            continue;
        }
        let slot = hash.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - table_bits);
        let earlier = std::mem::replace(&mut latest[slot as usize], end as u32) as usize;
        if end <= searched_to || earlier == 0 {
            continue;
        }
        let found = grown(content, end, earlier, repeats.last().map_or(0, Repeat::end));
        if found.len < SHORTEST_FIRST {
            continue;
        }
        searched_to = found.end();
        let file = near_copies.get(near_copies.partition_point(|file| file.place.end < end));
        match file.filter(|file| file.place.start < end) {
            Some(file) => {
                let shortest = if file.is_page { SHORTEST_NEXT_IN_PAGE } else { SHORTEST_NEXT };
                let chain = chain(&content[..file.place.end.max(found.end())], found, shortest);
                let savings = chain.iter().map(|repeat| repeat.len.saturating_sub(REPEAT_COST));
                if savings.sum::<usize>() >= LEAST_SAVING {
                    searched_to = chain.last().map_or(end, Repeat::end);
                    repeats.extend(chain);
                }
            }
            None if found.len >= SHORTEST_ALONE => repeats.push(found),
            None => {}
        }
    }
    repeats
}

/// Extends the match between the positions `at` and `from` in both directions. It does not reach
/// back before `floor`.
fn grown(content: &[u8], at: usize, from: usize, floor: usize) -> Repeat {
    let before = content[floor..at].iter().rev().zip(content[..from].iter().rev());
    let back = before.take_while(|(new, old)| new == old).count();
    Repeat { at: at - back, from: from - back, len: back + agreeing(content, at, from) }
}

fn agreeing(content: &[u8], at: usize, from: usize) -> usize {
    content[at..].iter().zip(&content[from..]).take_while(|(new, old)| new == old).count()
}

fn chain(content: &[u8], first: Repeat, shortest: usize) -> Vec<Repeat> {
    std::iter::successors(Some(first), |last| resumed(content, last, shortest)).collect()
}

/// The nearest match after the change that ended `last`.
fn resumed(content: &[u8], last: &Repeat, shortest: usize) -> Option<Repeat> {
    let source = last.from + last.len;
    let mut best: Option<(usize, usize)> = None;
    for added in 0..=MOST_ADDED {
        // Only a smaller change than the best so far is of interest.
        let reach = match best {
            None => MOST_REMOVED,
            Some((at, from)) => (at - last.end()).max(from - source).saturating_sub(1),
        };
        let at = last.end() + added;
        let Some(wanted) = content.get(at..at + shortest).filter(|_| added <= reach) else { break };
        let old = &content[source..(source + reach).min(at - 1) + shortest];
        if let Some(removed) = memmem::find(old, wanted) {
            best = Some((at, source + removed));
        }
    }
    best.map(|(at, from)| Repeat { at, from, len: agreeing(content, at, from) })
}

/// Chooses the byte that marks repeats. The candidates are bytes that the HTML transforms leave
/// unchanged, and the one that is rarest outside the repeats wins.
fn choose_mark(content: &[u8], repeats: &[Repeat]) -> u8 {
    let count = |mark: &u8| -> usize {
        new_parts(content, repeats).map(|part| memchr_iter(*mark, part).count()).sum()
    };
    b"`^~|@$".iter().copied().min_by_key(count).unwrap_or_default()
}

/// What lies before each repeat, and after the last.
fn new_parts<'a>(content: &'a [u8], repeats: &[Repeat]) -> impl Iterator<Item = &'a [u8]> {
    let starts = [0].into_iter().chain(repeats.iter().map(Repeat::end));
    let ends = repeats.iter().map(|repeat| repeat.at).chain([content.len()]);
    starts.zip(ends).map(|(start, end)| &content[start..end])
}

/// Returns the script that describes `repeats`, and the text, which is `content` with a mark in
/// place of each repeat.
pub(super) fn take_out(content: &[u8], repeats: &[Repeat]) -> (Vec<u8>, Vec<u8>) {
    if repeats.is_empty() {
        return (Vec::new(), content.to_vec());
    }
    let mark = choose_mark(content, repeats);
    let saved: usize = repeats.iter().map(|repeat| repeat.len - 1).sum();
    let (mut script, mut text) = (vec![mark], Vec::with_capacity(content.len() - saved));
    let mut last_distance = 0;
    for (number, part) in new_parts(content, repeats).enumerate() {
        text.extend(part);
        script.extend(memchr_iter(mark, part).map(|_| 0));
        if let Some(repeat) = repeats.get(number) {
            let distance = (repeat.at - repeat.from) as i64;
            text.push(mark);
            put_number(&mut script, repeat.len);
            put_signed(&mut script, distance - last_distance);
            last_distance = distance;
        }
    }
    (script, text)
}

/// Rebuilds `len` bytes from a script and the text.
pub(super) fn put_back(script: &[u8], text: &[u8], len: usize) -> Decoded<Vec<u8>> {
    let mut room = len.checked_sub(text.len()).ok_or(Damage::WrongSize)?;
    let mut script = Cursor(script);
    let marks = script.byte().into_iter().flat_map(|mark| memchr_iter(mark, text));
    let (mut content, mut distance, mut taken) = (Vec::with_capacity(len), 0usize, 0);
    for mark in marks {
        let repeated = script.number_up_to(room + 1)?;
        if repeated == 0 {
            continue;
        }
        content.extend(&text[taken..mark]);
        (taken, room) = (mark + 1, room + 1 - repeated);
        let changed = usize::try_from(distance as i64 + script.signed()?).ok();
        distance =
            changed.filter(|it| (1..=content.len()).contains(it)).ok_or(Damage::PastLimit)?;
        copy_back(&mut content, distance, repeated);
    }
    content.extend(&text[taken..]);
    if room == 0 && script.is_empty() { Ok(content) } else { Err(Damage::WrongSize) }
}

/// Appends `len` bytes from `distance` bytes back. The copy may run into its own output.
pub(super) fn copy_back(bytes: &mut Vec<u8>, distance: usize, len: usize) {
    let (from, end) = (bytes.len() - distance, bytes.len() + len);
    while bytes.len() < end {
        bytes.extend_from_within(from..from + (end - bytes.len()).min(bytes.len() - from));
    }
}
