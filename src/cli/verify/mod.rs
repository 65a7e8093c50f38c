//! The `verify` command, for a built site, an archive or a deployed site.

mod browser;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use sxhc::Error;
use sxhc::deployed::{DeployedCheck, FileKind, Transfer};
use sxhc::units::bytes;

use super::problem::describe;
use super::restore::{conclude, pages_done};
use super::{Outcome, pages, printable};

const DEFAULT_PAGES: usize = 20;
const DEFAULT_TIMEOUT_SECONDS: u64 = 15;

#[derive(clap::Args)]
pub struct VerifyArgs {
    /// A built site, a single file, an archive, or the address of a deployed site
    #[arg(value_name = "BUILT|ARCHIVE|URL")]
    path: PathBuf,
    /// Open a built site or a single file in Chrome, Chromium or Edge, and compare it with the original
    #[arg(long)]
    browser: bool,
    /// The most pages to check at a URL, or to visit in the browser after the first [default: 20]
    #[arg(long, value_name = "N")]
    pages: Option<usize>,
    /// The longest wait for one answer [default: 15 for a URL, 30 in the browser]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u64).range(1..=3600))]
    timeout: Option<u64>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    in_browser: browser::BrowserArgs,
}

pub fn run(args: VerifyArgs) -> Outcome {
    let url = args.path.to_str().filter(|it| it.contains("://") && !args.path.exists());
    if args.browser {
        if url.is_some() {
            let cause = "--browser needs the built folder or the single file, and not a URL";
            return Err(Error::Usage(cause.into()));
        }
        return browser::run(args);
    }
    if let Some(url) = url {
        return deployed(url, &args);
    }
    if args.pages.is_some() || args.timeout.is_some() {
        let cause = "--pages and --timeout are for a URL, which begins with https:// or http://, \
                     or for --browser";
        return Err(Error::Usage(cause.into()));
    }
    if sxhc::is_single_file(&args.path) {
        return Ok(super::single_file::conclude(&sxhc::verify(&args.path)?, "Checked", args.json));
    }
    if !args.path.is_dir() {
        return super::archive::verify(&args.path, args.json);
    }
    let check = sxhc::verify(&args.path)?;
    Ok(conclude(&check, "Checked", args.json))
}

fn deployed(url: &str, args: &VerifyArgs) -> Outcome {
    let most_pages = args.pages.unwrap_or(DEFAULT_PAGES);
    if most_pages == 0 {
        return Err(Error::Usage("--pages must be at least 1 for a URL".into()));
    }
    let timeout = Duration::from_secs(args.timeout.unwrap_or(DEFAULT_TIMEOUT_SECONDS));
    let check = sxhc::verify_deployed(url, most_pages, timeout)?;
    for warning in &check.warnings {
        super::warn(&format!("warning: {}", printable(warning)));
    }
    super::print(&if args.json { super::json(&check) } else { summary(&check) });
    Ok(if check.problems.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn summary(check: &DeployedCheck) -> String {
    let mut text: String = check.problems.iter().map(describe).collect();
    for (kind, name) in
        [(FileKind::Page, "Pages"), (FileKind::Payload, "Payloads"), (FileKind::Shared, "Shared")]
    {
        let files: Vec<_> = check.files.iter().filter(|file| file.kind == kind).collect();
        if !files.is_empty() {
            text += &printable(&row(name, &files));
            text.push('\n');
        }
    }
    let broken: BTreeSet<_> = check.problems.iter().flat_map(|problem| &problem.pages).collect();
    if !broken.is_empty() {
        return text
            + &format!(
                "Checked {}, and found problems with {}.\n",
                pages(check.pages),
                pages(broken.len())
            );
    }
    if check.converted > 0 {
        text += &format!(
            "A visitor downloads {} for these pages. Unconverted, they would take about {}.\n",
            bytes(check.visit_wire_bytes as f64),
            bytes(check.original_wire_bytes as f64)
        );
    }
    text + &pages_done("Checked", check.converted, check.pages - check.converted)
        + " No problems.\n"
}

fn row(name: &str, files: &[&Transfer]) -> String {
    let mut compressions = BTreeSet::new();
    let mut cachings = BTreeSet::new();
    let mut wire_bytes = 0;
    for file in files {
        compressions.insert(file.compression.as_deref().unwrap_or("none"));
        cachings.insert(file.cache_control.as_deref().unwrap_or("not stated"));
        wire_bytes += file.wire_bytes as u64;
    }
    format!(
        "{name:<9}{:>4}{:>11}  compression: {}; caching: {}",
        files.len(),
        bytes(wire_bytes as f64),
        Vec::from_iter(compressions).join(" or "),
        Vec::from_iter(cachings).join(" or ")
    )
}
