//! Decides who may read a file. No other part of a build decides that.
//!
//! Whoever can read a shared file, a bundle, a model or a single file can decode the text in it. So
//! a file's text goes into one of those only if everyone who may read the site may read that file.
//! A page with mode 600 among pages with mode 644 stays out, as does a page behind a password, and
//! a program that the host runs. Where we cannot tell, the file stays out too.

use std::fs::Permissions;
use std::path::{Path, PathBuf};

use sxhc_common::readers::{self, Readers};

use super::web_kinds::is_for_browsers;
use crate::folder::listing::Listing;
use crate::folder::{links, siblings};
use crate::host::settings::{HostSettings, HostsOwn};
use crate::page::{Obstacle, Reason};
use crate::paths::{is_deployed, is_page, slashed};
use crate::settings::Settings;
use crate::site::original::OriginalSite;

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
    /// Browsers load no file of this kind, so the host may run or hide it by a rule that we cannot see.
    Unknown,
}

impl Audience {
    /// Every reason against sharing the file's text.
    pub(crate) fn objections(&self) -> Vec<Obstacle> {
        match self {
            Self::Everyone => Vec::new(),
            Self::Fewer { by_mode, by_rule } => {
                let by_rule = by_rule.iter().map(|rule| Reason::HostSettings.because(rule));
                by_mode.then(|| Reason::FileMode.into()).into_iter().chain(by_rule).collect()
            }
            Self::OnlyHost(HostsOwn::Settings) => vec![Reason::ForPrograms.into()],
            Self::OnlyHost(HostsOwn::Program) => vec![Reason::RunByHost.into()],
            Self::Unknown => vec![Reason::UnknownKind.into()],
        }
    }
}

/// Says who may read each file of one site.
pub(crate) struct Audiences<'a> {
    site: &'a Listing,
    host: &'a HostSettings,
    /// Who may read the shared files: the readers of the most open page. So a site that was written
    /// wholly under `umask 077` is converted, and its shared files are as private as its pages.
    readers: Readers,
    /// The build's own `--model` and `--archive` files, if they lie in the site.
    own_files: Vec<PathBuf>,
    takes_any_kind: bool,
}

impl<'a> Audiences<'a> {
    pub(super) fn new(
        original: &'a OriginalSite,
        host: &'a HostSettings,
        settings: &Settings,
    ) -> Self {
        let site = &original.listing;
        let own_files = settings.archive.iter().chain(&settings.model);
        let own_files = own_files.filter_map(|path| std::path::absolute(path).ok());
        let files = || site.files.keys().filter(|path| is_deployed(path));
        let of_pages =
            files().filter(|path| is_page(path)).map(|path| readers_of(site, path)).max();
        let readers = of_pages.or_else(|| files().map(|path| readers_of(site, path)).max());
        Self {
            site,
            host,
            readers: readers.unwrap_or(Readers::Everyone),
            own_files: own_files.filter_map(|path| links::inside(original.root(), &path)).collect(),
            takes_any_kind: settings.allows(Reason::UnknownKind),
        }
    }

    /// Who may read the file at `path`. The path may also name a folder, or lead through a symbolic
    /// link.
    pub(crate) fn of(&self, path: &Path) -> Audience {
        // A compressed copy holds the same text as its file, whatever guards the copy's own name.
        let plain = siblings::stands_for(path);
        let mut audiences =
            [Some(path), plain.as_deref()].into_iter().flatten().map(|it| self.by_guards(it));
        let is_unknown_kind = || {
            let is_file = self.site.files.contains_key(path);
            is_file && !self.takes_any_kind && !is_for_browsers(plain.as_deref().unwrap_or(path))
        };
        match audiences.find(|audience| !matches!(audience, Audience::Everyone)) {
            Some(restricted) => restricted,
            None if is_unknown_kind() => Audience::Unknown,
            None => Audience::Everyone,
        }
    }

    /// Whether a compressed copy of the file at `path` would be as well guarded under the name
    /// `copy`. A rule that names `secret.html` does not cover `secret.html.gz`.
    pub(crate) fn may_be_copied_to(&self, path: &Path, copy: &Path) -> bool {
        match self.by_guards(path) {
            Audience::OnlyHost(_) => false,
            Audience::Fewer { by_rule: Some(_), .. } => {
                self.host.guard_mismatch(&slashed(copy)).is_some()
            }
            _ => true,
        }
    }

    fn by_guards(&self, path: &Path) -> Audience {
        let name = slashed(path);
        if self.own_files.iter().any(|own| own == path) {
            return Audience::OnlyHost(HostsOwn::Settings);
        }
        if let Some(kind) = self.host.keeps_to_itself(&name, |other| self.site.has(other.as_ref()))
        {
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

    /// The permissions for a file that holds the whole site, which are those for the site's most
    /// private file. This is `None` if everyone may read every file.
    pub(crate) fn permissions_for_whole_site(&self) -> Option<Permissions> {
        let fewest = self.site.files.keys().map(|path| readers_of(self.site, path)).min()?;
        readers::file_for(fewest).filter(|_| fewest < Readers::Everyone)
    }
}

/// The users who may read the file, and may also enter each folder on the way to it.
fn readers_of(site: &Listing, path: &Path) -> Readers {
    let of_file = site.files.get(path).map(|file| readers::of_file(&file.permissions));
    let folders = path.ancestors().skip(1).filter_map(|folder| site.folders.get(folder));
    folders.map(readers::of_folder).chain(of_file).min().unwrap_or(Readers::Everyone)
}
