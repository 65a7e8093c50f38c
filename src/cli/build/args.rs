//! The raw arguments of `build`, and how they become the library's options.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Arg, ArgAction};
use sxhc::{
    Codec, Delivery, Destination, EntryPages, Fallback, Goal, Host, Options, Payload, Precompress,
    Prefetch, Visit,
};

use crate::cli::config::ConfigArgs;
use crate::cli::values::{Choices, HOSTS, choice, size, threads};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("destination").required(true).multiple(true), mut_args = negatable)]
// If a flag is repeated, its last value counts, so that advised flags can be added to the end of a
// command.
#[command(args_override_self = true)]
pub struct BuildArgs {
    /// The site's folder
    pub site: PathBuf,
    /// Write the built site to this folder
    #[arg(
        short,
        long,
        alias = "output",
        value_name = "OUT",
        group = "destination",
        conflicts_with = "in_place"
    )]
    pub out: Option<PathBuf>,
    /// Convert the site in its own folder
    #[arg(long, group = "destination")]
    pub in_place: bool,
    /// Write nothing; give advice, or show the result of the flags that you give
    #[arg(long, group = "destination")]
    dry_run: bool,
    /// What to make smaller: a visitor's downloads, or the folder [default: traffic]
    #[arg(long, value_parser = choice(GOALS))]
    goal: Option<Goal>,
    /// For plugins: a goal that every setting of the user's overrules
    #[arg(long, hide = true, value_parser = choice(GOALS))]
    default_goal: Option<Goal>,
    /// How a page reaches the browser [default: shell]
    #[arg(long, value_parser = choice(DELIVERIES))]
    pub delivery: Option<Delivery>,
    /// With --delivery bundle: which pages leave a small page at their address [default: all]
    #[arg(long, value_parser = choice(ENTRY_PAGES))]
    entry_pages: Option<EntryPages>,
    /// With --delivery bundle: what stays plain; auto finds the current version [default: none]
    #[arg(long, value_name = "auto|none|FOLDER")]
    current: Vec<String>,
    /// When the page that a link leads to is fetched [default: press]
    #[arg(long, value_parser = choice(PREFETCHES))]
    prefetch: Option<Prefetch>,
    /// Convert files that sxhc left alone because of a guess; the summary gives the REASON to use
    #[arg(long, value_name = "REASON", value_delimiter = ',')]
    allow: Vec<String>,
    /// How pages are compressed [default: site]
    #[arg(long, value_parser = choice(CODECS))]
    codec: Option<Codec>,
    /// Your host, or the compression that your host uses
    #[arg(long, value_parser = choice(HOSTS))]
    host: Option<Host>,
    /// Fail if the built folder would be larger than this, such as 1500000, 1.5MB or 960KiB
    #[arg(long, value_name = "BYTES", value_parser = size)]
    max_size: Option<u64>,
    /// How many pages a visitor reads; all gives the smallest stored pages [default: 10]
    #[arg(long, value_name = "N|all", value_parser = visit)]
    visit: Option<Visit>,
    /// Where a page's compressed body goes [default: beside; inline for --goal storage]
    #[arg(long, value_parser = choice(PAYLOADS))]
    payload: Option<Payload>,
    /// Convert every page that is safe to convert, even if that saves no bytes
    #[arg(long)]
    all: bool,
    /// Minify pages first
    #[arg(long)]
    minify: bool,
    /// Convert no page; only minify or precompress
    #[arg(long)]
    no_convert: bool,
    /// What a visitor without JavaScript gets [default: notice]
    #[arg(long, value_parser = choice(FALLBACKS))]
    fallback: Option<Fallback>,
    /// Keep the text that pages share in this file, so that visitors' caches survive a deploy
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Also write a compressed copy beside each text file
    #[arg(long, value_name = "gzip,brotli", value_delimiter = ',', value_parser = choice(SIBLINGS))]
    precompress: Vec<Option<Precompress>>,
    /// Also pack the original site into this archive
    #[arg(long, value_name = "FILE")]
    archive: Option<PathBuf>,
    /// Work only on pages that match; may be repeated
    #[arg(long, value_name = "GLOB")]
    include: Vec<String>,
    /// Leave pages that match as they are; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// The site's public address or path, such as /repo/
    #[arg(long, value_name = "URL")]
    base_url: Option<String>,
    /// For plugins: the site's path, in case the host needs one
    #[arg(long, hide = true)]
    site_path: Option<String>,
    /// Threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads)]
    threads: Option<NonZeroUsize>,
    /// Write a report to FILE.html or FILE.json; may be repeated
    #[arg(long, value_name = "FILE")]
    pub report: Vec<PathBuf>,
    /// Print the report as JSON instead of the summary
    #[arg(long)]
    pub json: bool,
    /// Print no summary, progress or warnings
    #[arg(short, long)]
    pub quiet: bool,
    /// Also list each page, and every reason why files stay as they are
    #[arg(short, long)]
    pub verbose: bool,
    #[command(flatten)]
    config: ConfigArgs,
    #[arg(skip)]
    is_bundle_command: bool,
}

/// Lets a switch take `=false`, which overrules a file or a variable that turns it on.
fn negatable(flag: Arg) -> Arg {
    let is_switch = matches!(flag.get_action(), ArgAction::SetTrue);
    if !is_switch || matches!(flag.get_long(), Some("in-place" | "dry-run")) {
        return flag;
    }
    flag.action(ArgAction::Set)
        .value_name("BOOL")
        .num_args(0..=1)
        .require_equals(true)
        .default_value("false")
        .default_missing_value("true")
        .hide_default_value(true)
        .hide_possible_values(true)
}

const GOALS: Choices<Goal> = &[
    ("traffic", Goal::Traffic, "Fewer bytes for a visitor who reads page after page"),
    (
        "storage",
        Goal::Storage,
        "Smaller pages that also open from disk; sxhc bundle shrinks a folder more",
    ),
];
const DELIVERIES: Choices<Delivery> = &[
    ("shell", Delivery::Shell, "Each page becomes a small shell that unpacks itself"),
    (
        "worker",
        Delivery::Worker,
        "Each page stays plain HTML, and a service worker unpacks later pages",
    ),
    (
        "bundle",
        Delivery::Bundle,
        "As sxhc bundle, but no version stays plain unless --current says so",
    ),
];
const ENTRY_PAGES: Choices<EntryPages> = &[
    (
        "all",
        EntryPages::All,
        "A small page at each packed page's address, so that every address has status 200",
    ),
    (
        "anchors",
        EntryPages::Anchors,
        "The small page also has the original's ids, so that link checkers find its #anchors",
    ),
    (
        "none",
        EntryPages::None,
        "Only the root's 404.html: the fewest files, but crawlers see status 404",
    ),
];
const PREFETCHES: Choices<Prefetch> = &[
    ("press", Prefetch::Press, "When the link is pressed"),
    ("hover", Prefetch::Hover, "When the pointer rests on the link"),
    ("none", Prefetch::None, "Only when the browser opens the page"),
];
const CODECS: Choices<Codec> = &[
    ("site", Codec::Site, "Text that pages have in common goes into a shared file"),
    ("classic", Codec::Classic, "Each page is compressed alone, for hosts that do not compress"),
];
const PAYLOADS: Choices<Payload> = &[
    ("beside", Payload::Beside, "In a file beside the page"),
    ("inline", Payload::Inline, "In the page itself"),
];
const FALLBACKS: Choices<Fallback> = &[
    ("notice", Fallback::Notice, "A sentence that asks for JavaScript"),
    ("copy", Fallback::Copy, "A plain copy of the page"),
];
const SIBLINGS: Choices<Option<Precompress>> = &[
    ("gzip", Some(Precompress::Gzip), "A .gz file"),
    ("brotli", Some(Precompress::Brotli), "A .br file"),
    ("none", None, "No such file"),
];

fn visit(text: &str) -> Result<Visit, &'static str> {
    match text {
        "all" => Ok(Visit::All),
        number => number.parse().map(Visit::Pages).or(Err("expected a number from 1 up, or all")),
    }
}

impl BuildArgs {
    pub fn destination(&self) -> Destination {
        match &self.out {
            _ if self.dry_run => Destination::DryRun,
            Some(folder) => Destination::Folder(folder.clone()),
            None if self.in_place => Destination::InPlace,
            None => Destination::DryRun,
        }
    }

    /// Whether the command line, a file or a variable chooses the way to build.
    pub fn names_a_way(&self) -> bool {
        let choices = [self.delivery.is_some(), self.codec.is_some(), self.payload.is_some()];
        self.goal.or(self.default_goal).is_some() || choices.contains(&true)
    }

    pub fn command_name(&self) -> &'static str {
        if self.is_bundle_command { "bundle" } else { "build" }
    }

    /// Makes these the arguments of `sxhc bundle`.
    pub fn choose_bundles(&mut self) {
        self.is_bundle_command = true;
        self.delivery = Some(Delivery::Bundle);
        if self.current.is_empty() {
            self.current.push("auto".into());
        }
    }

    pub fn options(&self) -> Options {
        let mut options = Options::for_goal(self.goal.unwrap_or_default());
        options.stated.goal = self.goal.is_some();
        options.stated.payload = self.payload.is_some();
        options.stated.way = self.names_a_way();
        options.stated.default_goal = self.default_goal;
        // If the user has named a way, only `--json` and `--report` show the other ways.
        options.stated.skips_other_ways =
            self.names_a_way() && !self.json && self.report.is_empty();
        options.delivery = self.delivery.unwrap_or_default();
        options.entry_pages = self.entry_pages.unwrap_or_default();
        options.current.clone_from(&self.current);
        options.prefetch = self.prefetch.unwrap_or_default();
        options.allow.clone_from(&self.allow);
        options.codec = self.codec.unwrap_or_default();
        options.host = self.host;
        options.max_size = self.max_size;
        options.visit = self.visit.unwrap_or_default();
        options.payload = self.payload.unwrap_or(options.payload);
        options.fallback = self.fallback.unwrap_or_default();
        options.all = self.all;
        options.minify = self.minify;
        options.no_convert = self.no_convert;
        options.precompress = self.precompress.iter().flatten().copied().collect();
        options.model.clone_from(&self.model);
        options.archive.clone_from(&self.archive);
        options.include.clone_from(&self.include);
        options.exclude.clone_from(&self.exclude);
        options.base_url.clone_from(&self.base_url);
        options.site_path.clone_from(&self.site_path);
        options.threads = self.threads;
        options.compare_hosts = !self.report.is_empty();
        options
    }
}
