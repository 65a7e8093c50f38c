//! Warns about search indexes that are made by reading pages without running their scripts, and
//! that therefore see only shells.
//!
//! Pagefind's folder holds `pagefind-entry.json`, which gives a hash for each language. The file
//! `pagefind.HASH.pf_meta` lists that language's pages, and `fragment/NAME.pf_fragment` holds the
//! URL and the text of one page as JSON. Both kinds of file are gzipped. Pagefind leaves the files
//! of earlier runs in place, so only the listed fragments count.

use std::io::Read;
use std::path::Path;

use flate2::read::GzDecoder;
use serde::Deserialize;
use serde_json::Value;

use crate::page::Location;
use crate::paths::slashed;
use crate::payload::LARGEST_READ;
use crate::site::original::OriginalSite;
use crate::site::survey::{Page, Survey};
use crate::text::mentions;

const ENTRY: &str = "pagefind-entry.json";
const SIGNATURE: &[u8] = b"pagefind_dcd";
/// These words begin the notice that every shell shows to a reader without JavaScript.
const NOTICE: &str = "This page needs ";
/// A fragment that was made from a shell compresses to fewer bytes than this, so we do not open
/// larger fragments.
const LARGEST_SHELL_FRAGMENT: u64 = 2000;
const LARGEST_UNPACKED: u64 = 64 << 20;

#[derive(Deserialize)]
struct Fragment {
    url: String,
    content: String,
}

pub(crate) fn missing_index(survey: &Survey) -> Option<String> {
    let mut files = survey.inventory.original.listing.files.keys();
    let has_attributes = |page: &Page| {
        page.file.size <= LARGEST_READ
            && survey.inventory.reading(page.number).is_ok_and(|it| it.mentions.pagefind)
    };
    let uses_pagefind = survey.pages.iter().any(|page| page.uses_pagefind || has_attributes(page));
    if !uses_pagefind || files.any(|path| path.ends_with(ENTRY) || path.ends_with("pagefind.js")) {
        return None;
    }
    Some("the site uses Pagefind but has no index yet; run Pagefind before sxhc, since it cannot read converted pages".into())
}

pub(crate) fn crawler(survey: &Survey) -> Option<String> {
    let (page, service) =
        survey.pages.iter().find_map(|page| Some((page, page.crawling_search?)))?;
    Some(format!(
        "{} uses the search of {service}, whose crawler reads the deployed pages and finds no text \
         in converted pages; use --delivery worker, or have the crawler run JavaScript",
        slashed(page.path)
    ))
}

pub(super) fn index_of_shells(survey: &Survey) -> Option<String> {
    let site = survey.inventory.original;
    for entry in site.listing.files.keys().filter(|path| path.ends_with(ENTRY)) {
        let folder = entry.parent().unwrap_or(entry);
        if let Some(url) = indexed_shell(survey, folder) {
            return Some(format!(
                "the Pagefind index in {}/ was made from converted pages, and lacks the text of {url}; run sxhc restore, then Pagefind, then sxhc build",
                slashed(folder)
            ));
        }
    }
    None
}

/// The URL of a page for which the index in `folder` holds a shell's notice.
fn indexed_shell(survey: &Survey, folder: &Path) -> Option<String> {
    let site = survey.inventory.original;
    let current = page_lists(site, folder)?;
    let fragments = folder.join("fragment");
    let files = site.listing.files.range(fragments.clone()..);
    for (path, file) in files.take_while(|(path, _)| path.starts_with(&fragments)) {
        if file.size <= LARGEST_SHELL_FRAGMENT
            && let Some(json) = unpacked(site, path)
            && let Ok(fragment) = serde_json::from_slice::<Fragment>(&json)
            && fragment.content.contains(NOTICE)
            && mentions(&current, &path.file_stem()?.to_string_lossy())
            && !page_says_notice(survey, &fragment.url)
        {
            return Some(fragment.url);
        }
    }
    None
}

/// Pagefind's current lists of pages for all languages, joined together.
fn page_lists(site: &OriginalSite, folder: &Path) -> Option<Vec<u8>> {
    let entry: Value = serde_json::from_slice(&site.bytes(&folder.join(ENTRY)).ok()?).ok()?;
    let mut lists = Vec::new();
    for language in entry["languages"].as_object()?.values() {
        let list = folder.join(format!("pagefind.{}.pf_meta", language["hash"].as_str()?));
        lists.extend(unpacked(site, &list).unwrap_or_default());
    }
    Some(lists)
}

fn unpacked(site: &OriginalSite, path: &Path) -> Option<Vec<u8>> {
    let packed = site.bytes(path).ok()?;
    let mut bytes = Vec::new();
    GzDecoder::new(&*packed).take(LARGEST_UNPACKED).read_to_end(&mut bytes).ok()?;
    Some(bytes.strip_prefix(SIGNATURE)?.to_vec())
}

/// Whether the original page at `url` itself contains the words of [`NOTICE`]. If so, finding them
/// in the index does not show that a shell was indexed.
fn page_says_notice(survey: &Survey, url: &str) -> bool {
    let location = Location::Site(String::new()).join(url);
    let page = survey.inventory.resolver.find(&location).and_then(|number| survey.page(number));
    page.is_some_and(|page| survey.bytes(page).is_ok_and(|bytes| mentions(&bytes, NOTICE)))
}
