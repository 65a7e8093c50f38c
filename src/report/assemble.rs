//! Adds a build's findings up into its report.

use std::collections::HashMap;

use super::{
    BundlesReport, CostModel, FolderReport, KeptFile, KindReport, PageReport, Report, SharedReport,
    Totals, reasons, verdict,
};
use crate::settings::Settings;

const VERSION: u32 = 1;

/// What a build hands over for its report.
#[derive(Default)]
pub(crate) struct Findings {
    pub(crate) written: bool,
    pub(crate) pages: Vec<PageReport>,
    pub(crate) shared: Vec<SharedReport>,
    pub(crate) kept_files: Vec<KeptFile>,
    pub(crate) bundles: Option<BundlesReport>,
    /// The total size of the original pages under gzip, and under brotli.
    pub(crate) compared: (usize, usize),
    /// The marker and the cache rules, which no visitor loads.
    pub(crate) bookkeeping_bytes: usize,
    pub(crate) precompressed_bytes: usize,
    pub(crate) folder: FolderReport,
    pub(crate) kinds: Vec<KindReport>,
    /// The styles, scripts and fonts of a visit.
    pub(crate) asset_bytes: Option<f64>,
    pub(crate) router: Option<&'static str>,
    /// The converted cost divided by the plain cost, if all pages stay plain because converting
    /// does not pay.
    pub(crate) forgone_ratio: Option<f64>,
    pub(crate) is_estimated: bool,
    pub(crate) advice: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl Report {
    pub(crate) fn new(settings: &Settings, found: Findings) -> Self {
        let wires = found.pages.iter().map(|page| (page.original_wire_bytes, page.wire_bytes));
        let model = CostModel::new(wires, &found.shared, settings.visit)
            .with_first_pages(found.pages.iter());
        let visit_pages =
            if found.router.is_some() { 1 } else { settings.visit.length(found.pages.len()) };
        let mut costs = model.costs(visit_pages);
        costs.visit_assets = found.asset_bytes;
        if found.router.is_some() {
            costs.break_even_pages = costs.break_even_pages.filter(|&pages| pages == 1);
        }
        let totals = totals(&found);
        let forgone_ratio = found.forgone_ratio;
        let mut report = Self {
            version: VERSION,
            written: found.written,
            goal: settings.goal,
            delivery: settings.delivery,
            codec: settings.codec,
            host: settings.compression.as_host(),
            preset: settings.host.filter(|_| settings.preset.is_some()),
            payload: settings.payload,
            verdict: String::new(),
            estimated: found.is_estimated,
            router: found.router,
            ways: Vec::new(),
            folder: found.folder,
            kinds: found.kinds,
            advice: found.advice,
            notes: Vec::new(),
            warnings: found.warnings,
            totals,
            curve: if settings.compares_hosts {
                model.curve(&costs, found.compared)
            } else {
                Vec::new()
            },
            costs,
            reasons: reasons::tally(&found.pages, &[]),
            kept: reasons::tally(&found.pages, &found.kept_files),
            shared: found.shared,
            pages: found.pages,
            kept_files: found.kept_files,
            bundles: found.bundles,
        };
        report.verdict = verdict::judge(settings, &report, forgone_ratio);
        report.advice.extend(reasons::costly_guesses(&report));
        report
    }
}

fn totals(found: &Findings) -> Totals {
    let mut totals = Totals {
        pages: found.pages.len(),
        shared_bytes: found.bookkeeping_bytes
            + found.shared.iter().map(|file| file.bytes).sum::<usize>(),
        precompressed_bytes: found.precompressed_bytes,
        ..Totals::default()
    };
    // With the classic codec, pages with equal bodies in one folder share a payload.
    let mut payloads = HashMap::new();
    for page in &found.pages {
        totals.original_bytes += page.original_bytes;
        totals.stub_bytes += page.stub_bytes;
        totals.copy_bytes += page.copy_bytes;
        totals.converted += usize::from(page.converted);
        let kept = page.page_bytes - page.stub_bytes;
        if !page.converted {
            totals.plain_bytes += kept;
        } else if !page.has_payload_file {
            totals.head_bytes += kept - page.payload_bytes;
            totals.payload_bytes += page.payload_bytes;
        } else {
            totals.head_bytes += kept;
            payloads.insert(page.files.last(), page.payload_bytes);
        }
    }
    totals.payload_bytes += payloads.values().sum::<usize>();
    totals.stored_bytes = totals.head_bytes
        + totals.stub_bytes
        + totals.payload_bytes
        + totals.shared_bytes
        + totals.plain_bytes
        + totals.copy_bytes;
    totals
}
