//! Sums up what the inventory has found in the files that go into a single file.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use encoding_rs::Encoding;

use super::report::OutsideResource;
use super::select::Selection;
use super::text;
use crate::error::Result;
use crate::page::LoadKind;
use crate::paths::{has_extension, is_page};
use crate::script::Sign;
use crate::site::inventory::{Content, Inventory, Kind, Record};
use crate::site::stages::Stages;
use crate::units::count;

/// A file that one page in so many loads is stored together with the other such files.
const COMMON_ONE_IN: usize = 10;
/// The doctype of most pages is taken from at most so many pages, spread over the site.
const PAGES_READ_FOR_DOCTYPE: usize = 100;

pub(super) struct SiteScan<'a> {
    pub(super) inventory: &'a Inventory<'a>,
    pub(super) selection: &'a Selection,
    /// The encoding of text that declares none and is not UTF-8.
    pub(super) encoding: &'static Encoding,
    /// The doctype of most pages.
    pub(super) doctype: String,
}

impl<'a> SiteScan<'a> {
    pub(super) fn of(
        inventory: &'a Inventory,
        selection: &'a Selection,
        encoding: &'static Encoding,
        stages: Stages,
    ) -> Result<Self> {
        stages.run("reading", &selection.files, |file| Ok(inventory.content(file.number)))?;
        let numbers = selection.files.iter().map(|file| file.number);
        let pages = Vec::from_iter(numbers.filter(|&it| inventory.files[it].kind == Kind::Page));
        let doctypes = (pages.iter().step_by(pages.len().div_ceil(PAGES_READ_FOR_DOCTYPE).max(1)))
            .map(|&page| Ok(text::doctype(&text::decode(&inventory.bytes(page)?, true, encoding))));
        let doctype = most_common(doctypes.collect::<Result<Vec<_>>>()?.into_iter());
        Ok(Self { inventory, selection, encoding, doctype: doctype.unwrap_or_default() })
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

    /// Where the site expects to be served: `/repo/` if `/repo/style.css` means its `style.css`.
    pub(super) fn root(&self) -> String {
        let roots = self.contents().filter_map(|(_, content)| content.site_root.as_deref());
        format!("/{}", most_common(roots).unwrap_or_default())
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

    pub(super) fn outside(&self) -> Vec<OutsideResource> {
        let mut by_url = BTreeMap::new();
        for (path, content) in self.contents() {
            for url in &content.outside {
                let new =
                    || OutsideResource { url: url.clone(), files: 0, first_file: path.into() };
                by_url.entry(url).or_insert_with(new).files += 1;
            }
        }
        let mut outside = Vec::from_iter(by_url.into_values());
        outside.sort_by_key(|resource| Reverse(resource.files));
        outside
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        let mut files = BTreeMap::<_, Vec<_>>::new();
        for (path, content) in self.contents() {
            troubles(path, content)
                .for_each(|trouble| files.entry(trouble).or_default().push(path));
        }
        let warning = |(trouble, paths): (&str, Vec<&str>)| match paths.len() - 1 {
            0 => format!("{}: {trouble}", paths[0]),
            more => format!("{} and {} more: {trouble}", paths[0], count(more)),
        };
        files.into_iter().map(warning).collect()
    }
}

/// What the file at `path` does that cannot work in a single file, in words.
fn troubles(path: &str, content: &Content) -> impl Iterator<Item = &'static str> {
    let has = |signs: &[Sign]| {
        content.scripts.iter().any(|script| signs.iter().all(|&sign| script.signs.has(sign)))
    };
    [
        (
            has(&[Sign::Unparsed, Sign::SetsLocation]),
            "a script that cannot be parsed sees the single file's address as `location`",
        ),
        (has(&[Sign::CallsWorkerRegister]), "a service worker cannot start from a single file"),
        (has(&[Sign::StartsSharedWorker]), "a shared worker cannot start from a single file"),
        (content.posts_form, "no server will answer a form that is sent with POST"),
        (
            has_extension(path.as_ref(), &["xhtml"]),
            "an XHTML page is shown in a frame, where its scripts cannot load the site's files",
        ),
    ]
    .into_iter()
    .filter_map(|(holds, words)| holds.then_some(words))
}

fn tally<T: Ord>(items: impl Iterator<Item = T>) -> BTreeMap<T, usize> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}

fn most_common<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    tally(items).into_iter().max_by_key(|&(_, count)| count).map(|(item, _)| item)
}
