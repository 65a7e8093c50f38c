//! Sends a file as a host would: typed, compressed, revalidated, or in part.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use super::http::{Request, Response};
use crate::preview::Preview;

/// The compression levels that hosts commonly use on the fly, and that `build` assumes in its
/// figures.
const GZIP_LEVEL: u32 = 6;
const BROTLI_QUALITY: u32 = 5;
const BROTLI_WINDOW_BITS: u32 = 22;

/// Compressed replies are held in memory, so larger files are streamed as they are.
const MAX_COMPRESSED_FILE: u64 = 64 << 20;

/// A compressed form of a file.
struct CompressedForm {
    /// The name of the compression, as in `Content-Encoding`.
    name: &'static str,
    /// The sibling on disk that already holds this form, if there is one.
    sibling: Option<PathBuf>,
}

pub fn with_file(
    request: &Request,
    site: &Preview,
    path: &Path,
    status: u16,
) -> io::Result<Response> {
    let mut file = match site.lone_gzip(path) {
        Some(sibling) => unzipped(&sibling)?,
        None => File::open(path)?,
    };
    let metadata = file.metadata()?;
    let length = metadata.len();
    let is_found = status == 200;

    // A range is always cut from the uncompressed file.
    let range = wanted_range(request, &metadata).filter(|_| is_found);
    let may_compress = range.is_none() && length <= MAX_COMPRESSED_FILE;
    let encoded = best_encoding(request, site, path).filter(|_| may_compress);
    let tag = match &encoded {
        Some(CompressedForm { name, sibling: Some(sibling) }) => {
            entity_tag(&sibling.metadata()?, name)
        }
        Some(CompressedForm { name, sibling: None }) => entity_tag(&metadata, name),
        None => entity_tag(&metadata, ""),
    };

    let response = if is_found && request.has_current(&tag) {
        Response::bytes(304, Vec::new())
    } else if let Some(Range { start, end }) = range {
        file.seek(SeekFrom::Start(start))?;
        Response::new(206, file, end - start)
            .with("Content-Range", format!("bytes {start}-{}/{length}", end - 1))
    } else if let Some(encoded) = encoded {
        Response::bytes(status, encoded.bytes(file)?).with("Content-Encoding", encoded.name)
    } else {
        Response::new(status, file, length).with("Accept-Ranges", "bytes")
    };
    Ok(response
        .with("Content-Type", site.sending().content_type(path))
        .with("ETag", tag)
        .with("Vary", "Accept-Encoding"))
}

/// Decompresses `sibling` into a temporary file, for clients that want the file uncompressed or
/// want a range of it.
fn unzipped(sibling: &Path) -> io::Result<File> {
    let (sibling, mut plain) = (File::open(sibling)?, tempfile::tempfile()?);
    io::copy(&mut flate2::read::MultiGzDecoder::new(&sibling), &mut plain)?;
    plain.set_modified(sibling.metadata()?.modified()?)?;
    plain.rewind().map(|()| plain)
}

impl CompressedForm {
    fn bytes(&self, file: File) -> io::Result<Vec<u8>> {
        let mut reader: Box<dyn Read> = match (&self.sibling, self.name) {
            (Some(sibling), _) => Box::new(File::open(sibling)?),
            (None, "br") => Box::new(brotli::CompressorReader::new(
                file,
                1 << 16,
                BROTLI_QUALITY,
                BROTLI_WINDOW_BITS,
            )),
            (None, _) => {
                Box::new(flate2::read::GzEncoder::new(file, flate2::Compression::new(GZIP_LEVEL)))
            }
        };
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// The form that the browser likes best. Among equals, brotli wins.
fn best_encoding(request: &Request, site: &Preview, path: &Path) -> Option<CompressedForm> {
    let mut best = None;
    let mut best_weight = 0.0;
    for (name, extension) in [("br", "br"), ("gzip", "gz")] {
        let sibling = Some(path.with_added_extension(extension))
            .filter(|sibling| site.sending().sends_siblings(name) && site.contains(sibling));
        let compresses = site.sending().compresses(path, name);
        let weight = request.encoding_weight(name);
        if (compresses || sibling.is_some()) && weight > best_weight {
            best = Some(CompressedForm { name, sibling });
            best_weight = weight;
        }
    }
    best.filter(|_| best_weight >= request.encoding_weight("identity"))
}

/// The `ETag` of a file. `If-Range` needs a strong tag, which promises the very same bytes, so each
/// encoding has its own tag.
fn entity_tag(metadata: &Metadata, encoding: &str) -> String {
    let modified = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
    format!("\"{:x}-{:x}-{encoding}\"", metadata.len(), modified.unwrap_or_default().as_nanos())
}

/// The range of bytes to send, if any. Only GET has ranges. With `If-Range`, the whole file is sent
/// unless the part that the browser already has is current.
fn wanted_range(request: &Request, metadata: &Metadata) -> Option<Range<u64>> {
    let is_stale = request.header("if-range").is_some_and(|tag| tag != entity_tag(metadata, ""));
    if request.method != "GET" || is_stale {
        return None;
    }
    byte_range(request.header("range")?, metadata.len())
}

/// Parses a `Range` header that asks for a single range inside the file, as media players do. HTTP
/// lets a server ignore any other request for ranges.
fn byte_range(header: &str, length: u64) -> Option<Range<u64>> {
    let range = match header.strip_prefix("bytes=")?.split_once('-')? {
        ("", count) => length.saturating_sub(count.parse().ok()?)..length,
        (first, "") => first.parse().ok()?..length,
        (first, last) => {
            first.parse().ok()?..last.parse::<u64>().ok()?.saturating_add(1).min(length)
        }
    };
    (!range.is_empty()).then_some(range)
}
