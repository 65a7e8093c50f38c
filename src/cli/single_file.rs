//! The `single-file` command.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use sxhc::units::{bytes, count};
use sxhc::{Check, LeftOut, SingleFileOptions, SingleFileReport};

use super::command_line::{given_flags, is_destination, quoted_path, spell};
use super::config::ConfigArgs;
use super::problem::describe;
use super::summary::{NextStep, Summary};
use super::values::{size, threads};
use super::{Outcome, files, pages, printable};

/// A list in the summary names at most this many items. `--json` lists all of them.
const NAMED: usize = 5;

#[derive(clap::Args)]
pub struct SingleFileArgs {
    /// The folder of a static site
    site: PathBuf,
    /// The file to write
    #[arg(
        short,
        long,
        alias = "output",
        value_name = "FILE.html",
        required_unless_present = "dry_run"
    )]
    out: Option<PathBuf>,
    /// Do all the work and report the file's size, but write nothing
    #[arg(long)]
    dry_run: bool,
    /// The page that opens first [default: the index page nearest to the root]
    #[arg(long, value_name = "PAGE")]
    start: Option<String>,
    /// The page that answers for addresses with no file [default: 404.html, or a site's only page]
    #[arg(long, value_name = "PAGE")]
    not_found: Option<String>,
    /// The site's public address; links to it stay inside the file [default: from canonical links or the sitemap]
    #[arg(long, value_name = "URL")]
    base_url: Option<String>,
    /// Download and store what pages load from public HTTPS hosts, and from the hosts named
    #[arg(
        long,
        value_name = "HOST,...",
        num_args = 0..=1,
        require_equals = true,
        default_missing_value = "true",
        value_delimiter = ','
    )]
    embed_outside: Vec<String>,
    /// Take only files that match; may be repeated
    #[arg(long, value_name = "GLOB")]
    include: Vec<String>,
    /// Leave out files that match; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Minify the pages; restore then gives them back minified
    #[arg(long)]
    minify: bool,
    /// Fail if the file would take more, such as 25MB or 960KiB
    #[arg(long, value_name = "BYTES", value_parser = size)]
    max_size: Option<u64>,
    /// Threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads)]
    threads: Option<NonZeroUsize>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    config: ConfigArgs,
}

/// The hosts that `--embed-outside` names, or `None` if the flag is off. Like any other switch, the
/// flag also takes the values `true` and `false`.
fn hosts_to_embed(mut values: Vec<String>) -> Option<Vec<String>> {
    let is_on = values.last().is_some_and(|last| last != "false");
    values.retain(|value| !["true", "false", ""].contains(&value.as_str()));
    is_on.then_some(values)
}

pub fn run(args: SingleFileArgs) -> Outcome {
    let mut options = SingleFileOptions::default();
    options.start = args.start;
    options.not_found = args.not_found;
    options.base_url = args.base_url;
    options.embed_outside = hosts_to_embed(args.embed_outside);
    options.include = args.include;
    options.exclude = args.exclude;
    options.minify = args.minify;
    options.dry_run = args.dry_run;
    options.max_size = args.max_size;
    options.threads = args.threads;
    // A dry run needs no `--out`, but its summary must call the file something.
    let out = args.out.unwrap_or_else(|| "OUT.html".into());
    let report = super::with_progress_bar(false, |progress| {
        sxhc::single_file_with_progress(&args.site, &out, &options, progress)
    })?;
    for warning in &report.warnings {
        super::warn(&format!("warning: {}", printable(warning)));
    }
    super::print(&if args.json {
        super::json(&report)
    } else {
        summary(&report, &args.site, &out, options.embed_outside.is_some()).to_string()
    });
    Ok(ExitCode::SUCCESS)
}

fn summary(
    report: &SingleFileReport,
    site: &Path,
    file: &Path,
    was_asked_to_embed: bool,
) -> Summary {
    let result = vec![
        format!(
            "{} {} ({}) from {} ({}), including {}.",
            if report.written { "Wrote" } else { "Dry run: would write" },
            file.display(),
            bytes(report.bytes as f64),
            files(report.files),
            bytes(report.original_bytes as f64),
            pages(report.pages)
        ),
        format!("It opens at {}.", report.start),
    ];
    let mut lines = Vec::new();
    if let Some(page) = &report.not_found {
        lines.push(format!("An address with no file shows {page}."));
    }
    if let Some(url) = &report.base_url {
        let source = match report.base_url_source {
            Some("canonical") => {
                " That address comes from the canonical links; --base-url changes it."
            }
            Some("sitemap") => " That address comes from the sitemap; --base-url changes it.",
            _ => "",
        };
        lines.push(format!("Links to {url} stay inside the file.{source}"));
    }
    lines.extend(left_out_lines(&report.left_out));
    lines.extend(outside_lines(report, was_asked_to_embed));
    Summary {
        result,
        notes: lines,
        next: Some(next_step(report, site, file)),
        ..Summary::default()
    }
}

fn next_step(report: &SingleFileReport, site: &Path, file: &Path) -> NextStep {
    if report.written {
        return NextStep::check_in_browser(quoted_path(file), Vec::new());
    }
    let command = spell("single-file", site, Some(file), given_flags(|it| !is_destination(it)));
    NextStep { purpose: "To write the file".into(), command }
}

/// One line for each reason why files stay out. The reason that costs the most bytes comes first.
fn left_out_lines(left_out: &[LeftOut]) -> Vec<String> {
    let mut by_reason = BTreeMap::<_, Vec<_>>::new();
    for entry in left_out {
        by_reason.entry(entry.reason).or_default().push(entry);
    }
    let size_of = |entries: &[&LeftOut]| entries.iter().map(|entry| entry.bytes).sum::<u64>();
    let mut groups = Vec::from_iter(by_reason);
    groups.sort_by_key(|(_, entries)| Reverse(size_of(entries)));
    let line = |(reason, mut entries): (&str, Vec<&LeftOut>)| {
        entries.sort_by_key(|entry| Reverse(entry.bytes));
        let paths = first_few(entries.iter().map(|entry| entry.path.clone()).collect());
        let size = bytes(size_of(&entries) as f64);
        format!("Left out, {size} of {}: {}", explain(reason), paths.join(", "))
    };
    groups.into_iter().map(line).collect()
}

/// Lists what was taken from other hosts, and what the pages still load from there.
fn outside_lines(report: &SingleFileReport, was_asked_to_embed: bool) -> Vec<String> {
    let mut lines = Vec::new();
    let mut list = |heading: String, items: Vec<String>| {
        lines.extend((!items.is_empty()).then_some(heading));
        lines.extend(first_few(items).iter().map(|item| format!("  {item}")));
    };
    let taken = &report.embedded;
    let size = bytes(taken.iter().map(|it| it.bytes).sum::<u64>() as f64);
    list(
        format!("It holds {} ({size}) from other hosts:", files(taken.len())),
        taken.iter().map(|it| it.url.clone()).collect(),
    );
    let used = report.outside.iter().map(|it| match (&it.failure, it.files) {
        (Some(cause), _) => format!("{}: {cause}", it.url),
        (None, 1) => format!("{} (in {})", it.url, it.first_file),
        (None, many) => format!("{} (in {})", it.url, files(many)),
    });
    list("It still needs the network for:".into(), used.collect());
    if !was_asked_to_embed && !report.outside.is_empty() {
        lines.push(
            "--embed-outside downloads such scripts, styles, fonts and images into the file."
                .into(),
        );
    }
    lines
}

/// Names the files that stay out for this `reason`, in words that follow "2 kB of".
fn explain(reason: &str) -> &str {
    match reason {
        "hidden" => "hidden files",
        "excluded" => "excluded files",
        "unknown-kind" => {
            "files that browsers do not load and that no page names (to add such a file, give --include '**' --include FILE)"
        }
        "guarded" => "files that their modes or the host's settings guard",
        "host-only" => "settings and programs that only the host may read",
        "php" => "pages that hold PHP source",
        "link" => "links that lead out of the site, nowhere or in a circle",
        "special" => "pipes, devices, and files whose names no address can spell",
        "output" => "an earlier version of the single file",
        other => other,
    }
}

fn first_few(mut items: Vec<String>) -> Vec<String> {
    if items.len() > NAMED {
        let more = items.drain(NAMED..).count();
        items.push(format!("and {} more, which --json lists", count(more)));
    }
    items
}

/// Prints the result of restoring or checking a single file. `verb` begins its last sentence.
pub fn conclude(check: &Check, verb: &str, json: bool) -> ExitCode {
    let is_whole = check.problems.is_empty();
    let mut text: String = check.problems.iter().map(describe).collect();
    text += &if is_whole {
        format!("{verb} {} and all other files. No problems.\n", pages(check.pages))
    } else {
        format!(
            "{verb} {} of {}; the file is damaged.\n",
            count(check.converted),
            pages(check.pages)
        )
    };
    super::print(&if json { super::json(check) } else { text });
    if is_whole { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
