//! Deflate, LZMA and bzip2, from libraries.

use std::io::{self, Read, Write};

use lzma_rust2::{LzmaOptions, LzmaReader, LzmaWriter};

use sxhc_common::damage::Damage;

/// Level 9 saves 1 to 2% more on pages, but takes up to three times as long on repetitive ones.
pub(super) const DEFLATE_LEVEL: u32 = 7;
/// A larger window gains little on a site, and the encoder needs 12 times the window in memory.
const LZMA_WINDOW: usize = 16 << 20;

pub(super) fn deflate(data: &[u8], level: u32) -> io::Result<Vec<u8>> {
    let level = flate2::Compression::new(level);
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), level);
    encoder.write_all(data)?;
    encoder.finish()
}

pub(super) fn inflate(packed: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
    // One call into a buffer of full size is much faster than a reader. One byte of Deflate yields
    // at most 1,032 bytes, which caps the buffer if `len` is wrong.
    let mut data = Vec::with_capacity(len.min(packed.len().saturating_mul(1032)) + 1);
    let mut decoder = flate2::Decompress::new(false);
    match decoder.decompress_vec(packed, &mut data, flate2::FlushDecompress::Finish) {
        Ok(flate2::Status::StreamEnd) => Ok(data),
        Ok(_) => Err(Damage::WrongSize),
        Err(_) => Err(Damage::Stream),
    }
}

fn lzma_window(len: usize) -> u32 {
    len.clamp(4096, LZMA_WINDOW) as u32
}

/// How many bits of the previous byte select the model for a literal. More bits mean more models,
/// which a single page is too short to train.
fn lzma_context_bits(len: usize) -> u32 {
    if len < 64 << 10 { 2 } else { 4 }
}

pub(super) fn lzma(data: &[u8]) -> io::Result<Vec<u8>> {
    let mut options = LzmaOptions::with_preset(6);
    options.dict_size = lzma_window(data.len());
    // Text has no alignment, so a byte's position does not help to select a model.
    (options.lc, options.lp, options.pb) = (lzma_context_bits(data.len()), 0, 0);
    options.nice_len = 128;
    let mut encoder = LzmaWriter::new_no_header(Vec::new(), &options, false)?;
    encoder.write_all(data)?;
    encoder.finish()
}

pub(super) fn unlzma(packed: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
    let decoder =
        LzmaReader::new(packed, len as u64, lzma_context_bits(len), 0, 0, lzma_window(len), None);
    read_up_to(decoder.map_err(|_| Damage::Stream)?, len)
}

pub(super) fn bzip2(data: &[u8]) -> io::Result<Vec<u8>> {
    // The level is the block size in units of 100 kB. A block larger than the data would only waste
    // time on clearing memory.
    let level = bzip2::Compression::new((data.len() / 80_000 + 1).min(9) as u32);
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), level);
    encoder.write_all(data)?;
    encoder.finish()
}

pub(super) fn bunzip2(packed: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
    read_up_to(bzip2::bufread::BzDecoder::new(packed), len)
}

/// Reads one byte more than `len` at most, so that the caller sees a stream that is too long.
fn read_up_to(decoder: impl Read, len: usize) -> Result<Vec<u8>, Damage> {
    let mut data = Vec::new();
    decoder.take(len as u64 + 1).read_to_end(&mut data).map_err(|_| Damage::Stream)?;
    Ok(data)
}
