//! One record of each file of a site, which every way of building, the trials and the warnings share.
//!
//! The inventory answers three questions, and nothing else in a build answers them: what a file
//! holds and loads ([`Content`]), which file a URL means ([`Resolver`]), and who may read a file
//! ([`Audience`]). A file is scanned when the first caller asks about it, and never again.

mod audience;
mod guard_stamp;
mod mentions;
mod needs;
mod offered;
mod read;
mod record;
mod resolver;
mod web_kinds;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::OnceLock;

use rustc_hash::FxHashSet;

pub(crate) use self::audience::{Audience, Audiences};
pub(crate) use self::guard_stamp::{GuardScope, GuardStamp};
pub(crate) use self::mentions::Mentions;
pub(crate) use self::read::{Loaded, minifier};
pub(crate) use self::record::{Content, Kind, Record};
pub(crate) use self::resolver::{Base, Resolver};
use super::original::OriginalSite;
use super::stages::Budget;
use crate::host::settings::HostSettings;
use crate::minify::Minifier;
use crate::page::BaseUrl;
use crate::paths::slashed;
use crate::script::ScriptCache;
use crate::settings::Settings;

/// Describes the first placeholder in a text that the host will fill in.
pub(crate) type FindPlaceholder = fn(&[u8]) -> Option<String>;

/// Gives the text of a file as a browser will decode it.
pub(crate) type Decode<'a> = Box<dyn Fn(&Record, &[u8]) -> String + Sync + 'a>;

pub(crate) struct Inventory<'a> {
    pub(crate) original: &'a OriginalSite,
    /// The records, in the order of their paths. A file's number is its index in this list.
    pub(crate) files: Vec<Record<'a>>,
    pub(crate) resolver: Resolver<'a>,
    pub(crate) audiences: Audiences<'a>,
    /// The name of each file, without its folders.
    file_names: OnceLock<FxHashSet<String>>,
    settings: &'a Settings,
    minifier: Option<Minifier>,
    scripts: ScriptCache,
    budget: Budget,
    find_placeholder: Option<FindPlaceholder>,
    decode: Option<Decode<'a>>,
    /// The names of the files that are of an unknown kind, and that a public file mentions.
    offered_names: OnceLock<BTreeSet<String>>,
}

impl<'a> Inventory<'a> {
    /// A page in which `find_placeholder` finds something is not minified.
    pub(crate) fn new(
        original: &'a OriginalSite,
        host: &'a HostSettings,
        settings: &'a Settings,
        find_placeholder: Option<FindPlaceholder>,
    ) -> Self {
        let listing = &original.listing;
        let site_url = settings.base_url.as_ref().and_then(BaseUrl::url);
        let resolver = Resolver::new(listing, site_url.map(|url| url.authority().to_owned()));
        let mut files = Vec::from_iter(listing.files.iter().map(|(at, it)| Record::unread(at, it)));
        // A host picks a file's type by the name that was asked for, which may be that of a link.
        for link in listing.links.keys() {
            let target = original.link_target(link).and_then(|it| resolver.named(&slashed(&it)));
            if let Some(number) = target.filter(|&number| files[number].kind == Kind::Other) {
                files[number].kind = Kind::of(link);
            }
        }
        let scripts = ScriptCache::default();
        Self {
            original,
            files,
            resolver,
            audiences: Audiences::new(original, host, settings),
            file_names: OnceLock::new(),
            settings,
            minifier: settings.minifies.then(|| minifier(original, scripts.clone())),
            scripts,
            budget: Budget::new(settings.memory.pages),
            find_placeholder,
            decode: None,
            offered_names: OnceLock::new(),
        }
    }

    /// From now on, scans also find the edits that a single file makes to scripts. Edits are
    /// counted in characters, so each file is scanned as the text that `decode` gives for it.
    pub(crate) fn find_script_edits(&mut self, decode: Decode<'a>) {
        (self.scripts, self.decode) = (ScriptCache::with_edits(), Some(decode));
    }

    pub(crate) fn number_of(&self, path: &Path) -> Option<usize> {
        self.files.binary_search_by(|record| record.path.cmp(path)).ok()
    }

    pub(crate) fn audience(&self, number: usize) -> &Audience {
        let record = &self.files[number];
        record.audience.get_or_init(|| self.audiences.of(record.path))
    }

    pub(crate) fn minifies(&self) -> bool {
        self.minifier.is_some()
    }

    /// Describes the first placeholder in `text` that the host will fill in.
    pub(crate) fn placeholder_in(&self, text: &[u8]) -> Option<String> {
        self.find_placeholder.and_then(|find| find(text))
    }
}
