//! A *block* is a batch of documents, and a *part* is a group of documents that are coded together.
//! Most blocks have one part. A batch with several DTDs, or with files that are not well-formed, is
//! split into several parts.

use std::collections::HashMap;

use rayon::prelude::*;

use super::coder::Compressor;
use super::compose;
use super::dtd::Dtds;
use super::limits::{MAX_DOCUMENT, MAX_DOCUMENTS, MAX_STEPS};
use super::opened::OpenedPart;
use super::outline::XmlOutline;
use super::part::{self, PartDraft};
use super::scan::{Malformed, Scanned};
use super::walk::{DocumentWalk, WalkPosition};
use crate::wire::{Cursor, Decoded, put_number};
use sxhc_common::damage::Damage;

const VERSION: u8 = 1;
/// The lowest bit of a block's first byte, whose other bits hold the version. It is set if the
/// block does not have exactly one part.
const SEVERAL_PARTS: u8 = 1;

/// The documents that follow one DTD get their own part if together they have at least this many
/// bytes. Smaller groups gain more from sharing names and text with the other documents than from
/// differential coding.
const OWN_PART_SIZE: usize = 64 << 10;
/// A block needs one part for malformed files, one for files without a DTD, and at most one for
/// each [`OWN_PART_SIZE`] bytes.
const MAX_PARTS: usize = 2 + MAX_DOCUMENT / OWN_PART_SIZE;

/// A file to encode.
pub(crate) struct BatchFile<'a> {
    /// The file's path within the packed folder, with `/` between folders. The path of its DTD is
    /// resolved relative to this path.
    pub path: &'a str,
    pub bytes: &'a [u8],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Validity {
    Malformed,
    WellFormed,
    /// The document follows the DTD that has this fingerprint.
    Valid(u64),
}

/// Why a document is not coded as XML, but compressed as plain bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NotCoded {
    #[error("it {0}")]
    Malformed(Malformed),
    /// The document itself is sound, but its block as a whole is past a limit.
    #[error(
        "the files of its block together exceed the limits on size, tags or distinct names; --layout file compresses each file alone"
    )]
    Crowded,
}

/// A coded block, with the documents in it that could not be coded as XML and are compressed as
/// plain bytes.
pub(crate) struct EncodedBatch {
    pub bytes: Vec<u8>,
    /// The documents that are not coded as XML, by their index in the batch.
    pub fallbacks: Vec<(usize, NotCoded)>,
    /// How much of `bytes` the fallbacks take.
    pub fallback_bytes: usize,
}

type ScanResult<'a> = Result<Scanned<'a>, NotCoded>;

/// Codes a batch of files, whatever their bytes are.
pub(crate) fn encode(documents: &[BatchFile], dtds: &Dtds, coder: &dyn Compressor) -> EncodedBatch {
    let scanned = scan(documents);
    let classes = classify(documents, &scanned, dtds);
    let mut members: Vec<Vec<usize>> = Vec::new();
    let mut numbers = HashMap::new();
    let mut part_of_document = Vec::new();
    for (document, class) in classes.iter().enumerate() {
        let part = *numbers.entry(class).or_insert(members.len());
        members.resize_with(numbers.len(), Vec::new);
        members[part].push(document);
        part_of_document.push(part);
    }

    let batch = Batch { documents, scanned: &scanned, classes: &classes, dtds, coder };
    let parts: Vec<WrittenPart> =
        members.par_iter().map(|members| batch.write_part(members)).collect();
    let mut fallbacks = Vec::new();
    for (document, &part) in part_of_document.iter().enumerate() {
        let cause = match &scanned[document] {
            Err(cause) => *cause,
            Ok(_) if !parts[part].is_fallback => continue,
            Ok(sound) if members[part].len() > 1 && XmlOutline::new([sound]).is_some() => {
                NotCoded::Crowded
            }
            Ok(_) => NotCoded::Malformed(Malformed::PAST_LIMIT),
        };
        fallbacks.push((document, cause));
    }
    let fallback_parts = parts.iter().filter(|part| part.is_fallback);
    let fallback_bytes = fallback_parts.map(|part| part.bytes.len()).sum();
    let parts: Vec<Vec<u8>> = parts.into_iter().map(|part| part.bytes).collect();
    EncodedBatch { bytes: frame(&parts, &part_of_document), fallbacks, fallback_bytes }
}

struct WrittenPart {
    bytes: Vec<u8>,
    is_fallback: bool,
}

struct Batch<'a> {
    documents: &'a [BatchFile<'a>],
    scanned: &'a [ScanResult<'a>],
    classes: &'a [Validity],
    dtds: &'a Dtds<'a>,
    coder: &'a dyn Compressor,
}

impl Batch<'_> {
    /// Writes the part that holds the documents `members`, which all have the same [`Validity`].
    fn write_part(&self, members: &[usize]) -> WrittenPart {
        let bytes: Vec<&[u8]> = members.iter().map(|&at| self.documents[at].bytes).collect();
        let size = bytes.iter().map(|document| document.len()).sum();
        let draft = self.draft(members, size);
        match draft.and_then(|draft| compose::write(&draft, &bytes, self.coder)) {
            Some(bytes) => WrittenPart { bytes, is_fallback: false },
            None => WrittenPart { bytes: part::write_plain(&bytes, self.coder), is_fallback: true },
        }
    }

    fn draft(&self, members: &[usize], size: usize) -> Option<PartDraft<'_>> {
        let first = members[0];
        let document = self.scanned[first].as_ref().ok()?;
        let grammar = match self.classes[first] {
            Validity::Valid(_) => self.dtds.validating(self.documents[first].path, document),
            Validity::Malformed | Validity::WellFormed => None,
        };
        let outline = XmlOutline::new(members.iter().flat_map(|&at| &self.scanned[at]))?;
        Some(PartDraft::new(outline, grammar.as_deref(), size))
    }
}

/// Scans each document. A document that would take the batch past a limit gets an error, and so is
/// stored like a malformed document.
fn scan<'a>(documents: &[BatchFile<'a>]) -> Vec<ScanResult<'a>> {
    let mut size = 0;
    let mut steps = 0;
    let scan = |source: &BatchFile<'a>| {
        let document = Scanned::new(source.bytes).map_err(NotCoded::Malformed)?;
        if size + source.bytes.len() > MAX_DOCUMENT || steps + document.steps > MAX_STEPS {
            return Err(NotCoded::Crowded);
        }
        size += source.bytes.len();
        steps += document.steps;
        Ok(document)
    };
    documents.iter().map(scan).collect()
}

fn classify(documents: &[BatchFile], scanned: &[ScanResult], dtds: &Dtds) -> Vec<Validity> {
    let class = |(source, document): (&BatchFile, &ScanResult)| match document {
        Err(_) => Validity::Malformed,
        Ok(document) => (dtds.validating(source.path, document))
            .map_or(Validity::WellFormed, |grammar| Validity::Valid(grammar.fingerprint)),
    };
    let mut classes: Vec<Validity> = documents.par_iter().zip(scanned).map(class).collect();
    let mut sizes: HashMap<Validity, usize> = HashMap::new();
    for (source, &class) in documents.iter().zip(&classes) {
        if class != Validity::Malformed {
            *sizes.entry(class).or_default() += source.bytes.len();
        }
    }
    for class in &mut classes {
        if sizes.len() > 1 && sizes.get(class).is_some_and(|&size| size < OWN_PART_SIZE) {
            *class = Validity::WellFormed;
        }
    }
    classes
}

pub(crate) fn frame(parts: &[Vec<u8>], part_of_document: &[usize]) -> Vec<u8> {
    if let [only] = parts {
        return [&[VERSION << 1], &only[..]].concat();
    }
    let mut out = vec![VERSION << 1 | SEVERAL_PARTS];
    put_number(&mut out, parts.len());
    for part in parts {
        put_number(&mut out, part.len());
        out.extend_from_slice(part);
    }
    for run in part_of_document.chunk_by(|a, b| a == b) {
        put_number(&mut out, run[0]);
        put_number(&mut out, run.len());
    }
    out
}

/// The parts of a block, not yet decompressed.
pub(crate) struct BlockParts<'a> {
    pub parts: Vec<&'a [u8]>,
    /// The index of the part that holds each document, or `None` if the block has only one part.
    part_of_document: Option<Vec<usize>>,
}

impl<'a> BlockParts<'a> {
    pub fn new(block: &'a [u8]) -> Decoded<Self> {
        let mut input = Cursor(block);
        let first = input.byte()?;
        if first >> 1 != VERSION {
            return Err(Damage::Newer(first >> 1));
        }
        if first & SEVERAL_PARTS == 0 {
            return Ok(Self { parts: vec![input.0], part_of_document: None });
        }
        let parts = (0..input.number_up_to(MAX_PARTS)?)
            .map(|_| input.number().and_then(|len| input.take(len)));
        let parts: Vec<&[u8]> = parts.collect::<Decoded<_>>()?;
        let mut order = Vec::new();
        while !input.is_empty() {
            let part = input.index(parts.len())?;
            order.extend(std::iter::repeat_n(
                part,
                input.number_up_to(MAX_DOCUMENTS - order.len())?,
            ));
        }
        Ok(Self { parts, part_of_document: Some(order) })
    }

    /// The part that holds each document, and its place there. Empty if there is only one part.
    pub fn places(&self) -> Vec<(usize, usize)> {
        let mut counts = vec![0; self.parts.len()];
        let place = |&part: &usize| {
            counts[part] += 1;
            (part, counts[part] - 1)
        };
        self.part_of_document.iter().flatten().map(place).collect()
    }
}

/// Decodes the documents of a block, and returns them end to end. Together they may have at most
/// `limit` bytes.
pub(crate) fn decode(
    block: &[u8],
    coder: &dyn Compressor,
    limit: usize,
) -> Result<Vec<u8>, Damage> {
    let block = BlockParts::new(block)?;
    let Some(order) = block.part_of_document else {
        return Ok(decode_part(block.parts[0], coder, limit)?.0);
    };
    let (mut parts, mut room) = (Vec::new(), limit);
    for part in block.parts {
        let (text, lengths) = decode_part(part, coder, room)?;
        room -= text.len();
        parts.push((text, 0, lengths.into_iter()));
    }
    let mut out = Vec::with_capacity(limit - room);
    for part in order {
        let (text, at, lengths) = &mut parts[part];
        let len = lengths.next().ok_or(Damage::CutShort)?;
        out.extend_from_slice(&text[*at..*at + len]);
        *at += len;
    }
    Ok(out)
}

/// The documents end to end, and the length of each.
fn decode_part(
    part: &[u8],
    coder: &dyn Compressor,
    limit: usize,
) -> Decoded<(Vec<u8>, Vec<usize>)> {
    match OpenedPart::new(part, coder, limit)? {
        OpenedPart::Plain(mut bytes, documents) => {
            bytes.drain(..documents.first().map_or(bytes.len(), |first| first.start));
            Ok((bytes, documents.iter().map(|document| document.len()).collect()))
        }
        OpenedPart::Coded(part) => {
            let (mut text, mut lengths) = (Vec::new(), Vec::new());
            let mut at = WalkPosition::first(&part)?;
            for _ in &part.documents {
                let start = text.len();
                at = DocumentWalk::new(&part, at)?.write(&mut text, limit)?;
                lengths.push(text.len() - start);
            }
            Ok((text, lengths))
        }
    }
}
