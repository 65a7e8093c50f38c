//! What the worker must be told about files that are not packed, because it cannot see the host's
//! files.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::packing::PackedSite;
use crate::page::Urgency;
use crate::site::Site;

/// Every first visit downloads the list of awaited files, so the list is kept short.
const MOST_AWAITED: usize = 40;

/// The files that stay on the host and share an address with a packed file, as `a.html` and
/// `a/index.html` do. Without this list, the worker would answer such an address with the packed
/// file.
pub(super) fn rivals(site: &Site, packed: &PackedSite) -> Vec<String> {
    fn bare(name: &str) -> &str {
        let rooted = |ending: &str| (name == &ending[1..]).then_some("");
        let endings = ["/index.html", "/index.htm"].into_iter();
        let folder =
            endings.filter_map(|ending| name.strip_suffix(ending).or(rooted(ending))).next();
        folder.or(name.strip_suffix(".html")).unwrap_or(name)
    }
    let files = &site.inventory.files;
    let addresses = FxHashSet::from_iter(packed.numbers.iter().map(|&it| bare(&files[it].name)));
    let staying = (0..files.len()).filter(|&number| !packed.holds(number));
    let names = staying.map(|number| &files[number].name);
    names.filter(|name| addresses.contains(bare(name))).cloned().collect()
}

/// The style sheets and scripts that packed pages wait for, but that are not packed. The worker
/// passes a request for one of them straight to the host. Otherwise it would first fetch a part of
/// the index to look for the file, and the page would wait one more round trip.
pub(super) fn awaited(site: &Site, packed: &PackedSite) -> Vec<String> {
    let inventory = site.inventory;
    let mut pages_waiting = BTreeMap::<&str, usize>::new();
    for page in site.pages.iter().filter(|page| packed.holds(page.number)) {
        let content = inventory.content(page.number);
        let blocking = content.needs.iter().filter(|need| need.urgency == Urgency::BlocksPaint);
        let staying = blocking.map(|need| need.file).filter(|&file| !packed.holds(file));
        for path in staying.map(|file| &inventory.files[file].name).chain(&content.missing) {
            *pages_waiting.entry(path).or_default() += 1;
        }
    }
    let mut paths = Vec::from_iter(pages_waiting.keys().copied());
    paths.sort_by_key(|path| Reverse(pages_waiting[path]));
    paths.into_iter().take(MOST_AWAITED).map(str::to_owned).collect()
}
