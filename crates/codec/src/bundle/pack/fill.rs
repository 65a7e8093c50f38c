//! Decides which items share a bundle, and writes the bundles.
//!
//! A reader pays for a whole bundle, so items that are read together lie together: neighbours by
//! path, which are also alike and so compress well.

use std::collections::BTreeMap;
use std::path::Path;

use flate2::Compression;
use rayon::prelude::*;
use sxhc_common::error::{Error, Result};

use super::contents::Contents;
use super::encode::Encoded;
use super::inputs::{Inputs, Stage, Tuning};
use crate::bundle::container;

/// Unpacked, a bundle of many items is at most so many times its size. That bounds a reader's wait.
const MOST_EXPANSION: usize = 32;
/// How often a bundle is compressed on trial, to see whether it has room left.
const TRIALS: usize = 3;

/// Items of different shelves never share a bundle.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Shelf {
    /// A page waits for the files that it needs, so they do not come with others.
    is_needed: bool,
    is_page: bool,
    /// Streams look random, and would spoil Deflate's codes for text.
    is_stream: bool,
    /// A reference is also read for files far from it, which have no use for the other neighbours.
    is_reference: bool,
}

/// The contents of each bundle. Those in `kept` stay together as they are.
pub(super) fn group(
    contents: &Contents,
    encoded: &[Encoded],
    mut kept: Vec<Vec<usize>>,
    tuning: &Tuning,
) -> Result<Vec<Vec<usize>>> {
    let mut is_placed = vec![false; encoded.len()];
    kept.iter().flatten().for_each(|&content| is_placed[content] = true);
    let mut is_reference = vec![false; encoded.len()];
    let mut is_needed: Vec<_> = contents.all.iter().map(|content| content.is_needed).collect();
    for (content, item) in encoded.iter().enumerate() {
        for reference in std::iter::successors(item.reference, |&at| encoded[at].reference) {
            is_reference[reference] = true;
            is_needed[reference] |= contents.all[content].is_needed;
        }
    }
    let mut shelves = BTreeMap::<_, Vec<_>>::new();
    for content in (0..encoded.len()).filter(|&content| !is_placed[content]) {
        let shelf = Shelf {
            is_needed: is_needed[content],
            is_page: contents.all[content].is_page,
            is_stream: encoded[content].is_stream,
            is_reference: is_reference[content] && !is_needed[content],
        };
        shelves.entry(shelf).or_default().push(content);
    }
    let cut = shelves.into_par_iter().map(|(_, shelf)| cut(shelf, encoded, tuning.bundle_bytes));
    kept.extend(cut.collect::<Result<Vec<_>>>()?.into_iter().flatten());
    Ok(kept)
}

fn cut(shelf: Vec<usize>, encoded: &[Encoded], full: usize) -> Result<Vec<Vec<usize>>> {
    let (large, small): (Vec<_>, Vec<_>) =
        shelf.iter().partition(|&&content| encoded[content].size() >= full);
    let mut groups: Vec<_> = large.into_iter().map(|content| vec![content]).collect();
    let mut rest = &small[..];
    while !rest.is_empty() {
        let (group, after) = rest.split_at(fitting(rest, encoded, full)?);
        groups.push(group.to_vec());
        rest = after;
    }
    Ok(groups)
}

/// How many of `contents`, from the first on, fill a bundle.
///
/// Items take less together than alone, and small differences ten times less. So the bundle is
/// filled by their sizes alone, compressed, and filled further at the rate that this showed.
fn fitting(contents: &[usize], encoded: &[Encoded], full: usize) -> Result<usize> {
    let (mut count, mut alone, mut unpacked) = (0, 0, 0);
    let mut room = full;
    for trial in 0..=TRIALS {
        let before = count;
        while let Some(next) = contents.get(count).map(|&content| &encoded[content])
            && (count == 0 || alone + next.size() / 2 <= room && unpacked < MOST_EXPANSION * full)
        {
            (count, alone, unpacked) = (count + 1, alone + next.size(), unpacked + next.item_size);
        }
        if count == before || trial == TRIALS {
            break;
        }
        let items = contents[..count].iter().map(|&content| &encoded[content]);
        let together = write(items, Compression::new(4))?.len();
        room = (alone as u64 * full as u64 / together as u64).min(4 * alone as u64) as usize;
    }
    Ok(count)
}

pub(super) struct Filled {
    pub(super) bytes: Vec<u8>,
    /// What each item takes of them, roughly.
    pub(super) shares: Vec<usize>,
}

/// Items are dropped as their bundles are made, so that memory never holds all of both.
pub(super) fn write_all(
    inputs: &dyn Inputs,
    groups: &[Vec<usize>],
    encoded: Vec<Encoded>,
) -> Result<Vec<Filled>> {
    let mut encoded: Vec<_> = encoded.into_iter().map(Some).collect();
    let take =
        |group: &Vec<usize>| Vec::from_iter(group.iter().filter_map(|&at| encoded[at].take()));
    let groups: Vec<_> = groups.iter().map(take).collect();
    let stage = Stage::begin(inputs, "bundling", groups.len());
    let filled = groups.into_par_iter().with_max_len(1).map(|items| {
        let bytes = write(items.iter(), Compression::best())?;
        let alone: u64 = items.iter().map(|item| item.size() as u64).sum();
        let share = |item: &Encoded| (item.size() as u64 * bytes.len() as u64 / alone) as usize;
        stage.step();
        Ok(Filled { shares: items.iter().map(share).collect(), bytes })
    });
    filled.collect()
}

fn write<'a>(items: impl Iterator<Item = &'a Encoded>, level: Compression) -> Result<Vec<u8>> {
    let items = items.map(Encoded::item).collect::<std::result::Result<Vec<_>, _>>();
    let items = items.map_err(|damage| Error::invalid(Path::new("a new bundle"), damage))?;
    Ok(container::write(&items, level))
}
