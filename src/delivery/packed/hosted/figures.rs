//! What the report says of a site in bundles.

use std::collections::BTreeMap;
use std::path::Path;

use super::names::{ERROR_PAGE, NO_WORKER, START, WORKER, bundle_path};
use super::packing::PackedSite;
use super::staying::Staying;
use super::versions::Versions;
use crate::error::Result;
use crate::host::wire;
use crate::paths::{is_deployed, is_page};
use crate::report::{BundlesReport, KeptFile, PackedKind, PageReport, Requests, SharedReport};
use crate::site::Site;
use crate::site::plan::{Plan, original_report};

pub(super) fn of_versions(versions: &Versions) -> BundlesReport {
    BundlesReport {
        current: versions.current.clone(),
        old_versions: versions.old_folders().map(str::to_owned).collect(),
        needs_browser: Vec::new(),
    }
}

pub(super) fn add_staying(site: &Site, staying: &Staying, plan: &mut Plan) {
    let mut reports = plan.pages.iter_mut();
    for (file, obstacle) in site.inventory.files.iter().zip(staying) {
        let page_report = is_page(file.path).then(|| reports.next()).flatten();
        let Some(obstacle) = obstacle else { continue };
        let ((reason_code, reason), detail) = (obstacle.reason.describe(), obstacle.detail.clone());
        if let Some(report) = page_report {
            (report.reason_code, report.reason, report.detail) =
                (Some(reason_code), Some(reason), detail);
        } else if is_deployed(file.path) {
            plan.kept_files.push(KeptFile {
                path: file.name.clone(),
                bytes: file.size(),
                reason,
                reason_code,
                detail,
            });
        }
    }
}

/// Adds the packed pages and the shared files to the plan's report. A page's cost includes its own
/// bundles. The bundles of its styles and scripts are left out, because the original page's cost
/// leaves out its styles and scripts too.
pub(super) fn add_packed(site: &Site, packed: &PackedSite, plan: &mut Plan) -> Result<()> {
    let wire_size = |plan: &Plan, path: &Path| -> Result<usize> {
        let Some(file) = plan.files.get(path) else { return Ok(0) };
        Ok(wire::size(
            site.settings.compression,
            &file.content.bytes(site.original(), &plan.files)?,
        ))
    };
    let stored_size =
        |plan: &Plan, path: &Path| plan.files.get(path).map_or(0, |file| file.size as usize);
    let mut shared = BTreeMap::new();
    let mut add_shared = |path: String, kind, bytes, wire_bytes, is_immutable| {
        let (pages, example) = (0, String::new());
        let file = SharedReport {
            path: path.clone(),
            kind,
            bytes,
            wire_bytes,
            pages,
            example,
            is_for_later_pages: false,
            is_immutable,
        };
        shared.insert(path, file);
    };
    let has_own_error_page = site.inventory.resolver.named(ERROR_PAGE).is_some();
    for (name, kind) in
        [(START, "start"), (WORKER, "worker"), (NO_WORKER, "no-worker"), (ERROR_PAGE, "entry")]
    {
        let path = Path::new(name);
        if plan.files.contains_key(path) && !(name == ERROR_PAGE && has_own_error_page) {
            add_shared(name.into(), kind, stored_size(plan, path), wire_size(plan, path)?, false);
        }
    }
    for (&name, bytes) in &packed.packed.bundles {
        add_shared(bundle_path(name), "bundle", bytes.len(), bytes.len(), true);
    }

    for (place, page) in site.pages.iter().enumerate() {
        let bundles = packed.bundles_of(page.number);
        if bundles.is_empty() {
            continue;
        }
        let loaded =
            [START.into(), WORKER.into()].into_iter().chain(bundles.into_iter().map(bundle_path));
        // An entry page is too small for compression to matter. The error page is larger, but most
        // of its bytes are the start script.
        let entry_bytes = stored_size(plan, page.path);
        let report = PageReport {
            converted: true,
            page_bytes: entry_bytes,
            stub_bytes: entry_bytes,
            first_wire_bytes: Some(entry_bytes),
            requests: Requests { as_first_page: 1, as_later_page: 0 },
            files: loaded.collect(),
            ..original_report(page)
        };
        for path in &report.files {
            let Some(file) = shared.get_mut(path) else { continue };
            if file.pages == 0 {
                file.example.clone_from(&report.path);
            }
            file.pages += 1;
        }
        plan.pages[place] = report;
    }
    plan.shared.extend(shared.into_values());

    let files = packed.numbers.iter().map(|&number| &site.inventory.files[number]);
    let gone = files.filter(|file| !plan.files.contains_key(file.path));
    let needs_browser = PackedKind::of(gone.map(|file| (file.path, file.size())));
    plan.bundles.get_or_insert_default().needs_browser = needs_browser;
    Ok(())
}
