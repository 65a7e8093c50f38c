//! The plan of a build: every file that the built folder will hold, with its size.
//!
//! A delivery starts from [`Plan::plain`], and changes, adds and packs files. [`complete`] then
//! adds what all deliveries have in common. Publishing, the dry run, the summary and the check of
//! a host's limits read the result.

mod complete;
mod file;
mod for_host;
mod host_usage;
mod max_size;
mod precompress;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub(super) use self::complete::complete;
pub(crate) use self::file::{Content, Origin, PlannedFile, Step};
pub(crate) use self::host_usage::HostUsage;
pub(crate) use self::max_size::{check_max_size, largest_files};
pub(super) use self::precompress::add_siblings;
use super::survey::Page;
use super::whole::Site;
use crate::folder::listing::Listing;
use crate::page::Reason;
use crate::paths::{is_deployed, slashed};
use crate::report::{BundlesReport, DeviceReport, KeptFile, PageReport, SharedReport};

pub(crate) struct Plan<'a> {
    /// Every file of the built folder, by its path there.
    pub(crate) files: BTreeMap<PathBuf, PlannedFile<'a>>,
    /// The user's files, folders and links that keep their names. The others are packed.
    pub(crate) kept: Listing,
    /// The files that a device gets only as their `.gz`, each with the step that writes the `.gz`.
    pub(crate) only_gzipped: BTreeMap<PathBuf, Step>,
    /// With `--host device`, how the built folder compares with the gzipped original.
    pub(crate) device: Option<DeviceReport>,
    /// A report for each of the site's pages, in the order of the pages.
    pub(crate) pages: Vec<PageReport>,
    pub(crate) shared: Vec<SharedReport>,
    pub(crate) kept_files: Vec<KeptFile>,
    pub(crate) bundles: Option<BundlesReport>,
    /// The bytes of the marker and the cache rules, which no visitor loads.
    pub(super) bookkeeping_bytes: usize,
    /// The converted cost divided by the plain cost, if all pages stay plain because converting
    /// does not pay.
    pub(crate) forgone_ratio: Option<f64>,
    /// Whether the delivery also packs or compresses files that are not pages.
    pub(crate) handles_every_file: bool,
    /// The content for the `--model` file, if it is to be written.
    pub(crate) new_model: Option<Vec<u8>>,
    pub(crate) warnings: Vec<String>,
    pub(crate) advice: Vec<String>,
}

/// The total size and the number of a set of regular files.
pub(crate) struct Usage {
    pub(crate) bytes: u64,
    pub(crate) files: usize,
}

impl<'a> Plan<'a> {
    /// A plan in which every file stays as the user has it, except that pages are minified if the
    /// user asked for that. The report says that the pages stay plain for `reason`.
    pub(crate) fn plain(site: &'a Site<'a>, reason: Reason) -> Self {
        let kept = site.original().listing.clone();
        let mut files = BTreeMap::new();
        for (path, file) in &site.original().listing.files {
            files.insert(path.clone(), PlannedFile::original(path, file));
        }
        let mut pages = Vec::new();
        for &page in &site.pages {
            files.insert(page.path.to_owned(), PlannedFile::plain_page(site.survey, page));
            let is_excluded = !page.is_chosen && !page.stays_converted;
            pages.push(plain_report(
                site,
                page,
                if is_excluded { Reason::Excluded } else { reason },
            ));
        }
        Self {
            files,
            kept,
            only_gzipped: BTreeMap::new(),
            device: None,
            pages,
            shared: Vec::new(),
            kept_files: Vec::new(),
            bundles: None,
            bookkeeping_bytes: 0,
            forgone_ratio: None,
            handles_every_file: false,
            new_model: None,
            warnings: Vec::new(),
            advice: Vec::new(),
        }
    }

    pub(crate) fn converts(&self) -> bool {
        self.pages.iter().any(|page| page.converted)
    }

    /// Whether the build changes or removes the user's file at `path`.
    pub(super) fn changes(&self, path: &Path) -> bool {
        self.files.get(path).is_none_or(|file| file.origin != Origin::Unchanged)
    }

    /// Adds up the files that are deployed to the host, and whose origin passes `counts`.
    pub(crate) fn usage(&self, counts: impl Fn(Origin) -> bool) -> Usage {
        let files =
            self.files.iter().filter(|(path, file)| is_deployed(path) && counts(file.origin));
        let sizes = files.map(|(path, file)| (path.as_path(), file.size));
        Usage { bytes: sizes.clone().map(|(_, size)| size).sum(), files: sizes.count() }
    }
}

/// The report of a page with only the figures of its original filled in.
pub(crate) fn original_report(page: &Page) -> PageReport {
    PageReport {
        path: slashed(page.path),
        original_bytes: page.sizes.original,
        original_wire_bytes: page.sizes.original_wire,
        ..PageReport::default()
    }
}

/// The report of a page that stays plain for `reason`.
pub(crate) fn plain_report(site: &Site, page: &Page, reason: Reason) -> PageReport {
    let (code, text) = reason.describe();
    let detail = match site.obstacle(page) {
        _ if reason == Reason::Csp => page.policy_place.clone(),
        Some(obstacle) if obstacle.reason == reason => obstacle.detail.clone(),
        _ => None,
    };
    PageReport {
        reason: Some(text),
        reason_code: Some(code),
        detail,
        page_bytes: page.sizes.plain,
        wire_bytes: page.sizes.plain_wire,
        ..original_report(page)
    }
}
