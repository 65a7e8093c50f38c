//! Finds each page's obstacles, which are the reasons why it may have to stay plain. Some lie in
//! the page itself, and other pages cause the rest.

use std::collections::{HashSet, VecDeque};
use std::mem::take;
use std::sync::{Mutex, PoisonError};

use super::link_targets::LinkTargets;
use super::page::Page;
use super::scripts::{PageCode, Scripts};
use super::slashless::{AssetPaths, Remedy, SlashlessLinks};
use super::uses::{self, Obstacles, Uses};
use crate::error::Result;
use crate::folder::links::Linked;
use crate::host::settings::{HostSettings, Sent};
use crate::page::link_target::targets;
use crate::page::{self, BaseUrl, HeadTags, LinkKind, Obstacle, Reason};
use crate::paths::{is_page, slashed};
use crate::payload::LARGEST_READ;
use crate::script::{Sign, crawling_search};
use crate::settings::Settings;
use crate::site::inventory::Inventory;

/// What is learnt from one page by itself. It is needed only until all pages have been examined.
#[derive(Default)]
pub(super) struct Examined {
    pub(super) code: PageCode,
    uses: Uses,
    asset_paths: AssetPaths,
}

pub(super) struct Examiner<'a> {
    settings: &'a Settings,
    host: &'a HostSettings,
    inventory: &'a Inventory<'a>,
    scripts: &'a Scripts,
    linked: Linked,
    /// Links such as `/about` to `about/index.html`. This is `None` if such links do no harm to
    /// this build.
    slashless: Option<SlashlessLinks>,
    /// The folders whose pages are named by running numbers.
    numbered_series: HashSet<&'a str>,
    /// Where the site's links lead. This is `None` if the delivery does not need to know.
    link_targets: Option<Mutex<LinkTargets>>,
}

impl<'a> Examiner<'a> {
    pub(super) fn new(
        inventory: &'a Inventory,
        settings: &'a Settings,
        host: &'a HostSettings,
        scripts: &'a Scripts,
        collects_links: bool,
    ) -> Self {
        let site = inventory.original;
        let pages = inventory.files.iter().filter(|record| is_page(record.path));
        let numbered_series =
            pages.filter_map(|record| page::numbered_series(&record.name)).collect();
        // Each host that has a preset either redirects `/about` to `/about/`, or implies a base
        // URL.
        let slash_matters = settings.base_url.is_none()
            && settings.preset.is_none()
            && !settings.allows(Reason::SlashlessLink);
        Self {
            link_targets: collects_links.then(Mutex::default),
            settings,
            host,
            inventory,
            scripts,
            slashless: slash_matters.then(SlashlessLinks::default),
            linked: Linked::of(site.root(), &site.listing),
            numbered_series,
        }
    }

    /// Finds the obstacles in a page's own bytes, name and headers.
    pub(super) fn examine(&self, page: &mut Page, bytes: &[u8]) -> Examined {
        match self.inventory.scan_page(page.number, bytes) {
            Ok(facts) => page.facts = facts,
            Err(reason) => {
                page.obstacles.push(reason.into());
                return Examined::default();
            }
        }

        let name = slashed(page.path);
        let sent = self.host.for_page(&name);
        (page.facts.allowed, page.policy_place) = sent.permissions(&page.facts.policies);
        page.obstacles = page::obstacles(&name, bytes, &page.facts, sent.charset());
        let placeholder = self.inventory.placeholder_in(bytes);
        page.obstacles.extend(placeholder.map(|detail| Reason::HostProcessed.because(detail)));
        // This comes before the page's links are collected, because the links of a private page
        // must not reach a shared script either.
        page.obstacles.extend(self.inventory.audience(page.number).objections());
        let examined = self.study_code_and_links(page);
        for obstacle in self.other_addresses(page, &name, &sent) {
            page.served_elsewhere.push(obstacle.reason);
            page.site_root = examined.asset_paths.site_root.as_deref().map(BaseUrl::of_folder);
            page.obstacles.push(obstacle);
        }
        page.obstacles.extend(sent.obstacle.map(|detail| Reason::HostSettings.because(detail)));
        examined
    }

    /// Studies the page's code and links, and removes them from its facts, since they are too large
    /// to keep for every page.
    fn study_code_and_links(&self, page: &mut Page) -> Examined {
        let references = take(&mut page.facts.references);
        let code = take(&mut page.facts.code);
        page.facts.head_tags = HeadTags::default();
        let (resolver, base) =
            (&self.inventory.resolver, &self.inventory.content(page.number).base);
        let uses = Uses::of(&references, base, resolver);
        let asset_paths = AssetPaths::of(page.path, &references, resolver);
        if let Some(slashless) = &self.slashless {
            slashless.collect(page.path, &references, base, &asset_paths, resolver);
        }
        if let Some(all) = &self.link_targets {
            let found = targets(&base.location, references.links.iter().map(|it| it.url.as_str()));
            all.lock().unwrap_or_else(PoisonError::into_inner).add(&page.obstacles, found);
        }
        let code = self.scripts.of_page(code, &references, base, resolver);
        page.router = code.router;
        page.uses_pagefind = code.signs.has(Sign::UsesPagefind);
        let mut forms =
            references.links.iter().filter(|it| matches!(it.kind, LinkKind::Form { .. }));
        page.crawling_search =
            code.crawling_search.or_else(|| forms.find_map(|form| crawling_search(&form.url)));
        Examined { code, uses, asset_paths }
    }

    pub(super) fn into_link_targets(self) -> LinkTargets {
        self.link_targets.unwrap_or_default().into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// An obstacle for each way in which the page is also served from other folders. There are none
    /// with a base URL, since the page's shell then needs no relative URLs.
    fn other_addresses(&self, page: &Page, name: &str, sent: &Sent) -> Vec<Obstacle> {
        let mut found = Vec::new();
        if self.settings.base_url.is_some() {
            return found;
        }
        let (folder, _) = page::folder_and_name(name);
        if let Some(rule) = &sent.stands_in {
            found.push(Reason::ErrorPage.because(rule));
        } else if page::is_error_page(name) && !self.numbered_series.contains(folder) {
            found.push(Reason::ErrorPage.into());
        }
        found.extend(sent.moved.as_ref().map(|detail| Reason::HostSettings.because(detail)));
        if let Some(link) = self.linked.link_to(page.path) {
            found.push(Reason::Linked.because(slashed(link)));
        }
        found
    }

    /// Finds the obstacles in how pages use each other.
    pub(super) fn add_obstacles_of_uses(&self, examined: &mut [(Page, Examined)]) -> Result<()> {
        let all_uses = Vec::from_iter(examined.iter().map(|(page, it)| (page, &it.uses)));
        let mut found = uses::sandbox_entries(&all_uses);
        self.follow_sandboxed_links(&mut found)?;
        found.extend(uses::downloads(&all_uses));
        found.extend(uses::with_targeted_frames(&all_uses));
        // A URL may also lead to a file that is no page, or to a page outside a sample.
        let place = |examined: &[(Page, Examined)], number| {
            examined.binary_search_by_key(&number, |(page, _)| page.number).ok()
        };
        for (number, obstacle) in found {
            if let Some(at) = place(examined, number) {
                examined[at].0.obstacles.push(obstacle);
            }
        }

        let Some(slashless) = &self.slashless else { return Ok(()) };
        let asset_paths_of = |number| Some(&examined[place(examined, number)?].1.asset_paths);
        for (number, remedy) in slashless.remedies(asset_paths_of) {
            let Some(at) = place(examined, number) else { continue };
            let page = &mut examined[at].0;
            match remedy {
                Remedy::Root(folder) => page.site_root = Some(BaseUrl::of_folder(&folder)),
                Remedy::StayPlain(link) => page.obstacles.push(Reason::SlashlessLink.because(link)),
            }
        }
        Ok(())
    }

    /// Adds to `found` every page that links lead to from the sandboxed pages in it. Sandboxes are
    /// rare, so these pages are scanned again, and the links of all other pages need not be kept.
    fn follow_sandboxed_links(&self, found: &mut Obstacles) -> Result<()> {
        let inventory = self.inventory;
        let mut seen = HashSet::new();
        let entries = found.iter().map(|&(number, _)| number);
        let mut queue: VecDeque<_> = entries.filter(|&number| seen.insert(number)).collect();
        while let Some(number) = queue.pop_front() {
            let record = &inventory.files[number];
            if !is_page(record.path) || record.file.size > LARGEST_READ {
                continue;
            }
            let Ok(facts) = inventory.scan_page(number, &inventory.bytes(number)?) else {
                continue;
            };
            let base = &inventory.content(number).base;
            for next in uses::sandboxed_after(&facts.references, base, &inventory.resolver) {
                if seen.insert(next) {
                    found.push((next, Reason::SandboxLink.because(uses::link_in(record.path))));
                    queue.push_back(next);
                }
            }
        }
        Ok(())
    }
}
