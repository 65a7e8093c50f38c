//! Decides which files stay on the host as they are, and why. All others go into bundles.

mod by_name;
mod bypassed;
mod listed;
mod media;
mod needs;

use std::path::Path;

use super::names::{ERROR_PAGE, WORKER, bundle_path};
use super::versions::Versions;
use crate::bundle::{BundleName, is_safe_path};
use crate::error::Result;
use crate::folder::links::Aliases;
use crate::folder::siblings;
use crate::host::answer::Routing;
use crate::page::{Allowed, LoadKind, Obstacle, Reason};
use crate::paths::slashed;
use crate::settings::Globs;
use crate::site::Site;
use crate::site::inventory::{Audience, Inventory, Record};
use crate::site::survey::Page;

/// Larger files are not packed, because the worker holds a whole file in memory, together with the
/// files that it is coded against.
const LARGEST_PACKED: u64 = 64 << 20;

/// For each file of the inventory, why it stays on the host, or `None` if it is packed.
pub(super) type Staying = Vec<Option<Obstacle>>;

/// Decides for each file whether it stays, and returns the decisions with warnings for the user.
pub(super) fn decide(
    site: &Site,
    routing: &Routing,
    versions: &Versions,
) -> Result<(Staying, Vec<String>)> {
    let files = &site.inventory.files;
    let for_all = obstacle_for_all(site);
    let aliases = Aliases::of(&site.original().listing);
    let mut staying = site.stages.run("sorting", &Vec::from_iter(0..files.len()), |&number| {
        let name = &files[number].name;
        // The error page must start the worker, whichever version it belongs to.
        let by_version = versions.obstacle(name).filter(|_| name != ERROR_PAGE);
        Ok(match own_obstacle(site, number, routing, &aliases) {
            Some(own) if by_version.is_none() || says_more_than_version(own.reason) => Some(own),
            _ => by_version.or_else(|| for_all.clone()),
        })
    })?;
    for page in &site.pages {
        for need in &site.inventory.content(page.number).needs {
            let Some(reason) = reason_to_ask_host(need.kind) else { continue };
            // A file keeps its first reason, unless the new reason is isolation. Isolation must be
            // recorded, because it also decides how the files that this file loads are treated.
            let is_news = staying[need.file].is_none() || reason == Reason::Isolated;
            if is_news && !site.settings.allows(reason) {
                staying[need.file] =
                    Some(reason.because(format!("in {}", files[page.number].name)));
            }
        }
    }
    let warnings = bypassed::keep(site, &mut staying);
    needs::keep(site, versions, &mut staying)?;
    listed::keep(site, &mut staying)?;
    media::keep(site, &mut staying)?;
    keep_siblings_with_their_files(site.inventory, &mut staying);
    Ok((staying, warnings))
}

/// Whether the report should give this reason rather than say that the file belongs to the current
/// version. That is so for the reasons which mean that not everyone may read the file.
fn says_more_than_version(reason: Reason) -> bool {
    matches!(reason, Reason::Private | Reason::Hidden | Reason::RunByHost)
}

/// Why a file that is loaded in this way must stay on the host. Browsers send some kinds of request
/// straight to the host, even if the page has a worker.
fn reason_to_ask_host(kind: LoadKind) -> Option<Reason> {
    match kind {
        LoadKind::Download => Some(Reason::Download),
        LoadKind::Embedded => Some(Reason::Embedded),
        LoadKind::IsolatedFrame => Some(Reason::Isolated),
        LoadKind::StyleSheet | LoadKind::Script | LoadKind::Other => None,
    }
}

/// A reason to pack nothing at all: the host's rules guard the bundles' folder differently, or
/// forbid the worker's requests.
fn obstacle_for_all(site: &Site) -> Option<Obstacle> {
    if let Some(rule) = site.host.guard_mismatch(&bundle_path(BundleName::of(&[]))) {
        return Some(Reason::Private.because(format!("for the bundles, {rule}")));
    }
    let (allowed, place) = site.host.for_page(WORKER).permissions(&[]);
    (!allowed.own_requests).then_some(Obstacle { reason: Reason::Csp, detail: place })
}

/// Why the file `number` must stay out of the bundles, judged without regard to the files that load
/// it.
fn own_obstacle(
    site: &Site,
    number: usize,
    routing: &Routing,
    aliases: &Aliases,
) -> Option<Obstacle> {
    let (file, page) = (&site.inventory.files[number], site.survey.page(number));
    if !is_chosen(site, file, page, aliases) {
        return Some(Reason::Excluded.into());
    }
    let audience = site.inventory.audience(number);
    let by_mode = || Reason::Private.because("by its mode or its folder's");
    match audience {
        Audience::Fewer { by_rule: Some(rule), .. } => return Some(Reason::Private.because(rule)),
        Audience::Fewer { .. } => return Some(by_mode()),
        // Packing would make this file less public, since the bundles would have fewer readers.
        _ if site.inventory.audiences.is_more_open_than_site(file.path) => return Some(by_mode()),
        Audience::Everyone | Audience::OnlyHost(_) | Audience::Unknown => {}
    }
    if file.path.to_str().is_none() || !is_safe_path(&file.name) {
        return Some(Reason::UnfitName.into());
    }
    if file.size() > LARGEST_PACKED {
        return Some(Reason::TooLargeToPack.into());
    }
    let by_name =
        by_name::reason(&file.name, routing).filter(|&reason| !site.settings.allows(reason));
    (by_name.map(Obstacle::from).or_else(|| audience.objections().pop()))
        .or_else(|| page_obstacle(site, page?))
        .or_else(|| host_obstacle(site, file))
        .or_else(|| page.and_then(|_| entry_page_obstacle(site, &file.name)))
}

fn is_chosen(site: &Site, file: &Record, page: Option<&Page>, aliases: &Aliases) -> bool {
    let settings = site.settings;
    let was_packed = match page {
        Some(page) => page.earlier_build.is_converted(),
        None => !site.original().disk().users.files.contains_key(file.path),
    };
    let is_only_way_in = file.name == ERROR_PAGE && !settings.has_entry_pages();
    // Users know a version by its alias, as in `--exclude 'latest/**'`.
    let is_in = |globs: &Globs| {
        !globs.is_empty()
            && (globs.matches(file.path) || aliases.of_file(file.path).any(|it| globs.matches(&it)))
    };
    let is_included = settings.include.is_empty() || is_in(&settings.include);
    (is_included || was_packed || is_only_way_in) && !is_in(&settings.exclude)
}

fn page_obstacle(site: &Site, page: &Page) -> Option<Obstacle> {
    let has_entry_page = site.settings.has_entry_pages();
    let holds = |obstacle: &&Obstacle| match obstacle.reason {
        // The worker knows when a host would send a `404.html`, so such a page can be packed.
        Reason::ErrorPage => !page.path.ends_with(ERROR_PAGE),
        // Crawlers can follow a redirect page but not an entry page, which would be no smaller
        // either.
        Reason::Redirect => has_entry_page,
        // Such a page is reached at a second address, from which its entry page's relative URL
        // would miss the start script.
        Reason::Linked | Reason::SlashlessLink => has_entry_page,
        _ => true,
    };
    page.obstacles.iter().filter(|it| site.counts(it.reason)).find(holds).cloned()
}

fn host_obstacle(site: &Site, file: &Record) -> Option<Obstacle> {
    let sent = site.host.for_page(&file.name);
    if let Some(rule) = &sent.stands_in
        && file.name != ERROR_PAGE
        && site.counts(Reason::ErrorPage)
    {
        return Some(Reason::ErrorPage.because(rule));
    }
    let header = sent.headers.iter().find(|header| header.name == "content-encoding")?;
    Some(Reason::HostProcessed.because(format!("{} sends it encoded", header.place)))
}

/// Why the host's policy would keep an entry page at `name` from starting the worker. A policy in
/// the original page's `<meta>` does not count, because the entry page does not repeat it.
pub(super) fn entry_page_obstacle(site: &Site, name: &str) -> Option<Obstacle> {
    let (allowed, place) = site.host.for_page(name).permissions(&[]);
    let may_start = allowed.own_scripts && may_start_worker(allowed);
    (!may_start).then_some(Obstacle { reason: Reason::Csp, detail: place })
}

/// Whether a page with these permissions can start the worker. `writing` is needed because Trusted
/// Types guard a worker's URL just as they guard `document.write`.
pub(super) fn may_start_worker(allowed: Allowed) -> bool {
    allowed.own_workers && allowed.own_requests && allowed.writing
}

/// Packs a precompressed copy whenever its original is packed. If `a.html.gz` stayed, a host would
/// send it for `a.html`. No worker would start, and the page would miss all its packed files.
fn keep_siblings_with_their_files(inventory: &Inventory, staying: &mut Staying) {
    let plain_of = |path: &Path| inventory.resolver.named(&slashed(&siblings::stands_for(path)?));
    for (number, file) in inventory.files.iter().enumerate() {
        let Some(plain) = plain_of(file.path) else { continue };
        let is_movable =
            |obstacle: &Obstacle| matches!(obstacle.reason, Reason::DownloadType | Reason::Media);
        let is_public = matches!(inventory.audience(number), Audience::Everyone);
        if is_public && staying[plain].is_none() && staying[number].as_ref().is_some_and(is_movable)
        {
            staying[number] = None;
        }
    }
}
