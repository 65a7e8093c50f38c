//! Undoes a `Content-Encoding` as browsers do, and notices a body that is still compressed then.

use std::io::{self, Read};

use flate2::read::{DeflateDecoder, GzDecoder, ZlibDecoder};

use crate::decompress::{read_within, zstd_frames};

/// The limit on a body's size, both before and after decompressing. No build writes a larger file.
const LARGEST_ANSWER: u64 = 64 << 20;

/// `header` is the value of `Content-Encoding`, which may be empty or a list.
pub(crate) fn decode(header: &str, mut body: Vec<u8>) -> io::Result<Vec<u8>> {
    for encoding in header.to_ascii_lowercase().rsplit(',').map(str::trim) {
        // Browsers pass over a name that they do not know.
        if let Some(decoded) = decompress(encoding, &body) {
            body = decoded.map_err(|error| {
                io::Error::other(format!("its Content-Encoding is {encoding}, but {error}"))
            })?;
        }
    }
    Ok(body)
}

/// Why a page or a script is of no use, if it is still compressed after [`decode`].
pub(super) fn still_compressed(header: &str, text: &[u8]) -> Option<String> {
    let unpacks = |name| matches!(decompress(name, text), Some(Ok(inner)) if !inner.is_empty());
    let name = match text {
        [0x1f, 0x8b, ..] => "gzip",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "zstd",
        _ if str::from_utf8(text).is_ok() => return None,
        // These encodings cannot always be told from their first bytes, so we try to decode each.
        _ => ["br", "zstd", "deflate"].into_iter().find(|name| unpacks(name))?,
    };
    let fault = match header {
        "" => "the host sends no Content-Encoding".to_owned(),
        named => {
            format!(
                "it is still compressed once its Content-Encoding, {named}, is undone; is it compressed twice?"
            )
        }
    };
    Some(format!("browsers cannot read it: it is compressed with {name}, and {fault}"))
}

fn decompress(encoding: &str, bytes: &[u8]) -> Option<io::Result<Vec<u8>>> {
    Some(match encoding {
        "gzip" | "x-gzip" => read_within_limit(GzDecoder::new(bytes)),
        // Some servers leave out zlib's header, and browsers allow that.
        "deflate" => read_within_limit(ZlibDecoder::new(bytes))
            .or_else(|error| read_within_limit(DeflateDecoder::new(bytes)).map_err(|_| error)),
        "br" => read_within_limit(brotli::Decompressor::new(bytes, 1 << 16)),
        "zstd" => zstd_frames(bytes, LARGEST_ANSWER),
        _ => return None,
    })
}

pub(crate) fn read_within_limit(reader: impl Read) -> io::Result<Vec<u8>> {
    read_within(reader, LARGEST_ANSWER)
}
