//! `verify --browser`: its flags and its summary.

use std::collections::BTreeMap;
use std::io::{ErrorKind, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use sxhc::Error;
use sxhc::browser_check::{self, BrowserCheck, BrowserOptions, BrowserProblem};

use super::{DEFAULT_PAGES, VerifyArgs};
use crate::cli::values::{HOSTS, choice};
use crate::cli::{self, Outcome, pages, printable};

/// The exit code by which shells know a command that Ctrl-C has ended.
const INTERRUPTED: u8 = 130;
/// The summary names at most this many items of each list. `--json` has all of them.
const NAMED: usize = 10;

#[derive(clap::Args)]
pub struct BrowserArgs {
    /// With --browser: the host to imitate [default: gzip]
    #[arg(long, value_parser = choice(HOSTS), requires = "browser")]
    host: Option<sxhc::Host>,
    /// With --browser: serve a folder under the path of this URL [default: the one that it was built for]
    #[arg(long, value_name = "URL", requires = "browser")]
    base_url: Option<String>,
    /// With --browser: write a report with screenshots side by side
    #[arg(long, value_name = "FILE.html", requires = "browser")]
    report: Option<PathBuf>,
    /// With --browser: read host and base-url from this file [default: sxhc.toml, if there is one]
    #[arg(long, value_name = "FILE", requires = "browser")]
    config: Option<PathBuf>,
}

pub fn run(args: VerifyArgs) -> Outcome {
    let built = &args.path;
    built.metadata().map_err(Error::io("read", built))?;
    if !built.is_dir() && !sxhc::is_single_file(built) {
        let cause = "is neither a built folder nor a single file, so --browser cannot open it";
        return Err(Error::Usage(format!("{} {cause}", built.display())));
    }
    let options = BrowserOptions {
        pages: args.pages.unwrap_or(DEFAULT_PAGES),
        host: args.in_browser.host.unwrap_or(sxhc::Host::Gzip),
        base_url: args.in_browser.base_url,
        timeout: args.timeout.map_or(browser_check::DEFAULT_TIMEOUT, Duration::from_secs),
        report: args.in_browser.report,
    };
    // The check takes a minute or more, and no progress bar is drawn in a log. So a log gets a line
    // for each page instead.
    let writes_lines = !std::io::stderr().is_terminal() && !args.json;
    let checked = cli::with_progress_bar(false, |show_bar| {
        browser_check::check(built, &options, &|progress| {
            if writes_lines && progress.total > 1 {
                cli::warn(&format!("Visiting page {} of {}", progress.done + 1, progress.total));
            }
            show_bar(progress);
        })
    });
    let check = match checked {
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::Interrupted => {
            cli::warn("Interrupted.");
            return Ok(ExitCode::from(INTERRUPTED));
        }
        checked => checked?,
    };
    for warning in &check.warnings {
        cli::warn(&format!("warning: {warning}"));
    }
    cli::print(&if args.json { cli::json(&check) } else { summary(&check, &options) });
    Ok(if check.has_passed() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn summary(check: &BrowserCheck, options: &BrowserOptions) -> String {
    let mut lines = Vec::from_iter(check.problems.iter().flat_map(problem_lines));
    let (mut unjudged, mut varying) = (Vec::new(), Vec::new());
    for page in check.visited() {
        let path = &page.path;
        let first = page.steps.iter().find_map(|step| Some((&step.action, step.reason.as_ref()?)));
        unjudged.extend(first.map(|(action, reason)| format!("{path}, after {action}: {reason}")));
        let left_out = page.steps.iter().map(|step| &step.left_out).find(|it| !it.is_empty());
        varying.extend(left_out.map(|parts| format!("{path}: {}", parts.join(", "))));
    }
    lines.extend(list(format!("Not judged, on {}:", pages(unjudged.len())), unjudged));
    let heading = format!("Left out because it changes by itself, on {}:", pages(varying.len()));
    lines.extend(list(heading, varying));
    let outside = check.browser.iter().flat_map(|visits| &visits.outside);
    let heading = "Pages asked for these outside addresses, which were blocked:";
    lines.extend(list(heading.into(), by_host(outside)));
    lines.push(check.conclusion());
    match &options.report {
        Some(report) => lines.push(format!("Wrote {}.", report.display())),
        None if check.problems.iter().any(|problem| problem.after.is_some()) => {
            lines.push("To see screenshots side by side, add --report FILE.html.".into());
        }
        None => {}
    }
    lines.iter().map(|line| printable(line) + "\n").collect()
}

fn problem_lines(problem: &BrowserProblem) -> Vec<String> {
    let Some(after) = &problem.after else {
        return vec![format!("{}: {}", problem.path, problem.cause)];
    };
    let mut lines = vec![format!("{} differs from the original after {after}:", problem.path)];
    lines.extend(problem.differences.iter().map(|difference| format!("  {}", difference.detail)));
    lines.extend(problem.likely_cause.iter().map(|cause| format!("  Likely cause: {cause}")));
    lines.extend(problem.advice.iter().map(|advice| format!("  What to do: {advice}")));
    lines.push(String::new());
    lines
}

/// One line for each host, with its first address.
fn by_host<'a>(addresses: impl Iterator<Item = &'a String>) -> Vec<String> {
    let mut hosts = BTreeMap::<_, Vec<_>>::new();
    for address in addresses {
        hosts.entry(address.split('/').nth(2)).or_default().push(address);
    }
    let line = |addresses: Vec<&String>| match addresses.len() - 1 {
        0 => addresses[0].clone(),
        more => format!("{}, and {more} more on that host", addresses[0]),
    };
    hosts.into_values().map(line).collect()
}

/// An empty list gets no heading.
fn list(heading: String, items: Vec<String>) -> Vec<String> {
    let mut lines = Vec::from_iter((!items.is_empty()).then_some(heading));
    lines.extend(items.iter().take(NAMED).map(|item| format!("  {item}")));
    if items.len() > NAMED {
        lines.push(format!("  and {} more, which --json lists", items.len() - NAMED));
    }
    lines
}
