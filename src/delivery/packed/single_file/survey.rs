//! Sums up what the inventory has found in the files that go into a single file.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use encoding_rs::Encoding;
use percent_encoding::percent_decode_str;
use url::Url;

use super::outside::{Embedder, absolute};
use super::public_address::{self, PublicAddress};
use super::report::OutsideResource;
use super::select::Selection;
use super::text;
use crate::error::Result;
use crate::page::{LoadKind, Location};
use crate::paths::is_page;
use crate::site::inventory::{Content, Inventory, Kind, Record};
use crate::site::stages::Stages;

/// A file is common if more than one page in this many loads it. Common files are stored together.
const COMMON_ONE_IN: usize = 10;
/// To find the most common doctype, we read at most this many pages, spread over the site.
const PAGES_READ_FOR_DOCTYPE: usize = 100;
const PAGES_READ_FOR_CANONICAL_LINKS: usize = 20;
const PAGES_WATCHED: usize = 10;

pub(super) struct SiteScan<'a> {
    pub(super) inventory: &'a Inventory<'a>,
    pub(super) selection: &'a Selection,
    /// The encoding of text that declares none and is not UTF-8.
    pub(super) encoding: &'static Encoding,
    /// The doctype of most pages.
    pub(super) doctype: String,
    pub(super) public_address: Option<PublicAddress>,
    /// The path at which the site expects to be served, with a slash at each end.
    pub(super) root: String,
    pub(super) warnings: Vec<String>,
}

impl<'a> SiteScan<'a> {
    pub(super) fn of(
        inventory: &'a Inventory,
        selection: &'a Selection,
        encoding: &'static Encoding,
        base_url: Option<&str>,
        stages: Stages,
    ) -> Result<Self> {
        stages.run("reading", &selection.files, |file| Ok(inventory.content(file.number)))?;
        let numbers = selection.files.iter().map(|file| file.number);
        let pages = Vec::from_iter(numbers.filter(|&it| inventory.files[it].kind == Kind::Page));
        let doctypes = spread(&pages, PAGES_READ_FOR_DOCTYPE)
            .map(|page| Ok(text::doctype(&text::decode(&inventory.bytes(page)?, true, encoding))));
        let doctype = most_common(doctypes.collect::<Result<Vec<_>>>()?.into_iter());
        let mut scan = Self {
            inventory,
            selection,
            encoding,
            doctype: doctype.unwrap_or_default(),
            public_address: None,
            root: String::new(),
            warnings: Vec::new(),
        };
        scan.locate(&pages, base_url);
        Ok(scan)
    }

    /// Settles the site's public address and its root.
    fn locate(&mut self, pages: &[usize], base_url: Option<&str>) {
        let canonical_of = |page| {
            let facts = self.inventory.scan_page(page, &self.inventory.bytes(page).ok()?).ok()?;
            Some((page, facts.references.canonical?))
        };
        self.public_address = base_url.map(public_address::given).unwrap_or_else(|| {
            let sample = spread(pages, PAGES_READ_FOR_CANONICAL_LINKS);
            let found = public_address::detect(
                self.inventory,
                &Vec::from_iter(sample.filter_map(canonical_of)),
            );
            found.map_err(|warning| self.warnings.push(warning)).unwrap_or_default()
        });
        let path = self.public_address.as_ref().map(|it| it.url.path()).or(base_url);
        let path = path.map(|it| {
            format!("{}/", percent_decode_str(it).decode_utf8_lossy().trim_end_matches('/'))
        });
        // If `/repo/style.css` means the site's `style.css`, then the site was made for `/repo/`.
        let shown = most_common(self.contents().filter_map(|(_, it)| it.site_root.as_deref()));
        let shown = shown.filter(|_| base_url.is_none()).map(|root| format!("/{root}"));
        self.root = shown.or(path).unwrap_or_else(|| "/".into());
    }

    pub(super) fn records(&self) -> impl Iterator<Item = &'a Record<'a>> {
        self.selection.files.iter().map(|file| &self.inventory.files[file.number])
    }

    /// The path in the single file and the content of each file.
    pub(super) fn contents(&self) -> impl Iterator<Item = (&'a str, &'a Content)> {
        self.selection.files.iter().map(|file| (&*file.path, self.inventory.content(file.number)))
    }

    pub(super) fn page_count(&self) -> usize {
        self.selection.files.iter().filter(|file| is_page(file.path.as_ref())).count()
    }

    /// The files that many pages load, by their places in the selection.
    pub(super) fn common_files(&self) -> Vec<usize> {
        let needs = self.contents().flat_map(|(_, content)| &content.needs);
        let uses =
            tally(needs.filter(|need| need.kind != LoadKind::Download).map(|need| need.file));
        let least = self.page_count() / COMMON_ONE_IN;
        let common = uses.into_iter().filter(|&(_, uses)| uses > least);
        common
            .filter_map(|(file, _)| self.selection.find(&self.inventory.files[file].name))
            .collect()
    }

    /// Whether `url` lies under the site's public address and names a file that we hold.
    pub(super) fn holds(&self, url: &Url) -> bool {
        let inside =
            self.public_address.as_ref().and_then(|PublicAddress { url: home, .. }| {
                url.path().strip_prefix(home.path()).filter(|_| url.authority() == home.authority())
            });
        let location = inside.map(|path| Location::Site(String::new()).join(&format!("./{path}")));
        let found = location.and_then(|it| self.inventory.resolver.find(&it));
        found.is_some_and(|file| self.selection.find(&self.inventory.files[file].name).is_some())
    }

    /// What the site still loads from other hosts once the `embedder` has done its work.
    pub(super) fn outside(&self, embedder: Option<&Embedder>) -> Vec<OutsideResource> {
        let mut failures = embedder.map(|it| it.failures.clone()).unwrap_or_default();
        let is_stored =
            |url: &Url| self.holds(url) || embedder.is_some_and(|it| it.copies.contains_key(url));
        let mut by_url = BTreeMap::new();
        for (path, content) in self.contents() {
            for written in &content.outside {
                let url = absolute(written);
                if url.as_ref().is_some_and(is_stored) {
                    continue;
                }
                let new = || OutsideResource {
                    url: written.clone(),
                    files: 0,
                    first_file: path.into(),
                    failure: url.and_then(|url| failures.remove(&url)),
                };
                by_url.entry(written).or_insert_with(new).files += 1;
            }
        }
        let mut outside = Vec::from_iter(by_url.into_values());
        outside.sort_by_key(|resource| Reverse(resource.files));
        outside.extend(failures.into_iter().map(|(url, cause)| OutsideResource {
            url: url.into(),
            files: 0,
            first_file: String::new(),
            failure: Some(cause),
        }));
        outside
    }

    /// The pages in which a browser looks for further outside addresses: the first page, and one
    /// page for each other set of scripts that pages load. A site without scripts has none.
    pub(super) fn pages_to_watch(&self, start: &str) -> Vec<String> {
        let mut seen = BTreeSet::new();
        let mut pages = Vec::from_iter(self.contents().filter(|(path, _)| is_page(path.as_ref())));
        pages.sort_by_key(|&(path, content)| (path != start, Reverse(content.outside.len())));
        pages.retain(|(_, content)| {
            let scripts = content.needs.iter().filter(|need| need.kind == LoadKind::Script);
            let scripts = Vec::from_iter(scripts.map(|need| need.file));
            let may_run =
                !(scripts.is_empty() && content.scripts.is_empty() && content.outside.is_empty());
            may_run && seen.insert((scripts, &content.outside))
        });
        pages.into_iter().take(PAGES_WATCHED).map(|(path, _)| path.to_owned()).collect()
    }
}

/// At most `most` of the `pages`, spread evenly over them.
fn spread(pages: &[usize], most: usize) -> impl Iterator<Item = usize> {
    pages.iter().copied().step_by(pages.len().div_ceil(most).max(1))
}

fn tally<T: Ord>(items: impl Iterator<Item = T>) -> BTreeMap<T, usize> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}

fn most_common<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    tally(items).into_iter().max_by_key(|&(_, count)| count).map(|(item, _)| item)
}
