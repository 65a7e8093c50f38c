//! What the survey knows of one page.

use std::path::Path;

use super::sizes::Sizes;
use crate::folder::listing::File;
use crate::page::{BaseUrl, Facts, Obstacle, Reason};
use crate::site::inventory::Record;
use crate::site::original::BuildState;

pub(crate) struct Page<'a> {
    /// Its number in the inventory.
    pub(crate) number: usize,
    pub(crate) path: &'a Path,
    pub(crate) file: &'a File,
    pub(crate) facts: Facts,
    /// All that could make it stay plain, the weightiest first. Which of them count is for the
    /// delivery and `--allow` to say.
    pub(crate) obstacles: Vec<Obstacle>,
    /// Where the strictest of its Content Security Policies is set, in words for the report.
    pub(crate) policy_place: Option<String>,
    /// Whether `--include` and `--exclude` leave it to this build.
    pub(crate) is_chosen: bool,
    /// Converted by an earlier build and outside `--include`, so it stays converted.
    pub(crate) stays_converted: bool,
    /// Why the host also sends it for addresses in other folders, where its relative URLs fail.
    pub(crate) served_elsewhere: Vec<Reason>,
    /// Where the site is served, if such a page or the links to it show that.
    pub(crate) site_root: Option<BaseUrl>,
    /// Whether its code may fetch other pages and read them.
    pub(crate) reads_pages: bool,
    /// Whether its scripts look for service workers, and unregister them.
    pub(crate) removes_workers: bool,
    /// A name to show for its router, if that loads scripts or data instead of pages.
    pub(crate) router: Option<&'static str>,
    pub(crate) earlier_build: BuildState,
    pub(crate) is_minified: bool,
    pub(crate) sizes: Sizes,
    pub(crate) uses_pagefind: bool,
    /// The search service that the page uses, if that service crawls the deployed pages.
    pub(crate) crawling_search: Option<&'static str>,
}

impl<'a> Page<'a> {
    /// All that is known before the file is opened.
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
