//! Gets the site codec's model: the text that pages share, and the tables that code them.

use std::path::Path;

use rayon::prelude::*;
use sxhc_common::error::{Error, Result};
use sxhc_common::template::{Fingerprints, find_copies};

use super::contents::Contents;
use super::inputs::Tuning;
use crate::payload::site::{LongPage, Primed, SampleSize, ends, train_for_storage};

/// With less text in pages than this, the model's tables cost more than they save.
const LEAST_PAGE_BYTES: usize = 40_000;
/// How much of the longest page training reads.
const LONG_PAGE_BYTES: usize = 1 << 20;
/// Training reads so many times the model's size. More finds little that is new.
const SAMPLE_FACTOR: usize = 400;

pub(super) struct SharedText {
    pub(super) stream: String,
    pub(super) coder: Primed,
}

/// The model with the stream `earlier` if there is one, or else a new one if that can pay.
pub(super) fn obtain(
    contents: &Contents,
    prints: &[Fingerprints],
    tuning: &Tuning,
    earlier: Option<&str>,
) -> Result<Option<SharedText>> {
    let failed = |damage| Error::invalid(Path::new("the model"), damage);
    if let Some(stream) = earlier {
        let coder = Primed::from_base(stream.as_bytes()).map_err(failed)?;
        return Ok(Some(SharedText { stream: stream.to_owned(), coder }));
    }
    contents.inputs.progress("training", 0, 0);
    let mut pages = distinct_pages(contents, prints);
    let size_of = |page: &usize| contents.all[*page].size;
    if pages.iter().map(size_of).sum::<usize>() < LEAST_PAGE_BYTES {
        return Ok(None);
    }
    let page_count = pages.len();
    let sample = SampleSize::new(pages.iter().map(size_of), page_count);
    let longest = pages.iter().copied().max_by_key(size_of);
    let long_text = match longest.filter(|page| size_of(page) > 2 * sample.bytes_a_page) {
        Some(page) => ends(&contents.read(page)?, LONG_PAGE_BYTES),
        None => Vec::new(),
    };

    // Digests are as good as random, and the same in every run.
    pages.sort_by_key(|&page| contents.all[page].digest);
    let mut room = SAMPLE_FACTOR * tuning.model_bytes;
    pages.truncate(sample.pages);
    pages.retain(|page| {
        let has_room = room > 0;
        room = room.saturating_sub(size_of(page).min(sample.bytes_a_page));
        has_room
    });
    let excerpts =
        pages.par_iter().map(|&page| Ok(ends(&contents.read(page)?, sample.bytes_a_page)));
    let excerpts = excerpts.collect::<Result<Vec<_>>>()?;
    let texts: Vec<_> = excerpts.iter().map(Vec::as_slice).collect();
    let long = LongPage { body: &long_text, times: 1.0 };
    let model = train_for_storage(&texts, long, page_count, tuning.model_bytes).map_err(failed)?;
    Ok(Some(SharedText { stream: model.base_stream, coder: model.base }))
}

/// One page of those that are alike. To training, five versions of a page would look like text that
/// the whole site shares.
fn distinct_pages(contents: &Contents, prints: &[Fingerprints]) -> Vec<usize> {
    let pages: Vec<_> =
        (0..prints.len()).filter(|&content| contents.all[content].is_page).collect();
    let are_copies = find_copies(&Vec::from_iter(pages.iter().map(|&page| &prints[page])));
    pages
        .into_iter()
        .zip(are_copies)
        .filter(|(_, is_copy)| !is_copy)
        .map(|(page, _)| page)
        .collect()
}
