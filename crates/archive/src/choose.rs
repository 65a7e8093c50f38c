//! Picks the transform for a block, by trying those that may win.

use std::ops::Range;

use super::backend::quick_size;
use super::block::{self, BlockInput, BlockMethod, Rewrite};
use super::media;
use super::options::{Backend, Transform};
use super::sht::Words;
use sxhc_common::memory::Shortage;

/// Up to this size `auto` tries each transform on the whole block, and above it on a sample.
const LARGEST_TRIAL: usize = 1 << 20;
/// The sample consists of this many stretches, spread evenly. More would seldom change the choice.
const STRETCHES: usize = 4;
const STRETCH: usize = 32 << 10;
/// A block of compressed files is judged by about this many stretches, since it is more varied.
const MOST_MEDIA_STRETCHES: usize = 64;
/// In a block smaller than `LEAST_FOR_BOTH`, adding a learned dictionary to the built-in dictionary
/// never pays. In a block smaller than `LEAST_FOR_LEARNED`, a learned dictionary alone never pays.
const LEAST_FOR_BOTH: usize = 16 << 10;
const LEAST_FOR_LEARNED: usize = 64 << 10;
/// A block of such a length is repetitive if it shrinks by at least [`REPETITIVE_RATIO`].
const REPETITIVE_LENGTHS: Range<usize> = LARGEST_TRIAL + 1..16 << 20;
const REPETITIVE_RATIO: usize = 40;

pub(super) struct CodedBlock {
    pub(super) method: BlockMethod,
    pub(super) is_delta: bool,
    /// How many bytes of the content the prepass took out.
    pub(super) taken_out: usize,
    pub(super) payload: Vec<u8>,
}

impl CodedBlock {
    pub(super) fn new(method: BlockMethod, payload: Vec<u8>) -> Self {
        Self { method, is_delta: false, taken_out: 0, payload }
    }
}

/// Codes a block with any transform but Millau. The payload is never longer than the content.
pub(super) fn code(input: BlockInput, transform: Transform, backend: Backend) -> CodedBlock {
    let candidates = match transform {
        Transform::Auto => candidates(input, backend),
        Transform::Sht => vec![Some(Words::BuiltIn)],
        Transform::Sdht => vec![Some(Words::Learned)],
        Transform::Millau | Transform::None => vec![None],
    };
    let mut best = smallest(input, &candidates, backend);
    if transform == Transform::Auto && best.as_ref().is_some_and(|it| is_repetitive(input, &it.1)) {
        let built_in = smallest(input, &[Some(Words::BuiltIn)], backend);
        best = best.into_iter().chain(built_in).min_by_key(|(_, payload)| payload.len());
    }
    match best {
        Some((words, payload)) if payload.len() < input.content.len() => {
            let rewrite = words.map_or(Rewrite::None, Rewrite::Html);
            let method = BlockMethod { rewrite, backend: Some(backend) };
            CodedBlock { is_delta: input.delta.is_some(), ..CodedBlock::new(method, payload) }
        }
        _ if candidates.contains(&None) && input.delta.is_none() => stored(input.content),
        _ => code(BlockInput { delta: None, ..input }, Transform::None, backend),
    }
}

/// Whether a large block holds so little distinct text that the choices for large blocks may be
/// wrong for it, as with a blog whose posts also appear in its lists and feeds. Such a block is
/// coded quickly, so further trials cost little.
pub(super) fn is_repetitive(input: BlockInput, payload: &[u8]) -> bool {
    let length = input.delta.map_or(input.content.len(), |delta| delta.inserted.len());
    REPETITIVE_LENGTHS.contains(&length) && payload.len() <= length / REPETITIVE_RATIO
}

/// Codes a block of files that seem to be compressed already, if a sample shows that it can gain.
pub(super) fn code_compressed(content: &[u8], backend: Backend) -> CodedBlock {
    let step = (content.len() / STRETCH / MOST_MEDIA_STRETCHES).max(1);
    if !content.chunks(STRETCH).step_by(step).any(media::shrinks) {
        return stored(content);
    }
    code(BlockInput { content, delta: None }, Transform::None, backend)
}

/// As [`code_compressed`], with the media transform.
pub(super) fn code_media(content: &[u8], backend: Backend) -> Result<CodedBlock, Shortage> {
    let payload = media::encode(content)?;
    // The JPEG of a drawing, or a stream that was compressed at a low level, can repeat itself so
    // much that a general compressor does better on the bytes as they are.
    let is_repetitive =
        payload.len() < content.len() / 4 * 3 && quick_size(content) < payload.len() / 4 * 5;
    let media = CodedBlock::new(BlockMethod::MEDIA, payload);
    let plain = [backend, Backend::Lzma].into_iter().filter(|_| is_repetitive);
    let plain = plain.map(|backend| code_compressed(content, backend));
    Ok(plain.chain([media]).fold(stored(content), |best, coded| {
        if coded.payload.len() < best.payload.len() { coded } else { best }
    }))
}

pub(super) fn stored(content: &[u8]) -> CodedBlock {
    CodedBlock::new(BlockMethod::STORED, content.to_vec())
}

fn smallest(
    input: BlockInput,
    candidates: &[Option<Words>],
    backend: Backend,
) -> Option<(Option<Words>, Vec<u8>)> {
    let coded = |&words| Some((words, block::encode(input, words, backend)?));
    candidates.iter().filter_map(coded).min_by_key(|(_, payload)| payload.len())
}

fn candidates(input: BlockInput, backend: Backend) -> Vec<Option<Words>> {
    let text = input.delta.map_or(input.content, |delta| &delta.inserted);
    let mut candidates = vec![None];
    // In a large block, a learned dictionary nearly always pays, though a sample would not show
    // that. So the built-in dictionary alone is tried there only if the block proves repetitive.
    candidates.extend((text.len() <= LARGEST_TRIAL).then_some(Some(Words::BuiltIn)));
    candidates.extend((text.len() >= LEAST_FOR_BOTH).then_some(Some(Words::Both)));
    candidates.extend((text.len() >= LEAST_FOR_LEARNED).then_some(Some(Words::Learned)));
    let sample: Vec<u8>;
    let trial = match backend {
        _ if text.len() > LARGEST_TRIAL => {
            let parts = text.chunks_exact(text.len() / STRETCHES);
            sample = parts.flat_map(|part| &part[part.len() / 2..][..STRETCH]).copied().collect();
            BlockInput { content: &sample, delta: None }
        }
        Backend::Paq => input,
        _ => return candidates,
    };
    // PPM ranks the transforms much as the context mixer does, in a fraction of the time.
    let judge = if backend == Backend::Paq { Backend::Ppm } else { backend };
    vec![smallest(trial, &candidates, judge).and_then(|(words, _)| words)]
}
