//! Tells whether a site's pages are minified forms of the pages in an archive.
//!
//! Minifying cannot be undone, so after a build in place the archive may be all that is left of the
//! originals. Nothing in the site records that. Comparing whole pages is not enough: pages may have
//! been moved or edited since, and the style sheets and the minifier may have changed. So pages are
//! also compared in pieces, each of which is a tag with the text after it. A page that a generator
//! wrote anew spells its pieces as the archive does. A minified page spells them as our minifier
//! would.

use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use crate::error::Result;
use crate::paths::is_page;
use crate::payload::LARGEST_READ;
use crate::site::inventory::minifier;
use crate::site::original::OriginalSite;

/// A page counts as minified only if more than this many of its bytes have the minified spelling.
/// Fewer could be chance, as in a redirect page that is written on one line.
const LEAST_EVIDENCE: usize = 120;
/// If an archive's files take less than this size, all pieces of its pages are compared. Up to
/// twice this size, every second piece is compared, and so on, which bounds the memory.
const FULLY_COMPARED: u64 = 64 << 20;

#[derive(PartialEq)]
pub(super) enum Minified {
    /// No page is a minified form of a page in the archive.
    None,
    /// Some pages are minified forms of the archive's pages, and all other pages are in the
    /// archive.
    AndUnchanged,
    /// Some pages are minified forms of the archive's pages, and pages were also added, moved or
    /// edited.
    AndChanged,
}

/// Hashes of whole pages and of their pieces.
#[derive(Default)]
struct Spelling {
    pages: FxHashSet<u64>,
    pieces: FxHashSet<u64>,
}

impl Spelling {
    fn merged(mut self, other: Self) -> Self {
        self.pages.extend(other.pages);
        self.pieces.extend(other.pieces);
        self
    }
}

pub(super) fn minified_pages(packed: &OriginalSite, site: &OriginalSite) -> Result<Minified> {
    let minifier = minifier(site, Default::default());
    let stride =
        1 + packed.listing.files.values().map(|file| file.size).sum::<u64>() / FULLY_COMPARED;
    let spelling = |page: &[u8]| Spelling {
        pages: FxHashSet::from_iter([xxh3_64(page)]),
        pieces: pieces(page, stride).into_iter().map(|(hash, _)| hash).collect(),
    };
    let both = |path: &Path| {
        let page = packed.bytes(path)?;
        Ok((spelling(&page), spelling(minifier.minify(path, &page).as_ref().unwrap_or(&page))))
    };
    let (original, minified) = pages(packed)
        .map(both)
        .try_reduce(Default::default, |a, b| Ok((a.0.merged(b.0), a.1.merged(b.1))))?;

    let judge = |path: &Path| {
        let page = site.bytes(path)?;
        let hash = xxh3_64(&page);
        if original.pages.contains(&hash) {
            return Ok(None);
        }
        let then =
            packed.listing.files.contains_key(path).then(|| packed.bytes(path)).transpose()?;
        let is_exact = minified.pages.contains(&hash);
        let is_minimal = || minifier.minify(path, &page).is_none();
        if then.is_some_and(|then| differs_by_minifying(&then, &page) && (is_exact || is_minimal()))
        {
            return Ok(Some(Minified::AndUnchanged));
        }
        let pieces = pieces(&page, stride);
        let only_in = |one: &Spelling, other: &Spelling| -> usize {
            let is_own = |hash| one.pieces.contains(hash) && !other.pieces.contains(hash);
            pieces.iter().filter(|(hash, _)| is_own(hash)).map(|(_, length)| length).sum()
        };
        let is_minified = is_exact
            || only_in(&minified, &original) > only_in(&original, &minified).max(LEAST_EVIDENCE);
        Ok(Some(if is_minified { Minified::AndChanged } else { Minified::None }))
    };
    let new: Vec<_> = pages(site).map(judge).collect::<Result<_>>()?;

    let all_are = |kind: Minified| new.iter().flatten().all(|page| *page == kind);
    Ok(if all_are(Minified::None) {
        Minified::None
    } else if all_are(Minified::AndUnchanged) {
        Minified::AndUnchanged
    } else {
        Minified::AndChanged
    })
}

fn pages(site: &OriginalSite) -> impl ParallelIterator<Item = &Path> {
    let files = site
        .listing
        .files
        .par_iter()
        .filter(|(path, file)| is_page(path) && file.size <= LARGEST_READ);
    files.map(|(path, _)| path.as_path())
}

/// The hash and length of each piece of `page`, which is a tag with the text after it. Only about
/// one piece in `stride` is kept, chosen by its hash.
fn pieces(page: &[u8], stride: u64) -> FxHashSet<(u64, usize)> {
    let all = page.split(|&byte| byte == b'<').map(|piece| (xxh3_64(piece), piece.len()));
    all.filter(|(hash, _)| hash % stride == 0).collect()
}

/// Whether `short` differs from `long` only by lacking what a minifier may take out.
fn differs_by_minifying(long: &[u8], short: &[u8]) -> bool {
    short.len() < long.len() && substance(long).eq(substance(short))
}

/// A page without its comments, end tags, blanks, and the punctuation of attributes.
fn substance(mut rest: &[u8]) -> impl Iterator<Item = u8> {
    let bytes = std::iter::from_fn(move || {
        let end: &[u8] = match rest {
            [b'<', b'!', b'-', b'-', ..] => b"-->",
            [b'<', b'/' | b'?', ..] => b">",
            _ => return rest.split_off_first().copied(),
        };
        rest = &rest[memchr::memmem::find(rest, end)? + end.len()..];
        Some(b' ')
    });
    bytes.filter(|byte| !byte.is_ascii_whitespace() && !b"\"'=/".contains(byte))
}
