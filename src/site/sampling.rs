//! Draws the pages from which a large site's figures are estimated.
//!
//! Pages differ a thousandfold in size. So a larger page is likelier to be drawn, and in return
//! stands for fewer other pages. The draw depends on a page's file name, so that all versions of
//! one page are drawn together and the sample shows what they share.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

/// Each drawn page, with the number of the site's pages that it stands for.
pub(in crate::site) type Weights = BTreeMap<PathBuf, f64>;

/// The most that a sample should hold on average. An actual draw may hold a little more.
#[derive(Clone, Copy)]
pub(in crate::site) struct Limit {
    pub(in crate::site) pages: usize,
    pub(in crate::site) bytes: u64,
}

#[derive(Clone)]
pub(in crate::site) struct Sample {
    pub(in crate::site) weights: Weights,
    /// The true bytes of all pages, divided by the sample's estimate of them. It corrects a draw
    /// that happened to pick too many large or small pages.
    pub(in crate::site) scale: f64,
}

/// Draws a sample from `pages`, which are all pages of the site, each with its size.
pub(in crate::site) fn draw<'a>(
    pages: impl Iterator<Item = (&'a Path, u64)>,
    limit: Limit,
) -> Sample {
    let pages: Vec<_> = pages.collect();
    let weights = weights(&pages, limit);
    let all: f64 = pages.iter().map(|&(_, size)| size as f64).sum();
    let drawn = pages.iter().filter_map(|&(path, size)| Some(weights.get(path)? * size as f64));
    let stood_for: f64 = drawn.sum();
    Sample { weights, scale: if stood_for > 0.0 { all / stood_for } else { 1.0 } }
}

fn weights(pages: &[(&Path, u64)], limit: Limit) -> Weights {
    let sizes: Vec<_> = pages.iter().map(|&(path, size)| (path, size as f64 + 1.0)).collect();
    let fits = |rate: f64| {
        let count: f64 = sizes.iter().map(|&(_, size)| chance(rate, size)).sum();
        let bytes: f64 = sizes.iter().map(|&(_, size)| chance(rate, size) * size).sum();
        count <= limit.pages as f64 && bytes <= limit.bytes as f64
    };
    // At this rate every page is drawn.
    let mut rate = 1.0;
    while !fits(rate) {
        rate *= 0.8;
    }
    let draw_by = |key: fn(&Path) -> u64| -> Weights {
        let chances = sizes.iter().map(|&(path, size)| (path, chance(rate, size)));
        let drawn = chances.filter(|&(path, chance)| (key(path) as f64 / u64::MAX as f64) < chance);
        drawn.map(|(path, chance)| (path.to_owned(), 1.0 / chance)).collect()
    };
    // Where many pages have the same name, a draw by name can be far too large or too small. The
    // pages are then drawn by their whole paths.
    let by_name = draw_by(hash_of_name);
    let pages_stood_for: f64 = by_name.values().sum();
    let is_fair = (0.7..1.4).contains(&(pages_stood_for / sizes.len() as f64));
    if is_fair { by_name } else { draw_by(|path| hash_of_last(path, usize::MAX)) }
}

fn chance(rate: f64, size: f64) -> f64 {
    (rate * size.sqrt()).min(1.0)
}

/// The hash by which a page is drawn. For an `index.html`, it includes the folder's name.
fn hash_of_name(path: &Path) -> u64 {
    hash_of_last(path, if path.ends_with("index.html") { 2 } else { 1 })
}

fn hash_of_last(path: &Path, names: usize) -> u64 {
    let last: Vec<_> = path.iter().rev().take(names).map(|name| name.as_encoded_bytes()).collect();
    xxh3_64(&last.join(&b'/'))
}
