//! The marker is the file by which an output folder is known as an earlier build.
//!
//! It lists hashes of the paths that came from the site, so that the next build can remove what the
//! site no longer has and keep what someone else put there. Editing a page does not change the
//! marker.

use std::collections::BTreeSet;
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use xxhash_rust::xxh3::xxh3_64;

pub(crate) const NAME: &str = ".sxhc-build";
const HEADER: &[u8] = b"sxhc build 1\n";
/// If a marker lists a million paths, the chance that someone else's file has one of their hashes
/// is one in 280 million.
const HASH_BYTES: usize = 6;

#[derive(Clone, Default)]
pub(crate) struct Marker(BTreeSet<[u8; HASH_BYTES]>);

fn hash(path: &Path) -> [u8; HASH_BYTES] {
    let names: Vec<_> = path.iter().map(|name| name.as_encoded_bytes()).collect();
    let hash = xxh3_64(&names.join(&b'/')).to_be_bytes();
    std::array::from_fn(|place| hash[place])
}

/// The version that a marker states, if it is later than ours.
pub(crate) fn later_version(bytes: &[u8]) -> Option<u32> {
    let line = bytes.strip_prefix(b"sxhc build ")?.split(|&byte| byte == b'\n').next()?;
    str::from_utf8(line).ok()?.trim().parse().ok().filter(|&version| version > 1)
}

impl Marker {
    pub(crate) fn parse(bytes: &[u8]) -> Option<Self> {
        let hashes = STANDARD.decode(bytes.strip_prefix(HEADER)?.trim_ascii()).ok()?;
        Some(Self(hashes.as_chunks().0.iter().copied().collect()))
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let hashes: Vec<u8> = self.0.iter().flatten().copied().collect();
        [HEADER, STANDARD.encode(hashes).as_bytes(), b"\n"].concat()
    }

    pub(crate) fn lists(&self, path: &Path) -> bool {
        self.0.contains(&hash(path))
    }

    pub(crate) fn with<'a>(mut self, paths: impl Iterator<Item = &'a Path>) -> Self {
        self.0.extend(paths.map(hash));
        self
    }
}
