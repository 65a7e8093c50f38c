//! Lists the addresses that have no payload, for the scripts that fetch payloads ahead of time.
//!
//! A script derives a payload's address from a page's address, so it must know the exceptions:
//! plain pages, and links that lead to no page. They are listed as short hashes, so another address
//! may match by chance. Such a false match costs a round trip or some saved bytes, but never breaks
//! a page.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::names::derived_payload_name;
use crate::page::link_target::{LinkTarget, stem};
use crate::paths::slashed;

/// The range of the hashes has this many values for each member of a set. With 256, at most one
/// non-member in 256 passes as a member.
const HASHES_A_MEMBER: u64 = 256;
/// The smallest range of hashes. For a small set, a wider range costs only a few digits and gives
/// far fewer false matches.
const FEWEST_HASHES: u64 = 16_384;
/// If a site has more plain pages than this, only the pages that some link leads to are listed.
const MOST_UNLINKED: usize = 200;
/// A site with more converted pages than this does not list its `.html` addresses one by one,
/// because each listed page costs every visitor up to two bytes.
const MOST_LISTED_FILES: usize = 100;
const MOST_LISTED_PAGES: usize = 1000;
/// The site may be served at most this many folders below the host's root.
const DEEPEST_ROOT: usize = 3;

/// Every way to split a link's target into the site's root and a stem, shortest root first.
///
/// A stem is an address without `.html`. `/repo/docs/a.html` may be the stem `repo/docs/a` of a
/// site at `/`, `docs/a` of one at `/repo/`, or `a` of one at `/repo/docs/`.
fn readings(target: &LinkTarget) -> impl Iterator<Item = (Root<'_>, &str)> {
    let depth = if target.host.is_some() { DEEPEST_ROOT } else { 0 };
    let after_slashes = target.stem.match_indices('/').map(|(at, _)| at + 1).take(depth);
    std::iter::once(0).chain(after_slashes).map(|at| {
        let (folder, stem) = target.stem.split_at(at);
        (Root { host: target.host.as_deref(), folder }, stem)
    })
}

/// A host and folder at which links expect the site to be served.
#[derive(PartialEq, Eq, Hash)]
struct Root<'a> {
    host: Option<&'a str>,
    folder: &'a str,
}

/// What a build has learnt of a site's pages and links.
pub(crate) struct LinkedPages<'a> {
    /// Each page, and whether it is converted.
    pub(crate) pages: Vec<(&'a Path, bool)>,
    pub(crate) targets: FxHashSet<&'a LinkTarget>,
    /// Whether every converted page's policy allows `fetch`.
    pub(crate) may_connect: bool,
}

/// A set of texts as short hashes, which a script can test. Some other texts pass the test too.
///
/// It is serialised as the modulus, followed by the gaps between the sorted hashes. The gaps have
/// fewer digits than the hashes would.
#[derive(Serialize)]
pub(crate) struct HashedSet(Vec<u64>);

impl HashedSet {
    pub(crate) fn of<'a>(texts: impl ExactSizeIterator<Item = &'a String>) -> Self {
        let modulus = (texts.len() as u64 * HASHES_A_MEMBER).max(FEWEST_HASHES) + 1;
        let hashes: BTreeSet<_> = texts.map(|text| hash(text, modulus)).collect();
        let mut numbers = vec![modulus];
        let mut last = 0;
        for hash in hashes {
            numbers.push(hash - last);
            last = hash;
        }
        Self(numbers)
    }

    /// The set of at most `most` of the `stems`. Stems near the site's root are preferred, because
    /// those pages are opened most often.
    pub(crate) fn nearest_root(stems: impl IntoIterator<Item = String>, most: usize) -> Self {
        let mut stems = Vec::from_iter(stems);
        stems.sort_by_cached_key(|stem| (stem.matches('/').count(), stem.clone()));
        stems.truncate(most);
        Self::of(stems.iter())
    }

    /// The set that holds every text.
    pub(crate) fn everything() -> Self {
        Self(vec![1, 0])
    }
}

/// The addresses that a script may prefetch.
///
/// A page's code may create links that the build never saw, and requesting one such as `logout/`
/// can have an effect on the host. So only listed addresses are prefetched. A large site cannot
/// list them all, and also allows any address that ends in `.html`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct KnownPages {
    stems: HashedSet,
    any_file: bool,
}

impl KnownPages {
    pub(crate) fn of(site: &LinkedPages) -> Self {
        let converted = site.pages.iter().filter(|&&(_, is_converted)| is_converted);
        let mut stems: Vec<_> = converted.map(|(path, _)| stem(&slashed(path))).collect();
        let any_file = stems.len() > MOST_LISTED_FILES;
        if any_file {
            let without_ending = site.targets.iter().filter(|target| target.has_no_ending);
            let linked: HashSet<&str> =
                without_ending.flat_map(|target| readings(target)).map(|(_, stem)| stem).collect();
            stems.retain(|stem| {
                stem.rsplit('/').next() == Some("index") || linked.contains(stem.as_str())
            });
        }
        Self { stems: HashedSet::nearest_root(stems, MOST_LISTED_PAGES), any_file }
    }
}

/// Must give the same values as the hash in `js-stub/addresses.js`.
fn hash(text: &str, modulus: u64) -> u64 {
    text.bytes().fold(0, |hash, byte| (hash * 263 + u64::from(byte)) % modulus)
}

/// The stems that have no payload, and whether links to converted pages leave out `.html`.
pub(crate) fn exceptions(site: &LinkedPages) -> (HashSet<String>, bool) {
    let mut converted = HashSet::new();
    let mut exceptions = HashSet::new();
    for &(path, is_converted) in &site.pages {
        let has_payload = is_converted && derived_payload_name(path).is_some();
        let stems = if has_payload { &mut converted } else { &mut exceptions };
        stems.insert(stem(&slashed(path)));
    }
    if exceptions.len() > MOST_UNLINKED {
        exceptions.clear();
    }

    let roots = roots(site, &converted);
    let mut has_clean_links = false;
    let mut missing = Vec::new();
    for target in &site.targets {
        let in_site = readings(target).filter(|(root, _)| roots.contains(root));
        let stems: Vec<_> = in_site.map(|(_, stem)| stem).collect();
        if stems.iter().any(|stem| converted.contains(*stem)) {
            has_clean_links |= target.has_no_ending;
        } else {
            missing.push((target, stems));
        }
    }
    for (target, stems) in missing {
        if has_clean_links || !target.has_no_ending {
            exceptions.extend(stems.into_iter().map(str::to_owned));
        }
    }
    (exceptions, has_clean_links)
}

/// The places where the site may be served, judged by its links. If a link leads to `/repo/a.html`
/// and the site has `a.html`, then `/repo/` is such a place.
///
/// Links to another host may match by chance, or lead to another version of the same manual. So a
/// named host counts as the site's own only if at least a quarter of the converted pages are linked
/// there.
fn roots<'a>(site: &'a LinkedPages, converted: &HashSet<String>) -> HashSet<Root<'a>> {
    let mut pages_linked = HashMap::<Root, usize>::new();
    for target in &site.targets {
        // A link to any folder on any host would match the stem `index`, so the home page proves
        // nothing.
        let found = readings(target).find(|&(_, stem)| stem != "index" && converted.contains(stem));
        if let Some((root, _)) = found {
            *pages_linked.entry(root).or_default() += 1;
        }
    }
    let mut roots = HashSet::from([None, Some("")].map(|host| Root { host, folder: "" }));
    for (root, pages) in pages_linked {
        if root.host == Some("") || 4 * pages >= converted.len() {
            roots.insert(root);
        }
    }
    roots
}
