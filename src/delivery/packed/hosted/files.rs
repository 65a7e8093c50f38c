//! The site's files by number, and the way from a URL to one of them.

use std::borrow::Cow;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::folder::listing::{File, Listing};
use crate::page::Location;
use crate::paths::slashed;
use crate::site::Site;
use crate::site::survey::Page;

/// As many as Linux follows for one path.
const MOST_LINKS: usize = 40;

pub(super) struct SiteFile<'a> {
    pub(super) path: &'a Path,
    /// The path with slashes.
    pub(super) name: String,
    pub(super) file: &'a File,
    pub(super) page: Option<&'a Page<'a>>,
}

impl SiteFile<'_> {
    /// After minifying.
    pub(super) fn size(&self) -> u64 {
        self.page.map_or(self.file.size, |page| page.sizes.plain as u64)
    }
}

pub(super) struct SiteFiles<'a> {
    pub(super) site: &'a Site<'a>,
    /// In the order of their paths. A file's number is its place here.
    pub(super) all: Vec<SiteFile<'a>>,
    numbers: FxHashMap<String, usize>,
}

impl<'a> SiteFiles<'a> {
    pub(super) fn of(site: &'a Site<'a>) -> Self {
        let pages: FxHashMap<_, _> = site.pages.iter().map(|&page| (page.path, page)).collect();
        let describe = |(path, file): (&'a PathBuf, _)| SiteFile {
            path,
            name: slashed(path),
            file,
            page: pages.get(path.as_path()).copied(),
        };
        let all: Vec<_> = site.original().listing.files.iter().map(describe).collect();
        let numbers =
            all.iter().enumerate().map(|(number, file)| (file.name.clone(), number)).collect();
        Self { site, all, numbers }
    }

    pub(super) fn named(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    /// After minifying.
    pub(super) fn bytes(&self, number: usize) -> Result<Cow<'a, [u8]>> {
        match self.all[number].page {
            Some(page) => self.site.survey.bytes(page),
            None => self.site.original().bytes(self.all[number].path).map(Cow::Owned),
        }
    }

    /// The file that `url` may mean in a document at `base`. A site may name its own files by
    /// their whole URL, so the host is not looked at.
    pub(super) fn at(&self, base: &Location, url: &str) -> Option<usize> {
        let location = base.join(url);
        let host = location.host().map(str::to_owned);
        let location = location.on_host(host.as_deref());
        location.candidates().iter().find_map(|candidate| {
            self.named(candidate.path).or_else(|| self.by_other_spelling(candidate.path))
        })
    }

    fn by_other_spelling(&self, name: &str) -> Option<usize> {
        let real = slashed(&follow_links(&self.site.original().listing, Path::new(name))?);
        let index = if real.is_empty() { "index.html" } else { "/index.html" };
        ["", ".html", index].iter().find_map(|ending| self.named(&format!("{real}{ending}")))
    }
}

/// Where `path` ends, unless it leaves the site. The disk cannot tell, since what a link leads to
/// may be in bundles.
pub(super) fn follow_links(listing: &Listing, path: &Path) -> Option<PathBuf> {
    let mut real = PathBuf::new();
    let mut rest: Vec<_> = path.components().rev().collect();
    let mut followed = 0;
    while let Some(component) = rest.pop() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if real.pop() => {}
            Component::Normal(name) => real.push(name),
            _ => return None,
        }
        if let Some(points_to) = listing.links.get(&real) {
            followed += 1;
            if followed > MOST_LINKS {
                return None;
            }
            real.pop();
            rest.extend(points_to.components().rev());
        }
    }
    Some(real)
}
