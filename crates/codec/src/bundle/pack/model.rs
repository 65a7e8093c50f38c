//! Gets the site codec's model: the text that pages share, and the tables that code them.

use std::path::Path;

use sxhc_common::error::{Error, Result};
use sxhc_common::template::{Fingerprints, find_copies};

use super::contents::Contents;
use super::inputs::{RolzFor, Tuning};
use crate::payload::site::{Model, Sample, train_for_storage};

/// With less text in pages than this, the model's tables cost more than they save.
const LEAST_PAGE_BYTES: usize = 40_000;
/// Training reads at most this many times the model's size. A larger sample adds little.
const SAMPLE_FACTOR: usize = 400;

/// Loads the model from the stream `earlier` if that is given. Otherwise trains a new model, unless
/// the pages are too small for a model to pay or everything is packed with ROLZ.
pub(super) fn obtain(
    contents: &Contents,
    prints: &[Fingerprints],
    tuning: &Tuning,
    earlier: Option<String>,
) -> Result<Option<Model>> {
    let failed = |damage| Error::invalid(Path::new("the model"), damage);
    if let Some(stream) = earlier {
        return Model::new(stream).map(Some).map_err(failed);
    }
    contents.inputs.progress("training", 0, 0);
    let mut pages = distinct_pages(contents, prints);
    let size_of = |page: &usize| contents.all[*page].size;
    let page_bytes: usize = pages.iter().map(size_of).sum();
    if page_bytes < LEAST_PAGE_BYTES || tuning.rolz_for == RolzFor::Everything {
        return Ok(None);
    }
    pages.sort_by_key(|&page| contents.all[page].digest);
    let most_bytes = SAMPLE_FACTOR * tuning.model_bytes;
    let sample =
        Sample::draw(&pages, size_of, |&page| contents.read(page), pages.len(), most_bytes)?;
    train_for_storage(&sample, tuning.model_bytes).map(Some).map_err(failed)
}

/// Picks one page from each group of near copies. Otherwise training would take five versions of
/// one page for text that the whole site shares.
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
