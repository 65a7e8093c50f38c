//! Gathers the figures of a plan for the report.

use super::plan::{HostUsage, Origin, Plan};
use super::survey::{assets, usage};
use super::warnings;
use super::whole::Site;
use crate::folder::siblings;
use crate::options::Goal;
use crate::page::Reason;
use crate::paths::is_deployed;
use crate::report::{Findings, FolderReport, KindReport, KindTable};

/// All findings of a real build. `counted` is the size of the `plan` as the host counts it.
pub(super) fn of_build(site: &Site, plan: &Plan, counted: &HostUsage) -> Findings {
    let settings = site.settings;
    let mut compared = (0, 0);
    for page in &site.pages {
        compared.0 += page.sizes.compared.0;
        compared.1 += page.sizes.compared.1;
    }
    let asset_bytes = (settings.goal == Goal::Traffic && plan.converts()).then(|| {
        let visit = settings.visit.length(site.pages.len());
        assets::of_visit(site.survey, visit, settings.compression)
    });
    Findings {
        written: site.target.writes(),
        compared,
        bookkeeping_bytes: plan.bookkeeping_bytes,
        precompressed_bytes: plan.usage(|origin| origin == Origin::Sibling).bytes as usize,
        folder: folder(site, plan, counted),
        kinds: kinds(site, plan),
        asset_bytes,
        kept_files: plan.kept_files.clone(),
        advice: plan.advice.clone(),
        warnings: warnings::of_plan(site, plan),
        ..of_pages(site, plan)
    }
}

/// The findings about pages, shared files and bundles, which are all that a trial needs.
pub(super) fn of_pages(site: &Site, plan: &Plan) -> Findings {
    Findings {
        pages: plan.pages.clone(),
        shared: plan.shared.clone(),
        bundles: plan.bundles.clone(),
        router: site.navigation().router,
        forgone_ratio: plan.forgone_ratio,
        is_estimated: site.survey.has_estimated_sizes,
        ..Findings::default()
    }
}

fn kinds(site: &Site, plan: &Plan) -> Vec<KindReport> {
    let mut table = KindTable::default();
    let pages = site.pages.iter().map(|page| (page.path, page.sizes.original as u64));
    for (path, size) in pages.chain(usage::other_files(site.original())) {
        table.count_original(path, size);
    }
    for (path, file) in &plan.files {
        if is_deployed(path) && file.origin != Origin::Sibling {
            // A device keeps `a.css` as `a.css.gz`.
            let plain = siblings::stands_for(path).filter(|_| !site.original().listing.has(path));
            let name = plain.as_deref().unwrap_or(path);
            table.count_stored(
                name,
                file.size,
                !site.original().listing.has(name) && file.origin == Origin::Added,
            );
        }
    }
    table.into_rows()
}

fn folder(site: &Site, plan: &Plan, counted: &HostUsage) -> FolderReport {
    let (original, preset) = (site.original(), site.settings.preset);
    let other_bytes: u64 = usage::other_files(original).map(|(_, size)| size).sum();
    let page_bytes: u64 = site.pages.iter().map(|page| page.sizes.original as u64).sum();
    let stored = plan.usage(|origin| origin != Origin::Sibling);
    let is_for_storage = site.settings.goal == Goal::Storage;
    // Identical copies are not worth reporting once files are in bundles, which store a copy only
    // once.
    let packs_files = plan.kept.files.len() < original.listing.files.len();
    FolderReport {
        original_bytes: other_bytes + page_bytes,
        stored_bytes: stored.bytes,
        counted_bytes: counted.bytes,
        counted_files: counted.files,
        original_files: usage::other_files(original).count() + site.pages.len(),
        stored_files: stored.files,
        other_bytes,
        duplicate_bytes: (is_for_storage && !packs_files)
            .then(|| usage::duplicate_bytes(site.inventory)),
        original_fits: original_fits(site),
        size_limit: preset.and_then(|preset| preset.size_limit),
        file_limit: preset.and_then(|preset| preset.file_limit),
        device: plan.device.clone(),
    }
}

fn original_fits(site: &Site) -> bool {
    let settings = site.settings;
    // Counting takes a plan of the whole site, and most builds have no limit to count against.
    if settings.preset.is_none() && settings.max_size.is_none() {
        return true;
    }
    warnings::host::fits(settings, &Plan::plain(site, Reason::NotConverting).host_usage(site))
}
