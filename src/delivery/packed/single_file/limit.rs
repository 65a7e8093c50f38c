//! Refuses a site whose single file would be too large for browsers.

use std::collections::HashSet;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::DeflateEncoder;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::block::text_length;
use super::select::{Chosen, Selection};
use crate::error::{Error, Result};
use crate::site::inventory::{Inventory, Record};
use crate::site::original::OriginalSite;
use crate::site::plan::largest_files;
use crate::units::bytes;

/// The largest file that we write. docs/single-file.md has the measurements behind this limit.
const LARGEST_SINGLE_FILE: u64 = 250_000_000;
const SAMPLE_BYTES: u64 = 16 << 10;

/// Refuses a site that is clearly too large before it is packed, since packing a large site takes
/// minutes. This check takes moments, and counts only the files that will not compress.
pub(super) fn check_early(inventory: &Inventory, selection: &Selection) -> Result<()> {
    let record = |file: &Chosen| &inventory.files[file.number];
    let sizes = || selection.files.iter().map(|file| (file.path.clone(), record(file).size()));
    if text_length(sizes().map(|(_, size)| size).sum()) <= LARGEST_SINGLE_FILE {
        return Ok(());
    }
    let site = inventory.original;
    let dense = |file| Some((record(file).size(), dense_sample_hash(site, record(file))?));
    let distinct: HashSet<_> = selection.files.par_iter().filter_map(dense).collect();
    check(site.root(), text_length(distinct.iter().map(|(size, _)| size).sum()), sizes())
}

/// The hash of a sample from the file's middle, or `None` if the sample compresses.
fn dense_sample_hash(site: &OriginalSite, file: &Record) -> Option<u64> {
    let mut opened = File::open(site.root().join(&site.stored_whole(file.path)?.stored)).ok()?;
    opened.seek(SeekFrom::Start(file.size().saturating_sub(SAMPLE_BYTES) / 2)).ok()?;
    let mut sample = Vec::new();
    opened.take(SAMPLE_BYTES).read_to_end(&mut sample).ok()?;
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&sample).ok()?;
    (encoder.finish().ok()?.len() * 100 >= sample.len() * 97).then(|| xxh3_64(&sample))
}

/// Refuses a single file of `size` bytes if that is too large. `files` lists the paths in the
/// single file, each with its share of `size`, so that the error can name the largest.
pub(super) fn check(
    root: &Path,
    size: u64,
    files: impl Iterator<Item = (String, u64)>,
) -> Result<()> {
    if size <= LARGEST_SINGLE_FILE {
        return Ok(());
    }
    let cause = format!(
        "its single file would take {} or more, and browsers cannot be relied on past {}; \
         leave files out with --exclude, or use sxhc pack. The largest: {}",
        bytes(size as f64),
        bytes(LARGEST_SINGLE_FILE as f64),
        largest_files(files)
    );
    Err(Error::invalid(root, cause))
}
