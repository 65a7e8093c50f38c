//! The plan of a site in bundles.
//!
//! The start script says which files the folder holds, so writing it switches from the old site to
//! the new. A build in place therefore writes the bundles and the files that stay before the start
//! script, and the entry pages after it.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::description::{Description, FOLDER_VERSION, VERSION};
use super::entry_page::EntryPage;
use super::ledger::Ledger;
use super::model_file::ModelFile;
use super::names::{ERROR_PAGE, NO_WORKER, START, WORKER, bundle_path};
use super::packing::PackedSite;
use super::staying::{self, Staying};
use super::versions::Versions;
use super::{figures, folders, on_host, scripts};
use crate::delivery::seal;
use crate::error::{Error, Result};
use crate::host::answer::{Routing, Sending};
use crate::options::{EntryPages, Host};
use crate::page::{Addresses, BaseUrl, Obstacle, Reason, anchors};
use crate::paths::slashed;
use crate::site::Site;
use crate::site::inventory::{GuardScope, Record};
use crate::site::plan::{Content, Plan, PlannedFile, Step};
use crate::site::survey::Page;

pub(super) fn plan<'a>(site: &'a Site<'a>) -> Result<Plan<'a>> {
    let host = site.settings.host.unwrap_or(Host::Gzip);
    let routing = Routing::of(
        host,
        site.host.vercel_addresses(),
        site.original().listing.has(".nojekyll".as_ref()),
    );
    let versions = Versions::of(site)?;
    let (staying, warnings) = staying::decide(site, &routing, &versions)?;

    let mut plan = Plan::plain(site, Reason::Needed);
    plan.handles_every_file = true;
    figures::add_staying(site, &staying, &mut plan);
    plan.bundles = Some(figures::of_versions(&versions));
    // With no page to start the worker, nothing in a bundle could be reached.
    if site.pages.iter().all(|page| staying[page.number].is_some()) {
        return Ok(plan);
    }
    plan.warnings.extend(warnings);
    let error_page_obstacle = error_page_obstacle(site, &staying);
    check_way_in(site, error_page_obstacle.as_ref())?;

    let packed = PackedSite::of(site, &staying, &Sending::of(host), &mut plan.warnings)?;
    let planner = Planner { site, packed: &packed, versions: &versions };
    plan.files.values_mut().for_each(|file| file.step = Step::Files);
    planner.replace_packed_files(&mut plan)?;
    let description = planner.describe(&routing, error_page_obstacle.is_none(), &mut plan)?;
    let start_script = scripts::start(&description);
    if error_page_obstacle.is_none() {
        planner.add_error_page(&start_script, &mut plan);
    }
    let start_script =
        PlannedFile { step: Step::Index, ..PlannedFile::added_bytes(start_script.into()) };
    plan.files.insert(START.into(), start_script);
    plan.files.insert(
        WORKER.into(),
        PlannedFile::added_bytes(scripts::worker(site.navigation().prefetch).into()),
    );
    plan.files.insert(NO_WORKER.into(), PlannedFile::added_bytes(scripts::no_worker().into()));
    figures::add_packed(site, &packed, &mut plan)?;

    if site.settings.model.is_some() {
        plan.new_model = Some(ModelFile::bytes_of(&packed.packed, description.guards));
    }
    for (name, bytes) in packed.packed.bundles {
        plan.files.insert(bundle_path(name).into(), PlannedFile::added_bytes(bytes));
    }
    Ok(plan)
}

/// Why the root's error page cannot be an entry page.
fn error_page_obstacle(site: &Site, staying: &Staying) -> Option<Obstacle> {
    match site.inventory.resolver.named(ERROR_PAGE) {
        Some(number) => staying[number].clone(),
        None if !site.target.is_free(Path::new(ERROR_PAGE)) => Some(Reason::NameTaken.into()),
        None => staying::entry_page_obstacle(site, ERROR_PAGE),
    }
}

fn check_way_in(site: &Site, error_page_obstacle: Option<&Obstacle>) -> Result<()> {
    let Some(obstacle) =
        error_page_obstacle.filter(|_| site.settings.entry_pages == EntryPages::None)
    else {
        return Ok(());
    };
    let (_, reason) = obstacle.reason.describe();
    let detail = obstacle.detail.as_ref().map(|detail| format!(": {detail}")).unwrap_or_default();
    let cause = format!(
        "--entry-pages none must replace this page, but cannot ({reason}{detail}); use --entry-pages all"
    );
    Err(Error::refused(&site.root().join(ERROR_PAGE), cause))
}

struct Planner<'p, 'a> {
    site: &'a Site<'a>,
    packed: &'p PackedSite,
    versions: &'p Versions,
}

impl<'a> Planner<'_, 'a> {
    fn packed_files(&self) -> impl Iterator<Item = (usize, &Record<'a>)> {
        self.packed.numbers.iter().map(|&number| (number, &self.site.inventory.files[number]))
    }

    /// Takes each packed file out of the plan, and puts an entry page in place of a page.
    fn replace_packed_files(&self, plan: &mut Plan<'a>) -> Result<()> {
        for (_, file) in self.packed_files() {
            plan.files.remove(file.path);
            plan.kept.files.remove(file.path);
        }
        // If a folder exists but has no index page, many hosts send a listing of the folder and not
        // the error page. So the index page of such a folder always gets an entry page.
        let left =
            plan.kept.files.keys().chain(plan.kept.links.keys()).flat_map(|path| path.ancestors());
        let folders_left: FxHashSet<_> = left.chain([Path::new("")]).map(Path::to_owned).collect();
        let has_entry_page = |file: &Record| {
            let stands_for_folder = file.path.file_stem().is_some_and(|stem| stem == "index")
                && file.path.parent().is_some_and(|folder| folders_left.contains(folder));
            self.site.settings.has_entry_pages() || stands_for_folder
        };
        let with_entry_page = self.packed_files().filter(|(_, file)| has_entry_page(file));
        let pages = Vec::from_iter(with_entry_page.filter_map(|(it, _)| self.site.survey.page(it)));
        let entry_pages = self.site.stages.run("describing", &pages, |it| self.entry_page(it))?;
        for (page, bytes) in pages.into_iter().zip(entry_pages) {
            put_entry_page(page, bytes, plan);
        }
        Ok(())
    }

    fn entry_page(&self, page: &Page) -> Result<Vec<u8>> {
        let Site { inventory, settings, .. } = self.site;
        let (name, content) = (&inventory.files[page.number].name, inventory.content(page.number));
        let anchors = match settings.entry_pages {
            EntryPages::Anchors => {
                let bytes = inventory.bytes(page.number)?;
                anchors(&bytes, page.facts.text_encoding(&bytes))
            }
            EntryPages::All | EntryPages::None => Vec::new(),
        };
        let base = settings.base_url.as_ref().or(page.site_root.as_ref());
        let entry_page = EntryPage {
            title: &content.title,
            tags: settings.has_entry_pages().then_some(&content.head_tags),
            anchors,
            onwards: self.versions.way_onwards(inventory, name),
            root: &Addresses::of(page.path, base).root,
            script_attribute: settings.script_attribute(),
        };
        let early_bundles = match self.allows_inline_scripts(name) {
            true => self.packed.bundles_to_paint(page.number),
            false => Vec::new(),
        };
        Ok(entry_page.loading_start_script(&early_bundles))
    }

    /// The error page leads to every packed file that has no entry page of its own.
    fn add_error_page(&self, start_script: &str, plan: &mut Plan<'a>) {
        let Site { inventory, settings, .. } = self.site;
        let number = inventory.resolver.named(ERROR_PAGE);
        // Without entry pages, the host sends the error page for every packed page. Its title must
        // then not say that the page is missing.
        let content = number.filter(|_| settings.has_entry_pages()).map(|it| inventory.content(it));
        let base_url = settings.base_url.as_ref();
        let entry_page = EntryPage {
            title: content.map_or("", |content| &content.title),
            // A link needs the site's path, since the host sends this page at any depth.
            onwards: base_url.and_then(|_| self.versions.home()),
            root: base_url.map_or("/", BaseUrl::path),
            script_attribute: settings.script_attribute(),
            ..EntryPage::default()
        };
        let bytes = if self.allows_inline_scripts(ERROR_PAGE) {
            entry_page.holding_start_script(start_script)
        } else {
            if base_url.is_none() {
                plan.warnings.push(format!(
                    "the host's policy forbids inline scripts, so {ERROR_PAGE} expects the site at the root of its domain; if it lies deeper, give --base-url"
                ));
            }
            entry_page.loading_start_script(&[])
        };
        match number.and_then(|number| self.site.survey.page(number)) {
            Some(page) => put_entry_page(page, bytes, plan),
            None => drop(plan.files.insert(
                ERROR_PAGE.into(),
                PlannedFile {
                    step: Step::Pages,
                    ..PlannedFile::added_bytes(seal::page(ERROR_PAGE, bytes))
                },
            )),
        }
    }

    fn allows_inline_scripts(&self, page: &str) -> bool {
        self.site.host.for_page(page).permissions(&[]).0.inline_scripts
    }

    /// Makes the site's description. This also adds the ledger to the plan, and removes from the
    /// plan the folders and links that a restore can bring back.
    fn describe(
        &self,
        routing: &Routing,
        has_error_page: bool,
        plan: &mut Plan,
    ) -> Result<Description> {
        let settings = self.site.settings;
        let paths = Vec::from_iter(self.packed_files().map(|(_, file)| file.path));
        let pruned = folders::prune(&self.site.original().listing, &paths, &mut plan.kept);
        Ok(Description {
            version: VERSION,
            folder_version: FOLDER_VERSION,
            catalog: self.packed.packed.catalog.clone(),
            labels: self.packed.labels.clone(),
            routing: serde_json::json!(routing),
            links: pruned.links,
            rivals: on_host::rivals(self.site, self.packed),
            awaited: on_host::awaited(self.site, self.packed),
            has_entry_pages: settings.has_entry_pages(),
            base_path: settings.base_url.as_ref().map(|url| url.path().to_owned()),
            folder_mode: pruned.folder_mode,
            guards: self.site.inventory.guard_stamp(GuardScope::AllFiles),
            ledger: Some(Ledger::record(self.site, &paths, has_error_page, plan)?),
        })
    }
}

fn put_entry_page(page: &Page, bytes: Vec<u8>, plan: &mut Plan) {
    let bytes = seal::page(&slashed(page.path), bytes);
    plan.kept.files.insert(page.path.to_owned(), page.file.clone());
    plan.files.insert(
        page.path.to_owned(),
        PlannedFile::changed_page(page, bytes.len(), Content::Bytes(bytes)),
    );
}
