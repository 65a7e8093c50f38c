//! The bytes of a bundle: a version byte, and then the bundle's items, compressed with Deflate or
//! ROLZ, or in earlier single files with LZMA.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::bufread::DeflateDecoder;
use flate2::write::DeflateEncoder;
use sxhc_common::damage::Damage;

use super::numbers::{self, Numbers};
use super::rolz::Effort;
use super::{lzma, sections};

/// The version of the catalog. It is also the first byte of a bundle that is compressed with
/// Deflate.
pub(super) const VERSION: u8 = 1;
/// The first byte of a bundle that is compressed with LZMA.
const LZMA_VERSION: u8 = 2;
/// The first byte of a bundle that is compressed with ROLZ.
const ROLZ_VERSION: u8 = 3;
/// The largest file that a bundle may hold, so that a forged bundle cannot exhaust memory.
pub(super) const LARGEST_FILE: usize = if cfg!(fuzzing) { 1 << 20 } else { 256 << 20 };
const LARGEST_BODY: usize = 2 * LARGEST_FILE;
/// A shorter section is not worth a Deflate block of its own.
const SHORTEST_SECTION: usize = 200;

/// The stored form of one file's content. Decoding it may need the earlier items of its chain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Item {
    /// New `text`, and the `steps` that say which passages of the reference to copy into it. If
    /// there are no steps, `text` is the whole file.
    Difference { steps: Vec<u8>, text: Vec<u8> },
    /// A stream of the site codec. The items before it in its chain are streams too.
    Stream(Vec<u8>),
}

impl Item {
    pub(super) fn whole(text: Vec<u8>) -> Self {
        Self::Difference { steps: Vec::new(), text }
    }

    pub(super) fn stream(&self) -> Option<&[u8]> {
        match self {
            Self::Stream(stream) => Some(stream),
            Self::Difference { .. } => None,
        }
    }

    pub(super) fn steps(&self) -> &[u8] {
        match self {
            Self::Difference { steps, .. } => steps,
            Self::Stream(_) => &[],
        }
    }

    pub(super) fn text(&self) -> &[u8] {
        let (Self::Difference { text, .. } | Self::Stream(text)) = self;
        text
    }

    pub(super) fn size(&self) -> usize {
        self.steps().len() + self.text().len()
    }
}

/// How a bundle is compressed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Codec {
    Deflate(Compression),
    /// Without an effort, the items are known not to compress, and are stored as they are.
    Rolz(Option<Effort>),
}

impl Codec {
    pub(super) const BEST_DEFLATE: Self = Self::Deflate(Compression::best());
    /// A quick level of Deflate, which is close enough to the best level to predict a bundle's
    /// size.
    pub(super) const TRIAL: Self = Self::Deflate(Compression::new(4));
}

/// Writes a bundle. Similar data compresses better together, so the lengths of all items come
/// first, then all steps, and then all texts.
pub(super) fn write(items: &[Item], codec: Codec) -> Vec<u8> {
    let mut head = Vec::new();
    numbers::put(&mut head, items.len());
    for item in items {
        numbers::put(&mut head, if item.stream().is_some() { 0 } else { 1 + item.steps().len() });
        numbers::put(&mut head, item.text().len());
    }
    items.iter().for_each(|item| head.extend(item.steps()));

    let level = match codec {
        Codec::Deflate(level) => level,
        Codec::Rolz(effort) => {
            let mut bundle = vec![ROLZ_VERSION];
            items.iter().for_each(|item| head.extend(item.text()));
            sections::write(&head, effort, &mut bundle);
            return bundle;
        }
    };
    let deflate = || {
        let mut encoder = DeflateEncoder::new(vec![VERSION], level);
        encoder.write_all(&head)?;
        if head.len() >= SHORTEST_SECTION {
            // Flushing ends Deflate's block, so numbers and text each get codes that suit them.
            encoder.flush()?;
        }
        items.iter().try_for_each(|item| encoder.write_all(item.text()))?;
        encoder.finish()
    };
    let mut bundle = deflate().expect("writing to memory cannot fail");
    bundle.shrink_to_fit();
    bundle
}

pub(super) fn read(bundle: &[u8]) -> Result<Vec<Item>, Damage> {
    let deflated = match bundle.split_first() {
        Some((&VERSION, deflated)) => deflated,
        Some((&LZMA_VERSION, rest)) => {
            return read_body(&sections::read(rest, LARGEST_BODY, lzma::read_section)?);
        }
        Some((&ROLZ_VERSION, rest)) => {
            return read_body(&sections::read(rest, LARGEST_BODY, sections::read_pieces)?);
        }
        Some((&version, _)) if version > ROLZ_VERSION => return Err(Damage::Newer(version)),
        _ => return Err(Damage::Foreign),
    };
    let mut body = Vec::new();
    let mut inflater = DeflateDecoder::new(deflated).take(LARGEST_BODY as u64 + 1);
    inflater.read_to_end(&mut body).map_err(|_| Damage::Stream)?;
    if body.len() > LARGEST_BODY {
        return Err(Damage::TooLarge);
    }
    read_body(&body)
}

pub(super) fn read_body(body: &[u8]) -> Result<Vec<Item>, Damage> {
    let mut body = Numbers(body);
    let mut lengths = Vec::new();
    for _ in 0..body.count()? {
        lengths.push((body.number()?.checked_sub(1), body.number()?));
    }
    let all_steps =
        lengths.iter().map(|(steps, _)| steps.map(|length| body.bytes(length)).transpose());
    let all_steps = all_steps.collect::<Result<Vec<_>, _>>()?;
    let mut items = Vec::new();
    for (steps, (_, length)) in all_steps.into_iter().zip(lengths) {
        let text = body.bytes(length)?.to_vec();
        items.push(match steps {
            Some(steps) => Item::Difference { steps: steps.to_vec(), text },
            None => Item::Stream(text),
        });
    }
    if body.0.is_empty() { Ok(items) } else { Err(Damage::WrongSize) }
}
