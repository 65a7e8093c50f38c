//! Keeps images, fonts and the like on the host where a bundle would not make them smaller.

use mime_guess::mime;
use rustc_hash::FxHashMap;

use super::Staying;
use crate::error::Result;
use crate::host::wire::{self, Compression};
use crate::page::Reason;
use crate::site::Site;
use crate::site::inventory::Record;

const SAMPLE_BYTES: usize = 16 << 10;
/// A sample counts as compressible if gzip leaves at most this percentage of its bytes.
const MOST_PERCENT_LEFT: usize = 90;
/// A file of an unknown type is packed if it is smaller than this. Sharing a bundle saves a file on
/// the host, even if it saves no bytes.
const SMALLEST_UNKNOWN: u64 = 8000;
/// Identical media files are packed, and so stored once, only up to this size. A host streams a
/// long video, while the worker must have all of the video before it can answer.
const LARGEST_COPY: u64 = 4 << 20;

pub(super) fn keep(site: &Site, staying: &mut Staying) -> Result<()> {
    let (inventory, files) = (site.inventory, &site.inventory.files);
    let is_candidate = |&number: &usize| staying[number].is_none() && may_be_media(&files[number]);
    let candidates = Vec::from_iter((0..files.len()).filter(is_candidate));
    let digests =
        site.stages.run("sampling", &candidates, |&it| Ok(inventory.reading(it)?.digest))?;
    let mut counts = FxHashMap::<u128, usize>::default();
    digests.iter().for_each(|&digest| *counts.entry(digest).or_default() += 1);

    let gains_as_copy =
        |number: usize, digest| counts[digest] > 1 && files[number].size() <= LARGEST_COPY;
    let singles =
        candidates.iter().zip(&digests).filter(|&(&number, digest)| !gains_as_copy(number, digest));
    let singles = Vec::from_iter(singles.map(|(&number, _)| number));
    let gains = site
        .stages
        .run("sampling", &singles, |&number| Ok(compresses(&inventory.bytes(number)?)))?;
    for (number, _) in singles.into_iter().zip(gains).filter(|(_, gains)| !gains) {
        staying[number] = Some(Reason::Media.into());
    }
    Ok(())
}

fn may_be_media(file: &Record) -> bool {
    let media_type = mime_guess::from_path(file.path).first_or_octet_stream();
    let syntax = media_type.suffix().unwrap_or(media_type.subtype());
    if media_type.type_() == mime::TEXT
        || [mime::JAVASCRIPT, mime::JSON, mime::XML].contains(&syntax)
    {
        return false;
    }
    media_type.type_() != mime::APPLICATION || file.size() >= SMALLEST_UNKNOWN
}

/// Whether a sample of the file compresses. The sample is taken from the middle, because even a
/// JPEG begins with tables that compress.
fn compresses(bytes: &[u8]) -> bool {
    let start = bytes.len().saturating_sub(SAMPLE_BYTES) / 2;
    let sample = &bytes[start..bytes.len() - start];
    100 * wire::size(Compression::Gzip, sample) <= MOST_PERCENT_LEFT * sample.len()
}
