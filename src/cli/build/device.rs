//! What the summary says of a build for a device.

use sxhc::units::{bytes, count};
use sxhc::{DeviceReport, Report};

use super::row::row;
use crate::cli::pages;

pub(super) fn rows(report: &Report, device: &DeviceReport) -> Vec<String> {
    let stored = report.folder.stored_bytes as f64;
    let blocks = |blocks: f64| count(blocks as usize);
    vec![
        row("Folder", report.folder.original_bytes as f64, stored, bytes),
        row("Against the gzipped folder", device.gzipped_bytes as f64, stored, bytes),
        row(
            "The same in blocks of 4 kB",
            device.gzipped_blocks as f64,
            device.stored_blocks as f64,
            blocks,
        ),
    ]
}

/// Tells the user to send a cache header. Small servers seldom send one, and each page then costs
/// as much as the first page of a visit.
pub(super) fn cache_note(report: &Report) -> Option<String> {
    let example = &report.shared.first()?.path;
    let costs = &report.costs;
    let visit_of = |page: f64| bytes(page * costs.visit_pages as f64);
    Some(format!(
        "The server must send \"Cache-Control: max-age=31536000\" for the added scripts, such as {example}. With that header, a visit of {} takes {}. Without it, the visit takes up to {}, and with pages that are only gzipped {}.",
        pages(costs.visit_pages),
        bytes(costs.visit),
        visit_of(costs.first_page),
        visit_of(costs.original_page)
    ))
}
