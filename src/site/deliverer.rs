//! What a build asks of a delivery.

use super::inventory::FindPlaceholder;
use super::plan::{self, Plan};
use super::whole::{SafetyRules, Site};
use crate::error::{Error, Result};
use crate::options::{Delivery, EntryPages, Goal, Payload};
use crate::report::Report;
use crate::settings::Settings;

/// Makes the plan of a built folder.
pub(crate) trait Deliverer: SafetyRules {
    /// Whether the `settings` ask for this delivery.
    fn serves(&self, settings: &Settings) -> bool;

    /// The ways of building that this delivery offers. Each is a row in a dry run's comparison.
    fn ways(&self) -> &'static [KnownWay];

    /// Whether the delivery judges and converts each page by itself. Such a delivery needs each
    /// page's exact size on the wire, and its plan for a sample of the pages gives an estimate for
    /// the whole site.
    fn works_page_by_page(&self) -> bool {
        true
    }

    /// Whether the delivery must know where the site's links lead. Collecting the links slows the
    /// survey.
    fn needs_links(&self, settings: &Settings) -> bool;

    /// How to find the placeholders that this delivery's host fills in, if it fills in any.
    fn placeholder_finder(&self, _settings: &Settings) -> Option<FindPlaceholder> {
        None
    }

    /// Decides what becomes of each file. It writes nothing.
    fn plan<'a>(&self, site: &'a Site<'a>) -> Result<Plan<'a>>;

    /// Adds the compressed forms of the planned files.
    fn compress<'a>(&self, site: &Site, plan: &mut Plan<'a>) -> Result<()> {
        plan::add_siblings(site, plan)
    }

    /// Gets the plan once it has all its files, and refuses a plan that could not be deployed.
    fn finish_plan(&self, _site: &Site, _plan: &mut Plan) -> Result<()> {
        Ok(())
    }

    /// Sentences that close the summary of a build.
    fn notes(&self, _report: &Report) -> Vec<String> {
        Vec::new()
    }
}

/// A way to build: a named combination of settings, such as `storage` or `worker`. Each is a row in
/// a dry run's table.
#[derive(Clone, Copy)]
pub(crate) struct KnownWay {
    pub(crate) name: &'static str,
    /// The flags that choose this way, provided that no other setting conflicts with them.
    pub(crate) flags: &'static str,
    pub(crate) delivery: Delivery,
    pub(crate) goal: Goal,
    /// This is `None` if the place of the payloads makes no difference to this way.
    pub(crate) payload: Option<Payload>,
    pub(crate) entry_pages: EntryPages,
    /// What a crawler that runs no scripts gets of a page, in words.
    pub(crate) crawler_sees: &'static str,
    /// Whether such a crawler gets the whole page.
    pub(crate) keeps_pages_whole: bool,
    /// Whether the pages need HTTPS, and so show neither over plain HTTP nor from disk.
    pub(crate) needs_https: bool,
    /// Whether the table shows this way only if the way in the row before exceeds a limit of the
    /// host.
    pub(crate) is_reserve: bool,
}

/// Every delivery that there is.
#[derive(Clone, Copy)]
pub(crate) struct Deliverers(pub(crate) &'static [&'static dyn Deliverer]);

impl Deliverers {
    /// The first delivery that serves the `settings`.
    pub(crate) fn chosen_by(self, settings: &Settings) -> Result<&'static dyn Deliverer> {
        let deliverer = self.0.iter().copied().find(|deliverer| deliverer.serves(settings));
        deliverer.ok_or_else(|| {
            Error::Usage("no --delivery supports this combination of settings".into())
        })
    }
}
