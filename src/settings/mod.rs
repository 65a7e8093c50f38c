//! The one description of a build: the user's options, checked, with every default filled in.
//!
//! Nothing alters the settings once the build has begun. A trial describes another build, and so
//! has its own settings.

mod conflicts;
mod current;
mod globs;
mod implied;

use std::path::{Path, PathBuf};

pub(crate) use self::current::Current;
pub(crate) use self::globs::Globs;
pub(crate) use self::implied::Cost;
use crate::error::{Error, Result};
use crate::host::presets::{self, Preset};
use crate::host::wire::Compression;
use crate::options::{
    Codec, Delivery, EntryPages, Fallback, Goal, Host, Options, Payload, Precompress, Prefetch,
    Visit,
};
use crate::page::{BaseUrl, Overruled, Reason};

/// [`Options`] explains the fields that have no comment here.
#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) goal: Goal,
    pub(crate) delivery: Delivery,
    pub(crate) entry_pages: EntryPages,
    pub(crate) current: Vec<Current>,
    pub(crate) codec: Codec,
    pub(crate) payload: Payload,
    pub(crate) prefetch: Prefetch,
    pub(crate) fallback: Fallback,
    pub(crate) visit: Visit,
    /// Whether the user has chosen the way to build. A dry run then advises no other way.
    pub(crate) is_way_given: bool,
    /// Whether a dry run estimates the other ways.
    pub(crate) compares_ways: bool,
    /// False for `--no-convert`.
    pub(crate) converts: bool,
    /// Whether pages are converted also where that does not pay.
    pub(crate) converts_all: bool,
    pub(crate) minifies: bool,
    pub(crate) include: Globs,
    pub(crate) exclude: Globs,
    pub(crate) overruled: Overruled,
    pub(crate) host: Option<Host>,
    pub(crate) preset: Option<&'static Preset>,
    pub(crate) max_size: Option<u64>,
    /// The compression under which sizes on the wire are measured.
    pub(crate) compression: Compression,
    pub(crate) compares_hosts: bool,
    pub(crate) precompress: Vec<Precompress>,
    /// The value of `--base-url`. If that was not given and the host needs URLs that begin at its
    /// root, this is the site's path.
    pub(crate) base_url: Option<BaseUrl>,
    /// Whether `base_url` is `/` only because the host needs one and none was given.
    pub(crate) assumes_root: bool,
    pub(crate) model: Option<PathBuf>,
    pub(crate) archive: Option<PathBuf>,
    /// How much each pass may keep in memory for later passes. A result that does not fit is made
    /// again.
    pub(crate) memory: MemoryBudgets,
}

#[derive(Clone, Copy)]
pub(crate) struct MemoryBudgets {
    pub(crate) pages: usize,
    pub(crate) planned_files: usize,
}

impl Settings {
    pub(crate) fn new(options: &Options) -> Result<Self> {
        let goal = implied::goal(options);
        let preset = options.host.and_then(presets::of);
        let needs_base_url =
            options.base_url.is_none() && preset.is_some_and(|preset| preset.needs_root_urls);
        let site_path = options.site_path.as_deref().unwrap_or("/");
        let assumes_root = needs_base_url && site_path == "/";
        let base_url = options.base_url.as_deref().or(needs_base_url.then_some(site_path));
        let settings = Self {
            goal,
            delivery: options.delivery,
            entry_pages: options.entry_pages,
            current: Current::parse(&options.current)?,
            codec: options.codec,
            payload: implied::payload(options, goal),
            prefetch: options.prefetch,
            fallback: options.fallback,
            visit: options.visit,
            is_way_given: implied::is_way_given(options),
            compares_ways: !options.stated.skips_other_ways,
            converts: !options.no_convert,
            converts_all: options.all,
            minifies: options.minify,
            include: Globs::new("--include", &options.include)?,
            exclude: Globs::new("--exclude", &options.exclude)?,
            overruled: Overruled::new(&options.allow).map_err(Error::Usage)?,
            host: options.host,
            preset,
            max_size: options.max_size,
            compression: implied::compression(options),
            compares_hosts: options.compare_hosts,
            precompress: options.precompress.clone(),
            base_url: base_url.map(BaseUrl::parse).transpose().map_err(Error::Usage)?,
            assumes_root,
            model: options.model.clone(),
            archive: options.archive.clone(),
            memory: MemoryBudgets { pages: 128 << 20, planned_files: 256 << 20 },
        };
        settings.check().map(|()| settings)
    }

    /// A copy of these settings for a trial, which needs no figures for the report's chart.
    pub(crate) fn for_trial(&self) -> Self {
        Self { compares_hosts: false, ..self.clone() }
    }

    /// What the build has to make smaller.
    pub(crate) fn cost(&self) -> Cost {
        Cost::of(self.goal, self.host)
    }

    /// Whether every packed page leaves an entry page at its address.
    pub(crate) fn has_entry_pages(&self) -> bool {
        self.entry_pages != EntryPages::None
    }

    /// Whether `--allow` overrules this reason.
    pub(crate) fn allows(&self, reason: Reason) -> bool {
        self.overruled.has_code(reason.describe().0)
    }

    /// Whether `--include` and `--exclude` let this build work on the file at `path`.
    pub(crate) fn chooses(&self, path: &Path) -> bool {
        (self.include.is_empty() || self.include.matches(path)) && !self.exclude.matches(path)
    }

    /// The attribute that each of our script tags needs before its `src`, with a leading space.
    ///
    /// Cloudflare's Rocket Loader gives scripts a foreign `type` and runs them after `load`, when
    /// it is too late to write a page. It leaves a script alone if the tag has this attribute.
    pub(crate) fn script_attribute(&self) -> &'static str {
        if self.host == Some(Host::Cloudflare) { " data-cfasync=\"false\"" } else { "" }
    }
}
