//! Tries other settings if a build does not pay or exceeds a host's limit, and suggests the
//! settings that helped.

use super::estimate::Estimator;
use super::ways::Ways;
use crate::options::{Codec, Goal, Payload, Visit};
use crate::report::{MARGINAL_GAIN, Report};
use crate::settings::Settings;
use crate::units::{bytes, percent};

/// A smaller gain is not worth a change of settings.
const LEAST_GAIN: f64 = 0.02;

/// The remedy that ends a warning about an exceeded limit.
pub(super) fn for_limits(ways: &Ways) -> String {
    match ways.first_that_fits() {
        Some(way) => format!("try {}", ways.flags_to_add(way).join(" ")),
        None => "no way of building brings this site within the host's limits".into(),
    }
}

pub(super) fn for_gain(
    report: &Report,
    estimator: &Estimator,
    settings: &Settings,
    ways: &Ways,
) -> Vec<String> {
    let pays = report.totals.converted > 0 && report.costs.visit_ratio < 1.0;
    if pays || settings.goal == Goal::Storage {
        return Vec::new();
    }
    // If the user has named a way to build, such as `--delivery worker`, a dry run gives the
    // figures for that way and advises no other.
    let may_change_way = report.written || !settings.is_way_given;
    let mut advice = Vec::new();
    if report.router.is_none() && !report.estimated {
        advice.extend(for_traffic(report, estimator, settings, may_change_way));
    }
    let before = report.folder.original_bytes as f64;
    if may_change_way
        && let Some(way) = ways.first_for(Goal::Storage)
        && way.fits
        && way.folder_bytes < before * (1.0 - MARGINAL_GAIN)
    {
        // `--payload` is left out of the advice, because it changes the number of files and hardly
        // their size.
        let mut flags = ways.flags_to_add(way);
        flags.retain(|flag| !flag.starts_with("--payload"));
        advice.push(format!(
            "Try {} if the folder's size matters: the folder would go from {} to about {}. sxhc bundle often shrinks it more.",
            flags.join(" "),
            bytes(before),
            bytes(way.folder_bytes)
        ));
    }
    advice
}

fn for_traffic(
    report: &Report,
    estimator: &Estimator,
    settings: &Settings,
    may_change_way: bool,
) -> Vec<String> {
    let same = || settings.for_trial();
    let mut changes = Vec::new();
    if may_change_way && settings.codec == Codec::Classic {
        changes.push(("--codec site".to_owned(), Settings { codec: Codec::Site, ..same() }));
    }
    if may_change_way && settings.payload == Payload::Beside {
        let inline = Settings { payload: Payload::Inline, ..same() };
        changes.push(("--payload inline".to_owned(), inline));
    }
    if let Visit::Pages(pages) = settings.visit
        && let Some(longer) = pages.checked_add(pages.get().saturating_mul(2))
        && longer.get() <= report.totals.pages
    {
        let flags = format!("--visit {longer} if visitors read that many pages");
        changes.push((flags, Settings { visit: Visit::Pages(longer), ..same() }));
    }
    if !settings.minifies {
        let minified = Settings { minifies: true, converts: false, ..same() };
        changes.push(("--minify --no-convert".to_owned(), minified));
    }

    let mut advice = Vec::new();
    for (flags, changed) in changes {
        let estimate = estimator.estimate(&changed).ok().filter(|estimate| estimate.fits);
        let gain = estimate.map_or(0.0, |estimate| 1.0 - estimate.visit_ratio());
        if gain >= LEAST_GAIN {
            let gain = percent(gain);
            advice.push(format!("Try {flags}: a visit would take about {gain} fewer page bytes."));
        }
    }
    advice
}
