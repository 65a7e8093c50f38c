//! Makes each content's item, in whichever way is smallest. Every item is checked by decoding it.

use std::collections::BTreeMap;

use flate2::Compression;
use rayon::prelude::*;
use sxhc_common::damage::Damage;
use sxhc_common::error::{Error, Result};

use super::contents::Contents;
use super::inputs::Stage;
use super::model::SharedText;
use crate::bundle::container::{self, Item};
use crate::bundle::difference::{self, Differ};

/// A difference this small is taken without trying the site codec. Most of it is an edit that its
/// neighbours in the bundle have too, such as a version number, and will cost next to nothing.
const SMALL_DIFFERENCE: usize = 300;
/// A file is not tried without its reference if the difference is this many times smaller than it.
const NEAR_COPY: usize = 24;
/// Decoding with the site codec takes about 30 ms a megabyte, which a reader has to wait.
const LONGEST_STREAMED: usize = 8 << 20;

/// An item, kept as a bundle of its own. That saves memory, and tells about what it will take.
pub(super) struct Encoded {
    pub(super) reference: Option<usize>,
    pub(super) is_stream: bool,
    pub(super) item_size: usize,
    alone: Vec<u8>,
}

impl Encoded {
    fn new(item: Item, reference: Option<usize>) -> Self {
        let (is_stream, item_size) = (item.stream().is_some(), item.size());
        Self {
            reference,
            is_stream,
            item_size,
            alone: container::write(&[item], Compression::default()),
        }
    }

    pub(super) fn size(&self) -> usize {
        self.alone.len()
    }

    pub(super) fn item(&self) -> std::result::Result<Item, Damage> {
        container::read(&self.alone)?.pop().ok_or(Damage::Garbled)
    }
}

/// By content. A content may end up without the reference that was proposed for it.
pub(super) fn encode_all(
    contents: &Contents,
    references: &[Option<usize>],
    model: Option<&SharedText>,
) -> Result<Vec<Encoded>> {
    let stage = Stage::begin(contents.inputs, "encoding", references.len());
    let mut done = BTreeMap::new();
    // References go first, since how they are stored decides how others can be.
    let mut families = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
    for (content, &reference) in references.iter().enumerate() {
        let depth = std::iter::successors(reference, |&at| references[at]).count();
        families.entry(depth).or_default().entry(reference).or_default().push(content);
    }
    for level in families.into_values() {
        let encoder = ItemEncoder { contents, model, done: &done, stage: &stage };
        let level = Vec::from_iter(level).into_par_iter().with_max_len(1);
        let encoded = level.map(|(reference, members)| encoder.encode_family(reference, &members));
        let encoded = encoded.collect::<Result<Vec<_>>>()?;
        done.extend(encoded.into_iter().flatten());
    }
    Ok(done.into_values().collect())
}

struct ItemEncoder<'a> {
    contents: &'a Contents<'a>,
    model: Option<&'a SharedText>,
    done: &'a BTreeMap<usize, Encoded>,
    stage: &'a Stage<'a>,
}

/// A reference, in both of the forms in which it can serve.
struct Reference<'a> {
    content: usize,
    bytes: &'a [u8],
    differ: Differ<'a>,
    /// Its chain's streams, if it is stored by the site codec.
    streams: Option<Vec<&'a [u8]>>,
}

impl ItemEncoder<'_> {
    /// Encodes the contents that have one reference.
    fn encode_family(
        &self,
        reference: Option<usize>,
        members: &[usize],
    ) -> Result<Vec<(usize, Encoded)>> {
        let bytes = reference.map(|content| self.contents.read(content)).transpose()?;
        let streams = reference.and_then(|content| self.streams(content));
        let reference = reference.zip(bytes.as_deref()).map(|(content, bytes)| Reference {
            content,
            bytes,
            differ: Differ::new(bytes),
            streams: streams.as_ref().map(|items| items.iter().map(Item::text).collect()),
        });
        let encoded = members.par_iter().map(|&content| {
            let encoded = self.encode(content, reference.as_ref())?;
            self.stage.step();
            Ok((content, encoded))
        });
        encoded.collect()
    }

    fn streams(&self, content: usize) -> Option<Vec<Item>> {
        let encoded = self.done.get(&content).filter(|encoded| encoded.is_stream)?;
        let mut items =
            encoded.reference.map_or(Some(Vec::new()), |before| self.streams(before))?;
        items.push(encoded.item().ok()?);
        Some(items)
    }

    fn encode(&self, content: usize, reference: Option<&Reference>) -> Result<Encoded> {
        let bytes = self.contents.read(content)?;
        let Some(reference) = reference else { return Ok(self.without_reference(content, bytes)) };
        let item = reference.differ.difference(&bytes);
        if difference::apply(reference.bytes, item.steps(), item.text()).as_ref() != Ok(&bytes) {
            return Err(Error::invalid(self.contents.path(content), Damage::DecodedChecksum));
        }
        let mut best = Encoded::new(item, Some(reference.content));
        if best.size() <= SMALL_DIFFERENCE.min(bytes.len() / 4) {
            return Ok(best);
        }
        let sequel =
            reference.streams.as_ref().and_then(|streams| self.stream(content, streams, &bytes));
        if let Some(item) = sequel {
            best = smaller(best, Encoded::new(item, Some(reference.content)));
        }
        if best.size() > bytes.len() / NEAR_COPY {
            best = smaller(self.without_reference(content, bytes), best);
        }
        Ok(best)
    }

    fn without_reference(&self, content: usize, bytes: Vec<u8>) -> Encoded {
        let stream = self.stream(content, &[], &bytes).map(|item| Encoded::new(item, None));
        let whole = Encoded::new(Item::whole(bytes), None);
        stream.into_iter().fold(whole, smaller)
    }

    /// None if the site codec is not for this content, or cannot give it back.
    fn stream(&self, content: usize, references: &[&[u8]], bytes: &[u8]) -> Option<Item> {
        let suits = self.contents.all[content].is_page;
        let coder = &self.model.filter(|_| suits && bytes.len() <= LONGEST_STREAMED)?.coder;
        let stream = coder.encode_sequel(references, bytes).ok()?.into_bytes();
        (coder.decode_sequel(references, &stream).ok()? == bytes).then_some(Item::Stream(stream))
    }
}

/// Of two equals, the first.
fn smaller(first: Encoded, second: Encoded) -> Encoded {
    std::cmp::min_by_key(first, second, Encoded::size)
}
