//! Finds documents in an archive.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::document::Document;
use crate::lookup::{MillauPlace, OpenArchive};
use crate::millau::block::BlockParts;
use crate::millau::opened::{CodedPart, OpenedPart};
use crate::millau::walk::{DocumentWalk, WalkPosition};
use crate::wire::Decoded;
use sxhc_common::damage::Damage;
use sxhc_common::error::Error;

/// A mark remembers where a document starts, so that the next document is found without a walk from
/// the start of the block. A block holds all `.svg` files and then all `.xml` files, so a caller
/// who goes by path jumps between several places, and each place needs its own mark.
const MOST_MARKS: usize = 32;

/// An open archive, to take many documents from.
///
/// The reader keeps the block that it last decompressed. So it is quickest to ask for documents in
/// the order that [`list`](crate::list) gives them. If the archive has more than 32 MiB of XML,
/// also ask for all documents with one file extension before going on to the next.
pub struct Reader {
    path: PathBuf,
    archive: OpenArchive,
    latest: Option<OpenBlock>,
}

struct OpenBlock {
    number: usize,
    bytes: Vec<u8>,
    /// For each document, the index of its part and its index within that part. Empty if the block
    /// has only one part.
    places: Vec<(usize, usize)>,
    parts: Vec<Option<MarkedPart>>,
    /// The limit on the total size of the documents in the parts that are not yet opened.
    room: usize,
}

struct MarkedPart {
    opened: OpenedPart,
    /// Documents that were asked for, and where they start.
    marks: BTreeMap<usize, WalkPosition>,
}

enum FoundDocument<'a> {
    Text(&'a [u8]),
    Coded(Arc<CodedPart>, WalkPosition),
}

impl Document {
    /// Opens the document whose path in `archive` is `entry`.
    ///
    /// # Errors
    /// Fails where [`Reader::open`] or [`Reader::document`] would.
    pub fn open(archive: impl AsRef<Path>, entry: impl AsRef<Path>) -> Result<Self, Error> {
        Reader::open(archive)?.document(entry)
    }
}

impl Reader {
    /// Reads the archive's index.
    ///
    /// # Errors
    /// Fails if the file cannot be read, or is not an archive.
    pub fn open(archive: impl AsRef<Path>) -> Result<Self, Error> {
        let path = archive.as_ref();
        Ok(Self { archive: OpenArchive::open(path)?, path: path.into(), latest: None })
    }

    /// Opens the document whose path in the archive is `entry`. A document that was packed with
    /// another transform than Millau is decoded to text and then parsed.
    ///
    /// # Errors
    /// Fails if there is no such file, if the file is damaged, or if it is not well-formed XML.
    pub fn document(&mut self, entry: impl AsRef<Path>) -> Result<Document, Error> {
        let entry = entry.as_ref();
        let path = self.path.join(entry);
        let Some(place) = self.archive.millau_place(entry)? else {
            return Document::from_text(path, &self.archive.read(entry)?);
        };
        let block = match self.latest.take().filter(|block| block.number == place.block) {
            Some(block) => block,
            None => OpenBlock::new(self.archive.millau_block(entry, &place)?, &place)
                .map_err(|damage| Error::invalid(&path, damage))?,
        };
        match self.latest.insert(block).find(&place) {
            Ok(FoundDocument::Text(bytes)) => Document::from_text(path, bytes),
            Ok(FoundDocument::Coded(part, start)) => Document::new(path, part, start),
            Err(damage) => Err(Error::invalid(&path, damage)),
        }
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Reader").field("path", &self.path).finish_non_exhaustive()
    }
}

impl OpenBlock {
    fn new(bytes: Vec<u8>, place: &MillauPlace) -> Decoded<Self> {
        let block = BlockParts::new(&bytes)?;
        let (places, parts) = (block.places(), block.parts.iter().map(|_| None).collect());
        Ok(Self { number: place.block, places, parts, room: place.len, bytes })
    }

    fn find(&mut self, place: &MillauPlace) -> Decoded<FoundDocument<'_>> {
        let (number, document) = match self.parts.len() {
            1 => (0, place.position),
            _ => *self.places.get(place.position).ok_or(Damage::CutShort)?,
        };
        let part = match &mut self.parts[number] {
            Some(part) => part,
            closed => {
                let bytes = BlockParts::new(&self.bytes)?.parts[number];
                let opened = OpenedPart::new(bytes, &place.backend, self.room)?;
                self.room = self.room.saturating_sub(opened.least_size());
                closed.insert(MarkedPart { opened, marks: BTreeMap::new() })
            }
        };
        match &part.opened {
            OpenedPart::Plain(bytes, documents) => Ok(FoundDocument::Text(
                &bytes[documents.get(document).ok_or(Damage::CutShort)?.clone()],
            )),
            OpenedPart::Coded(coded) => {
                let nearest = part.marks.range(..=document).next_back();
                let (passed, mut start) = match nearest {
                    Some((&passed, start)) => (passed, start.clone()),
                    None => (0, WalkPosition::first(coded)?),
                };
                for _ in passed..document {
                    start = DocumentWalk::new(coded, start)?.finish()?;
                }
                if passed + 1 == document {
                    part.marks.remove(&passed);
                } else if part.marks.len() == MOST_MARKS {
                    part.marks.pop_first();
                }
                part.marks.insert(document, start.clone());
                Ok(FoundDocument::Coded(coded.clone(), start))
            }
        }
    }
}
