//! Implements [`Deliverer`] for `--delivery bundle`.

use super::names::ERROR_PAGE;
use super::notes;
use crate::error::{Error, Result};
use crate::options::{Delivery, EntryPages, Goal, Host};
use crate::page::Reason;
use crate::report::Report;
use crate::settings::Settings;
use crate::site::plan::Plan;
use crate::site::{Deliverer, KnownWay, SafetyRules, Site};

const WITH_ENTRY_PAGES: KnownWay = KnownWay {
    name: "bundle",
    flags: "--delivery bundle",
    delivery: Delivery::Bundle,
    goal: Goal::Storage,
    payload: None,
    entry_pages: EntryPages::All,
    crawler_sees: "the title and description",
    keeps_pages_whole: false,
    needs_https: true,
    is_reserve: false,
};
const WITHOUT_ENTRY_PAGES: KnownWay = KnownWay {
    name: "bundle-404",
    flags: "--delivery bundle --entry-pages none",
    entry_pages: EntryPages::None,
    crawler_sees: "status 404",
    is_reserve: true,
    ..WITH_ENTRY_PAGES
};

pub(in crate::delivery) struct Bundles;

impl SafetyRules for Bundles {
    /// The browser gets the page's own bytes, so a reason counts only if it would keep the service
    /// worker from answering for the page.
    fn is_stopped_by(&self, reason: Reason) -> bool {
        matches!(
            reason,
            Reason::Unparsed
                | Reason::Verification
                | Reason::Redirect
                | Reason::ErrorPage
                | Reason::Linked
                | Reason::Sandboxed
                | Reason::SandboxLink
                | Reason::Download
                | Reason::SlashlessLink
                | Reason::HostSettings
                | Reason::Amp
                | Reason::HostProcessed
        )
    }
}

impl Deliverer for Bundles {
    fn serves(&self, settings: &Settings) -> bool {
        settings.delivery == Delivery::Bundle
    }

    fn ways(&self) -> &'static [KnownWay] {
        &[WITH_ENTRY_PAGES, WITHOUT_ENTRY_PAGES]
    }

    /// Pages cannot be priced one by one, because a file's cost depends on which files resemble it.
    fn works_page_by_page(&self) -> bool {
        false
    }

    fn needs_links(&self, _settings: &Settings) -> bool {
        false
    }

    fn plan<'a>(&self, site: &'a Site<'a>) -> Result<Plan<'a>> {
        crate::delivery::by_page::worker::rules::check_own_worker(site)?;
        let mut plan = super::plan::plan(site)?;
        if plan.converts() && site.settings.entry_pages == EntryPages::None {
            plan.advice.push(without_entry_pages(site.settings));
            plan.warnings.extend(site.host.ignores_error_page());
        }
        Ok(plan)
    }

    fn finish_plan(&self, site: &Site, plan: &mut Plan) -> Result<()> {
        let files = plan.host_usage(site).files;
        let host =
            site.settings.preset.filter(|_| plan.converts() && site.settings.has_entry_pages());
        match host.and_then(|host| Some((host.name, host.file_limit?))) {
            Some((host, limit)) if files > limit => {
                let entry_pages = plan.pages.iter().filter(|page| page.converted).count();
                let remedy = if files.saturating_sub(entry_pages) < limit {
                    "use --entry-pages none"
                } else {
                    "no setting helps, because too many files must stay out of the bundles"
                };
                let cause = format!(
                    "with an entry page for each page the site would have {files} files, and the limit of {host} is {limit}; {remedy}"
                );
                Err(Error::refused(site.root(), cause))
            }
            _ => Ok(()),
        }
    }

    fn notes(&self, report: &Report) -> Vec<String> {
        report.bundles.iter().flat_map(|bundles| notes::of(report, bundles)).collect()
    }
}

fn without_entry_pages(settings: &Settings) -> String {
    let setting = if settings.preset.is_none() || settings.host == Some(Host::S3) {
        format!(" The host must send {ERROR_PAGE} for a missing file.")
    } else {
        String::new()
    };
    format!(
        "With --entry-pages none, crawlers and link checkers get status 404 for packed pages, so search engines drop them.{setting}"
    )
}
