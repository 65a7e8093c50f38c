//! The one answer to the question of who may read a file.
//!
//! Whoever can read a shared file, a bundle, a model or a single file can decode the text in it. So
//! a file's text goes into one of those only if everyone who may read the site may read that file.
//! A page with mode 600 among pages with mode 644 stays out, as does a page behind a password, and
//! a program that the host runs.

use std::fs::Permissions;
use std::path::Path;

use sxhc_common::readers::{self, Readers};

use crate::folder::listing::Listing;
use crate::host::settings::{HostSettings, HostsOwn};
use crate::page::{Obstacle, Reason};
use crate::paths::{is_deployed, is_page, slashed};

pub(crate) enum Audience {
    /// Everyone who may read the site.
    Everyone,
    /// Fewer people, or we cannot show that they are the same people.
    Fewer {
        by_mode: bool,
        /// The rule in the host's settings, and what the rule does.
        by_rule: Option<String>,
    },
    /// The host runs the file or takes its settings from it, and sends it to nobody.
    OnlyHost(HostsOwn),
}

impl Audience {
    /// All that speaks against sharing the file's text.
    pub(crate) fn objections(&self) -> Vec<Obstacle> {
        match self {
            Self::Everyone => Vec::new(),
            Self::Fewer { by_mode, by_rule } => {
                let by_rule = by_rule.iter().map(|rule| Reason::HostSettings.because(rule));
                by_mode.then(|| Reason::FileMode.into()).into_iter().chain(by_rule).collect()
            }
            Self::OnlyHost(HostsOwn::Settings) => vec![Reason::ForPrograms.into()],
            Self::OnlyHost(HostsOwn::Program) => vec![Reason::RunByHost.into()],
        }
    }
}

/// The audiences of one site's files.
pub(crate) struct Audiences<'a> {
    site: &'a Listing,
    host: &'a HostSettings,
    /// Who may read the shared files: as many as may read any page. So a site that was written
    /// wholly under `umask 077` is converted, and its shared files are as private as its pages.
    readers: Readers,
}

impl<'a> Audiences<'a> {
    pub(super) fn new(site: &'a Listing, host: &'a HostSettings) -> Self {
        let files = || site.files.keys().filter(|path| is_deployed(path));
        let of_pages =
            files().filter(|path| is_page(path)).map(|path| readers_of(site, path)).max();
        let readers = of_pages.or_else(|| files().map(|path| readers_of(site, path)).max());
        Self { site, host, readers: readers.unwrap_or(Readers::Everyone) }
    }

    /// `path` may also be that of a folder, or lead through a symbolic link.
    pub(crate) fn of(&self, path: &Path) -> Audience {
        let name = slashed(path);
        if let Some(kind) = self.host.keeps_to_itself(&name) {
            return Audience::OnlyHost(kind);
        }
        match (readers_of(self.site, path) < self.readers, self.host.guard_mismatch(&name)) {
            (false, None) => Audience::Everyone,
            (by_mode, by_rule) => Audience::Fewer { by_mode, by_rule },
        }
    }

    /// Whether file modes let more people read the file at `path` than may read the shared files.
    pub(crate) fn is_more_open_than_site(&self, path: &Path) -> bool {
        readers_of(self.site, path) > self.readers
    }

    /// The permissions for a file that holds shared text. They do not depend on the build's umask.
    pub(crate) fn permissions(&self) -> Option<Permissions> {
        readers::file_for(self.readers)
    }

    /// The permissions for a file that holds the whole site, unless everyone may read all of it.
    pub(crate) fn permissions_for_whole_site(&self) -> Option<Permissions> {
        let fewest = self.site.files.keys().map(|path| readers_of(self.site, path)).min()?;
        readers::file_for(fewest).filter(|_| fewest < Readers::Everyone)
    }
}

/// Those who may read the file, and may enter each folder on the way to it.
fn readers_of(site: &Listing, path: &Path) -> Readers {
    let of_file = site.files.get(path).map(|file| readers::of_file(&file.permissions));
    let folders = path.ancestors().skip(1).filter_map(|folder| site.folders.get(folder));
    folders.map(readers::of_folder).chain(of_file).min().unwrap_or(Readers::Everyone)
}
