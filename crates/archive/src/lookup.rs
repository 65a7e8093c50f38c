//! An archive that stays open, from which the XML reader takes single files.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::block::{BlockMethod, Rewrite};
use super::container::Archive;
use super::index::RecordKind;
use super::name;
use super::options::Backend;
use super::shortage::block_needs_memory;
use super::wire::OUT_OF_MEMORY;
use sxhc_common::damage::Damage;
use sxhc_common::error::{Error, Result};

pub(crate) struct OpenArchive {
    path: PathBuf,
    archive: Archive,
    contents: HashMap<Vec<u8>, Range<u64>>,
    /// Where each stored file starts in the stream, in ascending order.
    starts: Vec<u64>,
    /// The block that was decoded last. Small documents share a block with the site's other text,
    /// so the next file is likely to be in the same block.
    latest: Option<(usize, Vec<u8>)>,
}

/// Where a file lies in a block that is coded with Millau.
pub(crate) struct MillauPlace {
    pub(crate) block: usize,
    pub(crate) backend: Backend,
    /// The size of all the block's files.
    pub(crate) len: usize,
    /// The file's index among the block's files.
    pub(crate) position: usize,
}

impl OpenArchive {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let mut archive = Archive::open(path)?;
        let files = archive.index.records.drain(..).filter_map(|record| match record.kind {
            RecordKind::File { content, .. } => Some((record.name, content)),
            _ => None,
        });
        let contents: HashMap<_, _> = files.collect();
        let stored = contents.values().filter(|content| !content.is_empty());
        let mut starts: Vec<_> = stored.map(|content| content.start).collect();
        starts.sort_unstable();
        starts.dedup();
        Ok(Self { path: path.into(), archive, contents, starts, latest: None })
    }

    fn content(&self, entry: &Path) -> Result<&Range<u64>> {
        let missing = || Error::invalid(&self.path, format!("holds no file {}", entry.display()));
        self.contents.get(&name::as_typed(entry)).ok_or_else(missing)
    }

    fn damaged(&self, entry: &Path, cause: Damage) -> Error {
        if cause == OUT_OF_MEMORY {
            return block_needs_memory(&self.path);
        }
        Error::invalid(&self.path, format!("{} is damaged: {cause}", entry.display()))
    }

    pub(crate) fn millau_place(&self, entry: &Path) -> Result<Option<MillauPlace>> {
        let content = self.content(entry)?;
        let numbers = self.archive.index.blocks_of(content);
        let [block] = &self.archive.index.blocks[numbers.clone()] else { return Ok(None) };
        let BlockMethod { rewrite: Rewrite::Millau, backend: Some(backend) } = block.method else {
            return Ok(None);
        };
        let files_before = |at| self.starts.partition_point(|&start| start < at);
        let position = files_before(content.start) - files_before(block.start);
        Ok(Some(MillauPlace { block: numbers.start, backend, len: block.len, position }))
    }

    /// Reads the block as Millau wrote it, and checks it. If the block is damaged, the error names
    /// `entry`.
    pub(crate) fn millau_block(&self, entry: &Path, place: &MillauPlace) -> Result<Vec<u8>> {
        let payload = self.archive.payload(place.block).map(|(payload, _)| payload);
        payload.map_err(|cause| self.damaged(entry, cause))
    }

    /// Reads a file's bytes, however its blocks are coded.
    pub(crate) fn read(&mut self, entry: &Path) -> Result<Vec<u8>> {
        let content = &self.content(entry)?.clone();
        let mut bytes = Vec::new();
        for number in self.archive.index.blocks_of(content) {
            let block = match self.latest.take().filter(|(latest, _)| *latest == number) {
                Some((_, block)) => block,
                None => (self.archive.content(number, &mut None))
                    .map_err(|cause| self.damaged(entry, cause))?,
            };
            bytes.extend(&block[self.archive.index.blocks[number].part_of(content)]);
            self.latest = Some((number, block));
        }
        Ok(bytes)
    }
}
