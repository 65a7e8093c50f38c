//! What Millau needs of a back end.

use crate::options::Backend;
use crate::wire::Decoded;
use sxhc_common::damage::Damage;

/// A general-purpose compressor, which Millau runs on its output.
pub(crate) trait Compressor: Sync {
    fn family(&self) -> BackendFamily;
    fn compress(&self, bytes: &[u8]) -> Vec<u8>;
    fn decompress(&self, packed: &[u8], len: usize) -> Decoded<Vec<u8>>;

    /// As [`Self::compress`], but it may take several times as long to save a few bytes.
    fn compress_thoroughly(&self, bytes: &[u8]) -> Vec<u8> {
        self.compress(bytes)
    }
}

/// The back ends of one family compress best when their input is arranged in the same way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BackendFamily {
    Deflate,
    Lzma,
    BlockSorting,
    Context,
}

/// No back end, for parts that are only kept in memory.
pub(crate) struct Uncompressed;

impl Compressor for Uncompressed {
    fn family(&self) -> BackendFamily {
        BackendFamily::Deflate
    }

    fn compress(&self, bytes: &[u8]) -> Vec<u8> {
        bytes.to_vec()
    }

    fn decompress(&self, packed: &[u8], len: usize) -> Decoded<Vec<u8>> {
        if packed.len() == len { Ok(packed.to_vec()) } else { Err(Damage::WrongSize) }
    }
}

impl Compressor for Backend {
    fn family(&self) -> BackendFamily {
        match self {
            Self::Deflate => BackendFamily::Deflate,
            Self::Lzma => BackendFamily::Lzma,
            Self::Bzip2 => BackendFamily::BlockSorting,
            Self::Ppm | Self::Paq => BackendFamily::Context,
        }
    }

    fn compress(&self, bytes: &[u8]) -> Vec<u8> {
        Backend::compress(*self, bytes)
    }

    fn compress_thoroughly(&self, bytes: &[u8]) -> Vec<u8> {
        Backend::compress_thoroughly(*self, bytes)
    }

    fn decompress(&self, packed: &[u8], len: usize) -> Decoded<Vec<u8>> {
        Backend::decompress(*self, packed, len)
    }
}
