//! How one block is coded: perhaps a delta, then a transform, then a back end.

use super::delta;
use super::options::Backend;
use super::sht::{self, Scheme, Words};
use super::wire::{Cursor, put_number};
use super::{media, millau};
use sxhc_common::damage::Damage;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rewrite {
    None,
    Html(Words),
    Millau,
    Media,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BlockMethod {
    pub(super) rewrite: Rewrite,
    /// `None` stores the bytes as they are.
    pub(super) backend: Option<Backend>,
}

/// A method is stored as one byte. The high four bits are an index into this list, and the low four
/// bits are an index into [`BACKENDS`].
const REWRITES: [(Rewrite, &str); 6] = [
    (Rewrite::None, "none"),
    (Rewrite::Html(Words::BuiltIn), "sht"),
    (Rewrite::Html(Words::Learned), "sdht"),
    (Rewrite::Html(Words::Both), "sht+sdht"),
    (Rewrite::Millau, "millau"),
    (Rewrite::Media, "media"),
];
const BACKENDS: [Option<Backend>; 6] = [
    None,
    Some(Backend::Deflate),
    Some(Backend::Lzma),
    Some(Backend::Bzip2),
    Some(Backend::Ppm),
    Some(Backend::Paq),
];

impl BlockMethod {
    pub(super) const STORED: Self = Self { rewrite: Rewrite::None, backend: None };

    pub(super) const MEDIA: Self = Self { rewrite: Rewrite::Media, backend: Some(Backend::Lzma) };

    pub(super) fn plain(backend: Backend) -> Self {
        Self { rewrite: Rewrite::None, backend: Some(backend) }
    }

    pub(super) fn to_byte(self) -> u8 {
        let rewrite = REWRITES.iter().take_while(|(known, _)| *known != self.rewrite).count();
        let backend = BACKENDS.iter().take_while(|known| **known != self.backend).count();
        (rewrite << 4 | backend) as u8
    }

    pub(super) fn from_byte(byte: u8) -> Result<Self, Damage> {
        match (REWRITES.get(usize::from(byte >> 4)), BACKENDS.get(usize::from(byte & 15))) {
            (Some(&(rewrite, _)), Some(&backend)) if backend.is_some() || byte == 0 => {
                Ok(Self { rewrite, backend })
            }
            _ => Err(Damage::UnknownMethod),
        }
    }

    /// The names of the transform and of the back end.
    pub(super) fn names(self) -> (String, String) {
        let backend = self.backend.map_or("stored".into(), |backend| backend.to_string());
        (REWRITES[usize::from(self.to_byte() >> 4)].1.into(), backend)
    }

    pub(super) fn decompress(self, packed: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
        match self.backend {
            Some(backend) => backend.decompress(packed, len),
            None if packed.len() == len => Ok(packed.to_vec()),
            None => Err(Damage::WrongSize),
        }
    }

    /// Decodes the `len` bytes of a block. The caller has checked `len` against a limit.
    pub(super) fn decode(
        self,
        payload: &[u8],
        len: usize,
        reference: Option<&[u8]>,
    ) -> Result<Vec<u8>, Damage> {
        let content = match (self.backend, self.rewrite, reference) {
            (None, ..) | (_, Rewrite::None, None) => self.decompress(payload, len)?,
            (Some(backend), Rewrite::Millau, _) => millau::decode(payload, &backend, len)?,
            (Some(_), Rewrite::Media, _) => media::decode(payload, len)?,
            (Some(backend), rewrite, _) => {
                let mut payload = Cursor(payload);
                let stream_len = payload.number_up_to(len)?;
                let stream = backend.decompress(payload.0, stream_len)?;
                restore(&stream, len, rewrite, backend, reference)?
            }
        };
        if content.len() == len { Ok(content) } else { Err(Damage::WrongSize) }
    }
}

/// A block's content, and its delta against a reference page if it has one.
#[derive(Clone, Copy)]
pub(super) struct BlockInput<'a> {
    pub(super) content: &'a [u8],
    pub(super) delta: Option<&'a delta::Delta<'a>>,
}

/// Codes the block and returns its payload. Returns `None` if the delta and the transform that
/// `words` selects make the content longer, or do not decode to the same content.
pub(super) fn encode(input: BlockInput, words: Option<Words>, backend: Backend) -> Option<Vec<u8>> {
    let BlockInput { content, delta } = input;
    let text = delta.map_or(content, |delta| &delta.inserted);
    let mut stream = delta.map_or(Vec::new(), |delta| delta.script.clone());
    match words {
        None if delta.is_none() => return Some(backend.compress(content)),
        None => stream.extend(text),
        Some(words) => sht::encode(text, words, scheme(backend), &mut stream),
    }
    let rewrite = words.map_or(Rewrite::None, Rewrite::Html);
    let reference = delta.map(|delta| delta.reference);
    if stream.len() > content.len()
        || restore(&stream, content.len(), rewrite, backend, reference).ok()? != content
    {
        return None;
    }
    let mut payload = Vec::new();
    put_number(&mut payload, stream.len());
    payload.extend(backend.compress(&stream));
    Some(payload)
}

/// Undoes the transform and the delta.
fn restore(
    stream: &[u8],
    len: usize,
    rewrite: Rewrite,
    backend: Backend,
    reference: Option<&[u8]>,
) -> Result<Vec<u8>, Damage> {
    let text = |coded: &[u8], len| match rewrite {
        Rewrite::Html(words) => sht::decode(coded, len, words, scheme(backend)),
        _ => Ok(coded.to_vec()),
    };
    match reference {
        Some(reference) => delta::apply(stream, reference, len, text),
        None => text(stream, len),
    }
}

fn scheme(backend: Backend) -> Scheme {
    match backend {
        Backend::Deflate => Scheme::Lz77,
        Backend::Lzma | Backend::Bzip2 => Scheme::Lzma,
        Backend::Ppm => Scheme::Ppm,
        Backend::Paq => Scheme::Paq,
    }
}
