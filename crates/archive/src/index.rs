//! The index: an archive's entries and blocks, and every check that makes them safe to use.
//!
//! The files' contents form one stream, in the order of their entries. That stream is cut into
//! blocks.

use std::ops::Range;

use super::block::BlockMethod;
use super::wire::{Cursor, put_number, put_varint, require_memory};
use super::{name, times};
use filetime::FileTime;
use sxhc_common::damage::Damage;

pub(super) const MOST_ENTRIES: usize = 2_000_000;
/// This limits all names and link targets together, and also the size of the written index.
pub(super) const MOST_BYTES: usize = 256 << 20;
pub(super) const MOST_BLOCKS: usize = 2 * MOST_ENTRIES;
/// The most content that a block may hold. A block that is mostly repeats can hold much more than
/// the text that its back end sees.
pub(super) const LARGEST_BLOCK: usize = 128 << 20;
/// The largest block that may serve as a reference. Reading a delta means decoding its reference
/// first, so this limits the time that reading one small page can take.
pub(super) const LARGEST_REFERENCE: usize = 4 << 20;

/// The memory that an entry or a block takes, not counting its name. This includes its share of the
/// lists that commands build.
pub(super) const MEMORY_FOR_AN_ENTRY: usize = 512;

const FOLDER: u8 = 0;
const LINK: u8 = 1;
const FILE: u8 = 2;
const COPY: u8 = 4;
const EXECUTABLE: u8 = 1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct IndexRecord {
    pub(super) name: Vec<u8>,
    pub(super) kind: RecordKind,
    /// An archive stores this time for all entries or for none.
    pub(super) modified: Option<FileTime>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum RecordKind {
    Folder,
    Link(Vec<u8>),
    /// `content` is a part of the stream. Identical files have the same part.
    File {
        content: Range<u64>,
        executable: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Block {
    /// Where it starts in the stream.
    pub(super) start: u64,
    pub(super) len: usize,
    /// How many of the `len` bytes were left after the prepass. This equals `len` if there was no
    /// prepass.
    pub(super) text_len: usize,
    pub(super) payload_len: usize,
    pub(super) method: BlockMethod,
    /// The earlier block that this one is a delta against.
    pub(super) reference: Option<usize>,
}

impl Block {
    pub(super) fn end(&self) -> u64 {
        self.start + self.len as u64
    }

    /// Returns the part of `content`, a range of the stream, that lies in this block, as offsets
    /// into the block.
    pub(super) fn part_of(&self, content: &Range<u64>) -> Range<usize> {
        let place = |at: u64| (at.clamp(self.start, self.end()) - self.start) as usize;
        place(content.start)..place(content.end)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Index {
    pub(super) records: Vec<IndexRecord>,
    pub(super) blocks: Vec<Block>,
}

impl Index {
    /// The blocks that hold some of `content`.
    pub(super) fn blocks_of(&self, content: &Range<u64>) -> Range<usize> {
        let first = self.blocks.partition_point(|block| block.end() <= content.start);
        let end = self.blocks.partition_point(|block| block.start < content.end);
        if content.is_empty() { 0..0 } else { first..end }
    }

    /// All names come first and the numbers after them, because each kind of data compresses best
    /// next to more of its kind.
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        put_number(&mut out, self.records.len());
        let mut previous: &[u8] = &[];
        for IndexRecord { name, .. } in &self.records {
            let shared = previous.iter().zip(name).take_while(|(old, new)| old == new).count();
            put_number(&mut out, shared);
            out.extend(name[shared..].iter().chain(&[0]));
            previous = name;
        }
        let mut ends: Vec<u64> = Vec::new();
        for record in &self.records {
            match &record.kind {
                RecordKind::Folder => out.push(FOLDER),
                RecordKind::Link(target) => out.extend([&[LINK], &target[..], &[0]].concat()),
                RecordKind::File { content, executable } => {
                    let is_copy = !content.is_empty() && Some(&content.end) <= ends.last();
                    out.push(if is_copy { COPY } else { FILE } | u8::from(*executable));
                    if is_copy {
                        put_number(&mut out, ends.partition_point(|&end| end < content.end));
                    } else {
                        put_varint(&mut out, content.end - content.start);
                        ends.extend((!content.is_empty()).then_some(content.end));
                    }
                }
            }
        }
        put_number(&mut out, self.blocks.len());
        for block in &self.blocks {
            out.push(block.method.to_byte());
            put_number(&mut out, block.reference.map_or(0, |reference| reference + 1));
            put_number(&mut out, block.len);
            put_number(&mut out, block.payload_len);
            put_number(&mut out, block.len - block.text_len);
        }
        times::put(&mut out, self.records.iter().filter_map(|record| record.modified));
        out
    }

    pub(super) fn parse(bytes: &[u8], version: u8) -> Result<Self, Damage> {
        let mut cursor = Cursor(bytes);
        let mut records = parse_names(&mut cursor)?;
        let stream_len = parse_kinds(&mut cursor, &mut records)?;
        let blocks = parse_blocks(&mut cursor, version)?;
        if version > 1 && !cursor.is_empty() {
            let mut time = FileTime::zero();
            for record in &mut records {
                time = times::read_next(&mut cursor, time)?;
                record.modified = Some(time);
            }
        }
        if blocks.last().map_or(0, Block::end) != stream_len || !cursor.0.is_empty() {
            return Err(Damage::BlockTotal);
        }
        let mut sorted: Vec<_> = records.iter().collect();
        sorted.sort_unstable_by(|left, right| name::order(&left.name, &right.name));
        let clash = |pair: &[&IndexRecord]| {
            pair[0].name == pair[1].name
                || pair[0].kind != RecordKind::Folder
                    && name::is_inside(&pair[1].name, &pair[0].name)
        };
        if sorted.windows(2).any(clash) {
            return Err(Damage::NameClash);
        }
        Ok(Self { records, blocks })
    }
}

fn parse_names(cursor: &mut Cursor) -> Result<Vec<IndexRecord>, Damage> {
    let mut records: Vec<IndexRecord> = Vec::new();
    let mut total = 0;
    let count = cursor.number_up_to(MOST_ENTRIES)?;
    let mut asked_for = 0;
    for _ in 0..count {
        let previous = records.last().map_or(&[][..], |record| &record.name);
        let name = [&previous[..cursor.number_up_to(previous.len())?], cursor.string()?].concat();
        total += name.len();
        if name.len() > name::LONGEST || total > MOST_BYTES {
            return Err(Damage::LongNames);
        }
        // A shared prefix is stored only once, so the names can need far more memory than the index
        // has bytes.
        if total > asked_for {
            asked_for = (2 * total).max(1 << 20);
            require_memory(count * MEMORY_FOR_AN_ENTRY + 2 * asked_for + cursor.0.len())?;
        }
        if !name::is_safe(&name) {
            return Err(Damage::NameOutside);
        }
        records.push(IndexRecord { name, kind: RecordKind::Folder, modified: None });
    }
    Ok(records)
}

/// Fills in the kinds, and returns the length of the stream.
fn parse_kinds(cursor: &mut Cursor, records: &mut [IndexRecord]) -> Result<u64, Damage> {
    let mut contents: Vec<Range<u64>> = Vec::new();
    let mut end = 0u64;
    for record in records {
        let code = cursor.byte()?;
        let executable = code & EXECUTABLE != 0;
        record.kind = match (code, code & !EXECUTABLE) {
            (FOLDER, _) => RecordKind::Folder,
            (LINK, _) => RecordKind::Link(cursor.string()?.to_vec()),
            (_, FILE) => {
                let content = end..end.checked_add(cursor.varint()?).ok_or(Damage::WrongSize)?;
                end = content.end;
                contents.extend((!content.is_empty()).then(|| content.clone()));
                RecordKind::File { content, executable }
            }
            (_, COPY) => {
                let content = contents.get(cursor.number_up_to(MOST_ENTRIES)?).cloned();
                RecordKind::File { content: content.ok_or(Damage::MissingOriginal)?, executable }
            }
            _ => return Err(Damage::UnknownEntry),
        };
    }
    Ok(end)
}

fn parse_blocks(cursor: &mut Cursor, version: u8) -> Result<Vec<Block>, Damage> {
    let mut blocks: Vec<Block> = Vec::new();
    let count = cursor.number_up_to(MOST_BLOCKS)?;
    require_memory(count.min(cursor.0.len()) * MEMORY_FOR_AN_ENTRY)?;
    for number in 0..count {
        let method = BlockMethod::from_byte(cursor.byte()?)?;
        let reference = cursor.number_up_to(number)?.checked_sub(1);
        let is_unfit = |base: &Block| base.reference.is_some() || base.len > LARGEST_REFERENCE;
        if reference.is_some_and(|reference| is_unfit(&blocks[reference])) {
            return Err(Damage::UnfitReference);
        }
        let len = cursor.number_up_to(LARGEST_BLOCK)?;
        let payload_len = cursor.number_up_to(len)?;
        let text_len = if version > 1 { len - cursor.number_up_to(len)? } else { len };
        let start = blocks.last().map_or(0, Block::end);
        blocks.push(Block { start, len, text_len, payload_len, method, reference });
    }
    Ok(blocks)
}
