//! Chooses the way that suits a site. `docs/choosing.md` gives the same rules in words.

use crate::options::{Goal, Host};
use crate::report::{MARGINAL_GAIN, Report, Way};
use crate::site::deliverer::KnownWay;
use crate::site::original::OriginalSite;

/// A folder below this size is too small to trouble a host or a disk.
const LARGE_FOLDER: u64 = 20_000_000;
/// A site that has one of these files at its root wants to be found by search engines.
const SITEMAPS: [&str; 3] = ["sitemap.xml", "sitemap-index.xml", "sitemap_index.xml"];
/// A way that needs HTTPS is preferred to a way that does not only if its folder is at most this
/// fraction of the other way's folder.
const WORTH_NEEDING_HTTPS: f64 = 0.5;

/// The names of the chosen ways. Each of these ways is within the host's limits.
pub(super) struct Choice {
    /// The best way for lighter visits, and the best way for a smaller folder.
    pub(super) best: [Option<&'static str>; 2],
    pub(super) advised: Option<&'static str>,
}

pub(super) fn choose(
    ways: &[(&KnownWay, Way)],
    Report { folder, costs, preset, router, .. }: &Report,
    site: &OriginalSite,
) -> Choice {
    let plain_visit = costs.original_page * costs.visit_pages as f64;
    let usable = || ways.iter().filter(|(_, way)| way.converts && way.fits);
    let gaining = |goal| {
        usable().filter(move |(known, way)| {
            let ratio = match goal {
                Goal::Traffic => way.visit_bytes / plain_visit,
                Goal::Storage => way.folder_bytes / folder.original_bytes as f64,
            };
            known.goal == goal && ratio <= 1.0 - MARGINAL_GAIN
        })
    };
    let is_public = SITEMAPS.iter().any(|name| site.listing.has(name.as_ref()));
    let for_crawlers = gaining(Goal::Traffic).find(|(known, _)| known.keeps_pages_whole);
    let lighter = for_crawlers.filter(|_| is_public).or(gaining(Goal::Traffic).next());
    let for_versions = gaining(Goal::Storage).find(|(_, way)| way.versions.is_some());
    let smaller = for_versions.or(gaining(Goal::Storage).reduce(|first, later| {
        let is_worth_it = later.1.folder_bytes <= first.1.folder_bytes * WORTH_NEEDING_HTTPS;
        if is_worth_it { later } else { first }
    }));

    let is_near_limit = folder.size_limit.is_some_and(|limit| folder.original_bytes > limit / 2);
    let needs_room = !folder.original_fits || is_near_limit || *preset == Some(Host::File);
    let may_want_room = folder.original_bytes >= LARGE_FOLDER || router.is_some();
    let advised = (for_versions.or(smaller.filter(|_| needs_room)))
        .or(lighter)
        .or(smaller.filter(|_| may_want_room))
        .or(usable().next().filter(|_| !folder.original_fits));
    let name = |way: Option<&(&KnownWay, Way)>| way.map(|(known, _)| known.name);
    Choice { best: [name(lighter), name(smaller)], advised: name(advised) }
}
