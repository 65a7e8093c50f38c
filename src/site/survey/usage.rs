//! What takes room in a site besides its pages.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use rayon::prelude::*;

use crate::paths::{is_deployed, is_page};
use crate::payload::LARGEST_READ;
use crate::site::inventory::Inventory;
use crate::site::original::OriginalSite;

/// The path and size of each of the user's files that is no page.
pub(in crate::site) fn other_files(site: &OriginalSite) -> impl Iterator<Item = (&Path, u64)> {
    let files = site.listing.files.iter().map(|(path, file)| (path.as_path(), file.size));
    files.filter(|(path, _)| !is_page(path) && is_deployed(path))
}

/// How many bytes of the [`other_files`] are in files that repeat another file.
pub(in crate::site) fn duplicate_bytes(inventory: &Inventory) -> u64 {
    let mut by_size = HashMap::<u64, Vec<usize>>::new();
    for (path, size) in other_files(inventory.original).filter(|&(_, size)| size <= LARGEST_READ) {
        by_size.entry(size).or_default().extend(inventory.number_of(path));
    }
    let repeats = |files: &[usize]| {
        let mut seen = HashSet::new();
        let readings = files.iter().filter_map(|&number| inventory.reading(number).ok());
        readings.filter(|reading| !seen.insert(reading.digest)).count() as u64
    };
    let candidates = by_size.par_iter().filter(|(_, files)| files.len() > 1);
    candidates.map(|(size, files)| size * repeats(files)).sum()
}
