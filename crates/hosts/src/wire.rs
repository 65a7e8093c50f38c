//! Compresses a file as a host would send it.

use std::cell::RefCell;
use std::io::{self, Write};

use flate2::{Compress, FlushCompress, Status};

use crate::Host;

/// The header and trailer around a Deflate stream.
const GZIP_FRAME: usize = 18;
/// This library's level 6 trades size for speed. Its level 7 comes closest to `gzip -6`.
const DEFLATE_LEVEL: u32 = 7;
const BROTLI_LEVEL: i32 = 5;

/// What a host compresses its answers with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compression {
    None,
    Gzip,
    Brotli,
}

impl Compression {
    /// The value of `--host` that names just this compression, which is how reports spell it.
    pub fn as_host(self) -> Host {
        match self {
            Self::None => Host::None,
            Self::Gzip => Host::Gzip,
            Self::Brotli => Host::Brotli,
        }
    }
}

pub fn size(compression: Compression, bytes: &[u8]) -> usize {
    match compression {
        Compression::Gzip => deflated(bytes) + GZIP_FRAME,
        Compression::Brotli => {
            let settings = brotli::enc::BrotliEncoderParams {
                quality: BROTLI_LEVEL,
                // A window wider than the file gains nothing, and takes long to clear. But with a
                // window of 16 bits or fewer, this library uses its largest hash table, which is
                // ten times as slow.
                lgwin: (bytes.len() + 16).next_power_of_two().ilog2().clamp(17, 22) as i32,
                size_hint: bytes.len(),
                ..Default::default()
            };
            brotli::BrotliCompress(&mut &*bytes, &mut std::io::sink(), &settings)
                .unwrap_or(bytes.len())
        }
        Compression::None => bytes.len(),
    }
}

/// `bytes` at brotli's best quality, without the stream's last block. The stream ends on a whole
/// byte, so the caller can append blocks of its own.
pub fn open_brotli_stream(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = brotli::CompressorWriter::new(Vec::new(), 1 << 16, 11, 22);
    encoder.write_all(bytes)?;
    encoder.flush()?;
    Ok(encoder.get_ref().clone())
}

fn deflated(bytes: &[u8]) -> usize {
    thread_local! {
        static DEFLATE: RefCell<Compress> = RefCell::new(Compress::new(flate2::Compression::new(DEFLATE_LEVEL), false));
    }
    DEFLATE.with_borrow_mut(|deflate| {
        deflate.reset();
        let mut discarded = [0; 1 << 14];
        loop {
            let rest = &bytes[deflate.total_in() as usize..];
            if !matches!(
                deflate.compress(rest, &mut discarded, FlushCompress::Finish),
                Ok(Status::Ok)
            ) {
                return deflate.total_out() as usize;
            }
        }
    })
}
