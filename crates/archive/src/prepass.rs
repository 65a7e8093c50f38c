//! Takes out of a block what a text compressor handles badly: long repeats, and then base64.
//!
//! What is left is the block's *text*, which a transform and a back end code as any other block.

use std::ops::Range;

use sxhc_common::damage::Damage;
use sxhc_common::memory::Shortage;

use super::options::Backend;
use super::repeats::{self, Repeat};
use super::wire::{Cursor, Decoded, put_compressed, put_number};
use super::{base64_runs, media};

/// A block that has been through the prepass.
pub(super) struct Prepass {
    script: Vec<u8>,
    base64_places: Vec<u8>,
    /// The length of the decoded base64, and the media transform's payload for it.
    media: (usize, Vec<u8>),
    pub(super) text: Vec<u8>,
}

impl Prepass {
    /// Returns `None` if there is nothing to take out, or if putting the repeats back would not
    /// give the same content.
    pub(super) fn new(
        content: &[u8],
        repeats: &[Repeat],
        takes_base64: bool,
    ) -> Result<Option<Self>, Shortage> {
        let (script, mut text) = repeats::take_out(content, repeats);
        if script.len() > content.len()
            || repeats::put_back(&script, &text, content.len()).as_deref() != Ok(content)
        {
            return Ok(None);
        }
        let runs: Vec<Range<usize>> =
            if takes_base64 { base64_runs::find(&text) } else { Vec::new() };
        let (mut base64_places, mut media) = Default::default();
        if !runs.is_empty() {
            let decoded;
            (base64_places, decoded) = base64_runs::take_out(&mut text, &runs);
            media = (decoded.len(), media::encode(&decoded)?);
        }
        Ok((text.len() < content.len()).then_some(Self { script, base64_places, media, text }))
    }

    /// Writes the start of the block's payload. `backend` is the back end that codes the block's
    /// text.
    pub(super) fn to_bytes(&self, backend: Option<Backend>) -> Vec<u8> {
        let mut bytes = Vec::new();
        put_compressed(&mut bytes, &self.script, script_backend(backend));
        put_compressed(&mut bytes, &self.base64_places, script_backend(backend));
        let (decoded_len, payload) = &self.media;
        put_number(&mut bytes, *decoded_len);
        put_number(&mut bytes, payload.len());
        bytes.extend(payload);
        bytes
    }
}

fn script_backend(of_text: Option<Backend>) -> Backend {
    of_text.unwrap_or(Backend::Deflate)
}

/// Decodes the `len` bytes of a block. `decode_text` gets the rest of the payload, and must yield
/// `text_len` bytes.
pub(super) fn decode(
    payload: &[u8],
    [len, text_len]: [usize; 2],
    backend: Option<Backend>,
    decode_text: impl FnOnce(&[u8]) -> Decoded<Vec<u8>>,
) -> Decoded<Vec<u8>> {
    let taken_out = len.checked_sub(text_len).ok_or(Damage::WrongSize)?;
    let mut payload = Cursor(payload);
    let script = payload.compressed(len, script_backend(backend))?;
    let base64_places = payload.compressed(taken_out, script_backend(backend))?;
    let decoded_len = payload.number_up_to(taken_out / 4 * 3)?;
    let coded_media = payload.number().and_then(|len| payload.take(len))?;
    let mut text = decode_text(payload.0)?;
    if decoded_len > 0 {
        text = base64_runs::put_back(
            &base64_places,
            &media::decode(coded_media, decoded_len)?,
            &text,
        )?;
    }
    repeats::put_back(&script, &text, len)
}

#[cfg(test)]
mod tests {
    use base64::Engine;
    use base64::engine::general_purpose::STANDARD;

    use super::*;
    use crate::repeats::NearCopy;
    use crate::samples::{hard_inputs, mutations, noise, page};

    /// Runs the prepass. Returns a payload whose text is uncompressed, and the length of that text.
    fn coded(content: &[u8]) -> Option<(Vec<u8>, usize)> {
        let near_copy = NearCopy { place: 0..content.len(), is_page: false };
        let prepass =
            Prepass::new(content, &repeats::find(content, &[near_copy]), true).unwrap()?;
        Some(([prepass.to_bytes(None), prepass.text.clone()].concat(), prepass.text.len()))
    }

    fn decoded(payload: &[u8], lengths: [usize; 2]) -> Decoded<Vec<u8>> {
        decode(payload, lengths, None, |text| Ok(text.to_vec()))
    }

    fn page_with_image() -> Vec<u8> {
        let image = format!("<img src='data:;base64,{}'>", STANDARD.encode(noise(3001, 1)));
        [page(1), image.into(), page(1)].concat()
    }

    #[test]
    fn any_bytes_come_back() {
        for content in hard_inputs().into_iter().chain([page_with_image()]) {
            if let Some((payload, text_len)) = coded(&content) {
                assert!(decoded(&payload, [content.len(), text_len]) == Ok(content));
            }
        }
    }

    #[test]
    fn a_second_version_and_base64_leave_little_text() {
        let first = noise(20_000, 2);
        let second = first.chunks(200).flat_map(|passage| [&passage[3..], b"new word"].concat());
        let (_, text_len) = coded(&[first.clone(), second.collect()].concat()).unwrap();
        assert!(text_len < first.len() + 1500, "{text_len}");
        assert!(coded(&page_with_image()).unwrap().1 < page(1).len() + 200);
    }

    #[test]
    fn a_changed_payload_gives_an_error_or_the_stated_length() {
        let content = page_with_image();
        let (payload, text_len) = coded(&content).unwrap();
        for payload in mutations(&payload, 2000) {
            let outcome = decoded(&payload, [content.len(), text_len]);
            assert!(outcome.ok().is_none_or(|out| out.len() == content.len()));
        }
    }
}
