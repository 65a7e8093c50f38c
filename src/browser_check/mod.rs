//! `verify --browser`: opens a converted site and its original in the user's browser, and compares
//! what they show. Not part of the API.
//!
//! [`sides`] serves both sites, and [`sample`] chooses the pages. [`visit`] takes the same steps on
//! both sides, and after each step a [`reading`] of each. [`compare`] decides which differences
//! count, and [`explain`] looks for their cause. The scripts that run in the pages are in
//! `js-stub/check/`.

mod action;
mod browser;
mod compare;
mod explain;
mod html;
mod reading;
mod report;
mod sample;
mod scratch;
mod screen;
mod search_word;
mod sides;
mod tab;
mod visit;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use self::browser::Browser;
use self::compare::Readings;
use self::reading::Reading;
pub use self::report::{BrowserCheck, BrowserProblem, StepVerdict, VisitedPage};
use self::report::{Pictures, VisitedStep, Visits};
use self::scratch::Scratch;
use self::sides::{Side, Sides};
use self::tab::Tab;
use self::visit::{Step, Verdict, Visitor};
use crate::delivery::packed::single_file::Addresses;
use crate::error::{Error, Result};
use crate::paths::is_page;

use crate::{Check, Destination, Host, Problem, Progress};

/// The longest wait for a page to answer or to settle, unless the user names another.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

pub struct BrowserOptions {
    /// How many pages to visit after the first.
    pub pages: usize,
    pub host: Host,
    pub base_url: Option<String>,
    pub timeout: Duration,
    /// Where to write the HTML report.
    pub report: Option<PathBuf>,
}

/// Checks `built`, a built folder or a single file, against the original that it holds.
///
/// # Errors
///
/// If there is no browser, if `built` cannot be read, or if the user interrupts the check. A page
/// that differs is no error: the result lists it.
pub fn check(
    built: &Path,
    options: &BrowserOptions,
    progress: &dyn Fn(Progress),
) -> Result<BrowserCheck> {
    if let Some(report) = &options.report {
        check_report_path(report, built)?;
    }
    let program = browser::find_program()?;
    progress(Progress { stage: "checking the files", done: 0, total: 1 });
    let mut result = from_files(crate::verify(built)?);
    if result.problems.is_empty() {
        let scratch = Scratch::new()?;
        let original = scratch.path().join("original");
        progress(Progress { stage: "restoring", done: 0, total: 1 });
        result = from_files(crate::restore(built, &Destination::Folder(original.clone()))?);
        if result.problems.is_empty() {
            let sides = Sides::new(built, &original, options.host, options.base_url.as_deref())?;
            let mut browser =
                Browser::start(&program, scratch.path(), sides.original.proxy.address())?;
            visit_pages(&mut browser, &sides, options, progress, &mut result)?;
        }
    }
    if let Some(report) = &options.report {
        html::write(&result, built, report)?;
    }
    Ok(result)
}

/// The addresses on other hosts that these pages of a single file ask for as they load. Every such
/// request is blocked, so what those files would load in turn is not seen.
///
/// # Errors
///
/// If there is no browser, or if the user interrupts the work.
pub fn outside_addresses(
    file: &Path,
    pages: &[String],
    progress: &dyn Fn(Progress),
) -> Result<Vec<String>> {
    let program = browser::find_program()?;
    let scratch = Scratch::new()?;
    let side = Side::of_single_file(file, &Addresses::of(file)?)?;
    let mut browser = Browser::start(&program, scratch.path(), side.proxy.address())?;
    let mut addresses = BTreeSet::new();
    for (done, page) in pages.iter().enumerate() {
        progress(Progress { stage: "opening pages", done, total: pages.len() });
        let mut tab = Tab::open(&mut browser, &side, DEFAULT_TIMEOUT)?;
        tab.begin_step(&mut browser);
        tab.go_to(&mut browser, &side.address_of(sides::without_index_name(page)))?;
        tab::settle(&mut browser, std::slice::from_mut(&mut tab), visit::FIRST_QUIET)?;
        addresses.extend(visit::outside_addresses(&side, &tab.events(&mut browser)));
        tab.close(&mut browser)?;
    }
    Ok(addresses.into_iter().collect())
}

/// The report must not take the place of what is being checked, nor be deployed with it.
fn check_report_path(report: &Path, built: &Path) -> Result<()> {
    if !is_page(report) {
        return Err(Error::Usage(format!("the report {} must end in .html", report.display())));
    }
    let absolute = std::path::absolute(report).map_err(Error::io("write", report))?;
    let nearest_existing = absolute.ancestors().find_map(|path| path.canonicalize().ok());
    match nearest_existing.zip(built.canonicalize().ok()) {
        Some((place, built)) if place.starts_with(&built) => Err(Error::Usage(format!(
            "the report {} would change what is being checked; write it somewhere else",
            report.display()
        ))),
        _ => Ok(()),
    }
}

fn from_files(check: Check) -> BrowserCheck {
    let problem = |Problem { path, cause, pages }| BrowserProblem {
        path,
        cause,
        pages,
        ..Default::default()
    };
    BrowserCheck {
        pages: check.pages,
        converted: check.converted,
        problems: check.problems.into_iter().map(problem).collect(),
        warnings: Vec::new(),
        browser: None,
    }
}

fn visit_pages(
    browser: &mut Browser,
    sides: &Sides,
    options: &BrowserOptions,
    progress: &dyn Fn(Progress),
    result: &mut BrowserCheck,
) -> Result<()> {
    if result.converted == 0 {
        result
            .warnings
            .push("none of the pages is converted, so each is compared with itself".into());
    }
    let folders = (sides.original_folder.as_path(), sides.converted_folder.as_deref());
    let pages = sample::choose(sides.pages.clone(), sides.start(), options.pages, folders);
    let name = browser.name.replace('/', " ");
    let mut visitor = Visitor::new(browser, sides, options.timeout);
    let mut visited = Vec::new();
    for (done, page) in pages.iter().enumerate() {
        progress(Progress { stage: "visiting pages", done, total: pages.len() });
        let steps = visitor.visit(page)?;
        result.problems.extend(problem_in(sides, page, &steps));
        let opened = steps.first().filter(|_| options.report.is_some());
        let steps_told = Vec::from_iter(steps.iter().map(visited_step));
        visited.push(VisitedPage {
            path: page.clone(),
            verdict: steps_told
                .iter()
                .map(|step| step.verdict)
                .max()
                .unwrap_or(StepVerdict::Unjudged),
            steps: steps_told,
            pictures: opened.map(|step| pictures(&step.readings)).unwrap_or_default(),
        });
    }
    result.browser = Some(Visits { name, visited, outside: visitor.outside.into_iter().collect() });
    Ok(())
}

fn visited_step(step: &Step) -> VisitedStep {
    let (verdict, reason, left_out) = match &step.verdict {
        Verdict::Same => (StepVerdict::Same, None, step.readings.left_out()),
        Verdict::Different => (StepVerdict::Different, None, Vec::new()),
        Verdict::Unjudged(reason) => (StepVerdict::Unjudged, Some(reason.clone()), Vec::new()),
    };
    VisitedStep { action: step.action.describe(), verdict, reason, left_out }
}

fn problem_in(sides: &Sides, page: &str, steps: &[Step]) -> Option<BrowserProblem> {
    let readings =
        &steps.last().filter(|step| matches!(step.verdict, Verdict::Different))?.readings;
    // Every visit begins by opening the page, which is worth saying only if nothing follows.
    let actions = steps.iter().skip(usize::from(steps.len() > 1));
    let mut actions = Vec::from_iter(actions.map(|step| step.action.describe()));
    actions.dedup();
    let after = actions.join(", then ");
    let differences = readings.differences();
    let explanation =
        explain::explain(sides, page, readings.originals.last()?, readings.converteds.last()?);
    Some(BrowserProblem {
        path: page.to_owned(),
        cause: format!(
            "it differs from the original after {after}. {}",
            differences.first()?.detail
        ),
        pages: vec![page.to_owned()],
        after: Some(after),
        differences,
        likely_cause: explanation.cause,
        advice: explanation.advice,
        pictures: pictures(readings),
    })
}

fn pictures(readings: &Readings) -> Pictures {
    let last =
        |all: &[Reading]| all.iter().rev().find_map(|it| Some(it.screen.as_ref()?.png.clone()));
    Pictures {
        original: last(&readings.originals),
        converted: last(&readings.converteds),
        differing: readings.differing_cells().areas(),
    }
}
