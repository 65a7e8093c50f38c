//! The raw arguments of `build`, and how they become the library's options.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Arg, ArgAction, ValueEnum};
use sxhc::{Destination, Options, Visit};

use crate::cli::config::ConfigArgs;
use crate::cli::host::Host;
use crate::cli::values::{size, threads};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("destination").required(true).multiple(true), mut_args = negatable)]
// The last value counts, so that advice can be added to the end of a command.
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
    /// Write nothing, also beside -o or --in-place, and compare the ways to build
    #[arg(long, group = "destination")]
    dry_run: bool,
    /// What to make smaller: a visitor's downloads, or the folder [default: traffic]
    #[arg(long)]
    goal: Option<Goal>,
    /// For plugins: a goal that every setting of the user's overrules
    #[arg(long, hide = true)]
    default_goal: Option<Goal>,
    /// How a page reaches the browser [default: shell]
    #[arg(long)]
    delivery: Option<Delivery>,
    /// With --delivery bundle: which pages leave a small page at their address [default: all]
    #[arg(long)]
    entry_pages: Option<EntryPages>,
    /// With --delivery bundle: what stays plain; auto finds the current version [default: none]
    #[arg(long, value_name = "auto|none|FOLDER")]
    current: Vec<String>,
    /// When the page that a link leads to is fetched [default: press]
    #[arg(long)]
    prefetch: Option<Prefetch>,
    /// Convert pages despite a guess of sxhc's, named by its code
    #[arg(long, value_name = "REASON", value_delimiter = ',')]
    allow: Vec<String>,
    /// How bodies are compressed [default: site]
    #[arg(long)]
    codec: Option<Codec>,
    /// The host, or what it compresses with [default: gzip; none for the classic codec without --precompress, and for
    /// --no-convert without --report]
    #[arg(long)]
    host: Option<Host>,
    /// Fail if the built folder would take more, such as 1500000, 1.5MB or 960KiB
    #[arg(long, value_name = "BYTES", value_parser = size)]
    max_size: Option<u64>,
    /// Pages that a visitor reads; all gives the smallest stored site [default: 10]
    #[arg(long, value_name = "N|all", value_parser = visit)]
    visit: Option<Visit>,
    /// Where a page's compressed body goes [default: beside; inline for --goal storage]
    #[arg(long)]
    payload: Option<Payload>,
    /// Convert every safe page, also those that do not pay
    #[arg(long)]
    all: bool,
    /// Minify pages first
    #[arg(long)]
    minify: bool,
    /// Skip the conversion
    #[arg(long)]
    no_convert: bool,
    /// What a visitor without JavaScript gets [default: notice]
    #[arg(long)]
    fallback: Option<Fallback>,
    /// Reuse this trained model; train and write it if it is missing
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Write .gz and .br siblings of text files
    #[arg(long, value_name = "gzip,brotli", value_delimiter = ',')]
    precompress: Vec<Precompress>,
    /// Also pack the original site into this archive
    #[arg(long, value_name = "FILE")]
    archive: Option<PathBuf>,
    /// Work only on pages that match; may be repeated
    #[arg(long, value_name = "GLOB")]
    include: Vec<String>,
    /// Leave pages that match as they are; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// The site's address or path, for pages that are served at more than one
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
    /// Also list each page and what became of it
    #[arg(short, long)]
    pub verbose: bool,
    #[command(flatten)]
    config: ConfigArgs,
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

#[derive(Clone, Copy, ValueEnum)]
enum Goal {
    /// Fewer bytes for a visitor who reads page after page
    Traffic,
    /// The smallest folder that still works
    Storage,
}

impl From<Goal> for sxhc::Goal {
    fn from(goal: Goal) -> Self {
        match goal {
            Goal::Traffic => Self::Traffic,
            Goal::Storage => Self::Storage,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Delivery {
    /// Each page becomes a small shell that unpacks itself
    Shell,
    /// Each page stays plain HTML, and a service worker unpacks later pages
    Worker,
    /// Files of every kind go into bundles, and a service worker serves them
    Bundle,
}

#[derive(Clone, Copy, ValueEnum)]
enum EntryPages {
    /// Each page, so every address has status 200
    All,
    /// Each page, with its ids, so that other projects' link checks pass
    Anchors,
    /// The root's 404.html stands in: the fewest files, but crawlers see status 404
    None,
}

#[derive(Clone, Copy, ValueEnum)]
enum Prefetch {
    Press,
    Hover,
    None,
}

#[derive(Clone, Copy, ValueEnum)]
enum Codec {
    /// One shared file for the site
    Site,
    /// Each page alone, for hosts that do not compress
    Classic,
}

#[derive(Clone, Copy, ValueEnum)]
enum Payload {
    Beside,
    Inline,
}

#[derive(Clone, Copy, ValueEnum)]
enum Fallback {
    Notice,
    Copy,
}

#[derive(Clone, Copy, ValueEnum)]
enum Precompress {
    Gzip,
    Brotli,
    None,
}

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

    /// Whether the command line, a file or a variable sets this flag, on which a way may depend.
    pub fn sets(&self, flag: &str) -> bool {
        match flag {
            "goal" => self.goal.or(self.default_goal).is_some(),
            "delivery" => self.delivery.is_some(),
            "entry-pages" => self.entry_pages.is_some(),
            "codec" => self.codec.is_some(),
            "payload" => self.payload.is_some(),
            _ => false,
        }
    }

    /// Makes these the arguments of `sxhc bundle`.
    pub fn choose_bundles(&mut self) {
        self.delivery = Some(Delivery::Bundle);
        if self.current.is_empty() {
            self.current.push("auto".into());
        }
    }

    pub fn options(&self) -> Options {
        let mut options = Options::for_goal(self.goal.map(Into::into).unwrap_or_default());
        options.stated.goal = self.goal.is_some();
        options.stated.payload = self.payload.is_some();
        options.stated.default_goal = self.default_goal.map(Into::into);
        options.delivery = match self.delivery {
            Some(Delivery::Shell) | None => sxhc::Delivery::Shell,
            Some(Delivery::Worker) => sxhc::Delivery::Worker,
            Some(Delivery::Bundle) => sxhc::Delivery::Bundle,
        };
        options.entry_pages = match self.entry_pages {
            Some(EntryPages::All) | None => sxhc::EntryPages::All,
            Some(EntryPages::Anchors) => sxhc::EntryPages::Anchors,
            Some(EntryPages::None) => sxhc::EntryPages::None,
        };
        options.current.clone_from(&self.current);
        options.prefetch = match self.prefetch {
            Some(Prefetch::Press) | None => sxhc::Prefetch::Press,
            Some(Prefetch::Hover) => sxhc::Prefetch::Hover,
            Some(Prefetch::None) => sxhc::Prefetch::None,
        };
        options.allow.clone_from(&self.allow);
        if let Some(Codec::Classic) = self.codec {
            options.codec = sxhc::Codec::Classic;
        }
        options.host = self.host.map(sxhc::Host::from);
        options.max_size = self.max_size;
        options.visit = self.visit.unwrap_or_default();
        match self.payload {
            Some(Payload::Beside) => options.payload = sxhc::Payload::Beside,
            Some(Payload::Inline) => options.payload = sxhc::Payload::Inline,
            None => {}
        }
        if let Some(Fallback::Copy) = self.fallback {
            options.fallback = sxhc::Fallback::Copy;
        }
        options.all = self.all;
        options.minify = self.minify;
        options.no_convert = self.no_convert;
        options.precompress = (self.precompress.iter())
            .filter_map(|kind| match kind {
                Precompress::Gzip => Some(sxhc::Precompress::Gzip),
                Precompress::Brotli => Some(sxhc::Precompress::Brotli),
                Precompress::None => None,
            })
            .collect();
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
