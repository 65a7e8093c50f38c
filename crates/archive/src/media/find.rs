//! Finds the Deflate streams and JPEG images in a block, by their bytes alone.
//!
//! A wrong guess costs only time: a stream or image is accepted only after it has been read to its
//! end.

use std::ops::Range;

use super::deflate::{self, DeflateReader, DeflateWriter};
use super::jpeg::{self, Dimensions};
use super::tokens::WINDOW;

/// A shorter stream would save fewer bytes than its entry in the map costs.
const SHORTEST_STREAM: usize = 128;

pub(super) enum Embedded {
    /// A PNG cuts its stream into chunks, so a stream has one piece or more.
    Deflate {
        pieces: Vec<Range<usize>>,
        row_len: usize,
    },
    Jpeg {
        place: Range<usize>,
        dimensions: Dimensions,
    },
}

impl Embedded {
    /// The range from the first byte of the stream or image to its last byte.
    pub(super) fn span(&self) -> Range<usize> {
        match self {
            Self::Deflate { pieces, .. } => pieces[0].start..pieces[pieces.len() - 1].end,
            Self::Jpeg { place, .. } => place.clone(),
        }
    }
}

pub(super) fn joined(content: &[u8], pieces: &[Range<usize>]) -> Vec<u8> {
    pieces.iter().map(|piece| &content[piece.clone()]).collect::<Vec<_>>().concat()
}

pub(super) fn find(content: &[u8]) -> Vec<Embedded> {
    let mut finder = MediaFinder { content, row_len: 1, allowance: 2 * content.len() };
    let (mut found, mut at) = (Vec::new(), 0);
    while at < content.len() && finder.allowance > 0 {
        let embedded = finder.at(at);
        at = embedded.as_ref().map_or(at + 1, |embedded| embedded.span().end);
        found.extend(embedded);
    }
    found
}

struct MediaFinder<'a> {
    content: &'a [u8],
    /// The row length of the latest PNG, from its header.
    row_len: usize,
    /// How many more bytes may be read on wrong guesses. This keeps the search linear on any input.
    allowance: usize,
}

impl MediaFinder<'_> {
    fn at(&mut self, at: usize) -> Option<Embedded> {
        let rest = &self.content[at..];
        let header_len = match rest {
            [b'I', b'H', b'D', b'R', header @ ..] => {
                self.row_len = png_row_len(header).unwrap_or(1);
                return None;
            }
            [b'I', b'D', b'A', b'T', ..] => return self.png(at.checked_sub(4)?),
            [0xFF, 0xD8, 0xFF, ..] => return self.jpeg(at),
            [0x1F, 0x8B, 8, flags @ ..32, ..] => gzip_header_len(rest, *flags)?,
            [b'P', b'K', 3, 4, _, _, _, _, 8, 0, ..] => {
                30 + little_endian(rest, 26)? + little_endian(rest, 28)?
            }
            // The header of zlib, as in PDF and WOFF.
            [0x78, 0x01 | 0x5E | 0x9C | 0xDA, ..] => 2,
            _ => return None,
        };
        let start = at + header_len;
        let piece = start..start + self.stream_len(self.content.get(start..)?)?;
        Some(Embedded::Deflate { pieces: vec![piece], row_len: 1 })
    }

    fn png(&mut self, mut chunk: usize) -> Option<Embedded> {
        let mut pieces = Vec::new();
        while let Some([a, b, c, d, b'I', b'D', b'A', b'T', data @ ..]) = self.content.get(chunk..)
        {
            let len = (u32::from_be_bytes([*a, *b, *c, *d]) as usize).min(data.len());
            pieces.push(chunk + 8..chunk + 8 + len);
            chunk += 12 + len;
        }
        let bytes = joined(self.content, &pieces);
        let Some(len) = bytes.get(2..).and_then(|stream| self.stream_len(stream)) else {
            self.allowance = self.allowance.saturating_sub(bytes.len() / 16 + pieces.len());
            return None;
        };
        // Trim the pieces to the Deflate stream, which has zlib's header before it and zlib's
        // checksum after it.
        let mut before = 0;
        for piece in &mut pieces {
            let place =
                |offset: usize| piece.start + offset.saturating_sub(before).min(piece.len());
            (*piece, before) = (place(2)..place(2 + len), before + piece.len());
        }
        pieces.retain(|piece| !piece.is_empty());
        Some(Embedded::Deflate { pieces, row_len: self.row_len })
    }

    fn jpeg(&mut self, at: usize) -> Option<Embedded> {
        let (len, dimensions) = jpeg::measure(&self.content[at..]);
        if dimensions.is_none() {
            self.allowance = self.allowance.saturating_sub(len);
        }
        Some(Embedded::Jpeg { place: at..at + len, dimensions: dimensions? })
    }

    /// Returns the length of the Deflate stream at the start of `bytes`, if its tokens can be
    /// written back to exactly the same bytes. A stream that mostly consists of stored blocks is
    /// left to a general compressor, which can find repeats in it.
    fn stream_len(&mut self, bytes: &[u8]) -> Option<usize> {
        let (mut reader, mut writer) = (DeflateReader::new(bytes), DeflateWriter::new(bytes.len()));
        let is_whole =
            deflate::pass(&mut reader, &mut writer, |reader, _| reader.bits_read).is_ok();
        let len = reader.bits_read / 8;
        if is_whole
            && len >= SHORTEST_STREAM
            && reader.stored < len / 2
            && writer.bytes == bytes[..len]
        {
            return Some(len);
        }
        self.allowance = self.allowance.saturating_sub(len);
        None
    }
}

fn little_endian(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

fn gzip_header_len(member: &[u8], flags: u8) -> Option<usize> {
    const LONGEST_NAME: usize = 4096;
    let [has_checksum, has_extra, has_name, has_comment] =
        [2, 4, 8, 16].map(|bit| flags & bit != 0);
    let mut len = if has_extra { 12 + little_endian(member, 10)? } else { 10 };
    for _ in 0..u8::from(has_name) + u8::from(has_comment) {
        let rest = member.get(len..)?;
        len += 1 + memchr::memchr(0, &rest[..rest.len().min(LONGEST_NAME)])?;
    }
    Some(len + 2 * usize::from(has_checksum))
}

/// The bytes in a row of pixels, with the byte that names its filter.
fn png_row_len(header: &[u8]) -> Option<usize> {
    let (width, [_, _, _, _, depth, colour, ..]) = header.split_first_chunk()? else { return None };
    let channels = *[1, 0, 3, 1, 2, 0, 4].get(usize::from(*colour))?;
    let bits = u64::from(u32::from_be_bytes(*width)) * u64::from(*depth) * channels;
    usize::try_from(1 + bits.div_ceil(8)).ok().filter(|&len| len <= WINDOW)
}
