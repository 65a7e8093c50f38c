//! Refuses a site whose single file would be too large for browsers.

use std::collections::HashSet;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};

use flate2::Compression;
use flate2::write::DeflateEncoder;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::block::text_length;
use super::select::{Chosen, Selection};
use crate::error::{Error, Result};
use crate::units::bytes;

/// docs/single-file.md has the measurements behind it.
const LARGEST_SINGLE_FILE: u64 = 250_000_000;
const SAMPLE_BYTES: u64 = 16 << 10;
const FILES_NAMED: usize = 3;

/// Packing a large site takes minutes. This takes moments, and counts only what will not shrink.
pub(super) fn check_early(selection: &Selection) -> Result<()> {
    let all: u64 = selection.files.iter().map(|file| file.size).sum();
    if text_length(all) <= LARGEST_SINGLE_FILE {
        return Ok(());
    }
    let dense = |file: &Chosen| Some((file.size, dense_sample_hash(selection, file)?));
    let distinct: HashSet<_> = selection.files.par_iter().filter_map(dense).collect();
    let sizes = Vec::from_iter(selection.files.iter().map(|file| file.size));
    check(selection, text_length(distinct.iter().map(|(size, _)| size).sum()), &sizes)
}

/// The hash of a sample from the file's middle, unless that compresses.
fn dense_sample_hash(selection: &Selection, file: &Chosen) -> Option<u64> {
    let stored = &selection.site.stored_whole(&file.source)?.stored;
    let mut opened = File::open(selection.site.root().join(stored)).ok()?;
    opened.seek(SeekFrom::Start(file.size.saturating_sub(SAMPLE_BYTES) / 2)).ok()?;
    let mut sample = Vec::new();
    opened.take(SAMPLE_BYTES).read_to_end(&mut sample).ok()?;
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&sample).ok()?;
    (encoder.finish().ok()?.len() * 100 >= sample.len() * 97).then(|| xxh3_64(&sample))
}

/// `shares` says how much of the single file's `size` each of the selection's files takes.
pub(super) fn check(selection: &Selection, size: u64, shares: &[u64]) -> Result<()> {
    if size <= LARGEST_SINGLE_FILE {
        return Ok(());
    }
    let mut files =
        Vec::from_iter(shares.iter().zip(selection.files.iter().map(|file| &file.path)));
    files.sort_by_key(|&(share, _)| std::cmp::Reverse(share));
    let largest = files
        .iter()
        .take(FILES_NAMED)
        .map(|&(&share, path)| format!("{path} ({})", bytes(share as f64)));
    let cause = format!(
        "its single file would take {} or more, and browsers cannot be relied on past {}; \
         leave files out with --exclude, or use sxhc pack. The largest: {}",
        bytes(size as f64),
        bytes(LARGEST_SINGLE_FILE as f64),
        Vec::from_iter(largest).join(", ")
    );
    Err(Error::invalid(selection.site.root(), cause))
}
