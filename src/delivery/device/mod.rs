//! `--host device`: a folder for a small server, which stores each file once, gzipped.
//!
//! The pages become shells where that pays. [`gzip`] then compresses every file that the
//! [`firmware`] does not have to find uncompressed.

mod firmware;
mod flash;
mod gzip;

use super::by_page::shell::Shells;
use crate::error::Result;
use crate::options::Host;
use crate::page::Reason;
use crate::settings::Settings;
use crate::site::inventory::FindPlaceholder;
use crate::site::plan::Plan;
use crate::site::{Deliverer, KnownWay, SafetyRules, Site};

pub(super) struct Devices;

impl SafetyRules for Devices {
    fn is_stopped_by(&self, reason: Reason) -> bool {
        Shells.is_stopped_by(reason)
    }
}

impl Deliverer for Devices {
    fn serves(&self, settings: &Settings) -> bool {
        settings.host == Some(Host::Device)
    }

    /// No other way suits a device, so there is nothing to compare.
    fn ways(&self) -> &'static [KnownWay] {
        &[]
    }

    fn needs_links(&self, settings: &Settings) -> bool {
        Shells.needs_links(settings)
    }

    fn placeholder_finder(&self, settings: &Settings) -> Option<FindPlaceholder> {
        (!settings.allows(Reason::HostProcessed)).then_some(firmware::first_placeholder)
    }

    fn plan<'a>(&self, site: &'a Site<'a>) -> Result<Plan<'a>> {
        Shells.plan(site)
    }

    fn compress<'a>(&self, site: &Site, plan: &mut Plan<'a>) -> Result<()> {
        plan.handles_every_file = true;
        gzip::gzip_files(site, plan)
    }

    fn finish_plan(&self, _site: &Site, plan: &mut Plan) -> Result<()> {
        gzip::count_blocks(plan);
        Ok(())
    }
}
