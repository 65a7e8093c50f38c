//! Makes each content's item. The way that is likely to be smallest is tried first, and another only
//! if the result is poor. The item that is taken is checked by decoding it.

use std::collections::BTreeMap;

use rayon::prelude::*;
use sxhc_common::damage::Damage;
use sxhc_common::error::{Error, Result};

use super::contents::Contents;
use super::encoded::Encoded;
use super::inputs::Stage;
use crate::bundle::container::Item;
use crate::bundle::difference::{self, Differ};
use crate::payload::site::Primed;

/// A difference this small is taken without trying the site codec. Most of it is an edit that its
/// neighbours in the bundle have too, such as a version number, and will cost next to nothing.
const SMALL_DIFFERENCE: usize = 350;
/// If a difference is this many times smaller than its file, we do not try to code the file without
/// its reference.
const GOOD_DIFFERENCE: usize = 24;
/// The first, quick search for a difference gives up once the difference exceeds the file's length
/// divided by this number. A stream of the site codec is then likely to be smaller.
const SHORT_DIFFERENCE: usize = 16;
/// If a compressed difference is this many times smaller than its page, a stream would save little
/// more.
const NEAR_COPY: usize = 200;
/// If a page's stream is not this many times smaller than the page, the page holds little markup,
/// and Deflate may do better.
const GOOD_STREAM: usize = 3;
/// The longest page that gets the site codec. Decoding takes about 30 ms a megabyte, and a reader
/// has to wait for it.
const LONGEST_STREAMED: usize = 8 << 20;

/// Adds the contents that `done` lacks, and returns all of them in order. A content may end up
/// without the reference that was proposed for it.
pub(super) fn encode_all(
    contents: &Contents,
    references: &[Option<usize>],
    model: Option<&Primed>,
    mut done: BTreeMap<usize, Encoded>,
) -> Result<Vec<Encoded>> {
    let stage = Stage::begin(contents.inputs, "encoding", references.len() - done.len());
    // References are encoded first, because the form of a reference decides which forms are open to
    // the contents that use it.
    let mut families = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
    for (content, &reference) in
        references.iter().enumerate().filter(|(it, _)| !done.contains_key(it))
    {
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
    model: Option<&'a Primed>,
    done: &'a BTreeMap<usize, Encoded>,
    stage: &'a Stage<'a>,
}

/// A reference, in both of the forms in which it can serve.
struct Reference<'a> {
    content: usize,
    bytes: &'a [u8],
    differ: Differ<'a>,
    /// The streams of the reference's chain, if the reference is stored with the site codec.
    streams: Option<Vec<&'a [u8]>>,
}

impl ItemEncoder<'_> {
    /// Encodes the `members`, which all have the same `reference`.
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
        let short = reference
            .differ
            .difference_within(&bytes, SMALL_DIFFERENCE.max(bytes.len() / SHORT_DIFFERENCE));
        let checked =
            |item: Item| match difference::apply(reference.bytes, item.steps(), item.text()) {
                Ok(decoded) if decoded == bytes => Ok(Encoded::new(item, Some(reference.content))),
                _ => Err(Error::invalid(self.contents.path(content), Damage::DecodedChecksum)),
            };
        let short = match short.map(checked).transpose()? {
            Some(short) if is_near_copy(&short, bytes.len()) => return Ok(short),
            short => short,
        };
        // A stream that continues the reference's streams is nearly always smaller than a long
        // difference, and smaller than a stream without the reference. So neither of those two is
        // tried.
        let sequel = reference.streams.as_ref().and_then(|it| self.stream(content, it, &bytes));
        if let Some(sequel) = sequel {
            return Ok(short
                .into_iter()
                .fold(Encoded::new(sequel, Some(reference.content)), smaller));
        }
        let difference = short.map_or_else(|| checked(reference.differ.difference(&bytes)), Ok)?;
        if difference.size <= bytes.len() / GOOD_DIFFERENCE {
            return Ok(difference);
        }
        Ok(smaller(self.without_reference(content, bytes), difference))
    }

    fn without_reference(&self, content: usize, bytes: Vec<u8>) -> Encoded {
        match self.stream(content, &[], &bytes).map(|item| Encoded::new(item, None)) {
            Some(stream) if stream.size <= bytes.len() / GOOD_STREAM => stream,
            stream => stream.into_iter().fold(Encoded::new(Item::whole(bytes), None), smaller),
        }
    }

    /// Codes a content with the site codec. Returns `None` if the codec does not apply to this
    /// content, or if the stream does not decode to the same bytes.
    fn stream(&self, content: usize, references: &[&[u8]], bytes: &[u8]) -> Option<Item> {
        let suits = self.contents.all[content].is_page && bytes.len() <= LONGEST_STREAMED;
        let coder = self.model.filter(|_| suits)?;
        let stream = coder.encode_sequel(references, bytes).ok()?.into_bytes();
        (coder.decode_sequel(references, &stream).ok()? == bytes).then_some(Item::Stream(stream))
    }
}

/// Whether `difference`, of a file with `length` bytes, is so small that no other way is worth trying.
fn is_near_copy(difference: &Encoded, length: usize) -> bool {
    difference.item_size <= SMALL_DIFFERENCE.min(length / 3)
        || difference.size <= length / NEAR_COPY
}

/// The smaller of two items, or the first if their sizes are equal.
fn smaller(first: Encoded, second: Encoded) -> Encoded {
    std::cmp::min_by_key(first, second, |encoded| encoded.size)
}
