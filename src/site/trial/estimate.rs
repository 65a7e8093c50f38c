//! Estimates what a build would give, by trying it on a sample of the site's pages.

use std::collections::HashMap;
use std::path::Path;

use crate::error::Result;
use crate::page::Reason;
use crate::paths::slashed;
use crate::report::{BundlesReport, Findings, PageReport, Report};
use crate::settings::Settings;
use crate::site::deliverer::{Deliverer, Deliverers};
use crate::site::findings;
use crate::site::inventory::Inventory;
use crate::site::original::OriginalSite;
use crate::site::plan::{self, Origin, Plan};
use crate::site::sampling::{self, Limit, Sample, Weights};
use crate::site::stages::Stages;
use crate::site::survey::{Scope, Survey, usage};
use crate::site::warnings::host::fits;
use crate::site::whole::{Site, Surroundings};

/// A sample of this size is enough to compare one way of building with another, in about a second.
const ROUGH: Limit = Limit { pages: 400, bytes: 8 << 20 };

/// How far the figures from a sample may lie from the truth.
const SAMPLE_ERROR: f64 = 0.1;

pub(super) struct Estimate {
    /// If the report comes from a sample, each drawn page appears once for every page that it
    /// stands for.
    report: Report,
    pub(super) folder_bytes: f64,
    pub(super) folder_files: f64,
    /// Whether the built folder is within the host's limits, even allowing for the error of a
    /// sample.
    pub(super) fits: bool,
}

impl Estimate {
    pub(super) fn converts(&self) -> bool {
        self.report.totals.converted > 0
    }

    /// The site's versions, if the trial kept the current one plain.
    pub(super) fn versions(&self) -> Option<&BundlesReport> {
        self.report.bundles.as_ref().filter(|bundles| !bundles.current.is_empty())
    }

    pub(super) fn visit_ratio(&self) -> f64 {
        self.report.costs.visit_ratio
    }

    pub(super) fn visit_requests(&self) -> f64 {
        self.report.costs.visit_requests
    }
}

pub(in crate::site) struct Estimator<'a> {
    pub(super) around: Surroundings<'a>,
    /// A survey that covers at least the pages of `sample`.
    pub(super) survey: &'a Survey<'a>,
    pub(super) is_survey_whole: bool,
    pub(super) sample: Sample,
    pub(super) deliverers: Deliverers,
    pub(super) stages: Stages<'a>,
}

impl<'a> Estimator<'a> {
    pub(in crate::site) fn of_whole(
        around: Surroundings<'a>,
        survey: &'a Survey<'a>,
        deliverers: Deliverers,
        stages: Stages<'a>,
    ) -> Self {
        let sizes = survey.pages.iter().map(|page| (page.path, page.sizes.original as u64));
        Self {
            around,
            survey,
            is_survey_whole: true,
            sample: sampling::draw(sizes, ROUGH),
            deliverers,
            stages,
        }
    }

    pub(super) fn original(&self) -> &OriginalSite {
        self.around.inventory.original
    }

    /// Estimates a build with these `settings`. This fails if that build would fail.
    pub(super) fn estimate(&self, settings: &Settings) -> Result<Estimate> {
        self.stages.announce("estimating");
        settings.check()?;
        let deliverer = self.deliverers.chosen_by(settings)?;
        if deliverer.works_page_by_page() {
            self.on_sample(settings, deliverer)
        } else {
            self.on_whole(settings, deliverer)
        }
    }

    fn on_sample(&self, settings: &Settings, deliverer: &dyn Deliverer) -> Result<Estimate> {
        let is_drawn = |path: &Path| self.sample.weights.contains_key(path);
        // Minifying changes the pages themselves. So a trial needs its own survey if it minifies
        // and the build does not, or the other way round.
        let Surroundings { inventory, host, .. } = self.around;
        let other_inventory = (settings.minifies != inventory.minifies())
            .then(|| Inventory::new(inventory.original, host, settings, None));
        let survey_of =
            |other| Survey::of(other, settings, host, Scope::Sample(&is_drawn), self.stages);
        let own = other_inventory.as_ref().map(survey_of).transpose()?;
        let survey = own.as_ref().unwrap_or(self.survey);
        let site = Site::sample(self.around, survey, settings, deliverer, &is_drawn);
        let plain = Plan::plain(&site, Reason::NotConverting);
        let converted = settings.converts.then(|| deliverer.plan(&site)).transpose()?;
        let found = findings::of_pages(&site, converted.as_ref().unwrap_or(&plain));
        let report = Report::new(settings, scaled_up(found, &self.sample.weights));

        let others = || usage::other_files(self.original());
        let other_bytes = others().map(|(_, size)| size).sum::<u64>() as f64;
        let (pages, totals) = (self.original().pages().count() as f64, &report.totals);
        let beside = |page: &PageReport| {
            usize::from(page.has_payload_file) + usize::from(page.copy_bytes > 0)
        };
        let beside_a_page =
            report.pages.iter().map(beside).sum::<usize>() as f64 / totals.pages.max(1) as f64;
        let added_files = beside_a_page * pages + report.shared.len() as f64;
        let page_bytes = totals.stored_bytes as f64 * self.sample.scale;
        let plain_files = others().count() as f64 + pages;

        // For an upper bound, each sibling is counted at the size of its file. A sibling is
        // smaller, but a payload's sibling is only a little smaller.
        let copies = (1 + settings.precompress.len()) as f64;
        let most_bytes = (other_bytes + page_bytes * (1.0 + SAMPLE_ERROR)) * copies;
        let most_files = (plain_files + added_files * (1.0 + SAMPLE_ERROR)) * copies;
        let on_disk = plain.usage(|_| true);
        let usage = plain.host_usage(&site).scaled(
            most_bytes / on_disk.bytes.max(1) as f64,
            most_files / on_disk.files.max(1) as f64,
        );
        Ok(Estimate {
            folder_bytes: other_bytes + page_bytes,
            folder_files: plain_files + added_files,
            fits: fits(settings, &usage),
            report,
        })
    }

    fn on_whole(&self, settings: &Settings, deliverer: &dyn Deliverer) -> Result<Estimate> {
        let Surroundings { inventory, host, .. } = self.around;
        let survey_whole =
            || Survey::of(inventory, settings, host, Scope::Whole(deliverer), self.stages);
        let own = (!self.is_survey_whole).then(survey_whole).transpose()?;
        let survey = own.as_ref().unwrap_or(self.survey);
        let site = Site::whole(self.around, survey, settings, deliverer, self.stages);
        let mut plan = deliverer.plan(&site)?;
        plan::complete(&site, deliverer, &mut plan)?;
        let stored = plan.usage(|origin| origin != Origin::Sibling);
        Ok(Estimate {
            folder_bytes: stored.bytes as f64,
            folder_files: stored.files as f64,
            fits: fits(settings, &plan.host_usage(&site)),
            report: Report::new(settings, findings::of_pages(&site, &plan)),
        })
    }
}

/// Scales a sample's findings up to the whole site. Each page, and each shared file of the kind
/// `reference`, is repeated by its weight.
fn scaled_up(mut findings: Findings, sample: &Weights) -> Findings {
    let weights: HashMap<_, _> =
        sample.iter().map(|(path, &weight)| (slashed(path), weight)).collect();
    let weight = |path: &str| weights.get(path).copied().unwrap_or(1.0);
    let mut pages = Vec::new();
    let mut users = HashMap::<String, usize>::new();
    let mut owed = 0.0;
    for page in std::mem::take(&mut findings.pages) {
        owed += weight(&page.path);
        let copies = owed.round() as usize - pages.len();
        for file in &page.files {
            *users.entry(file.clone()).or_default() += copies;
        }
        for _ in 0..copies {
            // Payloads are counted by their names, so each copy needs its own.
            pages.push(PageReport { files: vec![pages.len().to_string()], ..page.clone() });
        }
    }
    for mut file in std::mem::take(&mut findings.shared) {
        // A reference serves only a few pages, so the pages that were not drawn would have
        // references of their own.
        let copies =
            if file.kind == "reference" { weight(&file.example).round() as usize } else { 1 };
        file.pages = users.get(&file.path).copied().unwrap_or(0).div_ceil(copies);
        findings.shared.extend(std::iter::repeat_n(file, copies));
    }
    Findings { pages, ..findings }
}
