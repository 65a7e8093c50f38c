//! Finds signs that other tools rely on a file's exact bytes or text, which a build may change:
//! integrity hashes, and the attributes of the search tool Pagefind.

use std::path::Path;

use crate::paths::{has_extension, is_page};
use crate::text::after_each;

/// A Base64 hash has from 44 digits, for SHA-256, to 88 digits, for SHA-512.
const HASH_DIGITS: std::ops::RangeInclusive<usize> = 44..=88;
/// Manifests are small. Larger files are search indexes and bundles.
const LARGEST_MANIFEST: u64 = 8 << 20;

#[derive(Default)]
pub(crate) struct Mentions {
    /// Integrity values, such as `sha384-…`.
    pub(crate) hashes: Vec<String>,
    /// Whether the markup has Pagefind's attributes.
    pub(crate) pagefind: bool,
}

impl Mentions {
    /// Whether a file of this name and size is searched for such signs.
    pub(crate) fn are_sought_in(path: &Path, size: u64) -> bool {
        is_page(path)
            || has_extension(path, &["js", "mjs", "json", "webmanifest"])
                && size <= LARGEST_MANIFEST
    }

    pub(super) fn of(path: &Path, text: &[u8]) -> Self {
        if !Self::are_sought_in(path, text.len() as u64) {
            return Self::default();
        }
        Self {
            hashes: after_each(text, "sha").filter_map(|(_, rest)| integrity_value(rest)).collect(),
            pagefind: after_each(text, " data-pagefind").any(|(at, _)| is_in_tag(text, at)),
        }
    }
}

/// The integrity value that begins with the letters `sha` and goes on with `rest`, if there is one.
fn integrity_value(rest: &[u8]) -> Option<String> {
    let (bits, rest) = rest.split_at_checked("256-".len())?;
    if !matches!(bits, b"256-" | b"384-" | b"512-") {
        return None;
    }
    let is_digit = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+/=".contains(byte);
    let length = rest.iter().take(*HASH_DIGITS.end()).take_while(is_digit).count();
    let value = [b"sha", bits, &rest[..length]].concat();
    String::from_utf8(value).ok().filter(|_| HASH_DIGITS.contains(&length))
}

/// Whether the offset `at` lies inside a tag. If it lies in prose or in a sample of code, the last
/// angle bracket before it is the `>` that closed a tag.
fn is_in_tag(text: &[u8], at: usize) -> bool {
    const LONGEST_TAG: usize = 2000;
    let before = &text[at.saturating_sub(LONGEST_TAG)..at];
    memchr::memrchr2(b'<', b'>', before).is_some_and(|bracket| before[bracket] == b'<')
}
