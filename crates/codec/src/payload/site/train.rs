//! Trains a model on a sample of the site's bodies.
//!
//! The base holds what the whole site shares. A cluster of pages with a layout or language of its
//! own gets a template on top, if a trial shows that it pays; its text then stays out of the base,
//! so that other visitors do not download it.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::fit::Expected;
use super::model::{Model, Template, layout_sketch};
use super::primed::Primed;
use super::sample::Sample;
use super::select::{Piece, RunLength, Spread, excerpt, shared_text};
use super::symbols::Codes;
use super::tables::Tables;
use super::tokens::Token;
use crate::payload::{Damage, chance_of_meeting};
use sxhc_common::template::{Sketch, cluster};

/// The share of the site's pages that a cluster must have to get a template. A larger cluster has
/// the site's main layout, and a visit seldom meets two pages of a smaller cluster.
const CLUSTER_SHARE: std::ops::RangeInclusive<f64> = 0.02..=0.6;
const FEWEST_CLUSTER_PAGES: usize = 4;
/// Each template keeps a copy of the base in memory during a build.
const MOST_TEMPLATES: usize = 12;
/// A visit that reaches a cluster is assumed to read at least this many of its pages. Real visitors
/// do not draw pages at random: a reader of one Japanese page reads more of them. This gives a rare
/// language its template, if the template is small enough to cost a random visit little.
const LEAST_STAY: f64 = 3.0;
const SMALL_TEMPLATE: usize = 1500;
const TRIAL_PAGES: usize = 6;
/// What a template costs besides its text: a tag in each shell, and the wrapping of a file.
const TAG_BYTES: f64 = 25.0;
const FILE_BYTES: f64 = 100.0;
/// A piece of text belongs to a cluster if at least this share of the pages with that piece are in
/// the cluster.
const OWNER_SHARE: f64 = 0.9;
/// A base with more pieces is meant for visitors who read most of the site, and gets no templates.
const MOST_PIECES_UNDER_TEMPLATES: usize = 40_000;
/// For each round of fitting the tables, the bytes of pages that the round uses. The parse depends
/// on the tables' prices, and the tables depend on the parse, so we fit them in several rounds. The
/// early rounds need only be rough.
const FITTING_ROUNDS: [usize; 3] = [200_000, 400_000, 3_000_000];

struct Cluster<'a> {
    sketch: Sketch,
    bodies: Vec<&'a [u8]>,
    spread: Spread,
    /// The pages of this cluster that a visit reads, given that it reads any.
    pages_read: f64,
}

/// Trains for the least traffic in a visit.
pub fn train(sample: &Sample) -> Result<Model, Damage> {
    let (bodies, visit) = (&sample.bodies(), sample.visit);
    let run = RunLength::for_visit(visit);
    let spread = Spread::of(bodies, run);
    let paying = spread.paying(visit as f64);
    let whole_text = shared_text(bodies, &paying, run);
    let tables = fit_tables(sample, &whole_text)?;
    let assemble = |clusters: &[Cluster]| {
        let mut common = paying.clone();
        common.retain(|&piece| !clusters.iter().any(|cluster| cluster.owns(piece, &spread)));
        let text = (!clusters.is_empty()).then(|| shared_text(bodies, &common, run));
        let codes = Primed::blank(Arc::clone(&tables))
            .shared_codes(text.as_ref().unwrap_or(&whole_text))?;
        let mut model = Model::new(base_stream(&tables, &codes))?;
        let templates =
            clusters.par_iter().map(|cluster| cluster.template(&model.base, &common, run));
        model.templates = templates.collect::<Result<_, _>>()?;
        Ok(model)
    };

    let wants_templates = paying.len() <= MOST_PIECES_UNDER_TEMPLATES;
    let clusters = if wants_templates { candidates(bodies, visit) } else { Vec::new() };
    let model = assemble(&clusters)?;
    let trials = clusters.into_par_iter().zip(&model.templates);
    let kept: Vec<_> = trials
        .filter_map(|(cluster, template)| cluster.pays(&model.base, template).then_some(cluster))
        .collect();
    if kept.len() == model.templates.len() {
        return Ok(model);
    }
    drop(model);
    assemble(&kept)
}

/// Trains for the smallest site, with a shared stream of at most `most_bytes`. There are no
/// templates: they would spare visitors some text, but the folder would hold that text all the same.
pub fn train_for_storage(sample: &Sample, most_bytes: usize) -> Result<Model, Damage> {
    let (bodies, pages) = (&sample.bodies(), sample.visit);
    let run = RunLength::for_visit(pages);
    let spread = Spread::of(bodies, run);
    let paying = spread.paying(pages as f64);
    let whole_text = shared_text(bodies, &paying, run);
    let ranked = spread.ranked(&whole_text, &paying, run);
    let best_text = |count: usize| {
        let wanted = ranked[..count].iter().copied().collect();
        excerpt(std::iter::once(whole_text.iter().copied()), &wanted, run)
    };

    // Our first guess is that a piece takes one byte of the stream. The tables depend little on how
    // good that guess is.
    let mut count = ranked.len().min(most_bytes);
    let tables = fit_tables(sample, &best_text(count))?;
    let blank = Primed::blank(Arc::clone(&tables));
    let mut best = base_stream(&tables, &Codes::default());
    let mut too_many = ranked.len() + 1;
    let mut few_enough = 0;
    while too_many - few_enough > 1 + too_many / 100 {
        let stream = base_stream(&tables, &blank.shared_codes(&best_text(count))?);
        if stream.len() <= most_bytes {
            few_enough = count;
            best = stream;
        } else {
            too_many = count;
        }
        count = few_enough.midpoint(too_many);
    }
    Model::new(best)
}

fn base_stream(tables: &Tables, text: &Codes) -> String {
    let mut codes = tables.listing();
    codes.0.extend(&text.0);
    tables.write(&codes)
}

fn fit_tables(sample: &Sample, text: &[Token]) -> Result<Arc<Tables>, Damage> {
    let Sample { long_page, long_times, visit, .. } = sample;
    let bodies = sample.bodies();
    let mut tables = Arc::new(Tables::untrained());
    for budget in FITTING_ROUNDS {
        let blank = Primed::blank(tables);
        let shared = blank.shared_codes(text)?;
        let base = blank.extended(blank.tables().write(&shared).as_bytes())?;
        let mut bytes = 0;
        let fits = |body: &&&[u8]| {
            bytes += body.len();
            bytes - body.len() < budget
        };
        let pages = &bodies[..bodies.iter().take_while(fits).count()];
        let (codes, long_codes): (Result<Vec<_>, _>, _) = rayon::join(
            || pages.par_iter().map(|body| base.page_codes(&[], body)).collect(),
            || base.page_codes(&[], &long_page[..long_page.len().min(budget)]),
        );
        let mut expected = Expected::new();
        expected.add(&shared, 1.0);
        expected.add(&long_codes?, long_times.min(1.0));
        // A page's weight is capped, because a symbol that the sample has only once may be a fluke,
        // however long the visit is.
        let times = (*visit as f64 / pages.len().max(1) as f64).min(2.0);
        codes?.iter().for_each(|page| expected.add(page, times));
        tables = Arc::new(expected.fit());
    }
    Ok(tables)
}

fn candidates<'a>(bodies: &[&'a [u8]], visit: usize) -> Vec<Cluster<'a>> {
    let sketches: Vec<_> = bodies.par_iter().map(|body| layout_sketch(body)).collect();
    let describe = |members: Vec<usize>| {
        let share = members.len() as f64 / bodies.len() as f64;
        (members.len() >= FEWEST_CLUSTER_PAGES && CLUSTER_SHARE.contains(&share)).then(|| {
            let bodies: Vec<_> = members.iter().map(|&member| bodies[member]).collect();
            Cluster {
                sketch: sketches[members[0]].clone(),
                spread: Spread::of(&bodies, RunLength::for_visit(visit)),
                bodies,
                pages_read: visit as f64 * share / chance_of_meeting(share, visit),
            }
        })
    };
    cluster(&sketches).into_iter().filter_map(describe).take(MOST_TEMPLATES).collect()
}

impl Cluster<'_> {
    fn owns(&self, piece: Piece, site: &Spread) -> bool {
        f64::from(self.spread.count(piece)) >= OWNER_SHARE * f64::from(site.count(piece))
    }

    fn template(
        &self,
        base: &Primed,
        common: &FxHashSet<Piece>,
        run: RunLength,
    ) -> Result<Template, Damage> {
        let own = &self.spread.paying(self.pages_read) - common;
        let stream =
            base.tables().write(&base.shared_codes(&shared_text(&self.bodies, &own, run))?);
        Template::new(base, self.sketch.clone(), stream)
    }

    fn pays(&self, base: &Primed, template: &Template) -> bool {
        let trial = &self.bodies[self.bodies.len().saturating_sub(TRIAL_PAGES)..];
        let mean_size = |coder: &Primed| {
            let sizes = trial.iter().flat_map(|body| coder.encode_page(body));
            sizes.map(|stream| stream.len() as f64).sum::<f64>() / trial.len() as f64
        };
        let saved = mean_size(base) - mean_size(&template.coder) - TAG_BYTES;
        let is_small = template.stream.len() <= SMALL_TEMPLATE;
        let pages_read = if is_small { self.pages_read.max(LEAST_STAY) } else { self.pages_read };
        saved * pages_read > template.stream.len() as f64 + FILE_BYTES
    }
}
