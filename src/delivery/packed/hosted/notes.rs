//! The sentences that a site in bundles adds to the summary. They only put the report into words.

use crate::report::{BundlesReport, CurrentVersion, PackedKind, Report};
use crate::units::{bytes, count};

pub(super) fn of(report: &Report, bundles: &BundlesReport) -> Vec<String> {
    let has_packed = report.totals.converted > 0;
    let mut notes = of_versions(bundles, has_packed);
    if !has_packed && !bundles.current.is_empty() && bundles.old_versions.is_empty() {
        notes.push("The site has no older version to pack yet.".into());
    }
    notes.extend(of_packed_files(bundles));
    notes
}

/// Says which version stays plain, or what it means that none does.
fn of_versions(report: &BundlesReport, has_packed: bool) -> Vec<String> {
    let mut notes = Vec::from_iter(report.current.iter().map(current_version));
    if report.current.iter().any(|it| it.reason_code != "given") {
        notes.push("To keep another version plain, name its folder with --current.".into());
    }
    if report.current.is_empty() && has_packed {
        let has_entry_pages = report.needs_browser.iter().all(|it| it.kind != "pages");
        let seen = match has_entry_pages {
            true => {
                "Search engines see each page's title and description, and may never see its text."
            }
            false => "Search engines get status 404 for packed pages, and will drop them.",
        };
        notes.push(match report.old_versions.is_empty() {
            true => format!("This site has no versions, so no part of it stays plain for search engines. {seen} To keep a folder plain, name it with --current."),
            false => format!("No version stays plain. {seen} To keep the current version plain, add --current auto."),
        });
    }
    notes
}

fn current_version(version: &CurrentVersion) -> String {
    let CurrentVersion { folder, aliases, reason, .. } = version;
    let name = if folder == "." { "the one at the site's root" } else { folder };
    let with_aliases = match aliases.len() {
        0 => String::new(),
        1 => format!(", and so does its alias {}", aliases[0]),
        _ => format!(", and so do its aliases {}", aliases.join(", ")),
    };
    format!("The current version is {name}, because {reason}. It stays plain{with_aliases}.")
}

/// Says which files programs no longer get, and how to keep each kind.
fn of_packed_files(report: &BundlesReport) -> Vec<String> {
    let line = |PackedKind { kind, files, bytes: size, keep_with, .. }: &PackedKind| {
        let remedy = match *kind {
            "pages" => "--entry-pages all".to_owned(),
            _ => format!("--exclude '{keep_with}'"),
        };
        let files = format!("{} file{}", count(*files), if *files == 1 { "" } else { "s" });
        format!("  {kind}: {files} ({}); to keep them, add {remedy}", bytes(*size as f64))
    };
    let heading = "Only a browser on this site can get these packed files. Other programs and other sites get status 404:";
    let heading = (!report.needs_browser.is_empty()).then(|| heading.to_owned());
    heading.into_iter().chain(report.needs_browser.iter().map(line)).collect()
}
