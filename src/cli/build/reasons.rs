//! What a summary says of the files that a build has left as they are.

use sxhc::units::{bytes, count};
use sxhc::{PageReport, ReasonCount, Report};

use crate::cli::pages;

/// A reason is listed without `--verbose` if it keeps this share of the built folder or of the pages.
const COSTLY_SHARE: f64 = 0.1;

/// The reasons that cost much, and a pointer to the others. A verbose summary lists all of them.
pub(super) fn costly(report: &Report, is_verbose: bool) -> Vec<String> {
    if is_verbose {
        return Vec::new();
    }
    let is_costly = |reason: &&ReasonCount| {
        reason.bytes as f64 >= COSTLY_SHARE * report.folder.stored_bytes as f64
            || reason.pages as f64 >= COSTLY_SHARE * report.totals.pages.max(1) as f64
    };
    let (costly, others): (Vec<_>, Vec<_>) = report.kept.iter().partition(is_costly);
    let mut lines = Vec::from_iter(costly.iter().copied().map(reason_line));
    let files: usize = others.iter().map(|reason| reason.pages + reason.other_files).sum();
    let size = bytes(others.iter().map(|reason| reason.bytes).sum::<u64>() as f64);
    let more = if costly.is_empty() { "" } else { " more" };
    lines.extend(match files {
        0 => None,
        1 => Some(format!("1{more} file ({size}) stays as it is. --verbose gives the reason.")),
        _ => Some(format!(
            "{}{more} files ({size}) stay as they are. --verbose gives the reasons.",
            count(files)
        )),
    });
    lines
}

/// Every page with what became of it, and then every reason, the costliest first.
pub(super) fn in_full(report: &Report) -> Vec<String> {
    report.pages.iter().map(page_line).chain(report.kept.iter().map(reason_line)).collect()
}

fn page_line(page: &PageReport) -> String {
    let path = &page.path;
    match page.reason {
        Some(reason) => format!("plain      {path}: {reason}{}", detail(&page.detail)),
        None => format!(
            "converted  {path}: {} -> {} bytes on the wire",
            page.original_wire_bytes, page.wire_bytes
        ),
    }
}

fn reason_line(reason: &ReasonCount) -> String {
    let other_files = |kind| match reason.other_files {
        1 => format!("1{kind} file"),
        files => format!("{}{kind} files", count(files)),
    };
    let files = match (reason.pages, reason.other_files) {
        (_, 0) => pages(reason.pages),
        (0, _) => other_files(""),
        _ => format!("{} and {}", pages(reason.pages), other_files(" other")),
    };
    let (size, example) = (bytes(reason.bytes as f64), &reason.example);
    let which = match reason.pages + reason.other_files {
        1 => format!("That file takes {size}, and is {example}"),
        _ => format!("Those files take {size}, and one of them is {example}"),
    };
    let mut line =
        format!("{files} left plain: {}. {which}{}.", reason.reason, detail(&reason.detail));
    if reason.can_allow {
        line += &format!(" This is a guess, and --allow {} overrules it.", reason.code);
    }
    line
}

fn detail(detail: &Option<String>) -> String {
    detail.as_ref().map(|text| format!(": {text}")).unwrap_or_default()
}
