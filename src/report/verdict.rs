//! Says in plain words whether converting paid.

use super::{DeviceReport, Report};
use crate::options::{Goal, Host, Visit};
use crate::settings::Settings;
use crate::units::{bytes, percent};

/// A gain below this share is called marginal.
pub(crate) const MARGINAL_GAIN: f64 = 0.1;
const DOES_NOT_PAY: &str = "Converting does not pay here";

/// The verdict on a build. `forgone_ratio` is the converted cost divided by the plain cost, if all
/// pages stay plain because converting does not pay.
pub(super) fn judge(settings: &Settings, report: &Report, forgone_ratio: Option<f64>) -> String {
    let converts = report.totals.converted > 0;
    if report.totals.pages == 0 {
        return "The folder holds no .html or .htm pages.".into();
    }
    if !settings.converts {
        return without_converting(report);
    }
    match (settings.goal, report.router, forgone_ratio) {
        (Goal::Traffic, Some(router), _) if !converts || report.costs.visit_ratio >= 1.0 => {
            for_router(report, router)
        }
        (Goal::Traffic, _, Some(ratio)) => forgone_traffic(settings, report, ratio),
        (Goal::Storage, _, Some(_)) if report.folder.device.is_some() => format!(
            "{DOES_NOT_PAY}: the folder would be no smaller than with gzip alone, so the pages are only gzipped."
        ),
        (Goal::Storage, _, Some(ratio)) => format!(
            "{DOES_NOT_PAY}: the pages would take {} more room, so they stay plain.",
            percent(ratio - 1.0)
        ),
        _ if !converts => {
            format!("{DOES_NOT_PAY}: no page is both safe to convert and smaller once converted.")
        }
        (Goal::Traffic, ..) => for_traffic(settings, report),
        (Goal::Storage, ..) => for_storage(report),
    }
}

fn visit(settings: &Settings, report: &Report) -> String {
    match report.costs.visit_pages {
        1 => "a visit of 1 page".to_owned(),
        _ if settings.visit == Visit::All => "reading every page".to_owned(),
        pages => format!("a visit of {pages} pages"),
    }
}

fn original(report: &Report) -> &'static str {
    match report.host {
        Host::Gzip => "the original under gzip",
        Host::Brotli => "the original under brotli",
        _ => "the uncompressed original",
    }
}

fn pays(gain: f64) -> &'static str {
    if gain < MARGINAL_GAIN { "The gain is marginal" } else { "Converting pays" }
}

fn without_converting(report: &Report) -> String {
    let gain = 1.0 - report.costs.visit_ratio;
    if gain <= 0.0 {
        return "No page was converted, as asked.".into();
    }
    format!(
        "No page was converted; minifying alone saves {} of page bytes against {}.",
        percent(gain),
        original(report)
    )
}

fn for_router(report: &Report, router: &str) -> String {
    let outcome = if report.totals.converted > 0 {
        format!("It takes {} more bytes now.", percent(report.costs.visit_ratio - 1.0))
    } else {
        "The site stays plain.".to_owned()
    };
    format!(
        "{DOES_NOT_PAY}: with {router}, a visit loads one page, and then only scripts or data. {outcome} Such a site can still get a smaller folder, with sxhc bundle or --goal storage."
    )
}

fn forgone_traffic(settings: &Settings, report: &Report, ratio: f64) -> String {
    let change = if ratio >= 1.0 {
        format!("{} more", percent(ratio - 1.0))
    } else {
        format!("only {} fewer", percent(1.0 - ratio))
    };
    let basis = if report.estimated { "judged by a sample, " } else { "" };
    format!(
        "{DOES_NOT_PAY}: {basis}{} would take {change} page bytes than with plain pages, so the pages stay plain.",
        visit(settings, report)
    )
}

fn for_traffic(settings: &Settings, report: &Report) -> String {
    let costs = &report.costs;
    let gain = 1.0 - costs.visit_ratio;
    let visit = visit(settings, report);
    let original = original(report);
    if gain <= 0.0 {
        return format!(
            "{DOES_NOT_PAY}: {visit} takes {} more page bytes than {original}.",
            percent(gain.abs())
        );
    }
    let mut verdict = format!(
        "{}: {visit} takes {} fewer page bytes than {original}.",
        pays(gain),
        percent(gain)
    );
    if let Some(assets) = costs.visit_assets {
        let pages = costs.original_page * costs.visit_pages as f64;
        let share = gain * pages / (pages + assets);
        let is_news = share < MARGINAL_GAIN && gain >= MARGINAL_GAIN;
        verdict += &format!(
            " That is about {} of the visit's pages, styles, scripts and fonts{}.",
            percent(share),
            if is_news { ", which is marginal" } else { "" }
        );
    }
    verdict
}

/// Flash stores each file in whole blocks, so fewer bytes gain nothing unless they free a block.
fn for_device(report: &Report, device: &DeviceReport) -> String {
    let DeviceReport {
        gzipped_blocks,
        stored_blocks,
        gzipped_large_blocks,
        stored_large_blocks,
        ..
    } = *device;
    let change = format!(
        "the gzipped folder goes from {} to {}, and from {gzipped_blocks} to {stored_blocks} blocks of 4 kB",
        bytes(device.gzipped_bytes as f64),
        bytes(report.folder.stored_bytes as f64),
    );
    if stored_blocks >= gzipped_blocks {
        return format!(
            "{DOES_NOT_PAY} on flash that stores whole blocks: {change}. With --no-convert, the files are only gzipped."
        );
    }
    let gain = 1.0 - stored_blocks as f64 / gzipped_blocks as f64;
    let mut verdict = format!("{}: {change}, which is {} fewer.", pays(gain), percent(gain));
    if stored_large_blocks >= gzipped_large_blocks {
        verdict += &format!(
            " A board with blocks of 8 kB gains nothing: it goes from {gzipped_large_blocks} to {stored_large_blocks}."
        );
    }
    verdict
}

fn for_storage(report: &Report) -> String {
    if let Some(device) = &report.folder.device {
        return for_device(report, device);
    }
    let before = report.folder.original_bytes as f64;
    let after = report.folder.stored_bytes as f64;
    let gain = 1.0 - after / before.max(1.0);
    let change = format!("the folder goes from {} to {}", bytes(before), bytes(after));
    if gain <= 0.0 {
        return format!("{DOES_NOT_PAY}: {change}.");
    }
    format!("{}: {change}, which is {} smaller.", pays(gain), percent(gain))
}
