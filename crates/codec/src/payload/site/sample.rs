//! Draws the text that a model is trained on, and that two models are compared on.

use rayon::prelude::*;

use super::model::{Model, ends};

/// Bounds the time and memory of training, however large the site.
const MOST_BYTES: usize = 64 << 20;
/// How much of the longest page training reads.
const LONG_PAGE_BYTES: usize = 1 << 20;
/// The number of pages on which two models are compared.
const TRIAL_PAGES: usize = 48;

/// Excerpts of some of a site's pages.
#[derive(Default)]
pub struct Sample {
    pub(super) excerpts: Vec<Vec<u8>>,
    /// The site's longest page. Excerpts are short, so tables that were trained on excerpts alone
    /// would not expect copies from far back.
    pub(super) long_page: Vec<u8>,
    /// How many times `long_page` counts in training. Long pages have text that their excerpts
    /// leave out. This is the amount of such text that a visit is expected to meet, divided by the
    /// length of `long_page`.
    pub(super) long_times: f64,
    /// The number of pages that one download of the shared stream serves.
    pub(super) visit: usize,
}

impl Sample {
    /// Takes an excerpt of each page in turn, until the excerpts have about `most_bytes` in all.
    /// Sort `pages` by a hash, which gives an order that is as good as random and is the same in
    /// every run.
    pub fn draw<Page: Sync, Error: Send>(
        pages: &[Page],
        size_of: impl Fn(&Page) -> usize,
        read: impl Fn(&Page) -> Result<Vec<u8>, Error> + Sync,
        visit: usize,
        most_bytes: usize,
    ) -> Result<Self, Error> {
        // The sample grows with the visit. For a longer visit, rarer text is worth sharing, and a
        // sample must be larger to contain such text twice.
        let excerpt_bytes = visit.clamp(10, 50) * 10_000;
        let most_pages = visit.saturating_mul(30).clamp(300, 8000);
        let mut room = most_bytes.min(MOST_BYTES);
        let has_room = |page: &&Page| {
            let had_room = room > 0;
            room = room.saturating_sub(size_of(page).min(excerpt_bytes));
            had_room
        };
        let drawn = &pages[..pages.iter().take(most_pages).take_while(has_room).count()];
        let excerpts = drawn.par_iter().map(|page| Ok(ends(&read(page)?, excerpt_bytes)));

        let long_pages = || pages.iter().filter(|page| size_of(page) > 2 * excerpt_bytes);
        let longest = long_pages().max_by_key(|page| size_of(page)).map(&read).transpose()?;
        let long_page = ends(&longest.unwrap_or_default(), LONG_PAGE_BYTES);
        let beyond_excerpts: usize = long_pages().map(|page| size_of(page) - excerpt_bytes).sum();
        let met_in_a_visit = beyond_excerpts as f64 * visit as f64 / pages.len().max(1) as f64;
        let long_times = met_in_a_visit / long_page.len().max(1) as f64;
        Ok(Self { excerpts: excerpts.collect::<Result<_, _>>()?, long_page, long_times, visit })
    }

    /// The bytes that `model` takes for some of the pages, with their share of the shared stream.
    pub fn cost(&self, model: &Model) -> usize {
        let trial = &self.excerpts[self.excerpts.len().saturating_sub(TRIAL_PAGES)..];
        let streams = trial.par_iter().flat_map(|text| model.coder_for(text).1.encode_page(text));
        let in_pages: usize = streams.map(|stream| stream.len()).sum();
        in_pages + model.base_stream.len() * trial.len() / self.visit.max(1)
    }

    pub(super) fn bodies(&self) -> Vec<&[u8]> {
        self.excerpts.iter().map(Vec::as_slice).collect()
    }

    /// A sample of exactly these pages, for a visit of ten.
    #[cfg(any(test, fuzzing))]
    pub fn of(pages: &[impl AsRef<[u8]>]) -> Self {
        let excerpts = pages.iter().map(|page| page.as_ref().to_vec()).collect();
        Self { excerpts, visit: 10, ..Self::default() }
    }
}
