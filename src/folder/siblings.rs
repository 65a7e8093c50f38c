//! Compressed siblings, such as `index.html.gz`, for hosts that serve them in a file's place.
//!
//! The siblings that sxhc writes carry a mark, so that a rebuild or a restore removes them and
//! never a sibling of the user's. When a build changes a page, the user's sibling of that page
//! would be stale, so it is set aside under another name.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::Precompress;
use crate::decompress::{read_within, zstd_frames};
use crate::host::wire;
use crate::paths::has_extension;
use crate::payload::LARGEST_READ;

/// The kinds of sibling that sxhc can write.
pub(crate) const KINDS: [Precompress; 2] = [Precompress::Gzip, Precompress::Brotli];
const MARK: [u8; 4] = *b"sxhc";
/// A brotli metadata block that holds the mark, and the empty block that ends a stream.
const BROTLI_END: &[u8] = b"\xd6\0sxhc\x03";
const EXTENSIONS: [&str; 3] = ["gz", "br", "zst"];
const ASIDE: &str = "sxhc-original";
const TEXT: [&str; 17] = [
    "html",
    "htm",
    "xhtml",
    "css",
    "js",
    "mjs",
    "json",
    "map",
    "xml",
    "svg",
    "txt",
    "md",
    "csv",
    "rss",
    "atom",
    "webmanifest",
    "gshc",
];

pub(crate) fn is_text(path: &Path) -> bool {
    has_extension(path, &TEXT)
}

pub(crate) fn path_for(file: &Path, kind: Precompress) -> PathBuf {
    file.with_added_extension(match kind {
        Precompress::Gzip => "gz",
        Precompress::Brotli => "br",
    })
}

/// Whether the name of `sibling` is short enough for file systems.
pub(crate) fn fits(sibling: &Path) -> bool {
    const LONGEST_NAME: usize = 255;
    sibling.file_name().is_some_and(|name| name.len() <= LONGEST_NAME)
}

pub(crate) fn all_for(file: &Path) -> impl Iterator<Item = PathBuf> {
    EXTENSIONS.iter().map(|extension| file.with_added_extension(extension))
}

/// The file that `path` would be served in place of: `a.html` for `a.html.gz`.
pub(crate) fn stands_for(path: &Path) -> Option<PathBuf> {
    has_extension(path, &EXTENSIONS).then(|| path.with_extension(""))
}

pub(crate) fn aside(sibling: &Path) -> PathBuf {
    sibling.with_added_extension(ASIDE)
}

/// The name that a sibling had before it was set aside: `a.html.gz` for `a.html.gz.sxhc-original`.
pub(crate) fn before_aside(path: &Path) -> Option<PathBuf> {
    has_extension(path, &[ASIDE])
        .then(|| path.with_extension(""))
        .filter(|was| stands_for(was).is_some())
}

pub(crate) fn compress(bytes: &[u8], kind: Precompress) -> io::Result<Vec<u8>> {
    match kind {
        Precompress::Gzip => {
            // The mark takes the place of the time stamp, which must be fixed anyway.
            let header = flate2::GzBuilder::new().mtime(u32::from_le_bytes(MARK));
            let mut encoder = header.write(Vec::new(), flate2::Compression::best());
            encoder.write_all(bytes)?;
            encoder.finish()
        }
        Precompress::Brotli => Ok([&wire::open_brotli_stream(bytes)?, BROTLI_END].concat()),
    }
}

/// The compression that the name of `sibling` stands for, if sxhc can write such siblings.
pub(crate) fn kind_of(sibling: &Path) -> Option<Precompress> {
    let plain = stands_for(sibling)?;
    KINDS.into_iter().find(|&it| path_for(&plain, it) == sibling)
}

/// What a compressed file holds, unless it is damaged or larger than the largest shell.
pub(crate) fn decompress(path: &Path, bytes: &[u8]) -> Option<Vec<u8>> {
    let contents = match path.extension()?.to_str()? {
        "gz" => read_within(flate2::read::MultiGzDecoder::new(bytes), LARGEST_READ),
        "br" => read_within(brotli::Decompressor::new(bytes, 1 << 12), LARGEST_READ),
        "zst" => zstd_frames(bytes, LARGEST_READ),
        _ => return None,
    };
    contents.ok()
}

pub(crate) fn is_ours(path: &Path, size: u64) -> io::Result<bool> {
    let (place, mark) = match path.extension() {
        _ if size < 8 => return Ok(false),
        Some(extension) if extension == "gz" => (SeekFrom::Start(4), &MARK[..]),
        Some(extension) if extension == "br" => {
            (SeekFrom::End(-(BROTLI_END.len() as i64)), BROTLI_END)
        }
        _ => return Ok(false),
    };
    let (mut file, mut found) = (File::open(path)?, vec![0; mark.len()]);
    file.seek(place)?;
    file.read_exact(&mut found)?;
    Ok(found == mark)
}
