//! The distinct contents of the files, and which of them resemble each other.

use std::path::Path;

use rayon::prelude::*;
use sxhc_common::error::{Error, Result};
use sxhc_common::template::{
    Density, Fingerprints, Profile, Relative, RelativeRules, find_identical, find_relatives,
};
use xxhash_rust::xxh3::xxh3_128;

use super::inputs::{Inputs, Stage, Tuning};
use super::layout::Kept;
use super::model::SharedText;

/// The text that a file must have in common with its reference, to pay for a longer index entry
/// and for one more bundle to load.
const LEAST_COMMON_BYTES: u64 = 128;
/// Comparing with a file takes five times its size in memory, so a larger one is left alone.
const LARGEST_COMPARED: u64 = 48 << 20;

/// The bytes that one or more files have.
pub(super) struct Content {
    /// The first file that has it.
    pub(super) file: usize,
    pub(super) digest: u128,
    pub(super) size: usize,
    pub(super) is_page: bool,
    /// Whether some file is always read with it.
    pub(super) is_needed: bool,
}

pub(super) struct Contents<'a> {
    pub(super) inputs: &'a dyn Inputs,
    /// In the order of their first paths.
    pub(super) all: Vec<Content>,
    /// By file, its place in `all`.
    pub(super) of_file: Vec<usize>,
    density: Density,
}

impl<'a> Contents<'a> {
    /// Also gives each content's fingerprints.
    pub(super) fn find(inputs: &'a dyn Inputs) -> Result<(Self, Vec<Fingerprints>)> {
        let files = inputs.files();
        let mut order: Vec<_> = (0..files.len()).collect();
        order.sort_by_key(|&file| &files[file].path);
        let density = Density::for_total(files.iter().map(|file| file.size).sum());
        let stage = Stage::begin(inputs, "comparing", files.len());
        let profiles = order.par_iter().map(|&file| {
            let profile = Profile::of(&inputs.read(file)?, density);
            stage.step();
            Ok(profile)
        });
        let profiles = profiles.collect::<Result<Vec<_>>>()?;

        let mut contents = Self { inputs, all: Vec::new(), of_file: vec![0; files.len()], density };
        let mut prints = Vec::new();
        let firsts = find_identical(&profiles);
        for ((&file, profile), first) in order.iter().zip(profiles).zip(firsts) {
            if order[first] != file {
                contents.of_file[file] = contents.of_file[order[first]];
                continue;
            }
            contents.of_file[file] = contents.all.len();
            contents.all.push(Content {
                file,
                digest: profile.digest,
                size: profile.size as usize,
                is_page: files[file].is_page,
                is_needed: false,
            });
            let is_compared = profile.size <= LARGEST_COMPARED;
            prints.push(if is_compared { profile.prints } else { Fingerprints::default() });
        }
        for &needed in files.iter().flat_map(|file| &file.needs) {
            contents.all[contents.of_file[needed]].is_needed = true;
        }
        Ok((contents, prints))
    }

    pub(super) fn path(&self, content: usize) -> &Path {
        Path::new(&self.inputs.files()[self.all[content].file].path)
    }

    /// A difference from other bytes than those stored would unpack wrongly, so this checks them.
    pub(super) fn read(&self, content: usize) -> Result<Vec<u8>> {
        let bytes = self.inputs.read(self.all[content].file)?;
        if xxh3_128(&bytes) != self.all[content].digest {
            return Err(Error::invalid(self.path(content), "it changed while it was being packed"));
        }
        Ok(bytes)
    }

    /// For each content, the one to compare it with.
    pub(super) fn choose_references(
        &self,
        mut prints: Vec<Fingerprints>,
        model: Option<&SharedText>,
        kept: &Kept,
        tuning: &Tuning,
    ) -> Vec<Option<usize>> {
        self.inputs.progress("grouping", 0, 0);
        if let Some(model) = model {
            // What the model holds is nearly free for a page, with any reference and with none.
            let shared = Fingerprints::of(model.coder.shared_text());
            let pages = prints.par_iter_mut().zip(&self.all).filter(|(_, content)| content.is_page);
            pages.for_each(|(prints, _)| prints.remove_all(&shared));
        }
        let relative = |(content, prints)| Relative {
            prints,
            settled: kept.references.get(&content).copied(),
        };
        let rules = RelativeRules {
            cost: (LEAST_COMMON_BYTES / self.density.spacing()) as i64,
            least_saving_divisor: tuning.least_saving_divisor,
        };
        find_relatives(&Vec::from_iter(prints.iter().enumerate().map(relative)), rules)
    }
}
