//! Reads every page, style sheet and script of a site, and sums up what they hold.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use encoding_rs::Encoding;
use percent_encoding::percent_decode_str;
use url::Url;

use super::edits::Edits;
use super::report::OutsideResource;
use super::scan::{Found, Scanner, Trouble, is_outside};
use super::select::{Chosen, Selection};
use super::text;
use crate::error::Result;
use crate::paths::{has_extension, is_page};
use crate::site::stages::Stages;
use crate::units::count;

/// A file that one page in so many loads is stored with the others of its kind.
const COMMON_ONE_IN: usize = 10;

pub(super) struct SiteScan<'a> {
    selection: &'a Selection<'a>,
    pub(super) encoding: &'static Encoding,
    pub(super) edits: Edits,
    /// In the order of the selection's files.
    pub(super) files: Vec<Surveyed>,
}

#[derive(Default)]
pub(super) struct Surveyed {
    pub(super) original_size: u64,
    /// A minified page is smaller than its original.
    pub(super) size: u64,
    pub(super) found: Found,
    /// Only pages have one.
    doctype: Option<String>,
}

impl<'a> SiteScan<'a> {
    pub(super) fn of(selection: &'a Selection, start: usize, stages: Stages) -> Result<Self> {
        let encoding = text::fallback_encoding(&selection.read(start)?);
        let mut survey = Self { selection, encoding, edits: Edits::default(), files: Vec::new() };
        survey.files = stages.run("reading", &selection.files, |file| survey.read(file))?;
        Ok(survey)
    }

    fn read(&self, file: &Chosen) -> Result<Surveyed> {
        let path = Path::new(&file.path);
        let mut scanner = Scanner::new(&self.edits);
        let mut surveyed =
            Surveyed { original_size: file.size, size: file.size, ..Surveyed::default() };
        if is_page(path) || has_extension(path, &["css", "js", "mjs", "cjs"]) {
            let original = self.selection.site.bytes(&file.source)?;
            surveyed.original_size = original.len() as u64;
            let bytes = self.selection.as_stored(file, original);
            surveyed.size = bytes.len() as u64;
            let text = text::decode(&bytes, is_page(path), self.encoding);
            if is_page(path) {
                surveyed.doctype = Some(text::doctype(&text));
                scanner.page(&text);
            } else if has_extension(path, &["css"]) {
                scanner.style_sheet(&text);
            } else {
                scanner.script(&text);
            }
        } else if has_extension(path, &["php", "asp", "aspx", "jsp", "cgi", "shtml"]) {
            scanner.found.troubles.insert(Trouble::ServerPage);
        } else if has_extension(path, &["xhtml"]) {
            scanner.found.troubles.insert(Trouble::XmlPage);
        }
        Ok(Surveyed { found: scanner.found, ..surveyed })
    }

    fn findings(&self) -> impl Iterator<Item = (&str, &Found)> {
        self.selection.files.iter().zip(&self.files).map(|(file, it)| (&*file.path, &it.found))
    }

    /// Each address in the site that a file loads, with that file's path.
    fn own_loads(&self) -> impl Iterator<Item = (&str, &str)> {
        let loads = self
            .findings()
            .flat_map(|(path, found)| found.loads.iter().map(move |it| (path, &**it)));
        loads.filter(|(_, address)| !is_outside(address))
    }

    pub(super) fn page_count(&self) -> usize {
        self.files.iter().filter(|file| file.doctype.is_some()).count()
    }

    /// That of most pages.
    pub(super) fn doctype(&self) -> String {
        most_common(self.files.iter().filter_map(|file| file.doctype.as_ref()))
            .cloned()
            .unwrap_or_default()
    }

    /// Where the site expects to be served: `/repo/` if `/repo/style.css` means its `style.css`.
    pub(super) fn root(&self) -> String {
        let root_of = |(_, address): (&str, &str)| {
            let path = resolve("", Some(address).filter(|it| it.starts_with('/'))?)?;
            let mut ends = path.match_indices('/').map(|(at, _)| at + 1);
            let end = ends.find(|&end| self.selection.find(&path[end..]).is_some())?;
            Some(path[..end].to_owned())
        };
        most_common(self.own_loads().filter_map(root_of)).unwrap_or_else(|| "/".into())
    }

    /// The files that many pages load, by their numbers.
    pub(super) fn common_files(&self, root: &str) -> Vec<usize> {
        let loaded = self.own_loads().filter_map(|(from, address)| {
            let path = resolve(from, address)?;
            self.selection.find(path.strip_prefix(root).or(path.get(1..))?)
        });
        let least = self.page_count() / COMMON_ONE_IN;
        tally(loaded)
            .into_iter()
            .filter_map(|(file, uses)| (uses > least).then_some(file))
            .collect()
    }

    pub(super) fn outside(&self) -> Vec<OutsideResource> {
        let mut by_url = BTreeMap::new();
        for (path, found) in self.findings() {
            for url in found.loads.iter().filter(|address| is_outside(address)) {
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
        for (path, found) in self.findings() {
            found.troubles.iter().for_each(|&trouble| files.entry(trouble).or_default().push(path));
        }
        let warning = |(trouble, paths): (Trouble, Vec<&str>)| match paths.len() - 1 {
            0 => format!("{}: {}", paths[0], trouble.explanation()),
            more => format!("{} and {} more: {}", paths[0], count(more), trouble.explanation()),
        };
        files.into_iter().map(warning).collect()
    }
}

/// The path, with a slash in front, that `address` names in the file at `from`.
fn resolve(from: &str, address: &str) -> Option<String> {
    let mut base = Url::parse("https://sxhc.invalid/").ok()?;
    base.path_segments_mut().ok()?.pop_if_empty().extend(from.split('/'));
    Some(percent_decode_str(base.join(address).ok()?.path()).decode_utf8_lossy().into_owned())
}

fn tally<T: Ord>(items: impl Iterator<Item = T>) -> BTreeMap<T, usize> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}

fn most_common<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    tally(items).into_iter().max_by_key(|&(_, count)| count).map(|(item, _)| item)
}
