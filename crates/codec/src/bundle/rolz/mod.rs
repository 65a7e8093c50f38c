//! ROLZ, the codec for a single file's scripts and data. `docs/formats/rolz.md` has the format, and
//! `js-stub/single-file/data/rolz.js` must decode exactly as this module does.
//!
//! Like Deflate, the codec writes a text as literal bytes and as copies of earlier text. But a copy
//! can start only at a place that follows the same byte as the copy itself does. That leaves few
//! places to choose from, hence the name "reduced-offset LZ". Every decision is predicted from three
//! contexts, so scripts come out about an eighth smaller than under LZMA.

mod coder;
mod decode;
mod encode;
mod matches;
mod model;
mod parse;
#[cfg(test)]
mod tests;

pub(super) use decode::decode;
pub(super) use encode::encode;

/// The longest text that one stream may hold. This bounds the memory that either side needs.
pub(super) const LONGEST_TEXT: usize = 4 << 20;
/// Both sides put this many zeros before the text, so that its first bytes have a context too.
const LEAD: usize = 2;

/// How long the encoder searches for the cheapest way to write a text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    Quick,
    Thorough,
}

/// Returns the stream for a text of at most 4 MiB. The single file stores its runtime in this form.
pub fn compress_rolz(bytes: &[u8]) -> Vec<u8> {
    encode(bytes, Effort::Thorough)
}
