//! Decides which items share a bundle, and writes the bundles.
//!
//! A reader downloads a whole bundle, so items that are read together should share one. We
//! therefore put files with neighbouring paths together. Such files are also alike, and so compress
//! well.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;
use sxhc_common::damage::Damage;
use sxhc_common::error::{Error, Result};

use super::contents::Contents;
use super::encoded::Encoded;
use super::inputs::{Inputs, RolzFor, Stage, Tuning};
use super::needs;
use crate::bundle::container::{self, Codec};
use crate::bundle::rolz::Effort;

/// Limits the unpacked size of a bundle to about this many times the size of a full bundle, so that
/// a reader does not wait long for it to be decoded.
const MOST_EXPANSION: usize = 32;
/// How often a bundle is compressed on trial, to see whether it has room left.
const TRIALS: usize = 3;
/// If everything is packed with ROLZ, the bundles of the files that pages need are this many times
/// larger. Those files are read together anyway, and ROLZ finds their repeats however far apart
/// they are.
const SOLID_FACTOR: usize = 8;
/// An item counts as dense if its compressed size is at least this percentage of its size.
const DENSE_PERCENT: u64 = 95;
/// The most bytes that get thorough ROLZ, which codes about 1 MB a second. Larger sites get quick
/// ROLZ, whose output is about a tenth larger.
const MOST_THOROUGH_BYTES: usize = 16 << 20;
/// The same limit for [`RolzFor::RareFiles`]. It is lower, because such a site gains less from
/// ROLZ.
const MOST_THOROUGH_RARE_BYTES: usize = 6 << 20;

/// A class of items. Only items of the same class may share a bundle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Shelf {
    /// A page waits for the files that it needs, so their bundles should hold no other files.
    is_needed: bool,
    is_page: bool,
    /// Streams and images look random, and would spoil the codes for text.
    is_dense: bool,
    /// A reference is also read for files in distant folders, whose readers have no use for the
    /// reference's neighbours.
    is_reference: bool,
    /// Stands for the pages that need the item, if [`Tuning::separates_needs`] asks for that.
    needed_by: u64,
}

/// The contents of one bundle.
pub(super) struct Group {
    pub(super) members: Vec<usize>,
    codec: Codec,
}

/// Divides the contents into groups, one for each bundle. The groups in `kept` come from an earlier
/// run. They stay as they are, and come first in the result.
pub(super) fn group(
    contents: &Contents,
    encoded: &[Encoded],
    kept: Vec<Vec<usize>>,
    tuning: &Tuning,
) -> Result<Vec<Group>> {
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
    let needed_by = tuning.separates_needs.then(|| needs::pages_needing_each(contents, encoded));
    let mut shelves = BTreeMap::<_, Vec<_>>::new();
    let (mut all_bytes, mut rare_bytes) = (0, 0);
    for (content, item) in encoded.iter().enumerate().filter(|&(content, _)| !is_placed[content]) {
        let shelf = Shelf {
            is_needed: is_needed[content],
            is_page: contents.all[content].is_page,
            is_dense: item.is_stream
                || 100 * item.size as u64 >= DENSE_PERCENT * item.item_size as u64,
            is_reference: is_reference[content] && !is_needed[content],
            needed_by: needed_by.as_ref().map_or(0, |it| it[content]),
        };
        all_bytes += if shelf.is_dense { 0 } else { item.item_size };
        rare_bytes += if shelf.is_rare_text() { item.item_size } else { 0 };
        shelves.entry(shelf).or_default().push(content);
    }
    let rolz =
        |is_thorough| Codec::Rolz(Some(if is_thorough { Effort::Thorough } else { Effort::Quick }));
    let codec_for = |shelf: Shelf| match tuning.rolz_for {
        RolzFor::Everything if shelf.is_dense => Codec::Rolz(None),
        RolzFor::Everything => rolz(all_bytes <= MOST_THOROUGH_BYTES),
        RolzFor::RareFiles if shelf.is_rare_text() => rolz(rare_bytes <= MOST_THOROUGH_RARE_BYTES),
        RolzFor::RareFiles | RolzFor::Nothing => Codec::BEST_DEFLATE,
    };
    let cut = shelves.into_par_iter().map(|(shelf, members)| {
        let is_solid = tuning.rolz_for == RolzFor::Everything && shelf.is_needed && !shelf.is_dense;
        let full = tuning.bundle_bytes * if is_solid { SOLID_FACTOR } else { 1 };
        let groups = cut(members, encoded, full)?.into_iter();
        Ok(groups.map(|members| Group { members, codec: codec_for(shelf) }).collect())
    });
    let cut = cut.collect::<Result<Vec<Vec<_>>>>()?.into_iter().flatten();
    let kept = kept.into_iter().map(|members| Group { members, codec: index_codec(tuning) });
    Ok(kept.chain(cut).collect())
}

impl Shelf {
    fn is_rare_text(self) -> bool {
        !(self.is_needed || self.is_page || self.is_dense)
    }
}

/// The codec for the model and the parts of the index, which a reader needs for every page.
pub(super) fn index_codec(tuning: &Tuning) -> Codec {
    match tuning.rolz_for {
        RolzFor::Everything => Codec::Rolz(Some(Effort::Thorough)),
        RolzFor::RareFiles | RolzFor::Nothing => Codec::BEST_DEFLATE,
    }
}

fn cut(shelf: Vec<usize>, encoded: &[Encoded], full: usize) -> Result<Vec<Vec<usize>>> {
    let (large, small): (Vec<_>, Vec<_>) =
        shelf.iter().partition(|&&content| encoded[content].size >= full);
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
/// Items compress better together than separately, and small differences about ten times better. So
/// we first fill the bundle by the items' separate sizes, compress it on trial, and then add more
/// items according to the ratio that the trial showed.
fn fitting(contents: &[usize], encoded: &[Encoded], full: usize) -> Result<usize> {
    let (mut count, mut alone, mut unpacked) = (0, 0, 0);
    let mut room = full;
    for trial in 0..=TRIALS {
        let before = count;
        while let Some(next) = contents.get(count).map(|&content| &encoded[content])
            && (count == 0 || alone + next.size / 2 <= room && unpacked < MOST_EXPANSION * full)
        {
            (count, alone, unpacked) = (count + 1, alone + next.size, unpacked + next.item_size);
        }
        if count == before || trial == TRIALS {
            break;
        }
        let items = contents[..count].iter().map(|&content| &encoded[content]);
        let together = write(items, Codec::TRIAL)?.len();
        room = (alone as u64 * full as u64 / together as u64).min(4 * alone as u64) as usize;
    }
    Ok(count)
}

pub(super) struct Filled {
    pub(super) bytes: Vec<u8>,
    /// Roughly how many of the bundle's bytes each item takes.
    pub(super) shares: Vec<usize>,
}

/// Writes the bundle of each group. `finished` holds the bundles of the first groups, which are
/// already written. Each item is dropped once its bundle is made, so that memory never holds all
/// the items and all the bundles at once.
pub(super) fn write_all(
    inputs: &dyn Inputs,
    groups: &[Group],
    encoded: Vec<Encoded>,
    finished: Vec<Vec<u8>>,
) -> Result<Vec<Filled>> {
    let mut encoded: Vec<_> = encoded.into_iter().map(Some).collect();
    let mut take =
        |group: &Group| Vec::from_iter(group.members.iter().filter_map(|&at| encoded[at].take()));
    let mut finished = finished.into_iter();
    let groups: Vec<_> =
        groups.iter().map(|group| (take(group), group.codec, finished.next())).collect();
    let stage = Stage::begin(inputs, "bundling", groups.len());
    let filled = groups.into_par_iter().with_max_len(1).map(|(items, codec, finished)| {
        let bytes = finished.map_or_else(|| write(items.iter(), codec), Ok)?;
        let alone: u64 = items.iter().map(|item| item.size as u64).sum();
        let share = |item: &Encoded| (item.size as u64 * bytes.len() as u64 / alone) as usize;
        stage.step();
        Ok(Filled { shares: items.iter().map(share).collect(), bytes })
    });
    filled.collect()
}

fn write<'a>(items: impl Iterator<Item = &'a Encoded>, codec: Codec) -> Result<Vec<u8>> {
    let items = items.map(Encoded::item).collect::<std::result::Result<Vec<_>, _>>();
    let failed = |damage| Error::invalid(Path::new("a new bundle"), damage);
    let items = items.map_err(failed)?;
    let bundle = container::write(&items, codec);
    if matches!(codec, Codec::Rolz(_)) && container::read(&bundle).map_err(failed)? != items {
        return Err(failed(Damage::DecodedChecksum));
    }
    Ok(bundle)
}
