//! Writes a `.gshc` payload. The few available identifiers go to the sequences for which they save
//! the most bytes.

use std::cmp::Reverse;

use super::split::{Sequence, Split, split};
use super::{FIRST_CODE, LAST_CODE, SECOND_CODES, SIGNATURE};

/// `None` if the body uses every character that could be an identifier.
pub fn encode(body: &[u8]) -> Option<Vec<u8>> {
    let mut used = [false; 256];
    body.iter().for_each(|&byte| used[usize::from(byte)] = true);
    let free: Vec<u8> = (FIRST_CODE..=LAST_CODE).filter(|&code| !used[usize::from(code)]).collect();
    let Split { sequences, text } = split(body);
    let (singles, doubles) = choose(body, &sequences, free.len())?;

    // There is always at least one identifier of a single character. Without it, the decoder from
    // Swacha and Grabowski's paper cannot tell the first character of a longer identifier from
    // plain text.
    let single_codes = singles.len().max(1);
    let prefixes = doubles.len().div_ceil(SECOND_CODES);
    let mut payload = vec![SIGNATURE, FIRST_CODE + single_codes as u8, FIRST_CODE + prefixes as u8];
    payload.extend(&free[..single_codes + prefixes]);
    let mut identifiers = vec![None; sequences.len()];
    for (rank, &word) in singles.iter().chain(&doubles).enumerate() {
        payload.extend(&body[sequences[word].bytes.clone()]);
        payload.push(b' ');
        identifiers[word] = Some(match rank.checked_sub(single_codes) {
            None => (free[rank], None),
            Some(place) => {
                let second = FIRST_CODE + (place % SECOND_CODES) as u8;
                (free[single_codes + place / SECOND_CODES], Some(second))
            }
        });
    }
    payload.push(b' ');
    for index in text.into_iter().map(|index| index as usize) {
        match identifiers[index] {
            Some((first, second)) => payload.extend(std::iter::once(first).chain(second)),
            None => payload.extend(&body[sequences[index].bytes.clone()]),
        }
    }
    Some(payload)
}

/// Chooses the sequences that get an identifier of one character, and the sequences that get an
/// identifier of two. `free` is the number of characters that the body does not use.
fn choose(body: &[u8], sequences: &[Sequence], free: usize) -> Option<(Vec<usize>, Vec<usize>)> {
    let saving = |index: usize, identifier: i64| {
        let (length, count) = (sequences[index].bytes.len() as i64, sequences[index].count);
        i64::from(count) * (length - identifier) - (length + 1)
    };
    // A word must have two characters. A decoder that reads the payload as UTF-8 would take a
    // shorter word for the end of the word list.
    let has_two_characters = |index: usize| {
        let bytes = &body[sequences[index].bytes.clone()];
        bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).nth(1).is_some()
    };
    let mut ranked: Vec<usize> = (0..sequences.len()).collect();
    ranked.retain(|&index| saving(index, 1) > 0 && has_two_characters(index));
    ranked.sort_by_key(|&index| Reverse(saving(index, 2)));
    // Rank the sequences by how much more they save with an identifier of one character than with
    // the better alternative: an identifier of two characters, or no identifier.
    let mut by_extra = ranked.clone();
    by_extra.sort_by_key(|&index| Reverse(saving(index, 1) - saving(index, 2).max(0)));
    ranked.retain(|&index| saving(index, 2) > 0);

    let mut is_single = vec![false; sequences.len()];
    let mut best = None;
    for single_codes in 1..=free {
        let singles = &by_extra[..single_codes.min(by_extra.len())];
        singles.iter().for_each(|&index| is_single[index] = true);
        let rest = ranked.iter().copied().filter(|&index| !is_single[index]);
        let doubles: Vec<usize> = rest.take((free - single_codes) * SECOND_CODES).collect();
        let saved: i64 = singles.iter().map(|&index| saving(index, 1)).sum::<i64>()
            + doubles.iter().map(|&index| saving(index, 2)).sum::<i64>();
        if best.as_ref().is_none_or(|&(most, _)| saved > most) {
            best = Some((saved, (singles.to_vec(), doubles)));
        }
    }
    best.map(|(_, choice)| choice)
}
