//! What the survey knows of one page.

use std::path::Path;

use super::sizes::Sizes;
use crate::folder::listing::File;
use crate::page::{BaseUrl, Facts, Obstacle, Reason};
use crate::site::inventory::Record;
use crate::site::original::BuildState;

pub(crate) struct Page<'a> {
    /// The page's number in the inventory.
    pub(crate) number: usize,
    pub(crate) path: &'a Path,
    pub(crate) file: &'a File,
    pub(crate) facts: Facts,
    /// Every reason that could keep the page plain, the most important first. The delivery and
    /// `--allow` decide which of them count.
    pub(crate) obstacles: Vec<Obstacle>,
    /// Where the page's strictest Content Security Policy is set, in words for the report.
    pub(crate) policy_place: Option<String>,
    /// Whether `--include` and `--exclude` select the page for this build.
    pub(crate) is_chosen: bool,
    /// Whether the page stays as an earlier build converted it, because it is outside this build's
    /// `--include`.
    pub(crate) stays_converted: bool,
    /// The reasons why the host also sends the page for addresses in other folders, where the
    /// page's relative URLs fail.
    pub(crate) served_elsewhere: Vec<Reason>,
    /// Where the site is served, if the page is sent for other addresses and its own URLs or the
    /// links to it show the site's root.
    pub(crate) site_root: Option<BaseUrl>,
    /// Whether the page's code may fetch other pages and read them.
    pub(crate) reads_pages: bool,
    /// Whether the page's scripts look for service workers and unregister them.
    pub(crate) removes_workers: bool,
    /// The name that messages give to the page's router, if the page has a router that loads
    /// scripts or data instead of pages.
    pub(crate) router: Option<&'static str>,
    pub(crate) earlier_build: BuildState,
    pub(crate) is_minified: bool,
    pub(crate) sizes: Sizes,
    pub(crate) uses_pagefind: bool,
    /// The search service that the page uses, if that service crawls the deployed pages.
    pub(crate) crawling_search: Option<&'static str>,
}

impl<'a> Page<'a> {
    /// A page with only the facts that are known before its file is opened.
    pub(super) fn unread(
        number: usize,
        &Record { path, file, .. }: &Record<'a>,
        is_chosen: bool,
    ) -> Self {
        Self {
            number,
            path,
            file,
            facts: Facts::default(),
            obstacles: Vec::new(),
            policy_place: None,
            is_chosen,
            stays_converted: false,
            served_elsewhere: Vec::new(),
            site_root: None,
            reads_pages: false,
            removes_workers: false,
            router: None,
            earlier_build: BuildState::Untouched,
            is_minified: false,
            sizes: Sizes::uncompressed(file.size as usize, file.size as usize),
            uses_pagefind: false,
            crawling_search: None,
        }
    }

    pub(crate) fn was_built(&self) -> bool {
        self.earlier_build != BuildState::Untouched
    }
}
