//! Finds the file of the site that a URL leads to.

use std::path::Path;

use rustc_hash::FxHashMap;

use crate::folder::links;
use crate::folder::listing::Listing;
use crate::page::{Location, References};
use crate::paths::slashed;

/// The location against which the URLs in one file are resolved.
#[derive(Clone)]
pub(crate) struct Base {
    pub(crate) location: Location,
    /// The host on which the site is published, according to `--base-url` or the page's canonical
    /// link. An absolute URL leads into the site if it names this host.
    own_host: Option<String>,
}

impl Base {
    pub(crate) fn locate(&self, url: &str) -> Location {
        self.location.join(url).on_host(self.own_host.as_deref())
    }
}

/// Maps URLs to files. A file is identified by its number, which is its index in the site's
/// listing.
pub(crate) struct Resolver<'a> {
    listing: &'a Listing,
    numbers: FxHashMap<String, usize>,
    /// The host in `--base-url`.
    given_host: Option<String>,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(listing: &'a Listing, given_host: Option<String>) -> Self {
        let numbers = listing.files.keys().enumerate().map(|(at, path)| (slashed(path), at));
        Self { listing, numbers: numbers.collect(), given_host }
    }

    /// The base of the file at `path`, which holds these `references`.
    pub(crate) fn base(&self, path: &Path, references: &References) -> Base {
        let location = references.base(path);
        let canonical = location.join(references.canonical.as_deref().unwrap_or_default());
        let own_host = self.given_host.as_deref().or(canonical.host()).map(str::to_owned);
        Base { location, own_host }
    }

    /// The file that has exactly this path, with slashes.
    pub(crate) fn named(&self, path: &str) -> Option<usize> {
        self.numbers.get(path).copied()
    }

    /// The file that a host may send for `location`, however the address is spelled.
    pub(crate) fn find(&self, location: &Location) -> Option<usize> {
        location.candidates().iter().find_map(|candidate| {
            self.find_file(candidate.path).or_else(|| self.find_index(candidate.path))
        })
    }

    /// As [`Self::find`], but any host may be the site's own. This errs on the side of finding a
    /// file, for callers that would break a page by missing one.
    pub(crate) fn find_on_any_host(&self, location: Location) -> Option<usize> {
        let host = location.host().map(str::to_owned);
        self.find(&location.on_host(host.as_deref()))
    }

    /// The file at `path`, or the page whose address leaves out `.html`.
    pub(crate) fn find_file(&self, path: &str) -> Option<usize> {
        self.behind_links(path).or_else(|| self.behind_links(&format!("{path}.html")))
    }

    pub(crate) fn find_index(&self, folder: &str) -> Option<usize> {
        let slash = if folder.is_empty() || folder.ends_with('/') { "" } else { "/" };
        let mut names = ["index.html", "index.htm"].into_iter();
        names.find_map(|name| self.behind_links(&format!("{folder}{slash}{name}")))
    }

    /// The folder on the host in which the site must lie, if `location` starts at the host's root
    /// and leads to a file of the site. For `/repo/a.css` that is `repo/`, if the site has `a.css`.
    pub(crate) fn site_root(&self, location: &Location) -> Option<String> {
        let Location::Host(_) = location else { return None };
        let mut candidates = location.candidates().into_iter();
        candidates.find(|it| self.behind_links(it.path).is_some())?.site_root.map(str::to_owned)
    }

    fn behind_links(&self, path: &str) -> Option<usize> {
        self.named(path).or_else(|| {
            let may_be_linked = !self.listing.links.is_empty() && !path.ends_with('/');
            let real = may_be_linked.then(|| links::follow(self.listing, Path::new(path)))??;
            self.named(&slashed(&real))
        })
    }
}
