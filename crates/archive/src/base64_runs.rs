//! Takes long runs of base64 out of a text, such as the images and fonts in `data:` addresses.
//!
//! Left in the text, such runs cost PPM more than the 6 bits that each letter holds, and they push
//! what PPM has learned about the pages out of its memory. Once decoded, they can be coded like any
//! other media. Any four letters of the alphabet convert to three bytes and back without loss, so
//! it does no harm if a run was not meant as base64.

use std::ops::Range;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::wire::{Cursor, Decoded, put_number};

/// A shorter run saves little, and is often a hash that the back end will meet again.
const SHORTEST: usize = 512;

fn is_letter(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/')
}

/// Returns the runs of base64 in `text`, in order. Each has a multiple of four letters.
pub(super) fn find(text: &[u8]) -> Vec<Range<usize>> {
    // Hexadecimal numbers and rows of one letter also use only base64's alphabet, but they compress
    // better as text.
    let is_mixed = |run: &[u8]| {
        run.iter().any(|byte| (b'G'..=b'Z').contains(byte))
            && run.iter().any(u8::is_ascii_lowercase)
    };
    let (mut runs, mut start) = (Vec::new(), 0);
    for run in text.split(|byte| !is_letter(byte)) {
        if run.len() >= SHORTEST && is_mixed(run) {
            runs.push(start..start + run.len() / 4 * 4);
        }
        start += run.len() + 1;
    }
    runs
}

/// Removes `runs` from `text`. Returns where they were, and the bytes that they stand for.
///
/// Each run's place is stored as two numbers: how many bytes of text lie between the previous run
/// and this one, and how many groups of four letters the run has.
pub(super) fn take_out(text: &mut Vec<u8>, runs: &[Range<usize>]) -> (Vec<u8>, Vec<u8>) {
    let (mut places, mut decoded) = (Vec::new(), Vec::new());
    let (mut read, mut written) = (0, 0);
    for run in runs {
        let Ok(bytes) = STANDARD_NO_PAD.decode(&text[run.clone()]) else { continue };
        decoded.extend(bytes);
        put_number(&mut places, run.start - read);
        put_number(&mut places, run.len() / 4);
        text.copy_within(read..run.start, written);
        (read, written) = (run.end, written + run.start - read);
    }
    text.drain(written..read);
    (places, decoded)
}

pub(super) fn put_back(places: &[u8], decoded: &[u8], text: &[u8]) -> Decoded<Vec<u8>> {
    let mut whole = Vec::with_capacity(text.len() + decoded.len() / 3 * 4);
    let (mut places, mut decoded, mut text) = (Cursor(places), Cursor(decoded), Cursor(text));
    while !places.is_empty() {
        whole.extend(text.take(places.number()?)?);
        let groups = places.number_up_to(decoded.0.len())?;
        whole.extend(STANDARD_NO_PAD.encode(decoded.take(3 * groups)?).as_bytes());
    }
    whole.extend(text.0);
    Ok(whole)
}
