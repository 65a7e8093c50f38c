//! Connects `--delivery shell` to the build: the ways that it offers, its safety rules and its
//! plan.

use std::sync::Arc;

use super::convert::{ShellConverter, payload_text};
use super::{files, links, portable, references};
use crate::delivery::by_page::convert_pages;
use crate::error::Result;
use crate::options::{Codec, Delivery, EntryPages, Goal, Payload};
use crate::page::Reason;
use crate::settings::Settings;
use crate::site::plan::Plan;
use crate::site::survey::Page;
use crate::site::warnings::search;
use crate::site::{Deliverer, KnownWay, SafetyRules, Site, train};

const DEFAULT_WAY: KnownWay = KnownWay {
    name: "default",
    flags: "",
    delivery: Delivery::Shell,
    goal: Goal::Traffic,
    payload: Some(Payload::Beside),
    entry_pages: EntryPages::All,
    crawler_sees: "the head",
    keeps_pages_whole: false,
    needs_https: false,
    is_reserve: false,
};
const INLINE_WAY: KnownWay = KnownWay {
    name: "inline",
    flags: "--payload inline",
    payload: Some(Payload::Inline),
    is_reserve: true,
    ..DEFAULT_WAY
};
const STORAGE_WAY: KnownWay = KnownWay {
    name: "storage",
    flags: "--goal storage",
    goal: Goal::Storage,
    payload: Some(Payload::Inline),
    crawler_sees: "the title and description",
    ..DEFAULT_WAY
};

pub(in crate::delivery) struct Shells;

impl SafetyRules for Shells {
    fn is_stopped_by(&self, _reason: Reason) -> bool {
        true
    }
}

impl Deliverer for Shells {
    fn serves(&self, settings: &Settings) -> bool {
        settings.delivery == Delivery::Shell
    }

    fn ways(&self) -> &'static [KnownWay] {
        &[DEFAULT_WAY, INLINE_WAY, STORAGE_WAY]
    }

    fn needs_links(&self, settings: &Settings) -> bool {
        links::are_wanted(settings, settings.prefetch)
    }

    fn plan<'a>(&self, site: &'a Site<'a>) -> Result<Plan<'a>> {
        let mut plan = Plan::plain(site, Reason::NoGain);
        let converter = match site.settings.codec {
            Codec::Site => with_model(site, &mut plan)?,
            Codec::Classic => ShellConverter::new(site.settings, site.navigation().prefetch, None),
        };
        convert_pages(site, Arc::new(converter), &mut plan)?;
        if plan.converts() && !site.is_trial {
            plan.warnings.extend(search::missing_index(site.survey));
            plan.warnings.extend(search::crawler(site.survey));
        }
        Ok(plan)
    }
}

fn with_model<'a>(site: &'a Site<'a>, plan: &mut Plan) -> Result<ShellConverter<'a>> {
    let settings = site.settings;
    let text = |page: &Page| Ok(payload_text(settings, &site.survey.bytes(page)?, &page.facts));
    let script_bytes = |has_reader| files::script_wire_bytes(settings, has_reader);
    let (trained, sketches) = train::model_for(site, &text, &script_bytes, plan)?;
    let mut converter = ShellConverter::new(settings, site.navigation().prefetch, Some(trained));
    converter.keep_inline(portable::pages_at_risk(site.survey.pages.iter().map(|page| page.path)));
    references::add(site, sketches, &text, &mut converter)?;
    Ok(converter)
}
