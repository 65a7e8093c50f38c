//! JPEG images, coded by the Lepton library, which gives back every byte.

use std::io::Cursor;

use lepton_jpeg::{
    EnabledFeatures, SingleThreadPool, catch_unwind_result, decode_lepton, encode_lepton,
};
use sxhc_common::damage::Damage;
use sxhc_common::memory::{self, Shortage};

use crate::wire::{Decoded, require_memory};

/// Lepton needs up to 6 bytes for a pixel, so this allows 300 MB.
const MOST_PIXELS: usize = 50_000_000;
/// A smaller image does not repay Lepton's header and the time to set Lepton up.
const SHORTEST: usize = 1024;

#[derive(Clone, Copy)]
pub(super) struct Dimensions {
    pub(super) width: usize,
    pub(super) height: usize,
}

impl Dimensions {
    pub(super) fn new(width: usize, height: usize) -> Option<Self> {
        let pixels = width.saturating_mul(height);
        (1..=MOST_PIXELS).contains(&pixels).then_some(Self { width, height })
    }

    fn memory(self, len: usize) -> usize {
        6 * (self.width + 32) * (self.height + 32) + 4 * len + (8 << 20)
    }

    /// Adds limits to `base` that keep Lepton within the memory that [`Self::memory`] estimates.
    fn limit(self, base: EnabledFeatures, len: usize) -> EnabledFeatures {
        EnabledFeatures {
            max_jpeg_width: self.width as u32,
            max_jpeg_height: self.height as u32,
            max_jpeg_file_size: (len + (64 << 10)) as u32,
            max_partitions: 1,
            max_processor_threads: 1,
            ..base
        }
    }
}

/// Follows the markers of the JPEG image at the start of `bytes`, and returns how many bytes it
/// read. Also returns the dimensions, if it reached the end of the image and the image is worth
/// coding.
pub(super) fn measure(bytes: &[u8]) -> (usize, Option<Dimensions>) {
    let number = |high: &u8, low: &u8| usize::from(*high) << 8 | usize::from(*low);
    let (mut at, mut dimensions, mut in_scan) = (2, None, false);
    loop {
        let rest = bytes.get(at..).unwrap_or_default();
        at += match rest {
            [0xFF, 0xD9, ..] => return (at + 2, dimensions.filter(|_| at >= SHORTEST)),
            // These two patterns skip padding, an escaped `FF` in the image's data, and a restart
            // marker.
            [0xFF, 0xFF, ..] => 1,
            [0xFF, 0 | 0xD0..=0xD7, ..] if in_scan => 2,
            [0xFF, marker @ (0xC0..=0xCF | 0xDA..), high, low, segment @ ..] => {
                if let (0xC0..=0xC2, [_, a, b, c, d, ..]) = (marker, segment) {
                    dimensions = Dimensions::new(number(c, d), number(a, b));
                }
                in_scan = *marker == 0xDA;
                2 + number(high, low)
            }
            [0..=0xFE, ..] if in_scan => memchr::memchr(0xFF, rest).unwrap_or(rest.len()),
            _ => return (at.min(bytes.len()), None),
        };
    }
}

/// Returns `None` unless Lepton accepts the image and decodes its result to the same bytes.
pub(super) fn encode(image: &[u8], dimensions: Dimensions) -> Result<Option<Vec<u8>>, Shortage> {
    memory::require(dimensions.memory(image.len()))?;
    let features = dimensions.limit(EnabledFeatures::compat_lepton_vector_write(), image.len());
    let mut coded = Cursor::new(Vec::new());
    let outcome = catch_unwind_result(|| {
        encode_lepton(&mut Cursor::new(image), &mut coded, &features, &SingleThreadPool {})
    });
    let coded = outcome.ok().map(|_| coded.into_inner());
    Ok(coded.filter(|coded| run_decoder(coded, image.len(), dimensions).as_deref() == Ok(image)))
}

pub(super) fn decode(coded: &[u8], len: usize, dimensions: Dimensions) -> Decoded<Vec<u8>> {
    require_memory(dimensions.memory(len))?;
    run_decoder(coded, len, dimensions)
}

fn run_decoder(mut coded: &[u8], len: usize, dimensions: Dimensions) -> Decoded<Vec<u8>> {
    let features = dimensions.limit(EnabledFeatures::compat_lepton_vector_read(), len);
    let mut image = vec![0; len];
    let mut unwritten = &mut image[..];
    catch_unwind_result(|| {
        decode_lepton(&mut coded, &mut unwritten, &features, &SingleThreadPool {})
    })
    .map_err(|_| Damage::Stream)?;
    if unwritten.is_empty() { Ok(image) } else { Err(Damage::WrongSize) }
}
