//! Runs the sections of a part through the back end.
//!
//! The reader only sees the sections end to end, so the writer may cut them into streams as suits
//! the back end. A section in a stream of its own gets its own statistics and its own thread, but
//! the back end can no longer use what it learned from the neighbouring sections.

use rayon::prelude::*;

use super::coder::{BackendFamily, Compressor};
use super::phrases;
use crate::wire::{Cursor, Decoded, put_number};
use sxhc_common::damage::Damage;

/// Well-known phrases are shortened in streams up to this long. In longer ones they save nothing
/// worth a second pass.
const LONGEST_WITH_PHRASES: usize = 16 << 10;
/// Parts up to this long are compressed thoroughly. At that size it is cheap, and on a small file
/// that is mostly text, the few bytes saved are what puts Millau ahead of gzip.
const LONGEST_THOROUGH: usize = 64 << 10;
/// The back end must be set up for each stream, so the number of streams needs a limit.
const MAX_STREAMS: usize = 256;

/// From this length on, a section is worth a stream of its own. Deflate gains from a Huffman code
/// that fits the section. The other back ends adapt by themselves, and only gain the use of another
/// thread.
pub(crate) fn own_stream_len(family: BackendFamily) -> usize {
    match family {
        BackendFamily::Deflate => 1500,
        BackendFamily::Lzma | BackendFamily::BlockSorting | BackendFamily::Context => 64 << 10,
    }
}

pub(crate) fn pack(sections: &[&[u8]], coder: &dyn Compressor) -> Vec<u8> {
    let total: usize = sections.iter().map(|section| section.len()).sum();
    let own_len = own_stream_len(coder.family()).max(total / (MAX_STREAMS - 2));
    let mut streams: Vec<&[&[u8]]> = Vec::new();
    let (mut first, mut len) = (0, 0);
    for (at, section) in sections.iter().enumerate() {
        if len >= own_len && section.len() >= own_len {
            streams.push(&sections[first..at]);
            (first, len) = (at, 0);
        }
        len += section.len();
    }
    streams.push(&sections[first..]);

    let packed: Vec<_> =
        streams.par_iter().map(|it| compress(&it.concat(), total, coder)).collect();
    let mut out = Vec::new();
    for (at, (len, has_phrases, bytes)) in packed.iter().enumerate() {
        let is_last = at + 1 == packed.len();
        put_number(&mut out, len << 2 | usize::from(*has_phrases) << 1 | usize::from(is_last));
        if !is_last {
            put_number(&mut out, bytes.len());
        }
        out.extend_from_slice(bytes);
    }
    out
}

/// Compresses one stream. Returns the length of the back end's input, whether phrases were
/// shortened, and the back end's output.
fn compress(stream: &[u8], part_len: usize, coder: &dyn Compressor) -> (usize, bool, Vec<u8>) {
    let shortened = (stream.len() <= LONGEST_WITH_PHRASES).then(|| phrases::shorten(stream));
    let shortened = shortened.filter(|shortened| shortened.len() < stream.len());
    let input = shortened.as_deref().unwrap_or(stream);
    let is_small = part_len <= LONGEST_THOROUGH;
    let packed = if is_small { coder.compress_thoroughly(input) } else { coder.compress(input) };
    (input.len(), shortened.is_some(), packed)
}

/// Decompresses the sections and returns them end to end. Fails if they have more than `most`
/// bytes.
pub(crate) fn unpack(mut input: Cursor, coder: &dyn Compressor, most: usize) -> Decoded<Vec<u8>> {
    let (mut streams, mut total) = (Vec::new(), 0usize);
    loop {
        let code = input.number()?;
        let (len, has_phrases, is_last) = (code >> 2, code & 2 != 0, code & 1 != 0);
        let packed_len = if is_last { input.0.len() } else { input.number()? };
        streams.push((len, has_phrases, input.take(packed_len)?));
        total = total.saturating_add(len);
        if total > most
            || streams.len() > MAX_STREAMS
            || (has_phrases && len > LONGEST_WITH_PHRASES)
        {
            return Err(Damage::PastLimit);
        }
        if is_last {
            break;
        }
    }
    let decompress = |&(len, has_phrases, packed): &(usize, bool, &[u8])| {
        let bytes = coder.decompress(packed, len)?;
        if !has_phrases {
            return Ok(bytes);
        }
        let mut expanded = Vec::with_capacity(2 * len);
        phrases::expand(Cursor(&bytes), &mut expanded).map(|()| expanded)
    };
    // Deflate finishes in less time than other threads take to wake up, so it runs on this thread.
    let mut streams: Vec<Vec<u8>> = match coder.family() {
        BackendFamily::Deflate => streams.iter().map(decompress).collect::<Decoded<_>>()?,
        _ => streams.par_iter().map(decompress).collect::<Decoded<_>>()?,
    };
    Ok(if streams.len() == 1 { streams.remove(0) } else { streams.concat() })
}
