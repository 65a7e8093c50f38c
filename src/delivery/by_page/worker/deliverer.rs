//! Connects `--delivery worker` to the build: the way that it offers, its safety rules and its
//! plan.

use std::sync::Arc;

use super::convert::{WorkerConverter, payload_text};
use super::rules;
use crate::delivery::by_page::attempt::subject;
use crate::delivery::by_page::convert_pages;
use crate::error::Result;
use crate::options::{Delivery, EntryPages, Goal, Payload};
use crate::page::Reason;
use crate::report::Report;
use crate::settings::Settings;
use crate::site::plan::Plan;
use crate::site::survey::Page;
use crate::site::{Deliverer, KnownWay, SafetyRules, Site, train};
use crate::units::bytes;

pub(in crate::delivery) struct Worker;

impl SafetyRules for Worker {
    fn is_stopped_by(&self, reason: Reason) -> bool {
        rules::is_stopped_by(reason)
    }
}

impl Deliverer for Worker {
    fn serves(&self, settings: &Settings) -> bool {
        settings.delivery == Delivery::Worker
    }

    fn ways(&self) -> &'static [KnownWay] {
        &[KnownWay {
            name: "worker",
            flags: "--delivery worker",
            delivery: Delivery::Worker,
            goal: Goal::Traffic,
            payload: Some(Payload::Beside),
            entry_pages: EntryPages::All,
            crawler_sees: "the whole page",
            keeps_pages_whole: true,
            needs_https: false,
            is_reserve: false,
        }]
    }

    fn needs_links(&self, _settings: &Settings) -> bool {
        true
    }

    fn plan<'a>(&self, site: &'a Site<'a>) -> Result<Plan<'a>> {
        rules::check_own_worker(site)?;
        let mut plan = Plan::plain(site, Reason::NoGain);
        let text = |page: &Page| {
            Ok(payload_text(site.settings, &subject(site, page, &site.survey.bytes(page)?)))
        };
        // The size of our scripts is given as 0, because only training for `--goal storage` uses
        // it.
        let (trained, _) = train::model_for(site, &text, &|_| 0, &mut plan)?;
        let prefetch = site.navigation().prefetch;
        let converter = WorkerConverter::new(site.settings, prefetch, trained.model);
        convert_pages(site, Arc::new(converter), &mut plan)?;
        Ok(plan)
    }

    fn notes(&self, Report { folder, totals, .. }: &Report) -> Vec<String> {
        if totals.converted == 0 || folder.stored_bytes <= folder.original_bytes {
            return Vec::new();
        }
        vec![format!(
            "The folder grows from {} to {}, because it holds both each page and a compressed copy of that page.",
            bytes(folder.original_bytes as f64),
            bytes(folder.stored_bytes as f64)
        )]
    }
}
