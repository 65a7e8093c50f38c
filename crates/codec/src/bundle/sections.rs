//! The body of a bundle of version 2 or 3, in two sections: the text, and the bytes that the text's
//! runs of base64 stand for.
//!
//! Scripts and reports often hold fonts, images or zips as base64. As bytes they take a quarter less,
//! and bytes that do not compress are stored as they are, which a browser need not decode at all.
//! `js-stub/single-file/data/sections.js` reads version 3 in a browser.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD as BASE64;
use rayon::prelude::*;
use sxhc_common::damage::Damage;

use super::numbers::{self, Numbers};
use super::rolz::{self, Effort, LONGEST_TEXT};

/// A shorter run of base64's characters is more often a name or a hash.
const SHORTEST_RUN: usize = 128;
/// Decoding is slowest on bytes that hardly compress, so ROLZ must save one byte in this many.
const LEAST_SAVING: usize = 20;

/// Without an `effort`, the bytes are known not to compress, and are stored as they are.
pub(super) fn write(body: &[u8], effort: Option<Effort>, bundle: &mut Vec<u8>) {
    let (mut runs, mut text, mut decoded) = (Vec::new(), Vec::new(), Vec::new());
    let (mut count, mut last_run_at) = (0, 0);
    let is_digit = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/');
    for stretch in body.chunk_by(|left, right| is_digit(left) && is_digit(right)) {
        let (run, rest) = stretch.split_at(stretch.len() / 4 * 4);
        // A run with letters of only one case is probably hexadecimal, which compresses better as
        // text.
        let is_base64 = run.len() >= SHORTEST_RUN
            && run.iter().any(u8::is_ascii_lowercase)
            && run.iter().any(u8::is_ascii_uppercase);
        if is_base64 && let Ok(bytes) = BASE64.decode(run) {
            numbers::put(&mut runs, text.len() - last_run_at);
            numbers::put(&mut runs, run.len() / 4);
            (count, last_run_at) = (count + 1, text.len());
            decoded.extend(bytes);
            text.extend_from_slice(rest);
        } else {
            text.extend_from_slice(stretch);
        }
    }
    let mut first = Vec::new();
    numbers::put(&mut first, count);
    write_section(&[first, runs, text].concat(), effort, bundle);
    write_section(&decoded, effort, bundle);
}

/// Returns the body, and refuses a body of more than `most_bytes`. `read_data` reads what follows a
/// section's length, which is the only part that differs between versions 2 and 3.
pub(super) fn read(
    sections: &[u8],
    most_bytes: usize,
    read_data: fn(&mut Numbers, usize) -> Result<Vec<u8>, Damage>,
) -> Result<Vec<u8>, Damage> {
    let mut sections = Numbers(sections);
    let mut read_section = |most_bytes| match sections.number()? {
        length if length > most_bytes => Err(Damage::TooLarge),
        length => read_data(&mut sections, length),
    };
    let first = read_section(most_bytes)?;
    let second = read_section((most_bytes - first.len()) / 4 * 3)?;
    let (mut text, mut decoded) = (Numbers(&first), Numbers(&second));
    let runs = (0..text.count()?).map(|_| Ok((text.number()?, text.number()?)));
    let mut body = Vec::new();
    for (gap, groups) in runs.collect::<Result<Vec<_>, Damage>>()? {
        body.extend_from_slice(text.bytes(gap)?);
        body.extend(BASE64.encode(decoded.bytes(groups.saturating_mul(3))?).bytes());
    }
    body.extend_from_slice(text.0);
    if sections.0.is_empty() && decoded.0.is_empty() { Ok(body) } else { Err(Damage::WrongSize) }
}

/// A section is cut into pieces, because a stream of ROLZ has a limited length.
fn write_section(bytes: &[u8], effort: Option<Effort>, bundle: &mut Vec<u8>) {
    let pack = |piece: &[u8]| {
        let stream = effort.map(|effort| rolz::encode(piece, effort));
        stream.filter(|stream| stream.len() + piece.len() / LEAST_SAVING < piece.len())
    };
    let streams: Vec<_> = bytes.par_chunks(LONGEST_TEXT).map(pack).collect();
    numbers::put(bundle, bytes.len());
    for (piece, stream) in bytes.chunks(LONGEST_TEXT).zip(streams) {
        numbers::put(bundle, stream.as_ref().map_or(0, Vec::len));
        bundle.extend_from_slice(stream.as_deref().unwrap_or(piece));
    }
}

/// Reads the pieces of a section of version 3 that holds `length` bytes.
pub(super) fn read_pieces(sections: &mut Numbers, length: usize) -> Result<Vec<u8>, Damage> {
    let mut bytes = Vec::new();
    while bytes.len() < length {
        let piece_length = LONGEST_TEXT.min(length - bytes.len());
        match sections.number()? {
            0 => bytes.extend_from_slice(sections.bytes(piece_length)?),
            packed => bytes.extend(rolz::decode(sections.bytes(packed)?, piece_length)?),
        }
    }
    Ok(bytes)
}
