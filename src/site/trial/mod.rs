//! Builds that are only tried, on a sample of the pages: for advice, for a dry run's comparison of
//! the ways, and to spare a large site a conversion that would not pay.
//!
//! A trial has settings of its own, and shares the survey of the build that it serves.

mod advice;
mod choice;
mod estimate;
mod large_site;
mod ways;

pub(super) use self::estimate::Estimator;
pub(super) use self::large_site::LosingSample;
use self::ways::Ways;
use crate::report::Report;
use crate::settings::Settings;

/// Adds advice to the report, and for a dry run the comparison of the ways. A trial that fails only
/// means that there is no advice: the build itself is sound.
///
/// `exceeded_limits` are the warnings about the host's limits. A remedy is appended to each.
pub(super) fn add_advice(
    report: &mut Report,
    estimator: &Estimator,
    settings: &Settings,
    exceeded_limits: Vec<String>,
) {
    let has_ways = estimator.deliverers.chosen_by(settings).is_ok_and(|it| !it.ways().is_empty());
    if !settings.converts || !has_ways || report.totals.pages == 0 {
        return report.warnings.extend(exceeded_limits);
    }
    let ways = Ways::new(estimator, settings, report, exceeded_limits.is_empty());
    let (advice, remedy) = if exceeded_limits.is_empty() {
        (advice::for_gain(report, estimator, settings, &ways), String::new())
    } else {
        (Vec::new(), advice::for_limits(&ways))
    };
    let compared =
        if !report.written && settings.compares_ways { ways.compared() } else { Vec::new() };
    report.advice.splice(..0, advice);
    report.warnings.extend(exceeded_limits.iter().map(|warning| format!("{warning}; {remedy}")));
    report.ways = compared;
}
