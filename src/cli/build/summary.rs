//! The summary that closes a build.

use sxhc::units::{bytes, count};
use sxhc::{Goal, Host, PageReport, ReasonCount, Report};

use super::device;
use super::row::row;
use crate::cli::{pages, printable};

pub fn summary(report: &Report, verbose: bool) -> String {
    let totals = &report.totals;
    let mut lines = Vec::new();
    if verbose {
        lines.extend(report.pages.iter().map(page_line));
        lines.push(String::new());
    }

    let verb = if report.written { "Converted" } else { "Dry run: would convert" };
    let converted = count(totals.converted);
    lines.push(format!("{verb} {converted} of {}.", pages(totals.pages)));
    lines.extend(report.kept.iter().map(reason_line));
    if totals.pages > 0 {
        lines.push(format!("\n{:<36}{:>11}{:>11}{:>8}", "", "before", "after", "ratio"));
        lines.extend(if report.goal == Goal::Storage {
            folder_rows(report)
        } else {
            visit_rows(report)
        });
        lines.push(String::new());
    }
    if totals.precompressed_bytes > 0 {
        lines.push(format!(
            "Compressed siblings take {} more.",
            bytes(totals.precompressed_bytes as f64)
        ));
    }
    lines.push(report.verdict.clone());
    if report.goal == Goal::Storage {
        lines.extend(folder_notes(report));
    } else if totals.converted > 0 {
        lines.push(match report.costs.break_even_pages {
            Some(read) => format!("A visitor breaks even after {}.", pages(read)),
            None => "A visitor never breaks even.".into(),
        });
    }
    lines.extend(report.notes.iter().map(|note| printable(note)));
    lines.extend(report.advice.iter().map(|advice| printable(advice)));
    lines.join("\n") + "\n"
}

/// A row of sizes on the wire.
fn wire_row(report: &Report, name: &str, before: f64, after: f64) -> String {
    let compression = match report.host {
        Host::Gzip => "with gzip",
        Host::Brotli => "with brotli",
        _ => "uncompressed",
    };
    row(&format!("{name}, {compression}"), before, after, bytes)
}

fn stored_row(report: &Report, name: &str) -> String {
    row(name, report.totals.original_bytes as f64, report.totals.stored_bytes as f64, bytes)
}

fn visit_rows(report: &Report) -> Vec<String> {
    let costs = &report.costs;
    let visit = format!("Visit of {}", pages(costs.visit_pages));
    let mut rows = vec![
        stored_row(report, "Stored"),
        wire_row(report, "First page", costs.original_page, costs.first_page),
    ];
    // Behind such a router there is no next page.
    if report.router.is_none() {
        let before = costs.original_page * costs.visit_pages as f64;
        rows.push(wire_row(report, "Next page", costs.original_page, costs.next_page));
        rows.push(wire_row(report, &visit, before, costs.visit));
    }
    rows
}

fn folder_rows(report: &Report) -> Vec<String> {
    let folder = &report.folder;
    if let Some(figures) = &folder.device {
        return device::rows(report, figures);
    }
    let files = |files: f64| count(files as usize);
    let mut rows = vec![
        row("Folder", folder.original_bytes as f64, folder.stored_bytes as f64, bytes),
        row("Files", folder.original_files as f64, folder.stored_files as f64, files),
        wire_row(report, "First page", report.costs.original_page, report.costs.first_page),
    ];
    if has_only_pages_changed(report) {
        rows.insert(1, stored_row(report, "Pages, with all that sxhc adds"));
    }
    rows
}

fn has_only_pages_changed(report: &Report) -> bool {
    report.folder.duplicate_bytes.is_some()
}

fn folder_notes(report: &Report) -> Vec<String> {
    let folder = &report.folder;
    let share =
        |part: u64, whole: u64| format!("{:.0}%", 100.0 * part as f64 / whole.max(1) as f64);
    let mut notes = Vec::new();
    if folder.device.is_some() {
        notes.extend(device::cache_note(report));
    } else if folder.other_bytes > 0 && has_only_pages_changed(report) {
        notes.push(format!(
            "Files that are not pages take {}, or {} of the folder. Of those, {} are identical copies.",
            bytes(folder.other_bytes as f64),
            share(folder.other_bytes, folder.stored_bytes),
            bytes(folder.duplicate_bytes.unwrap_or(0) as f64)
        ));
    }
    if let Some(limit) = folder.size_limit {
        let used = share(folder.counted_bytes, limit);
        notes.push(format!(
            "The folder takes {used} of the host's limit of {}.",
            bytes(limit as f64)
        ));
    }
    if let Some(limit) = folder.file_limit {
        let used = share(folder.counted_files as u64, limit as u64);
        notes.push(format!(
            "It has {used} of the host's limit of {} files: the host counts {}.",
            count(limit),
            count(folder.counted_files)
        ));
    }
    notes
}

fn page_line(page: &PageReport) -> String {
    let path = printable(&page.path);
    match page.reason {
        Some(reason) => format!("plain      {path}: {reason}{}", detail(&page.detail)),
        None => format!(
            "converted  {path}: {} -> {} bytes on the wire",
            page.original_wire_bytes, page.wire_bytes
        ),
    }
}

fn reason_line(reason: &ReasonCount) -> String {
    let other_files = match reason.other_files {
        1 => "1 other file".to_owned(),
        files => format!("{} other files", count(files)),
    };
    let files = match (reason.pages, reason.other_files) {
        (_, 0) => pages(reason.pages),
        (0, _) => other_files,
        _ => format!("{} and {other_files}", pages(reason.pages)),
    };
    let mut line = format!(
        "{:>9} in {files} left plain: {} ({}{}{})",
        bytes(reason.bytes as f64),
        reason.reason,
        printable(&reason.example),
        detail(&reason.detail),
        if reason.pages + reason.other_files > 1 { ", ..." } else { "" }
    );
    if reason.can_allow {
        line += &format!("; --allow {} overrules this", reason.code);
    }
    line
}

fn detail(detail: &Option<String>) -> String {
    detail.as_ref().map(|text| format!(": {}", printable(text))).unwrap_or_default()
}
