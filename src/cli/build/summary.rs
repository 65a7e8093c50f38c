//! The summary that closes a build.

use sxhc::units::{bytes, count};
use sxhc::{Destination, Goal, Host, Report};

use super::args::BuildArgs;
use super::row::row;
use super::{device, reasons, suggestion};
use crate::cli::command_line::{given_flags, quoted_path};
use crate::cli::pages;
use crate::cli::summary::{NextStep, Summary};

pub(super) fn summary(report: &Report, args: &BuildArgs) -> Summary {
    let mut notes = [report.notes.clone(), report.advice.clone()].concat();
    notes.extend(figures_in_words(report));
    notes.extend(reasons::costly(report, args.verbose));
    Summary {
        result: vec![what_was_done(report), report.verdict.clone()],
        figures: table(report),
        notes,
        details: if args.verbose { reasons::in_full(report) } else { Vec::new() },
        next: (report.totals.converted > 0).then(|| next_step(args)),
    }
}

fn what_was_done(report: &Report) -> String {
    let verb = if report.written { "Converted" } else { "Dry run: would convert" };
    format!("{verb} {} of {}.", count(report.totals.converted), pages(report.totals.pages))
}

fn next_step(args: &BuildArgs) -> NextStep {
    let output = match args.destination() {
        Destination::Folder(folder) => folder,
        Destination::InPlace => args.site.clone(),
        _ => {
            let purpose = "To write the site".into();
            return NextStep { purpose, command: suggestion::as_given(args) };
        }
    };
    let how_served = given_flags(|flag| matches!(flag, "host" | "base-url" | "config"));
    NextStep::check_in_browser(quoted_path(&output), how_served)
}

fn table(report: &Report) -> Vec<String> {
    if report.totals.pages == 0 {
        return Vec::new();
    }
    let heading = format!("{:<36}{:>11}{:>11}{:>8}", "", "before", "after", "ratio");
    let rows = if report.goal == Goal::Storage { folder_rows(report) } else { visit_rows(report) };
    [vec![heading], rows].concat()
}

/// The figures that do not fit the table.
fn figures_in_words(report: &Report) -> Vec<String> {
    let totals = &report.totals;
    let mut lines = Vec::new();
    if totals.precompressed_bytes > 0 {
        let size = bytes(totals.precompressed_bytes as f64);
        lines.push(format!("The compressed copies of files take {size} more."));
    }
    if report.goal == Goal::Storage {
        lines.extend(folder_notes(report));
    } else if totals.converted > 0 {
        lines.push(match report.costs.break_even_pages {
            Some(read) => format!("A visitor breaks even after {}.", pages(read)),
            None => "A visitor never breaks even.".into(),
        });
    }
    lines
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
        stored_row(report, "Stored size of the pages"),
        wire_row(report, "First page", costs.original_page, costs.first_page),
    ];
    // A visit to a site with such a router loads only one page, so there is no next page to show.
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
            "Files that are not pages take {}, or {} of the built folder. Identical copies make up {} of those files, and sxhc bundle stores such copies once.",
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
            "The folder has {used} of the host's limit of {} files: the host counts {}.",
            count(limit),
            count(folder.counted_files)
        ));
    }
    notes
}
