//! The names of the files that a build adds, and how those files are told from the user's without a
//! list of them.
//!
//! Most names hold a hash of the file's content, so a cache never serves outdated content and
//! damage can be detected. Some files cannot have such a name, because a browser must find them
//! without being told the name. We recognise those files by their first bytes instead.

use std::path::Path;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::scripts::{CALL, OUR_SCRIPT};

/// The version of the built site that this release writes.
pub(crate) const VERSION: u32 = 3;
/// The folder at the site's root that holds the references: texts that a few similar pages are
/// coded against. Their format has not changed since version 2, hence the name.
pub(crate) const REFERENCES: &str = "sxhc2";
/// The script that prefetches links.
pub(crate) const LINKS: &str = "sxhc-links.js";
/// The service worker. Its name is fixed, because a deploy updates a worker by serving a new script
/// at the same address.
pub(crate) const WORKER: &str = "sxhc-worker.js";
/// The script that registers the worker, and tells it of links that are about to be followed.
pub(crate) const PAGE_SCRIPT: &str = "sxhc-page.js";
const PAYLOAD_ENDING: &str = ".sxhc.js";
/// File systems allow names of 255 bytes, and a precompressed copy adds three bytes, such as `.gz`.
const LONGEST_NAME: usize = 250;

const HASH_LENGTH: usize = 8;
const KEY_LENGTH: usize = 6;
const ALPHABET: &[u8; 32] = b"abcdefghijklmnopqrstuvwxyz234567";
const SEED: u64 = u64::from_be_bytes(*b"sxhc1\0\0\0");

/// What a file with a hashed name is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FileRole {
    /// The shared file or a template.
    Shared,
    /// The script that unpacks the pages which a page fetches.
    Reader,
    /// The script that pauses the parser, and reloads a page that has failed.
    Helper,
    Reference,
    ClassicPayload,
    Copy,
    SharedV1,
    HelperV1,
    PayloadV1,
}

impl FileRole {
    const ALL: [Self; 9] = [
        Self::Shared,
        Self::Reader,
        Self::Helper,
        Self::Reference,
        Self::ClassicPayload,
        Self::Copy,
        Self::SharedV1,
        Self::HelperV1,
        Self::PayloadV1,
    ];

    fn affixes(self) -> (&'static str, &'static str) {
        match self {
            Self::Shared => ("sxhc3-", ".js"),
            Self::Reader => ("sxhc3r-", ".js"),
            Self::Helper => ("sxhc3h-", ".js"),
            Self::Reference => ("sxhc2/", ".js"),
            Self::ClassicPayload => ("", ".gshc"),
            Self::Copy => ("", ".html"),
            Self::SharedV1 => ("sxhc1-", ".js"),
            Self::HelperV1 => ("sxhc1r-", ".js"),
            Self::PayloadV1 => ("", ".js"),
        }
    }

    /// The prefix that version 2 gave to names in this role, if it differs from today's prefix.
    fn prefix_v2(self) -> Option<&'static str> {
        match self {
            Self::Shared => Some("sxhc2-"),
            Self::Reader => Some("sxhc2r-"),
            Self::Helper => Some("sxhc2h-"),
            _ => None,
        }
    }

    /// The role that a file of this name would have, if it were ours.
    pub(crate) fn of_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|role| role.hash_in(name).is_some())
    }

    /// The hash in `name`, or `None` if a file in this role cannot have that name.
    pub(in crate::delivery) fn hash_in(self, name: &str) -> Option<&str> {
        let (prefix, suffix) = self.affixes();
        let rest = name.strip_prefix(prefix).or_else(|| name.strip_prefix(self.prefix_v2()?))?;
        rest.strip_suffix(suffix).filter(|hash| is_hash(hash))
    }

    /// The name of the file with this `hash` in the given format version, or `None` if `hash` is
    /// not a valid hash.
    pub(in crate::delivery) fn name_with(self, hash: &str, version: u32) -> Option<String> {
        let (prefix, suffix) = self.affixes();
        let prefix = self.prefix_v2().filter(|_| version == 2).unwrap_or(prefix);
        is_hash(hash).then(|| format!("{prefix}{hash}{suffix}"))
    }

    pub(crate) fn name_for(self, bytes: &[u8]) -> String {
        let (prefix, suffix) = self.affixes();
        format!("{prefix}{}{suffix}", hash(bytes, HASH_LENGTH))
    }

    /// Whether `name` is the name that a file in this role would get for exactly these bytes.
    pub(crate) fn fits(self, name: &str, bytes: &[u8]) -> bool {
        self.hash_in(name) == Some(&hash(bytes, HASH_LENGTH))
    }

    /// Whether such a file lies at the site's root, and not beside its page.
    pub(crate) fn is_shared(self) -> bool {
        !self.affixes().0.is_empty()
    }

    pub(crate) fn holds_shared_text(self) -> bool {
        matches!(self, Self::Shared | Self::Reference | Self::SharedV1)
    }
}

fn is_hash(text: &str) -> bool {
    text.len() == HASH_LENGTH && text.bytes().all(|byte| ALPHABET.contains(&byte))
}

fn hash(bytes: &[u8], length: usize) -> String {
    let hash = xxh3_64_with_seed(bytes, SEED);
    (0..length).map(|place| char::from(ALPHABET[(hash >> (5 * place)) as usize & 31])).collect()
}

/// A short hash of a payload's stream. The shell and its payload both state this key, so that the
/// loader notices a payload from another deploy.
pub(in crate::delivery) fn key_for(stream: &[u8]) -> String {
    hash(stream, KEY_LENGTH)
}

/// The payload's name as a browser derives it from the page's address. Returns `None` if the page's
/// name is not UTF-8, or if the result is too long for a file system.
pub(crate) fn derived_payload_name(page: &Path) -> Option<String> {
    let name = page.file_name()?.to_str()?;
    let derived = format!("{}{PAYLOAD_ENDING}", name.strip_suffix(".html").unwrap_or(name));
    (derived.len() <= LONGEST_NAME).then_some(derived)
}

pub(in crate::delivery) fn payload_name(page: &Path) -> String {
    derived_payload_name(page).unwrap_or_else(|| {
        let name = page.file_name().unwrap_or_default();
        hash(name.as_encoded_bytes(), HASH_LENGTH) + PAYLOAD_ENDING
    })
}

pub(in crate::delivery) fn is_payload_name(name: &str) -> bool {
    name.ends_with(PAYLOAD_ENDING)
}

/// Whether `name` belongs to one of the scripts at the site's root that keep their names from build
/// to build.
pub(in crate::delivery) fn is_fixed_name(name: &str) -> bool {
    [LINKS, WORKER, PAGE_SCRIPT].contains(&name)
}

/// A file that a build adds.
#[derive(Clone)]
pub(crate) struct Added {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
}

impl Added {
    pub(crate) fn new(role: FileRole, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        Self { name: role.name_for(&bytes), bytes }
    }
}

/// Whether a build could have added a file of this name.
pub(crate) fn could_be_ours(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    FileRole::of_name(&name).is_some() || is_payload_name(&name) || is_fixed_name(&name)
}

/// Whether a build added the file `name`, which holds `bytes`.
pub(crate) fn is_ours(name: &str, bytes: &[u8]) -> bool {
    match FileRole::of_name(name) {
        Some(role) => role.fits(name, bytes),
        None if is_payload_name(name) => bytes.starts_with(CALL.as_bytes()),
        None => is_fixed_name(name) && bytes.starts_with(OUR_SCRIPT.as_bytes()),
    }
}
