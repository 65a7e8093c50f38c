//! The ways to build a site, each with its estimated figures.

use std::cell::OnceCell;

use serde::Serialize;

use super::choice;
use super::estimate::{Estimate, Estimator};
use crate::options::{Codec, Delivery, EntryPages, Goal};
use crate::report::{Report, Way};
use crate::settings::{Current, Settings};
use crate::site::deliverer::KnownWay;

pub(super) struct Ways<'a> {
    estimator: &'a Estimator<'a>,
    /// The settings of the build that `report` describes.
    settings: &'a Settings,
    report: &'a Report,
    build_fits: bool,
    all: Vec<Candidate>,
}

struct Candidate {
    known: &'static KnownWay,
    settings: Settings,
    /// A trial takes time, so each is made only when it is asked for.
    estimated: OnceCell<Way>,
}

impl<'a> Ways<'a> {
    pub(super) fn new(
        estimator: &'a Estimator,
        settings: &'a Settings,
        report: &'a Report,
        build_fits: bool,
    ) -> Self {
        let mut all = Vec::new();
        for deliverer in estimator.deliverers.0 {
            for known in deliverer.ways() {
                let settings = settings_of(known, settings);
                all.push(Candidate { known, settings, estimated: OnceCell::new() });
            }
        }
        Self { estimator, settings, report, build_fits, all }
    }

    pub(super) fn first_for(&self, goal: Goal) -> Option<&Way> {
        self.all.iter().find(|it| it.known.goal == goal).map(|candidate| self.figures(candidate))
    }

    /// The first way that converts pages and is within the host's limits. Ways that serve the
    /// build's own goal are tried first.
    pub(super) fn first_that_fits(&self) -> Option<&Way> {
        let (same, others): (Vec<_>, Vec<_>) =
            self.all.iter().partition(|it| it.known.goal == self.settings.goal);
        let mut ways = same.into_iter().chain(others).map(|candidate| self.figures(candidate));
        ways.find(|way| way.converts && way.fits)
    }

    /// The flags that select `way` when they are added to the end of the user's command.
    pub(super) fn flags_to_add(&self, way: &Way) -> Vec<String> {
        let now = flag_values(self.settings);
        let candidate = self.all.iter().filter(|candidate| candidate.known.name == way.name);
        let changed =
            candidate.flat_map(|it| flag_values(&it.settings)).filter(|it| !now.contains(it));
        let mut flags = Vec::from_iter(changed.map(|(name, value)| format!("--{name} {value}")));
        let needs_current = way.versions.is_some() && self.settings.current.is_empty();
        flags.extend(needs_current.then(|| "--current auto".to_owned()));
        flags
    }

    /// The rows of a dry run's table. The best way for each goal is marked, and so is the way that
    /// we advise.
    pub(super) fn compared(&self) -> Vec<Way> {
        let mut rows: Vec<(&KnownWay, Way)> = Vec::new();
        for candidate in &self.all {
            let is_needed =
                rows.last().is_some_and(|(_, before)| !before.fits && before.refusal.is_none());
            if !candidate.known.is_reserve || is_needed || self.is_as_run(candidate) {
                rows.push((candidate.known, self.figures(candidate).clone()));
            }
        }
        let mut choice = choice::choose(&rows, self.report, self.estimator.original());
        if self.settings.is_way_given && self.build_fits {
            let given = self.all.iter().find(|it| self.is_as_run(it)).map(|it| it.known.name);
            choice.advised = given.filter(|_| self.report.totals.converted > 0);
        }
        let mark = |(known, way): (&KnownWay, Way)| Way {
            suits: choice.advised == Some(way.name),
            is_best_for: choice.best.contains(&Some(way.name)).then_some(known.goal),
            ..way
        };
        rows.into_iter().map(mark).collect()
    }

    fn is_as_run(&self, candidate: &Candidate) -> bool {
        flag_values(&candidate.settings) == flag_values(self.settings)
    }

    fn figures<'c>(&self, candidate: &'c Candidate) -> &'c Way {
        candidate.estimated.get_or_init(|| {
            let plain = self.plain(candidate.known);
            if self.is_as_run(candidate) {
                return self.as_run(plain);
            }
            match self.estimator.estimate(&candidate.settings) {
                Ok(estimate) => self.estimated(plain, candidate, &estimate),
                Err(error) => Way { refusal: Some(error.to_string()), ..plain },
            }
        })
    }

    /// The row for the way `known`, filled with the figures of the unconverted site.
    fn plain(&self, known: &KnownWay) -> Way {
        let Report { costs, folder, .. } = self.report;
        Way {
            name: known.name,
            flags: known.flags,
            converts: false,
            refusal: None,
            visit_bytes: costs.original_page * costs.visit_pages as f64,
            visit_requests: costs.visit_pages as f64,
            folder_bytes: folder.original_bytes as f64,
            folder_files: folder.original_files as f64,
            fits: folder.original_fits,
            crawler_sees: known.crawler_sees,
            needs_https: known.needs_https,
            suits: false,
            is_best_for: None,
            versions: None,
            delivery: known.delivery,
        }
    }

    fn as_run(&self, plain: Way) -> Way {
        let Report { costs, folder, totals, .. } = self.report;
        Way {
            converts: totals.converted > 0,
            visit_bytes: costs.visit,
            visit_requests: costs.visit_requests,
            folder_bytes: folder.stored_bytes as f64,
            folder_files: folder.stored_files as f64,
            fits: self.build_fits,
            ..plain
        }
    }

    fn estimated(
        &self,
        plain: Way,
        Candidate { known, settings, .. }: &Candidate,
        estimate: &Estimate,
    ) -> Way {
        // A trial converts the pages even if the site gains nothing, but a real build would then
        // leave the site plain.
        let gains = match settings.goal {
            Goal::Traffic => estimate.visit_ratio() < 1.0,
            Goal::Storage => estimate.folder_bytes < plain.folder_bytes,
        };
        if !estimate.converts() || !gains && !settings.converts_all {
            return plain;
        }
        let versions = estimate.versions().cloned();
        Way {
            flags: if versions.is_some() { with_current_version(known) } else { known.flags },
            versions,
            converts: true,
            visit_bytes: plain.visit_bytes * estimate.visit_ratio(),
            visit_requests: estimate.visit_requests(),
            folder_bytes: estimate.folder_bytes,
            folder_files: estimate.folder_files,
            fits: estimate.fits,
            ..plain
        }
    }
}

/// The flags that build bundles as `way` does, but keep the site's current version plain.
fn with_current_version(way: &KnownWay) -> &'static str {
    match way.entry_pages {
        EntryPages::None => "--delivery bundle --current auto --entry-pages none",
        _ => "--delivery bundle --current auto",
    }
}

fn settings_of(way: &KnownWay, build: &Settings) -> Settings {
    let KnownWay { delivery, goal, payload, entry_pages, .. } = *way;
    let payload = payload.unwrap_or(build.payload);
    let mut settings =
        Settings { goal, delivery, codec: Codec::Site, payload, ..build.for_trial() };
    if delivery != Delivery::Bundle {
        settings.current.clear();
    } else if build.delivery != Delivery::Bundle {
        // The estimate is for `sxhc bundle`, which keeps the current version plain by default.
        settings.current = vec![Current::Auto];
    }
    // `--entry-pages anchors` is kept if the user chose it. It only adds to the entry pages, and is
    // not a separate way.
    if delivery != Delivery::Bundle || entry_pages == EntryPages::None || !build.has_entry_pages() {
        settings.entry_pages = entry_pages;
    }
    settings
}

/// The flags in which ways can differ, each with its value in `settings`.
fn flag_values(settings: &Settings) -> Vec<(&'static str, String)> {
    vec![
        ("goal", spelling(settings.goal)),
        ("delivery", spelling(settings.delivery)),
        ("entry-pages", spelling(settings.entry_pages)),
        ("codec", spelling(settings.codec)),
        ("payload", spelling(settings.payload)),
    ]
}

/// An option's value, as flags and reports spell it.
fn spelling(value: impl Serialize) -> String {
    let json = serde_json::to_value(value).unwrap_or_default();
    json.as_str().unwrap_or_default().to_owned()
}
