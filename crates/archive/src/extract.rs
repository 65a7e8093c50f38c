//! Decodes the blocks that some files need, and writes or only checks those files.

use std::io::{Read, Seek, Write};
use std::ops::Range;
use std::path::Path;

use super::container::{Archive, LastReference};
use super::index::{Block, IndexRecord, RecordKind};
use super::output::OutputFolder;
use super::report::{Problem, Unpacked};
use super::wire::OUT_OF_MEMORY;
use super::{name, needs, parallel};
use sxhc_common::damage::Damage;
use sxhc_common::error::Result;
use sxhc_common::replace::Unfinished;

/// A range of the archive's stream, with the records of all the identical files that it holds.
struct StoredFile<'a> {
    range: &'a Range<u64>,
    records: Vec<&'a IndexRecord>,
}

impl StoredFile<'_> {
    fn is_within(&self, block: &Block) -> bool {
        block.start <= self.range.start && self.range.end <= block.end()
    }
}

/// A block's number, and the indices of the [`StoredFile`]s that lie wholly or partly in the block.
type ExtractJob = (usize, Range<usize>);

/// Damage is reported in the result. An error means that writing failed or memory is short.
pub(super) fn extract<R: Read + Seek + Send>(
    archive: &Archive<R>,
    path: &Path,
    records: &[&IndexRecord],
    folder: Option<&OutputFolder>,
) -> Result<Unpacked> {
    let contents = contents(records);
    let blocks = &archive.index.blocks;
    let mut jobs: Vec<ExtractJob> = Vec::new();
    for (at, content) in contents.iter().enumerate() {
        for number in archive.index.blocks_of(content.range) {
            match jobs.last_mut() {
                Some((last, held)) if *last == number => held.end = at + 1,
                _ => jobs.push((number, at..at + 1)),
            }
        }
        if let Some(folder) = folder.filter(|_| content.range.is_empty()) {
            content.records.iter().try_for_each(|record| folder.write(record, &[][..]))?;
        }
    }

    // A file that lies within one block is written at once. A file that spans blocks is written in
    // `gather`, which gets the blocks in order.
    let decode = |last: &mut LastReference, (number, held): &ExtractJob| {
        let (block, decoded) = (&blocks[*number], archive.content(*number, last));
        let (Ok(bytes), Some(folder)) = (&decoded, folder) else {
            return Ok(decoded.map(|_| Vec::new()));
        };
        let held = &contents[held.clone()];
        for content in held.iter().filter(|content| content.is_within(block)) {
            let bytes = &bytes[block.part_of(content.range)];
            content.records.iter().try_for_each(|record| folder.write(record, bytes))?;
        }
        Ok(if held.iter().all(|content| content.is_within(block)) {
            Ok(Vec::new())
        } else {
            decoded
        })
    };
    let mut damage: Vec<Option<Damage>> = vec![None; contents.len()];
    let mut growing = None;
    let gather = |(number, held): &ExtractJob, decoded: std::result::Result<Vec<u8>, Damage>| {
        let block = &blocks[*number];
        for (content, damage) in contents[held.clone()].iter().zip(&mut damage[held.clone()]) {
            match (&decoded, folder) {
                (Err(OUT_OF_MEMORY), _) => return Err(super::shortage::block_needs_memory(path)),
                (Err(cause), _) => (*damage, growing) = (Some(*cause), None),
                (Ok(bytes), Some(folder)) if damage.is_none() && !content.is_within(block) => {
                    growing = grow(folder, growing.take(), content, block, bytes)?;
                }
                _ => {}
            }
        }
        Ok(())
    };
    let need = |(number, held): &ExtractJob| {
        let block = &blocks[*number];
        let spans_blocks = contents[held.clone()].iter().any(|content| !content.is_within(block));
        needs::to_unpack(block, spans_blocks && folder.is_some())
    };
    parallel::in_order(path, &jobs, need, decode, gather)?;
    Ok(summary(&contents, damage, archive.faults.clone()))
}

/// Groups the records by their content. Empty files come first, and the others follow in the order
/// of the stream.
fn contents<'a>(records: &[&'a IndexRecord]) -> Vec<StoredFile<'a>> {
    let range_of = |record: &&'a IndexRecord| match &record.kind {
        RecordKind::File { content, .. } => Some((content, *record)),
        _ => None,
    };
    let mut files: Vec<_> = records.iter().filter_map(range_of).collect();
    files.sort_by_key(|(range, _)| (!range.is_empty(), range.start));
    let content = |same: &[(&'a Range<u64>, &'a IndexRecord)]| StoredFile {
        range: same[0].0,
        records: same.iter().map(|(_, record)| *record).collect(),
    };
    files.chunk_by(|left, right| left.0 == right.0).map(content).collect()
}

/// Adds a block's part to a file that spans blocks, and returns the file unless it is finished.
fn grow(
    folder: &OutputFolder,
    file: Option<Unfinished>,
    content: &StoredFile,
    block: &Block,
    bytes: &[u8],
) -> Result<Option<Unfinished>> {
    let first = content.records[0];
    let mut file = file.map_or_else(|| folder.begin(first), Ok)?;
    file.content.write_all(&bytes[block.part_of(content.range)]).map_err(folder.failed(first))?;
    if content.range.end > block.end() {
        return Ok(Some(file));
    }
    for copy in &content.records[1..] {
        file.content.rewind().map_err(folder.failed(copy))?;
        folder.write(copy, &file.content)?;
    }
    folder.finish(first, file).map(|()| None)
}

fn summary(contents: &[StoredFile], damage: Vec<Option<Damage>>, faults: Vec<String>) -> Unpacked {
    let mut summary = Unpacked { faults, ..Unpacked::default() };
    for (StoredFile { range, records }, damage) in contents.iter().zip(damage) {
        for record in records {
            if let Some(cause) = &damage {
                let path = name::to_path(&record.name);
                summary.damaged.push(Problem { path, cause: cause.to_string() });
            } else {
                summary.files += 1;
                summary.bytes += range.end - range.start;
            }
        }
    }
    summary.damaged.sort_by(|left, right| left.path.cmp(&right.path));
    summary
}
