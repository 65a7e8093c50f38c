//! Decides whether converting pays, for one page and for the whole site.
//!
//! Both questions are asked before any file goes into a plan, so no plan is ever undone.

use super::survey::Page;
use super::whole::Site;
use crate::report::{CostModel, PageReport, SharedReport};
use crate::settings::{Cost, Settings};

/// An estimated gain below this share may be only an error of the estimate. Errors come from
/// sampling, and from taking a page's size on the wire for the size of its `.gz` file.
const LEAST_ESTIMATED_GAIN: f64 = 0.03;

/// Whether `page` is converted even if that costs bytes. A page that an earlier build converted,
/// and that `--include` leaves alone, has to stay as it is.
pub(crate) fn must_convert(settings: &Settings, page: &Page) -> bool {
    settings.converts_all || page.stays_converted
}

/// Whether the page is smaller when `converted`, leaving the shared files aside.
pub(crate) fn page_gains(settings: &Settings, page: &Page, converted: &PageReport) -> bool {
    let (before, after) = page_bytes(settings.cost(), page, converted);
    after < before
}

/// If the site should stay plain, gives the converted cost divided by the plain cost: 1.2 means 20%
/// more. `pages` are all pages of the site as they would be converted, and `shared` are the shared
/// files that they need.
pub(crate) fn forgone_ratio(
    site: &Site,
    pages: &[(&Page, &PageReport)],
    shared: &[SharedReport],
) -> Option<f64> {
    let settings = site.settings;
    let converts = pages.iter().any(|(_, report)| report.converted);
    if site.is_trial || !converts || pages.iter().any(|(page, _)| must_convert(settings, page)) {
        return None;
    }
    // If the build converts only part of the site, the other pages are assumed to be like that
    // part.
    let chosen = pages.iter().filter(|(page, _)| page.is_chosen);
    let sizes = chosen.clone().map(|(page, report)| page_bytes(settings.cost(), page, report));
    let folder_ratio = |shared_bytes: fn(&SharedReport) -> usize| {
        let (before, after) = sizes.clone().fold((0, 0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
        (after + shared.iter().map(shared_bytes).sum::<usize>()) as f64 / before.max(1) as f64
    };
    let ratio = match settings.cost() {
        Cost::Folder => folder_ratio(|file| file.bytes),
        Cost::GzippedFolder => return forgone_by_estimate(folder_ratio(|file| file.wire_bytes)),
        Cost::Visit => CostModel::new(sizes.clone(), shared, settings.visit)
            .with_first_pages(chosen.map(|(_, report)| *report))
            .ratio(settings.visit.length(pages.len())),
    };
    (ratio >= 1.0).then_some(ratio)
}

/// As [`forgone_ratio`], for a `ratio` that is only an estimate.
pub(super) fn forgone_by_estimate(ratio: f64) -> Option<f64> {
    (ratio > 1.0 - LEAST_ESTIMATED_GAIN).then_some(ratio)
}

/// What a page costs while it is plain, and what it costs once it is built as `report` describes.
fn page_bytes(cost: Cost, page: &Page, report: &PageReport) -> (usize, usize) {
    match cost {
        Cost::Visit | Cost::GzippedFolder => (page.sizes.plain_wire, report.wire_bytes),
        Cost::Folder => {
            let beside = if report.has_payload_file { report.payload_bytes } else { 0 };
            (page.sizes.plain, report.page_bytes + report.copy_bytes + beside)
        }
    }
}
