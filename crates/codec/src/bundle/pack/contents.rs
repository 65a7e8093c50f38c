//! The distinct contents of the files, and which of them resemble each other.

use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use sxhc_common::error::{Error, Result};
use sxhc_common::template::{
    Density, Fingerprints, Profile, Relative, RelativeRules, find_relatives,
};
use xxhash_rust::xxh3::xxh3_128;

use super::inputs::{Inputs, Stage, Tuning};
use crate::bundle::index::{Entry, Place};

/// The text that a file must have in common with its reference, to pay for a longer index entry
/// and for one more bundle to load.
const LEAST_COMMON_BYTES: u64 = 128;
/// Comparing with a file takes five times its size in memory, so a file above this size is compared
/// with no other.
const LARGEST_COMPARED: u64 = 48 << 20;

/// The bytes that one or more files have.
pub(super) struct Content {
    /// The first file that has this content.
    pub(super) file: usize,
    pub(super) digest: u128,
    pub(super) size: usize,
    pub(super) is_page: bool,
    /// Whether another file lists this content among its needs, as a page does its style sheets.
    pub(super) is_needed: bool,
}

pub(super) struct Contents<'a> {
    pub(super) inputs: &'a dyn Inputs,
    /// The distinct contents, in the order of their first paths.
    pub(super) all: Vec<Content>,
    /// For each file, the position of its content in `all`.
    pub(super) of_file: Vec<usize>,
    /// The digests of those items in the earlier output from which input files were read.
    pub(super) earlier_digests: FxHashMap<Place, u128>,
    density: Density,
}

impl<'a> Contents<'a> {
    /// Finds the distinct contents, and returns them with the fingerprints of each. `earlier` holds
    /// the entries of the earlier output.
    pub(super) fn find(
        inputs: &'a dyn Inputs,
        earlier: &[Entry],
    ) -> Result<(Self, Vec<Fingerprints>)> {
        let files = inputs.files();
        let mut order: Vec<_> = (0..files.len()).collect();
        order.sort_by_key(|&file| &files[file].path);

        // Files that come from one item of the earlier output are equal, so only the first is read.
        let earlier: FxHashMap<_, _> = earlier.iter().map(|entry| (&entry.path, entry)).collect();
        let place_of = |file: usize| {
            earlier.get(&files[file].path).filter(|_| inputs.is_from_earlier_output(file))?.place()
        };
        let mut first_at = FxHashMap::default();
        let mut first_of =
            |file| place_of(file).map_or(file, |place| *first_at.entry(place).or_insert(file));
        let order = Vec::from_iter(order.into_iter().map(|file| (file, first_of(file))));

        let density = Density::for_total(files.iter().map(|file| file.size).sum());
        let stage = Stage::begin(inputs, "comparing", files.len());
        let profiles = order.par_iter().map(|&(file, first)| {
            let bytes = (file == first).then(|| inputs.read(file)).transpose()?;
            stage.step();
            Ok(bytes.map(|bytes| Profile::of(&bytes, density)))
        });
        let profiles = profiles.collect::<Result<Vec<_>>>()?;

        let (all, of_file) = (Vec::new(), vec![0; files.len()]);
        let mut contents =
            Self { inputs, all, of_file, earlier_digests: FxHashMap::default(), density };
        let mut prints = Vec::new();
        let mut by_digest = FxHashMap::default();
        for ((file, first), profile) in order.into_iter().zip(profiles) {
            let Some(Profile { size, digest, prints: own }) = profile else {
                contents.of_file[file] = contents.of_file[first];
                continue;
            };
            contents.earlier_digests.extend(place_of(file).map(|place| (place, digest)));
            contents.of_file[file] = *by_digest.entry(digest).or_insert_with(|| {
                let is_page = files[file].is_page;
                contents.all.push(Content {
                    file,
                    digest,
                    size: size as usize,
                    is_page,
                    is_needed: false,
                });
                prints.push(if size <= LARGEST_COMPARED { own } else { Fingerprints::default() });
                contents.all.len() - 1
            });
        }
        for &needed in files.iter().flat_map(|file| &file.needs) {
            contents.all[contents.of_file[needed]].is_needed = true;
        }
        Ok((contents, prints))
    }

    pub(super) fn path(&self, content: usize) -> &Path {
        Path::new(&self.inputs.files()[self.all[content].file].path)
    }

    /// Reads a content again, and checks that it has not changed. A difference that was made from
    /// other bytes than the stored ones would unpack wrongly.
    pub(super) fn read(&self, content: usize) -> Result<Vec<u8>> {
        let bytes = self.inputs.read(self.all[content].file)?;
        if xxh3_128(&bytes) != self.all[content].digest {
            return Err(Error::invalid(self.path(content), "it changed while it was being packed"));
        }
        Ok(bytes)
    }

    /// Chooses for each content the reference to code it against, if any. `settled` holds the
    /// choices of an earlier run, which are kept.
    pub(super) fn choose_references(
        &self,
        mut prints: Vec<Fingerprints>,
        shared_text: &[u8],
        settled: &FxHashMap<usize, Option<usize>>,
        tuning: &Tuning,
    ) -> Vec<Option<usize>> {
        self.inputs.progress("grouping", 0, 0);
        // Text that the model holds costs a page almost nothing with or without a reference, so
        // that text must not make two pages look alike.
        let shared = Fingerprints::of(shared_text);
        let pages = prints.par_iter_mut().zip(&self.all).filter(|(_, content)| content.is_page);
        pages.for_each(|(prints, _)| prints.remove_all(&shared));
        let relative =
            |(content, prints)| Relative { prints, settled: settled.get(&content).copied() };
        let rules = RelativeRules {
            cost: (LEAST_COMMON_BYTES / self.density.spacing()) as i64,
            least_saving_divisor: tuning.least_saving_divisor,
        };
        find_relatives(&Vec::from_iter(prints.iter().enumerate().map(relative)), rules)
    }
}
