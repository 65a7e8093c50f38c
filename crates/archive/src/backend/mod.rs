//! The general-purpose compressors that follow a transform.
//!
//! Their output has no header and no length: the container stores both sizes. Each sizes its
//! tables by the input, so that a small stream is cheap.

mod library;
pub(super) mod long_matches;
mod mixer;
mod ppm;

pub(super) use mixer::coder::{BitDecoder, BitEncoder};
pub(super) use mixer::logistic::{squash, stretch};

use crate::options::Backend;
use sxhc_common::damage::Damage;

/// Quickly estimates the size of `data` under Deflate. The estimate shows whether a slower back end
/// could gain anything.
pub(crate) fn quick_size(data: &[u8]) -> usize {
    // Level 1 uses only fixed Huffman codes, and so gains nothing from bytes that merely differ in
    // frequency.
    library::deflate(data, 2).map_or(data.len(), |packed| packed.len())
}

impl Backend {
    /// The memory that this back end's tables take for `len` bytes of data.
    pub(crate) fn tables(self, len: usize) -> usize {
        match self {
            Self::Deflate => 0,
            Self::Bzip2 => 8 << 20,
            Self::Lzma => 12 * len.min(16 << 20),
            // Beside the model, PPM has a table for long matches, and the mixer has tables for its
            // two match models.
            Self::Ppm | Self::Paq => ppm::memory(len) as usize + (8 * len).min(32 << 20),
        }
    }

    pub(crate) fn compress(self, data: &[u8]) -> Vec<u8> {
        if data.is_empty() {
            return Vec::new();
        }
        let packed = match self {
            Self::Deflate => library::deflate(data, library::DEFLATE_LEVEL),
            Self::Lzma => library::lzma(data),
            Self::Bzip2 => library::bzip2(data),
            Self::Ppm => ppm::compress(data),
            Self::Paq => Ok(mixer::compress(data)),
        };
        // Writing to a vector fails only for want of memory, and then the data is kept as it is.
        packed.ok().filter(|packed| packed.len() < data.len()).unwrap_or_else(|| data.to_vec())
    }

    /// Like [`Self::compress`], but spends more time to save a few bytes. Only Deflate can do that.
    pub(crate) fn compress_thoroughly(self, data: &[u8]) -> Vec<u8> {
        let usual = self.compress(data);
        let best = (self == Self::Deflate).then(|| library::deflate(data, 9).ok()).flatten();
        best.filter(|best| best.len() < usual.len()).unwrap_or(usual)
    }

    /// The caller has checked `len` against a limit.
    pub(crate) fn decompress(self, packed: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
        if packed.len() == len {
            return Ok(packed.to_vec());
        }
        let data = match self {
            _ if packed.len() > len => return Err(Damage::WrongSize),
            Self::Deflate => library::inflate(packed, len),
            Self::Lzma => library::unlzma(packed, len),
            Self::Bzip2 => library::bunzip2(packed, len),
            Self::Ppm => ppm::decompress(packed, len),
            Self::Paq => mixer::decompress(packed, len),
        }?;
        if data.len() == len { Ok(data) } else { Err(Damage::WrongSize) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::{hard_inputs, mutations, noise, page};

    const BACKENDS: [Backend; 5] =
        [Backend::Deflate, Backend::Lzma, Backend::Bzip2, Backend::Ppm, Backend::Paq];

    #[test]
    fn any_bytes_round_trip() {
        for backend in BACKENDS {
            for data in hard_inputs() {
                let packed = backend.compress(&data);
                assert!(backend.decompress(&packed, data.len()) == Ok(data), "{backend}");
            }
        }
    }

    #[test]
    fn repeats_shrink_and_noise_is_kept_as_it_is() {
        let repeats = b"<b>".repeat(1500);
        let noise = noise(3000, 1);
        for backend in BACKENDS {
            assert!(backend.compress(&repeats).len() < repeats.len() / 20, "{backend}");
            assert!(backend.compress(&noise) == noise, "{backend}");
        }
    }

    #[test]
    fn a_stream_that_is_cut_or_longer_than_its_data_is_damage() {
        let data = page(1);
        for backend in BACKENDS {
            let packed = backend.compress(&data);
            assert!(packed.len() < data.len() / 2, "{backend}");
            let half = &packed[..packed.len() / 2];
            assert!(backend.decompress(half, data.len()).is_err(), "{backend}");
            assert_eq!(backend.decompress(&packed, 9), Err(Damage::WrongSize));
        }
    }

    #[test]
    fn a_changed_stream_gives_an_error_or_the_stated_length() {
        let data = page(2);
        for backend in BACKENDS {
            for packed in mutations(&backend.compress(&data), 25) {
                let outcome = backend.decompress(&packed, data.len());
                assert!(outcome.ok().is_none_or(|out| out.len() == data.len()));
            }
        }
    }
}
