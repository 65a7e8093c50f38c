//! Warnings about files that a build passes over, about other tools whose work a build can spoil,
//! and about how the host will treat the result.

pub(super) mod host;
mod integrity;
mod precache;
pub(crate) mod search;
mod unlisted;

use std::path::Path;

use super::plan::Plan;
use super::whole::Site;
use crate::folder::links;
use crate::options::Delivery;
use crate::page::Reason;
use crate::paths::{is_page, slashed};

/// The warnings for `plan`. Call this before the plan is written, since it reads the original
/// pages.
pub(super) fn of_plan(site: &Site, plan: &Plan) -> Vec<String> {
    let Site { settings, survey, .. } = site;
    let is_handled = |path: &&Path| plan.handles_every_file || is_page(path);
    let paths = || site.original().listing.paths().filter(is_handled);
    let mut behind_links = Vec::new();
    if settings.delivery == Delivery::Bundle {
        let aliases = links::Aliases::of(&site.original().listing);
        behind_links.extend(paths().flat_map(|path| aliases.of_file(path)));
    }
    let paths = || paths().chain(behind_links.iter().map(|path| path.as_path()));
    let mut warnings =
        [settings.include.unused(paths()), settings.exclude.unused(paths())].concat();
    if site.target.is_other_folder() {
        let listing = &site.original().listing;
        warnings.extend(links::leading_outside(site.root(), listing));
        warnings.extend(listing.special.iter().map(|path| {
            format!("{} is a pipe, socket or device, and was not copied", slashed(path))
        }));
    }
    warnings.extend(site.host.warnings());
    warnings.extend(plan.warnings.iter().cloned());
    warnings.extend(overruled_guard(site, plan));
    warnings.extend(unlisted::warnings(survey));

    let changed: Vec<_> = site.pages.iter().copied().filter(|it| plan.changes(it.path)).collect();
    if !changed.is_empty() {
        warnings.extend(precache::warnings(survey, &changed));
        warnings.extend(integrity::warning(survey, &changed));
    }
    warnings.extend(search::index_of_shells(survey));
    warnings
}

/// A warning if `--allow host-settings` has let a private page be converted. Users mostly give that
/// flag for some other rule, and may not notice that it also overrules rules that keep text
/// private.
fn overruled_guard(site: &Site, plan: &Plan) -> Option<String> {
    if !site.settings.allows(Reason::HostSettings) {
        return None;
    }
    let mut converted = site.pages.iter().zip(&plan.pages).filter(|(_, report)| report.converted);
    let (path, guard) = converted.find_map(|(page, report)| {
        Some((&report.path, site.inventory.audience(page.number).objections().pop()?))
    })?;
    Some(format!(
        "text of {path} may be in shared files that others can read, because --allow host-settings overrules a restriction on that page: {}; --exclude the pages that are private",
        guard.detail.unwrap_or_default()
    ))
}
