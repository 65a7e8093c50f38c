//! A whole site as a delivery gets it: the survey's facts, judged by one build's settings.

use std::path::Path;

use super::inventory::Inventory;
use super::original::OriginalSite;
use super::stages::Stages;
use super::survey::{Page, Survey};
use crate::folder::target::Target;
use crate::host::settings::HostSettings;
use crate::options::Prefetch;
use crate::page::{Obstacle, Reason};
use crate::settings::Settings;

/// Says which obstacles keep a delivery from converting a page. For example, a frameset stops a
/// shell, but not the worker.
pub(crate) trait SafetyRules: Sync {
    fn is_stopped_by(&self, reason: Reason) -> bool;
}

/// What a build and all its trials have in common.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub(super) inventory: &'a Inventory<'a>,
    pub(super) host: &'a HostSettings,
    pub(super) target: &'a Target<'a>,
}

pub(crate) struct Site<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) inventory: &'a Inventory<'a>,
    pub(crate) survey: &'a Survey<'a>,
    pub(crate) host: &'a HostSettings,
    /// Where the plan will be written. It knows which names are free there.
    pub(crate) target: &'a Target<'a>,
    pub(crate) stages: Stages<'a>,
    rules: &'a dyn SafetyRules,
    /// The pages to plan, in the order of their paths.
    pub(crate) pages: Vec<&'a Page<'a>>,
    /// Whether `pages` are a sample, and the plan is made only for its figures. A trial converts
    /// whether or not the site as a whole gains.
    pub(crate) is_trial: bool,
}

/// How visitors move between this site's pages, and the prefetching that suits that.
#[derive(Clone, Copy)]
pub(crate) struct Navigation {
    /// The router that most pages have, if it loads scripts or data instead of pages.
    pub(crate) router: Option<&'static str>,
    pub(crate) prefetch: Prefetch,
}

impl<'a> Site<'a> {
    pub(super) fn whole(
        Surroundings { host, target, .. }: Surroundings<'a>,
        survey: &'a Survey<'a>,
        settings: &'a Settings,
        rules: &'a dyn SafetyRules,
        stages: Stages<'a>,
    ) -> Self {
        let pages = survey.pages.iter().collect();
        let inventory = survey.inventory;
        Self { settings, survey, host, target, inventory, stages, rules, pages, is_trial: false }
    }

    pub(super) fn sample(
        around: Surroundings<'a>,
        survey: &'a Survey<'a>,
        settings: &'a Settings,
        rules: &'a dyn SafetyRules,
        is_drawn: &dyn Fn(&Path) -> bool,
    ) -> Self {
        let mut site = Self::whole(around, survey, settings, rules, Stages::SILENT);
        site.pages.retain(|page| is_drawn(page.path));
        Self { is_trial: true, ..site }
    }

    pub(crate) fn original(&self) -> &'a OriginalSite {
        self.inventory.original
    }

    pub(crate) fn root(&self) -> &'a Path {
        self.original().root()
    }

    pub(crate) fn navigation(&self) -> Navigation {
        let mut routers = self.pages.iter().filter_map(|page| page.router);
        let is_common = 2 * routers.clone().count() > self.pages.len();
        let router = routers.next().filter(|_| is_common);
        // Such a router handles a click itself and opens no page, so a page that was prefetched
        // for the link would be downloaded in vain.
        let prefetch = if router.is_some() { Prefetch::None } else { self.settings.prefetch };
        Navigation { router, prefetch }
    }

    /// Whether `reason` holds for this delivery, and `--allow` does not overrule it.
    pub(crate) fn counts(&self, reason: Reason) -> bool {
        self.rules.is_stopped_by(reason) && !self.settings.allows(reason)
    }

    /// Why converting `page` could break it: the first of its obstacles that counts.
    pub(crate) fn obstacle<'p>(&self, page: &'p Page) -> Option<&'p Obstacle> {
        page.obstacles.iter().find(|obstacle| self.counts(obstacle.reason))
    }

    pub(crate) fn is_safe(&self, page: &Page) -> bool {
        self.obstacle(page).is_none()
    }
}
