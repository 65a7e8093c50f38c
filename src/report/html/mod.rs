//! The report as one self-contained web page.

mod chart;

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;

use super::{PageReport, Report};
use crate::units::{bytes, count};
use chart::Chart;

#[derive(Serialize)]
struct View<'a> {
    report: &'a Report,
    chart: Option<Chart>,
    parts: Vec<Part>,
    table: Table<'a>,
    style: &'static str,
    script: &'static str,
}

/// One kind of stored bytes.
#[derive(Serialize)]
struct Part {
    name: &'static str,
    bytes: usize,
    percent: f64,
}

/// The data for the table of pages. Rows are arrays and not objects, which keeps 50,000 rows to a
/// few megabytes.
#[derive(Serialize)]
struct Table<'a> {
    states: Vec<&'static str>,
    /// Each row has the page's path, its index in `states`, its stored size before and after the
    /// build, and its size on the wire before and after.
    rows: Vec<(&'a str, usize, usize, usize, usize, usize)>,
}

pub(crate) fn render(report: &Report) -> Result<String, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.add_filter("bytes", |size| bytes(size).replace(' ', "\u{a0}"));
    environment.add_filter("count", count);
    // The name's extension is what turns escaping on.
    environment.add_template("report.html", include_str!("../../../templates/report.html"))?;
    environment.get_template("report.html")?.render(Serde(View {
        report,
        chart: Chart::of(report),
        parts: parts(report),
        table: table(report),
        style: include_str!("../../../templates/report.css"),
        script: include_str!("../../../templates/report.js"),
    }))
}

fn parts(report: &Report) -> Vec<Part> {
    let totals = &report.totals;
    let stubs = if report.bundles.is_some() { "Entry pages" } else { "Stubs" };
    let sizes = [
        ("Heads", totals.head_bytes),
        (stubs, totals.stub_bytes),
        ("Payloads", totals.payload_bytes),
        ("Shared files", totals.shared_bytes),
        ("Plain pages", totals.plain_bytes),
        ("Copies", totals.copy_bytes),
    ];
    let percent =
        |bytes| (1000.0 * bytes as f64 / totals.stored_bytes.max(1) as f64).round() / 10.0;
    let present = sizes.into_iter().filter(|&(_, bytes)| bytes > 0);
    present.map(|(name, bytes)| Part { name, bytes, percent: percent(bytes) }).collect()
}

fn table(report: &Report) -> Table<'_> {
    let mut states = vec!["converted"];
    states.extend(report.reasons.iter().map(|it| it.reason));
    states.push("plain");
    let state = |page: &PageReport| {
        let reason = states.iter().position(|&state| Some(state) == page.reason);
        if page.converted { 0 } else { reason.unwrap_or(states.len() - 1) }
    };
    let is_inline = report.payload == crate::Payload::Inline;
    let rows = report.pages.iter().map(|page| {
        let stored =
            page.page_bytes + page.copy_bytes + if is_inline { 0 } else { page.payload_bytes };
        (
            &*page.path,
            state(page),
            page.original_bytes,
            stored,
            page.original_wire_bytes,
            page.wire_bytes,
        )
    });
    Table { rows: rows.collect(), states }
}
