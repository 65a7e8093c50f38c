//! Entry points of the fuzz targets. Each decodes arbitrary bytes, then codes them and checks that
//! they come back.

use super::backend::long_matches;
use super::block::BlockMethod;
use super::container::{self, Archive};
use super::index::Index;
use super::options::Backend;
use super::sht::{self, Scheme, Words};
use super::wire::Cursor;
use super::{delta, extract, media, prepass, repeats};
pub use crate::xml::fuzz::*;

/// Takes the first two bytes of `data` as the length that a decoder is asked to produce, which is
/// thus below 64 KB. Returns that length and the remaining bytes.
fn with_len(data: &[u8]) -> (usize, &[u8]) {
    data.split_first_chunk()
        .map_or((0, data), |(len, rest)| (u16::from_le_bytes(*len).into(), rest))
}

/// Reads `data` as a whole archive, as a bare index and as a bare block. The last two are needed
/// because checksums stop most mutated archives early.
pub fn archive_container(data: &[u8]) {
    let mut rebuilt = Vec::new();
    if let Ok(index) = Index::parse(data, container::VERSION) {
        assert_eq!(Index::parse(&index.to_bytes(), container::VERSION).as_ref(), Ok(&index));
        container::write(&mut rebuilt, &index, Backend::Deflate, &mut &*data).unwrap();
    }
    for bytes in [data, &rebuilt] {
        if let Ok(archive) = Archive::new(std::io::Cursor::new(bytes)) {
            let records: Vec<_> = archive.index.records.iter().collect();
            assert!(extract::extract(&archive, "fuzz".as_ref(), &records, None).is_ok());
        }
    }
    if let (len, [method, payload @ ..]) = with_len(data)
        && let Ok(decoder) = BlockMethod::from_byte(method & 0x7F)
    {
        let _ = decoder.decode(payload, len, (*method >= 0x80).then_some(data));
    }
}

/// Fuzzes the template deltas and the HTML transforms, with the built-in dictionary (SHT), a
/// learned dictionary (SDHT) or both, in each codeword scheme.
pub fn archive_transforms(data: &[u8]) {
    let (len, text) = with_len(data);
    let words = [Words::BuiltIn, Words::Learned, Words::Both][len % 3];
    let scheme = [Scheme::Lz77, Scheme::Lzma, Scheme::Ppm, Scheme::Paq][len % 4];
    let _ = sht::decode(text, len, words, scheme);
    let mut coded = Vec::new();
    sht::encode(text, words, scheme, &mut coded);
    assert_eq!(sht::decode(&coded, text.len(), words, scheme).as_deref(), Ok(text));

    let (reference, page) = text.split_at(text.len() / 2);
    if let Some(delta::Delta { script, inserted, .. }) = delta::Delta::new(reference, page) {
        let stream = [script, inserted].concat();
        let applied = delta::apply(&stream, reference, page.len(), |text, _| Ok(text.to_vec()));
        assert_eq!(applied.as_deref(), Ok(page));
    }
}

/// Fuzzes the media transform, and the prepass that takes out repeats and base64.
pub fn archive_media(data: &[u8]) {
    let (len, coded) = with_len(data);
    let _ = media::decode(coded, len);
    let _ = prepass::decode(coded, [len, len / 2], None, |text| Ok(text.to_vec()));
    if let Ok(payload) = media::encode(data) {
        assert_eq!(media::decode(&payload, data.len()).as_deref(), Ok(data));
    }
    let near_copy = repeats::NearCopy { place: 0..data.len(), is_page: false };
    let (script, text) = repeats::take_out(data, &repeats::find(data, &[near_copy]));
    assert_eq!(repeats::put_back(&script, &text, data.len()).as_deref(), Ok(data));
}

/// Fuzzes the decoder of long matches by itself, and then the PPM back end, which uses it.
pub fn archive_long_matches(data: &[u8]) {
    let (len, coded) = with_len(data);
    let mut cursor = Cursor(coded);
    let _ = long_matches::decode(len, || cursor.byte());
    backend(Backend::Ppm, data);
}

/// Fuzzes the back end that mixes contexts.
pub fn archive_mixer(data: &[u8]) {
    backend(Backend::Paq, data);
}

fn backend(backend: Backend, data: &[u8]) {
    let (len, packed) = with_len(data);
    let _ = backend.decompress(packed, len / 8);
    let repeated = data.repeat(len % 3 + 1);
    assert_eq!(backend.decompress(&backend.compress(&repeated), repeated.len()), Ok(repeated));
}
