//! Finds the page that opens first, and the page that answers for addresses with no file.

use std::path::Path;

use super::select::Selection;
use crate::error::{Error, Result};
use crate::paths::{is_page, slashed};

const CANDIDATES_NAMED: usize = 10;

/// Finds the first page, and gives its place among the selection's files.
pub(super) fn find(selection: &Selection, root: &Path, named: Option<&str>) -> Result<usize> {
    let candidates = candidates(selection);
    let (found, fault) = match (named, &candidates[..]) {
        (Some(named), _) => (
            find_named(selection, root, named),
            format!("--start {named:?} is not among the pages that go into the file"),
        ),
        (None, [only]) => (selection.find(only), String::new()),
        (None, _) => (None, "sxhc cannot tell which page should open first".into()),
    };
    found.ok_or_else(|| {
        let listed = candidates[..candidates.len().min(CANDIDATES_NAMED)].join(", ");
        let more = if candidates.len() > CANDIDATES_NAMED { ", ..." } else { "" };
        Error::Usage(format!("{fault}; name one with --start, such as: {listed}{more}"))
    })
}

/// The path of the page that answers for an address with no file, if there is such a page.
pub(super) fn not_found(
    selection: &Selection,
    root: &Path,
    named: Option<&str>,
) -> Result<Option<String>> {
    let path = |place: usize| selection.files[place].path.clone();
    if let Some(named) = named {
        let fault = format!("--not-found {named:?} is not among the pages that go into the file");
        return find_named(selection, root, named)
            .map(|it| Some(path(it)))
            .ok_or(Error::Usage(fault));
    }
    let mut pages = selection.files.iter().filter(|file| is_page(file.path.as_ref()));
    let only = pages.next().filter(|_| pages.next().is_none()).map(|page| page.path.clone());
    Ok(selection.find("404.html").map(path).or(only))
}

/// Finds the page that the user has `named`. The name may be a folder's, and may be spelled from
/// the working folder, as a shell completes it.
fn find_named(selection: &Selection, root: &Path, named: &str) -> Option<usize> {
    let in_site = Path::new(named.trim_start_matches("./").trim_start_matches('/'));
    let spellings = [Some(in_site), Path::new(named).strip_prefix(root).ok()];
    let pages =
        spellings.into_iter().flatten().flat_map(|path| [path.to_owned(), path.join("index.html")]);
    pages.filter(|page| is_page(page)).find_map(|page| selection.find(&slashed(&page)))
}

/// The index pages that are nearest to the root, or without any, the nearest pages.
fn candidates(selection: &Selection) -> Vec<&str> {
    let pages =
        || selection.files.iter().map(|file| &*file.path).filter(|path| is_page(path.as_ref()));
    let rank = |path: &str| {
        let is_index =
            Path::new(path).file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case("index"));
        (!is_index, path.matches('/').count(), is_index && !path.ends_with("index.html"))
    };
    let best = pages().map(rank).min();
    pages().filter(|path| Some(rank(path)) == best).collect()
}
