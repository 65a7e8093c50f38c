//! The body of a bundle of version 2: LZMA, with base64 stored as the bytes that it stands for.
//!
//! Scripts and reports often hold fonts, images or zips as base64. As bytes they take a quarter
//! less, and bytes that do not compress are stored as they are, which a browser need not decode at
//! all. `js-stub/single-file/data/lzma-bundle.js` reads the same format in the browser.

use std::io::{Read, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD as BASE64;
use lzma_rust2::{LzmaOptions, LzmaReader, LzmaWriter};
use sxhc_common::damage::Damage;

use super::numbers::{self, Numbers};

/// A shorter run of base64's characters is more often a name or a hash.
const SHORTEST_RUN: usize = 128;
/// A section is stored uncompressed unless LZMA saves at least its length divided by this number,
/// because decoding is slowest on bytes that hardly compress.
const LEAST_SAVING: usize = 32;
/// The encoder takes twelve times its dictionary in memory.
const DICTIONARY_BYTES: std::ops::RangeInclusive<usize> = 4096..=8 << 20;
/// LZMA's `lc`: a literal is predicted from this many bits of the byte before it. `lp` and `pb` are
/// 0.
const LITERAL_CONTEXT_BITS: u32 = 3;

/// How much time the encoder may take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// For bytes that are known not to compress.
    None,
    Quick,
    Thorough,
}

/// A raw LZMA stream, as bundles hold them. The single file stores its runtime in this form.
pub fn compress_lzma(bytes: &[u8]) -> Option<Vec<u8>> {
    compress(bytes, Effort::Thorough)
}

pub(super) fn write(body: &[u8], effort: Effort, bundle: &mut Vec<u8>) {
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

/// Refuses a body of more than `most_bytes`.
pub(super) fn read(sections: &[u8], most_bytes: usize) -> Result<Vec<u8>, Damage> {
    let mut sections = Numbers(sections);
    let first = read_section(&mut sections, most_bytes)?;
    let second = read_section(&mut sections, (most_bytes - first.len()) / 4 * 3)?;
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

fn dictionary_for(length: usize) -> u32 {
    length.clamp(*DICTIONARY_BYTES.start(), *DICTIONARY_BYTES.end()) as u32
}

fn compress(bytes: &[u8], effort: Effort) -> Option<Vec<u8>> {
    let mut options = match effort {
        Effort::None => return None,
        Effort::Quick => LzmaOptions::with_preset(2),
        Effort::Thorough => LzmaOptions::with_preset(6),
    };
    (options.lc, options.lp, options.pb) = (LITERAL_CONTEXT_BITS, 0, 0);
    options.dict_size = dictionary_for(bytes.len());
    let mut writer = LzmaWriter::new_no_header(Vec::new(), &options, false).ok()?;
    writer.write_all(bytes).ok()?;
    writer.finish().ok()
}

fn write_section(bytes: &[u8], effort: Effort, bundle: &mut Vec<u8>) {
    let packed = compress(bytes, if bytes.is_empty() { Effort::None } else { effort });
    let packed = packed.filter(|packed| packed.len() + bytes.len() / LEAST_SAVING < bytes.len());
    numbers::put(bundle, bytes.len());
    numbers::put(bundle, packed.as_ref().map_or(0, Vec::len));
    bundle.extend_from_slice(packed.as_deref().unwrap_or(bytes));
}

fn read_section(sections: &mut Numbers, most_bytes: usize) -> Result<Vec<u8>, Damage> {
    let (length, packed_length) = (sections.number()?, sections.number()?);
    if length > most_bytes {
        return Err(Damage::TooLarge);
    }
    if packed_length == 0 {
        return sections.bytes(length).map(<[u8]>::to_vec);
    }
    let (packed, dictionary) = (sections.bytes(packed_length)?, dictionary_for(length));
    let mut bytes = Vec::new();
    LzmaReader::new(packed, length as u64, LITERAL_CONTEXT_BITS, 0, 0, dictionary, None)
        .and_then(|mut reader| reader.read_to_end(&mut bytes))
        .map_err(|_| Damage::Stream)?;
    if bytes.len() == length { Ok(bytes) } else { Err(Damage::WrongSize) }
}
