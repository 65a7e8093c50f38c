//! Looks for obstacles: reasons why converting a page could break it.
//!
//! Each page is first read and [`examine`]d alone. Then the [`uses`] that pages make of each other,
//! and what the site's [`scripts`] do, may show further obstacles. A survey only records obstacles,
//! so it serves a build and all its trials, whichever goal and delivery each has.

pub(super) mod assets;
mod examine;
mod link_targets;
mod page;
mod router;
mod scripts;
mod sizes;
mod slashless;
#[cfg(test)]
mod tests;
pub(super) mod usage;
mod uses;
mod worker;

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::Path;

pub(crate) use self::page::Page;
pub(crate) use self::scripts::{ScriptFile, Scripts};

use self::examine::{Examined, Examiner};
use self::link_targets::LinkTargets;
use self::sizes::Sizes;
use super::Deliverer;
use super::inventory::Inventory;
use super::stages::Stages;
use crate::error::Result;
use crate::host::settings::HostSettings;
use crate::page::Reason;
use crate::paths::is_page;
use crate::payload::LARGEST_READ;
use crate::script::Sign;
use crate::settings::Settings;

/// A survey of a sample reads no script that is larger than this. A sample serves only for
/// estimates, and most bytes in larger scripts belong to search indexes.
const LARGEST_SCRIPT_OF_SAMPLE: u64 = 256 << 10;

/// How much of a site is surveyed.
#[derive(Clone, Copy)]
pub(crate) enum Scope<'a> {
    /// Every page, with all that this delivery needs to know.
    Whole(&'a dyn Deliverer),
    /// Only the pages for which this function is true, as if the site had no others.
    Sample(&'a dyn Fn(&Path) -> bool),
    /// Every page is read and minified, but not scanned. That is enough for a build that converts
    /// nothing.
    Sizes,
}

pub(crate) struct Survey<'a> {
    pub(crate) inventory: &'a Inventory<'a>,
    /// The pages, in the order of their numbers in the inventory.
    pub(crate) pages: Vec<Page<'a>>,
    pub(crate) scripts: Scripts,
    /// The script of a service worker that the site registers itself.
    pub(crate) own_worker: Option<String>,
    /// Where the pages' links lead. This is empty unless the delivery asked for links.
    pub(crate) link_targets: LinkTargets,
    /// Whether most pages' sizes on the wire are estimated from a sample.
    pub(crate) has_estimated_sizes: bool,
}

impl<'a> Survey<'a> {
    pub(crate) fn of(
        inventory: &'a Inventory,
        settings: &Settings,
        host: &HostSettings,
        scope: Scope,
        stages: Stages,
    ) -> Result<Self> {
        stages.announce("reading");
        let (scripts, needs_exact_sizes) = match scope {
            Scope::Whole(it) => (Scripts::of(inventory, LARGEST_READ), it.works_page_by_page()),
            Scope::Sample(_) => (Scripts::of(inventory, LARGEST_SCRIPT_OF_SAMPLE), true),
            Scope::Sizes if settings.minifies => (Scripts::of(inventory, LARGEST_READ), false),
            Scope::Sizes => (Scripts::default(), false),
        };
        let mut records = Vec::from_iter(inventory.files.iter().enumerate());
        records.retain(|(_, record)| match scope {
            Scope::Sample(is_drawn) => is_drawn(record.path),
            Scope::Whole(_) | Scope::Sizes => is_page(record.path),
        });
        let on_disk = records.iter().map(|(_, record)| (record.path, record.file.size));
        let may_estimate = !needs_exact_sizes && !settings.compares_hosts;
        let measured = may_estimate.then(|| sizes::sample_to_measure(on_disk)).flatten();

        let collects_links = matches!(scope, Scope::Whole(it) if it.needs_links(settings));
        let examiner = Examiner::new(inventory, settings, host, &scripts, collects_links);
        let scans = !matches!(scope, Scope::Sizes);
        let mut examined = stages.run("reading", &records, |&(number, record)| {
            let mut page = Page::unread(number, record, settings.chooses(record.path));
            if record.file.size > LARGEST_READ {
                page.obstacles.push(Reason::TooLarge.into());
                return Ok((page, Examined::default()));
            }
            let loaded = inventory.load(number)?;
            page.sizes = match &measured {
                Some(sample) if !sample.contains_key(page.path) => {
                    Sizes::uncompressed(loaded.original.len(), loaded.bytes().len())
                }
                _ => Sizes::measure(&loaded, settings),
            };
            let examined = scans.then(|| examiner.examine(&mut page, loaded.bytes()));
            let is_left_to_others = !page.is_chosen && !settings.exclude.matches(page.path);
            page.stays_converted = loaded.state.is_converted() && is_left_to_others;
            (page.is_minified, page.earlier_build) = (loaded.minified.is_some(), loaded.state);
            Ok((page, examined.unwrap_or_default()))
        })?;

        examiner.add_obstacles_of_uses(&mut examined)?;
        let link_targets = examiner.into_link_targets();
        let own_worker = apply_site_scripts(&scripts, &mut examined);
        let mut pages = Vec::from_iter(examined.into_iter().map(|(page, _)| page));
        if let Some(sample) = &measured {
            sizes::estimate_the_rest(&mut pages, sample);
        }
        let has_estimated_sizes = measured.is_some();
        Ok(Self { inventory, pages, scripts, own_worker, link_targets, has_estimated_sizes })
    }

    /// The page that has this number in the inventory, or `None` if that file is not a surveyed
    /// page.
    pub(crate) fn page(&self, number: usize) -> Option<&Page<'a>> {
        self.pages.binary_search_by_key(&number, |page| page.number).ok().map(|at| &self.pages[at])
    }

    /// The page as it was surveyed: minified if asked, and with nothing of an earlier build.
    pub(crate) fn bytes(&self, page: &Page) -> Result<Cow<'a, [u8]>> {
        self.inventory.bytes(page.number)
    }
}

/// Notes on each page what follows from all scripts of the site together. Returns the service
/// worker that the site registers itself, if there is one.
fn apply_site_scripts(scripts: &Scripts, pages: &mut [(Page, Examined)]) -> Option<String> {
    let loaded: HashSet<usize> = pages.iter().flat_map(|(_, it)| &it.code.files).copied().collect();
    let inline = pages.iter().flat_map(|(_, it)| &it.code.registrations);
    let own_worker = worker::registered(scripts, inline.map(|script| &**script), &loaded);
    // A script file that no page names may still be loaded by another script. So if such a file
    // seems to fetch and read pages, we assume that every page with scripts may do so.
    let stray_signs = scripts.signs_except(&loaded);
    for (page, examined) in pages {
        let mut signs = examined.code.signs;
        page.removes_workers = signs.has(Sign::FindsWorkers) && signs.has(Sign::CallsUnregister);
        if page.facts.has_scripts() {
            signs |= stray_signs;
        }
        page.reads_pages = signs.reads_pages();
        page.obstacles.extend(own_worker.iter().map(|it| Reason::ServiceWorker.because(it)));
    }
    own_worker
}
