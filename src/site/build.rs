//! A build from start to end: open the folders, take the inventory, survey, plan, report, publish.

use std::path::Path;

use super::inventory::Inventory;
use super::opened::OpenedSite;
use super::original::Formats;
use super::plan::{self, Plan};
use super::stages::Stages;
use super::survey::{Scope, Survey};
use super::trial::{self, Estimator, LosingSample};
use super::whole::{Site, Surroundings};
use super::{Deliverer, Deliverers, findings, publish, warnings};
use crate::error::Result;
use crate::folder::project;
use crate::folder::target::Purpose;
use crate::options::Destination;
use crate::page::Reason;
use crate::paths::{is_deployed, slashed};
use crate::report::Report;
use crate::settings::Settings;

pub(crate) struct Build<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) deliverers: Deliverers,
    pub(crate) formats: &'static Formats,
    pub(crate) stages: Stages<'a>,
}

impl Build<'_> {
    pub(crate) fn run(&self, root: &Path, destination: &Destination) -> Result<Report> {
        let Self { settings, stages, .. } = *self;
        let deliverer = self.deliverers.chosen_by(settings)?;
        if !settings.overruled.has_code("project-root") {
            project::check_is_site(root)?;
        }
        let OpenedSite { original, host, .. } =
            &OpenedSite::open(root, self.formats, settings, destination)?;
        let target = &original.target(destination, Purpose::Build)?;
        for file in settings.archive.iter().chain(&settings.model) {
            target.check_not_site_file(file)?;
        }
        warnings::host::check_settings(settings, host)?;
        let find_placeholder = deliverer.placeholder_finder(settings);
        let inventory = &Inventory::new(original, host, settings, find_placeholder);
        let around = Surroundings { inventory, host, target };

        let losing_sample = LosingSample::find(around, settings, self.deliverers, stages)?;
        let converts = settings.converts && losing_sample.is_none();
        let scope = if converts { Scope::Whole(deliverer) } else { Scope::Sizes };
        let survey = Survey::of(inventory, settings, host, scope, stages)?;
        let site = Site::whole(around, &survey, settings, deliverer, stages);
        if let Some(sample) = &losing_sample {
            return finish(&site, sample.plain_plan(&site), deliverer, &sample.estimator(stages));
        }
        let plan = if converts {
            deliverer.plan(&site)?
        } else {
            Plan::plain(&site, Reason::NotConverting)
        };
        finish(
            &site,
            plan,
            deliverer,
            &Estimator::of_whole(around, &survey, self.deliverers, stages),
        )
    }
}

/// Completes the plan, makes the report and publishes. The report comes before the writing, since
/// its trials and warnings read the original pages.
fn finish<'a>(
    site: &'a Site<'a>,
    mut plan: Plan<'a>,
    deliverer: &dyn Deliverer,
    estimator: &Estimator,
) -> Result<Report> {
    plan::complete(site, deliverer, &mut plan)?;
    let deployed = plan.files.iter().filter(|(path, _)| is_deployed(path));
    let files = deployed.map(|(path, file)| (slashed(path), file.size));
    let output = ("the built folder", plan.usage(|_| true).bytes);
    plan::check_max_size(site.root(), site.settings, output, files)?;
    deliverer.finish_plan(site, &mut plan)?;
    let counted = plan.host_usage(site);
    let mut report = Report::new(site.settings, findings::of_build(site, &plan, &counted));
    report.notes = deliverer.notes(&report);
    let exceeded_limits = warnings::host::exceeded_limits(site.settings, &counted);
    trial::add_advice(&mut report, estimator, site.settings, exceeded_limits);
    report.warnings.extend(publish::publish(site, &plan)?);
    warnings::host::add(&mut report, site, &plan);
    Ok(report)
}
