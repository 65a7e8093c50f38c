//! Converts each page in memory, and puts the converted pages into the plan if the site as a whole
//! gains.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::attempt::{Beside, Outcome, Planned, attempt, reason_not_to_try, subject};
use super::conversion::{Converter, SharedFile, spliced};
use super::files;
use super::links::LinkedPages;
use super::names::FileRole;
use crate::error::Result;
use crate::host::wire;
use crate::page::Reason;
use crate::paths::slashed;
use crate::report::SharedReport;
use crate::site::plan::{Plan, PlannedFile};
use crate::site::stages::Budget;
use crate::site::{Site, payoff};

/// Converts the site's pages. On entry, `plan` must hold every page in its plain form.
pub(in crate::delivery) fn convert_pages<'a>(
    site: &'a Site<'a>,
    converter: Arc<dyn Converter + 'a>,
    plan: &mut Plan<'a>,
) -> Result<()> {
    let settings = site.settings;
    let budget = Budget::new(settings.memory.planned_files);
    let pages = site.stages.run("converting", &site.pages, |&page| {
        match reason_not_to_try(site, page) {
            Some(reason) => Ok(Planned::plain(site, page, reason)),
            None => attempt(site, &*converter, page, &budget),
        }
    })?;

    let shared = converter.shared().to_vec();
    let mut draft = Draft { site, converter: &*converter, pages, shared };
    draft.avoid_taken_names();
    draft.add_links();
    let reports = Vec::from_iter(draft.pages.iter().map(|planned| (planned.page, &planned.report)));
    plan.forgone_ratio = payoff::forgone_ratio(site, &reports, &draft.shared_reports());
    if plan.forgone_ratio.is_some() {
        for planned in draft.pages.iter_mut().filter(|planned| planned.is_converted()) {
            *planned = Planned::plain(site, planned.page, Reason::SiteNoGain);
        }
    }
    // Several builds may each convert a part of the site (`--include`) with one `--model`. Even if
    // this build converts nothing, its pages may fetch pages that another build converts.
    let is_one_of_many_jobs = settings.model.is_some() && !settings.include.is_empty();
    if is_one_of_many_jobs || draft.converts() {
        plan.warnings.extend(draft.give_reader_to_plain_pages()?);
    }

    plan.shared = draft.shared_reports();
    let Draft { pages, shared, .. } = draft;
    let used: BTreeSet<_> = pages.iter().flat_map(|planned| &planned.shared).collect();
    for file in used.into_iter().map(|&index| &shared[index].file) {
        plan.files.insert(file.name.clone().into(), PlannedFile::added_bytes(file.bytes.clone()));
    }
    plan.pages.clear();
    for mut planned in pages {
        let names = planned.shared.iter().map(|&index| shared[index].file.name.clone());
        planned.report.files.splice(..0, names);
        files::add(site, &converter, planned, plan);
    }
    Ok(())
}

/// The planned pages, while a converted page may still be turned back into a plain page.
struct Draft<'a, 'c> {
    site: &'a Site<'a>,
    converter: &'c dyn Converter,
    pages: Vec<Planned<'a>>,
    /// The files at the site's root, used or not.
    shared: Vec<SharedFile>,
}

impl Draft<'_, '_> {
    fn converts(&self) -> bool {
        self.pages.iter().any(Planned::is_converted)
    }

    fn avoid_taken_names(&mut self) {
        let target = self.site.target;
        let reserved = target.reserved();
        let mut taken = HashMap::new();
        for planned in &mut self.pages {
            let are_free = planned.beside.iter().all(|Beside { path, hash, .. }| {
                let is_reserved = reserved.get(path).is_some_and(|kept| kept != hash);
                target.is_free(path)
                    && !is_reserved
                    && taken.entry(path.clone()).or_insert(*hash) == hash
            });
            if !are_free {
                *planned = Planned::plain(self.site, planned.page, Reason::NameTaken);
            }
        }
    }

    fn add_links(&mut self) {
        let site = self.site;
        let mut converted = self.pages.iter().filter(|planned| planned.is_converted());
        let mut targets = site.survey.link_targets.of_safe_pages(|reason| site.counts(reason));
        if site.is_trial {
            // A trial converts only a sample of the site. Most links lead to pages outside the
            // sample, and those pages would seem to be missing.
            targets.clear();
        }
        let linked = LinkedPages {
            may_connect: converted.all(|planned| planned.page.facts.allowed.own_requests),
            pages: self.pages.iter().map(|it| (it.page.path, it.is_converted())).collect(),
            targets,
        };
        let Some(file) = self.converter.file_from_links(&linked) else { return };
        for planned in self.pages.iter_mut().filter(|planned| planned.is_converted()) {
            planned.shared.push(self.shared.len());
        }
        self.shared.push(file);
    }

    /// Adds the reader to the plain pages whose scripts fetch other pages. Returns a warning if
    /// some of those pages cannot load the reader.
    fn give_reader_to_plain_pages(&mut self) -> Result<Option<String>> {
        let site = self.site;
        let mut without = Vec::new();
        for planned in &mut self.pages {
            let page = planned.page;
            let must_stay_whole = site.obstacle(page).is_some_and(|it| it.reason.forbids_reader());
            if planned.is_converted() || !page.reads_pages || must_stay_whole {
                continue;
            }
            let bytes = site.survey.bytes(page)?;
            let keeps_its_depth = page.served_elsewhere.iter().all(|&it| site.settings.allows(it));
            let finds_our_files = keeps_its_depth || page.site_root.is_some();
            let tag = self.converter.add_reader(&subject(site, page, &bytes));
            let Some(tag) = tag.filter(|_| finds_our_files) else {
                without.push(page.path);
                continue;
            };
            let with_tag = spliced(&bytes, &tag.splices);
            planned.report.wire_bytes = wire::size(site.settings.compression, &with_tag);
            planned.report.page_bytes = with_tag.len();
            planned.report.stub_bytes = tag.stub_bytes;
            planned.shared.clone_from(&tag.shared);
            planned.outcome = Outcome::WithReader(tag);
        }
        Ok(without.first().map(|example| {
            format!(
                "{} plain page(s), such as {}, may fetch converted pages but cannot load the script that unpacks them; an error page can load that script if you give --base-url",
                without.len(),
                slashed(example)
            )
        }))
    }

    /// Returns a report for each shared file that at least one page loads.
    fn shared_reports(&self) -> Vec<SharedReport> {
        let mut users = vec![Vec::new(); self.shared.len()];
        for planned in &self.pages {
            for &index in &planned.shared {
                users[index].push(&planned.report.path);
            }
        }
        let mut files: Vec<_> = self.shared.iter().zip(users).collect();
        files.sort_by_key(|(shared, _)| shared.kind);
        let mut reports = Vec::new();
        for (SharedFile { kind, file }, users) in files {
            let Some(&example) = users.first() else { continue };
            reports.push(SharedReport {
                path: file.name.clone(),
                kind: kind.code(),
                bytes: file.bytes.len(),
                wire_bytes: wire::size(self.site.settings.compression, &file.bytes),
                pages: users.len(),
                example: example.clone(),
                is_for_later_pages: self.converter.is_for_later_pages(*kind),
                is_immutable: FileRole::of_name(&file.name).is_some(),
            });
        }
        reports
    }
}
