//! A page's size in the folder and on the wire.

use std::path::Path;

use super::page::Page;
use crate::host::wire::{self, Compression};
use crate::settings::Settings;
use crate::site::inventory::Loaded;
use crate::site::sampling::{self, Limit, Weights};

/// The sample from which a large site's sizes on the wire are estimated.
const MEASURED: Limit = Limit { pages: 3000, bytes: 48 << 20 };

#[derive(Clone, Copy, Default)]
pub(crate) struct Sizes {
    pub(crate) original: usize,
    pub(crate) original_wire: usize,
    /// The page's size after minifying.
    pub(crate) plain: usize,
    pub(crate) plain_wire: usize,
    /// The original's sizes under gzip and under brotli, if the report compares hosts.
    pub(crate) compared: (usize, usize),
}

impl Sizes {
    /// The sizes of a page that we do not compress to measure. Its sizes on the wire are set to its
    /// sizes on disk.
    pub(super) fn uncompressed(original: usize, plain: usize) -> Self {
        let compared = (original, original);
        Self { original, original_wire: original, plain, plain_wire: plain, compared }
    }

    pub(super) fn measure(page: &Loaded, settings: &Settings) -> Self {
        let original_wire = wire::size(settings.compression, &page.original);
        let compared = [Compression::Gzip, Compression::Brotli].map(|other| match other {
            _ if !settings.compares_hosts => 0,
            _ if other == settings.compression => original_wire,
            _ => wire::size(other, &page.original),
        });
        let minified_wire = page.minified.as_ref().map(|it| wire::size(settings.compression, it));
        Self {
            original_wire,
            plain_wire: minified_wire.unwrap_or(original_wire),
            compared: compared.into(),
            ..Self::uncompressed(page.original.len(), page.bytes().len())
        }
    }
}

/// The pages to measure, for a build that needs sizes on the wire only to report their sum.
/// `None` if the site is small enough to measure every page.
pub(super) fn sample_to_measure<'a>(
    pages: impl Iterator<Item = (&'a Path, u64)>,
) -> Option<Weights> {
    let pages = Vec::from_iter(pages);
    let is_large = pages.iter().map(|(_, size)| size).sum::<u64>() > MEASURED.bytes;
    is_large.then(|| sampling::draw(pages.into_iter(), MEASURED).weights)
}

/// Estimates the sizes on the wire of the pages that were not `measured`, from the compression
/// ratio of the measured pages.
pub(super) fn estimate_the_rest(pages: &mut [Page], measured: &Weights) {
    // A page's weight is the number of pages that it stands for, including itself. We subtract 1,
    // because the page itself needs no estimate.
    let total = |size: fn(&Sizes) -> usize| -> f64 {
        let share = |page: &Page| Some((measured.get(page.path)? - 1.0) * size(&page.sizes) as f64);
        pages.iter().filter_map(share).sum()
    };
    let original_ratio = total(|it| it.original_wire) / total(|it| it.original).max(1.0);
    let plain_ratio = total(|it| it.plain_wire) / total(|it| it.plain).max(1.0);
    for Page { sizes, .. } in pages.iter_mut().filter(|page| !measured.contains_key(page.path)) {
        sizes.original_wire = (sizes.original as f64 * original_ratio).round() as usize;
        sizes.plain_wire = (sizes.plain as f64 * plain_ratio).round() as usize;
    }
}
