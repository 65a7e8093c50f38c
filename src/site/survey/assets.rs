//! What a visit downloads besides pages: the site's own styles, scripts and fonts.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Survey;
use crate::host::wire::{self, Compression};
use crate::page::Urgency;
use crate::paths::has_extension;
use crate::payload::{LARGEST_READ, chance_of_meeting};

/// The bytes on the wire that we expect for these files, in a visit of `visit` pages that starts
/// with an empty cache.
pub(in crate::site) fn of_visit(survey: &Survey, visit: usize, compression: Compression) -> f64 {
    const PAGES_COUNTED: usize = 100;
    let inventory = survey.inventory;
    let pages = Vec::from_iter(survey.pages.iter().filter(|page| page.facts.body().is_some()));
    let sample = pages.iter().step_by(pages.len().div_ceil(PAGES_COUNTED).max(1));
    let mut users = BTreeMap::<usize, usize>::new();
    for file in sample.clone().flat_map(|page| inventory.needs(page.number, Urgency::EveryVisit)) {
        *users.entry(file).or_default() += 1;
    }
    users.retain(|&file, _| inventory.files[file].size() <= LARGEST_READ);

    let expected = |(&file, &count): (&usize, &usize)| {
        let is_compressed_already = has_extension(inventory.files[file].path, &["woff", "woff2"]);
        let compression = if is_compressed_already { Compression::None } else { compression };
        let size = inventory.bytes(file).map_or(0, |bytes| wire::size(compression, &bytes));
        size as f64 * chance_of_meeting(count as f64 / sample.len() as f64, visit)
    };
    // A sum in parallel could round differently from run to run.
    users.par_iter().map(expected).collect::<Vec<_>>().iter().sum()
}
