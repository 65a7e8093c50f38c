//! Tries a large site on a sample first, so that we need not convert every page only to learn that
//! converting does not pay.

use std::path::Path;

use super::estimate::Estimator;
use crate::error::Result;
use crate::options::{Goal, Visit};
use crate::page::Reason;
use crate::settings::Settings;
use crate::site::deliverer::Deliverers;
use crate::site::payoff;
use crate::site::plan::Plan;
use crate::site::sampling::{self, Limit, Sample};
use crate::site::stages::Stages;
use crate::site::survey::{Scope, Survey};
use crate::site::whole::{Site, Surroundings};

const SAMPLE: Limit = Limit { pages: 1000, bytes: 16 << 20 };
/// Below this many bytes of pages, the sample would take too large a share of a build's time.
const LARGE_SITE: u64 = 128 << 20;

/// A sample that shows that converting a large site would cost its visitors more than it saves.
pub(in crate::site) struct LosingSample<'a> {
    around: Surroundings<'a>,
    deliverers: Deliverers,
    survey: Survey<'a>,
    sample: Sample,
    forgone_ratio: f64,
}

impl<'a> LosingSample<'a> {
    pub(in crate::site) fn find(
        around: Surroundings<'a>,
        settings: &'a Settings,
        deliverers: Deliverers,
        stages: Stages,
    ) -> Result<Option<Self>> {
        let original = around.inventory.original;
        let sizes = original.pages().map(|(path, file)| (path.as_path(), file.size));
        let is_large = sizes.clone().map(|(_, size)| size).sum::<u64>() >= LARGE_SITE;
        let may_lose = settings.goal == Goal::Traffic && settings.visit != Visit::All;
        let is_decided = settings.converts_all || !settings.converts;
        // A kept model or an earlier build may belong to parts of the site that must stay as they are.
        let is_fresh =
            settings.model.is_none() && settings.include.is_empty() && !original.has_added_files();
        if !is_large || !may_lose || is_decided || !is_fresh {
            return Ok(None);
        }

        stages.announce("estimating");
        let sample = sampling::draw(sizes, SAMPLE);
        let is_drawn = |path: &Path| sample.weights.contains_key(path);
        let scope = Scope::Sample(&is_drawn);
        let survey = Survey::of(around.inventory, settings, around.host, scope, Stages::SILENT)?;
        let estimator = Estimator {
            around,
            survey: &survey,
            is_survey_whole: false,
            sample: sample.clone(),
            deliverers,
            stages,
        };
        let estimate = estimator.estimate(&settings.for_trial())?;
        // If no page of the sample could be converted, the full survey is still needed to give each
        // page its true reason.
        let ratio =
            payoff::forgone_by_estimate(estimate.visit_ratio()).filter(|_| estimate.converts());
        Ok(ratio.map(|forgone_ratio| Self { around, deliverers, survey, sample, forgone_ratio }))
    }

    /// An estimator for further trials on the same sample.
    pub(in crate::site) fn estimator<'e>(&'e self, stages: Stages<'e>) -> Estimator<'e> {
        let Self { around, deliverers, .. } = *self;
        Estimator {
            around,
            survey: &self.survey,
            is_survey_whole: false,
            sample: self.sample.clone(),
            deliverers,
            stages,
        }
    }

    pub(in crate::site) fn plain_plan<'s>(&self, site: &'s Site<'s>) -> Plan<'s> {
        let mut plan = Plan::plain(site, Reason::SiteNoGain);
        plan.forgone_ratio = Some(self.forgone_ratio);
        plan
    }
}
