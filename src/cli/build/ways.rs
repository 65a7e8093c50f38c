//! The summary of a dry run that was given no way to build: advice for each job, and the figures
//! behind that advice.

use sxhc::units::{bytes, count, percent};
use sxhc::{Goal, Report, Way};

use super::args::BuildArgs;
use super::{reasons, suggestion};
use crate::cli::pages;
use crate::cli::summary::{NextStep, Summary};

pub(super) fn summary(report: &Report, args: &BuildArgs) -> Summary {
    let best_for = |goal| report.ways.iter().find(|way| way.is_best_for == Some(goal));
    let advised = report.ways.iter().find(|way| way.suits);
    let mut jobs = vec![
        lighter_visits(report, best_for(Goal::Traffic)),
        smaller_folder(report, best_for(Goal::Storage)),
    ];
    if advised.is_some_and(|way| way.is_best_for == Some(Goal::Storage)) {
        jobs.reverse();
    }
    jobs.push(
        "  One file: sxhc single-file puts the whole site into one HTML file. Run that command with --dry-run to see the size."
            .into(),
    );

    let mut notes = vec![format!(
        "A visit is {} drawn at random, without the site's own styles, scripts and images.",
        pages(report.costs.visit_pages)
    )];
    // The table replaces the advice to try other ways. All other advice is kept.
    notes.extend(report.advice.iter().filter(|it| !it.starts_with("Try --goal")).cloned());
    notes.push(format!(
        "The default way would convert {} of {}.",
        count(report.totals.converted),
        pages(report.totals.pages)
    ));
    notes.extend(reasons::costly(report, args.verbose));
    Summary {
        result: [vec![headline(report, advised)], jobs].concat(),
        figures: table(report),
        notes,
        details: if args.verbose { reasons::in_full(report) } else { Vec::new() },
        next: advised.map(|way| NextStep {
            purpose: "This dry run wrote nothing. To follow its advice".into(),
            command: suggestion::for_way(way, args),
        }),
    }
}

fn headline(report: &Report, advised: Option<&Way>) -> String {
    let Some(way) = advised else {
        return match report.folder.original_fits {
            true => "Advice: leave this site as it is, unless you need one of the results below.",
            false => {
                "No way fits the host's limits. Publish less of the site, or choose another host."
            }
        }
        .into();
    };
    let cause = match &way.versions {
        Some(versions) => {
            format!(
                ", because this site has {} versions",
                versions.current.len() + versions.old_versions.len()
            )
        }
        None if !report.folder.original_fits => {
            ", because this site exceeds the host's limits".into()
        }
        None => String::new(),
    };
    format!("Advice: use {}{cause}.", suggestion::short_form(way))
}

fn lighter_visits(report: &Report, way: Option<&Way>) -> String {
    let costs = &report.costs;
    let Some(way) = way else {
        return match report.router {
            Some(router) => format!(
                "  Lighter visits: nothing can be gained, because with {router} a visit loads only one page."
            ),
            None => "  Lighter visits: no way of building saves a visitor 10% or more.".into(),
        };
    };
    let plain_visit = costs.original_page * costs.visit_pages as f64;
    let saved = plain_visit - way.visit_bytes;
    let with_assets = costs.visit_assets.map(|assets| {
        format!(
            ", or {} if styles, scripts and fonts are counted",
            percent(saved / (plain_visit + assets))
        )
    });
    format!(
        "  Lighter visits: {} saves {} of a visit's page bytes{}.",
        suggestion::short_form(way),
        percent(saved / plain_visit),
        with_assets.unwrap_or_default()
    )
}

fn smaller_folder(report: &Report, way: Option<&Way>) -> String {
    let Some(way) = way else {
        return "  A smaller folder: no way of building both saves 10% or more and fits the host's limits."
            .into();
    };
    let current = way.versions.iter().flat_map(|versions| &versions.current);
    let plain = match &Vec::from_iter(current.map(|version| version.folder.as_str()))[..] {
        [] => String::new(),
        ["."] => ", and keeps the current version at the site's root plain".into(),
        folders => format!(", and keeps the current version, {}, plain", folders.join(" and ")),
    };
    format!(
        "  A smaller folder: {} takes the folder from {} to {}{plain}.",
        suggestion::short_form(way),
        bytes(report.folder.original_bytes as f64),
        bytes(way.folder_bytes)
    )
}

fn table(report: &Report) -> Vec<String> {
    let Report { costs, folder, .. } = report;
    let mut lines = vec![row("Estimated", ["folder", "files", "visit", "requests"], "drawbacks")];
    if folder.size_limit.is_some() || folder.file_limit.is_some() {
        let size = folder.size_limit.map(|limit| bytes(limit as f64)).unwrap_or_default();
        let files = folder.file_limit.map(count).unwrap_or_default();
        lines.push(row("host's limit", [&size, &files, "", ""], ""));
    }
    let visit = costs.visit_pages as f64;
    let plain = [
        folder.original_bytes as f64,
        folder.original_files as f64,
        costs.original_page * visit,
        visit,
    ];
    lines.push(figures("as it is", plain, folder.original_fits, Vec::new()));
    lines.extend(report.ways.iter().map(way_row));
    lines
}

fn way_row(way: &Way) -> String {
    match &way.refusal {
        Some(cause) => format!("{:<13}This way is not possible: {cause}", way.name),
        None if !way.converts => format!("{:<13}This way gains nothing here.", way.name),
        None => {
            let numbers = [way.folder_bytes, way.folder_files, way.visit_bytes, way.visit_requests];
            figures(way.name, numbers, way.fits, drawbacks(way))
        }
    }
}

fn drawbacks(way: &Way) -> Vec<String> {
    let of_what = if way.versions.is_some() { " of old versions" } else { "" };
    let for_crawlers = (way.crawler_sees != "the whole page")
        .then(|| format!("Crawlers see only {}{of_what}.", way.crawler_sees));
    for_crawlers.into_iter().chain(way.needs_https.then(|| "Needs HTTPS.".into())).collect()
}

fn figures(
    name: &str,
    [folder, files, visit, requests]: [f64; 4],
    fits: bool,
    mut drawbacks: Vec<String>,
) -> String {
    let whole = |number: f64| count(number.round() as usize);
    drawbacks.extend((!fits).then(|| "Exceeds the host's limit.".into()));
    row(
        name,
        [&bytes(folder), &whole(files), &bytes(visit), &whole(requests)],
        &drawbacks.join(" "),
    )
}

fn row(name: &str, [folder, files, visit, requests]: [&str; 4], note: &str) -> String {
    format!("{name:<13}{folder:>8}{files:>9}{visit:>9}{requests:>10}  {note}").trim_end().to_owned()
}
