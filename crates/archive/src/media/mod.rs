//! The transform for files that are compressed already: images, fonts, PDFs and archives.
//!
//! A general compressor gains a few percent on such files at best. Here the Deflate streams in them
//! get a better code for their tokens, and JPEG images go to Lepton. Of the remaining bytes, those
//! that a quick trial can shrink go to LZMA, and the others are stored.
//!
//! The payload is a map, which says for each stretch of the block how it is coded, and then the
//! bytes for each of the four codings: LZMA, Deflate tokens, Lepton and stored.
//! `docs/formats/archive.md` has the details.

mod deflate;
mod find;
mod huffman;
mod jpeg;
mod symbols;
#[cfg(test)]
mod tests;
mod tokens;

use std::ops::Range;

use sxhc_common::damage::Damage;
use sxhc_common::memory::{self, Shortage};

use crate::backend::{BitDecoder, BitEncoder, quick_size};
use crate::options::Backend;
use crate::repeats::Repeat;
use crate::wire::{Cursor, Decoded, put_compressed, put_number, require_memory};
use deflate::{DeflateReader, DeflateWriter};
use find::Embedded;
use jpeg::Dimensions;
use tokens::TokenModel;

/// The codes of the map.
const STORED: u8 = 0;
const LZMA: u8 = 1;
const NEW_STREAM: u8 = 2;
const MORE_OF_STREAM: u8 = 3;
const JPEG: u8 = 4;

/// Bytes outside streams and images are tried for compression in stretches of this length. A
/// stretch under [`SHORTEST_TRIAL`] goes to LZMA without a trial.
const STRETCH: usize = 32 << 10;
const SHORTEST_TRIAL: usize = 2 << 10;

/// Drops the repeats that would cut a hole in a Deflate stream or a JPEG image, because a stream or
/// image with a hole cannot be recoded. The repeats are kept if they cover more than a third of the
/// stream or image.
pub(super) fn spare_embedded(content: &[u8], repeats: &mut Vec<Repeat>) {
    if repeats.is_empty() {
        return;
    }
    let mut is_kept = vec![true; repeats.len()];
    for span in find::find(content).iter().map(Embedded::span) {
        let first = repeats.partition_point(|repeat| repeat.end() <= span.start);
        let end = repeats.partition_point(|repeat| repeat.at < span.end);
        let inside = |repeat: &Repeat| repeat.end().min(span.end) - repeat.at.max(span.start);
        if repeats[first..end].iter().map(inside).sum::<usize>() > span.len() / 3 {
            continue;
        }
        // A repeat that overlaps only one end of the span is shortened rather than dropped, because
        // the rest of that repeat may be a whole other file.
        for (repeat, is_kept) in repeats[first..end].iter_mut().zip(&mut is_kept[first..end]) {
            let cut = inside(repeat);
            if repeat.at < span.start && repeat.end() <= span.end {
                repeat.len -= cut;
            } else if repeat.at >= span.start && repeat.end() > span.end {
                *repeat = Repeat { at: span.end, from: repeat.from + cut, len: repeat.len - cut };
            } else {
                *is_kept = false;
            }
        }
    }
    let mut is_kept = is_kept.into_iter();
    repeats.retain(|_| is_kept.next() == Some(true));
}

pub(super) fn encode(content: &[u8]) -> Result<Vec<u8>, Shortage> {
    memory::require(3 * content.len() + symbols::memory(content.len()))?;
    let mut writer = MediaWriter { content, ..MediaWriter::default() };
    let mut model = TokenModel::new(BitEncoder::new(), content.len());
    for embedded in find::find(content) {
        match embedded {
            Embedded::Deflate { pieces, row_len } => {
                writer.add_stream(&pieces, row_len);
                model.start_stream(row_len);
                let stream = find::joined(content, &pieces);
                let mut reader = DeflateReader::new(&stream);
                let passed = deflate::pass(&mut reader, &mut model, |reader, _| reader.bits_read);
                debug_assert!(passed.is_ok(), "the finder has read this stream to its end");
            }
            Embedded::Jpeg { place, dimensions } => writer.add_jpeg(place, dimensions)?,
        }
    }
    writer.add_other_bytes(content.len());

    let (mut payload, tokens) = (Vec::new(), model.into_channel().finish());
    memory::require(content.len() + Backend::Lzma.tables(writer.compressible.len()))?;
    put_compressed(&mut payload, &writer.map, Backend::Lzma);
    put_compressed(&mut payload, &writer.compressible, Backend::Lzma);
    put_number(&mut payload, tokens.len());
    payload.extend(tokens);
    payload.extend(writer.verbatim);
    Ok(payload)
}

#[derive(Default)]
struct MediaWriter<'a> {
    content: &'a [u8],
    /// How much of the content the map covers so far.
    mapped: usize,
    map: Vec<u8>,
    compressible: Vec<u8>,
    /// The stored bytes and Lepton's output, in the order of the map.
    verbatim: Vec<u8>,
}

impl MediaWriter<'_> {
    fn add_to_map(&mut self, code: u8, len: usize, details: &[usize]) {
        self.map.push(code);
        [len].iter().chain(details).for_each(|&number| put_number(&mut self.map, number));
        self.mapped += len;
    }

    fn add_other_bytes(&mut self, end: usize) {
        for stretch in self.content[self.mapped..end].chunks(STRETCH) {
            if stretch.len() < SHORTEST_TRIAL || shrinks(stretch) {
                self.compressible.extend(stretch);
                self.add_to_map(LZMA, stretch.len(), &[]);
            } else {
                self.verbatim.extend(stretch);
                self.add_to_map(STORED, stretch.len(), &[]);
            }
        }
    }

    fn add_stream(&mut self, pieces: &[Range<usize>], row_len: usize) {
        for (number, piece) in pieces.iter().enumerate() {
            self.add_other_bytes(piece.start);
            match number {
                0 => self.add_to_map(NEW_STREAM, piece.len(), &[row_len]),
                _ => self.add_to_map(MORE_OF_STREAM, piece.len(), &[]),
            }
        }
    }

    fn add_jpeg(&mut self, place: Range<usize>, dimensions: Dimensions) -> Result<(), Shortage> {
        let image = &self.content[place.clone()];
        if let Some(coded) = jpeg::encode(image, dimensions)?
            && coded.len() < quick_size(image).min(image.len())
        {
            self.add_other_bytes(place.start);
            self.add_to_map(JPEG, image.len(), &[coded.len(), dimensions.width, dimensions.height]);
            self.verbatim.extend(coded);
        }
        Ok(())
    }
}

/// Whether a quick trial saves a hundredth of `bytes`.
pub(super) fn shrinks(bytes: &[u8]) -> bool {
    quick_size(bytes) < bytes.len() - bytes.len() / 100
}

/// The caller has checked `len` against a limit.
pub(super) fn decode(payload: &[u8], len: usize) -> Decoded<Vec<u8>> {
    let mut payload = Cursor(payload);
    let map = payload.compressed(2 * len + 16, Backend::Lzma)?;
    let compressible = payload.compressed(len, Backend::Lzma)?;
    let tokens = payload.number().and_then(|len| payload.take(len))?;
    let (mut map, mut compressible, mut verbatim) = (Cursor(&map), Cursor(&compressible), payload);
    require_memory(3 * len + symbols::memory(len))?;
    let mut model = TokenModel::new(BitDecoder::new(tokens), len);

    let mut content = Vec::with_capacity(len);
    // The latest Deflate stream, and how many of its bytes have been copied to `content`.
    let (mut stream, mut placed) = (Vec::new(), 0);
    while !map.is_empty() {
        let room = len - content.len();
        let (code, stretch_len) = (map.byte()?, map.number_up_to(room)?);
        if code == NEW_STREAM {
            if placed < stream.len() {
                return Err(Damage::WrongSize);
            }
            model.start_stream(map.number_up_to(tokens::WINDOW)?.max(1));
            let mut writer = DeflateWriter::new(room);
            deflate::pass(&mut model, &mut writer, |_, writer| writer.bits_written)?;
            (stream, placed) = (writer.bytes, 0);
        }
        match code {
            STORED => content.extend(verbatim.take(stretch_len)?),
            LZMA => content.extend(compressible.take(stretch_len)?),
            NEW_STREAM | MORE_OF_STREAM => {
                content.extend(Cursor(&stream[placed..]).take(stretch_len)?);
                placed += stretch_len;
            }
            JPEG => {
                let coded = verbatim.take(map.number()?)?;
                let dimensions =
                    Dimensions::new(map.number_up_to(0xFFFF)?, map.number_up_to(0xFFFF)?);
                content.extend(jpeg::decode(
                    coded,
                    stretch_len,
                    dimensions.ok_or(Damage::PastLimit)?,
                )?);
            }
            _ => return Err(Damage::UnknownCode),
        }
    }
    Ok(content)
}
