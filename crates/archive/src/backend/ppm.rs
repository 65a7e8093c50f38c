//! PPM with long matches: PPMd (variant I) codes what [`long_matches`] leaves of the data.

use std::io::{self, Read, Write};

use ppmd_rust::RestoreMethod::Restart;
use ppmd_rust::{Ppmd8Decoder, Ppmd8Encoder};

use super::long_matches;
use sxhc_common::damage::Damage;

/// This is the highest order that PPMd offers. Order 10 needs less memory and packs up to 1% worse.
const ORDER: u32 = 16;
/// The most memory for the model, which starts afresh when it is full. For most sites, this is
/// enough for a whole block.
const MOST_MEMORY: usize = 192 << 20;

/// The size of the model for `len` bytes. Clearing memory takes time, so the model is no larger
/// than text needs. The first pages of a text need the most, so its first 256 KiB count twice.
pub(super) fn memory(len: usize) -> u32 {
    let weight = len + len.min(256 << 10);
    weight.saturating_mul(32).clamp(1 << 16, MOST_MEMORY) as u32
}

pub(super) fn compress(data: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = Ppmd8Encoder::new(Vec::new(), ORDER, memory(data.len()), Restart)
        .map_err(io::Error::other)?;
    encoder.write_all(&long_matches::encode(data))?;
    encoder.finish(false)
}

pub(super) fn decompress(packed: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
    let mut decoder =
        Ppmd8Decoder::new(packed, ORDER, memory(len), Restart).map_err(|error| match error {
            ppmd_rust::Error::MemoryAllocation => Damage::Unreadable(io::ErrorKind::OutOfMemory),
            _ => Damage::Stream,
        })?;
    long_matches::decode(len, || {
        let mut byte = [0];
        decoder.read_exact(&mut byte).map_err(|_| Damage::CutShort)?;
        Ok(byte[0])
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::noise;

    /// No golden archive is large enough to fill the model. The point at which a full model
    /// restarts depends on the library's allocator, and a change to that allocator would leave
    /// large archives unreadable.
    #[test]
    fn the_library_restarts_its_model_where_it_always_has() {
        let text: Vec<_> = noise(60_000, 1).iter().map(|byte| b'a' + byte % 6).collect();
        let packed = |memory| {
            let mut encoder = Ppmd8Encoder::new(Vec::new(), ORDER, memory, Restart).unwrap();
            encoder.write_all(&text).unwrap();
            crc32fast::hash(&encoder.finish(false).unwrap())
        };
        assert_ne!(packed(1 << 16), packed(1 << 24));
        assert_eq!(packed(1 << 16), 3_673_531_857);
    }
}
