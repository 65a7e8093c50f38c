//! One document of a block, and its names.

use std::collections::HashMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use encoding_rs::Encoding;

use super::text;
use crate::millau::coder::Uncompressed;
use crate::millau::content::group::SlotGrouping;
use crate::millau::opened::{CodedPart, OpenedPart};
use crate::millau::outline::XmlOutline;
use crate::millau::part::{PartDraft, StructureMethod};
use crate::millau::scan::{Malformed, Scanned};
use crate::millau::walk::{DocumentWalk, WalkPosition};
use crate::wire::Decoded;
use sxhc_common::error::Error;

/// An XML document in its encoded form.
pub struct Document {
    /// The path that error messages name.
    path: PathBuf,
    pub(super) part: Arc<CodedPart>,
    start: WalkPosition,
    pub(super) encoding: &'static Encoding,
    /// The names, indexed by token. The names of elements come first, and are numbered as in the
    /// part.
    pub(super) names: Vec<NameEntry>,
    /// For each element and each piece in its code page, the token of that attribute's name.
    pub(super) attributes: Vec<Vec<u32>>,
}

/// A number that stands for a name, and is quicker to compare. It only has a meaning within the
/// [`Document`] that it came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Token(pub(super) u32);

#[derive(PartialEq, Eq)]
pub(super) struct NameEntry {
    token: Token,
    text: String,
    pub raw: Vec<u8>,
}

/// The name of an element or attribute, with its prefix if it has one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Name<'a>(pub(super) &'a NameEntry);

impl<'a> Name<'a> {
    /// The name as text.
    pub fn as_str(self) -> &'a str {
        &self.0.text
    }

    /// The name as a token, to compare with one from [`Document::token`].
    pub fn token(self) -> Token {
        self.0.token
    }
}

impl fmt::Debug for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl Document {
    /// Reads a document from memory, such as the result of [`decode`](super::decode).
    ///
    /// # Errors
    /// Fails if the document is not well-formed XML.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        Self::from_text("the document".into(), bytes)
    }

    /// The token of an element's or attribute's name. `None` means that the name does not occur.
    pub fn token(&self, name: &str) -> Option<Token> {
        self.names.iter().find(|entry| entry.text == name).map(|entry| entry.token)
    }

    pub(crate) fn new(
        path: PathBuf,
        part: Arc<CodedPart>,
        start: WalkPosition,
    ) -> Result<Self, Error> {
        let encoding = DocumentWalk::new(&part, start.clone())
            .and_then(|mut walk| Ok(text::encoding(walk.charset, walk.prolog()?)));
        let encoding = encoding.map_err(|damage| Error::invalid(&path, damage))?;
        let (names, attributes) = names(&part, encoding);
        Ok(Self { path, part, start, encoding, names, attributes })
    }

    /// Codes a document from its text. This serves for a document that is not stored with Millau.
    pub(crate) fn from_text(path: PathBuf, bytes: &[u8]) -> Result<Self, Error> {
        let scanned = Scanned::new(bytes).map_err(|cause| Error::invalid(&path, cause))?;
        let past_limit = || Error::invalid(&path, Malformed::PAST_LIMIT);
        let draft =
            PartDraft::new(XmlOutline::new([&scanned]).ok_or_else(past_limit)?, None, bytes.len());
        let content = draft.content(SlotGrouping::None, &Uncompressed);
        let structure = draft.structure(StructureMethod::OnTheFly, &Uncompressed);
        let part = structure.and_then(|it| draft.write(&it, &content, &Uncompressed));
        let Some(Ok(OpenedPart::Coded(part))) =
            part.map(|it| OpenedPart::new(&it, &Uncompressed, bytes.len()))
        else {
            return Err(past_limit());
        };
        let start = WalkPosition::first(&part).map_err(|damage| Error::invalid(&path, damage))?;
        Self::new(path, part, start)
    }

    pub(super) fn walk(&self) -> Decoded<DocumentWalk<'_>> {
        DocumentWalk::new(&self.part, self.start.clone())
    }

    pub(super) fn error(&self, cause: impl ToString) -> Error {
        Error::invalid(&self.path, cause)
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Document").field("path", &self.path).finish_non_exhaustive()
    }
}

/// Gives each name one token, however many elements use the name and however its attributes are
/// spelled.
fn names(part: &CodedPart, encoding: &'static Encoding) -> (Vec<NameEntry>, Vec<Vec<u32>>) {
    let mut raw: Vec<&[u8]> = part.elements.iter().map(|element| &element.name[..]).collect();
    let mut tokens: HashMap<&[u8], u32> = raw.iter().copied().zip(0..).collect();
    let mut token = |name| {
        *tokens.entry(name).or_insert_with(|| {
            raw.push(name);
            raw.len() as u32 - 1
        })
    };
    let pages = (part.elements.iter())
        .map(|element| element.pieces.iter().map(|piece| piece.attribute_name()))
        .map(|names| names.map(|name| if name.is_empty() { 0 } else { token(name) }).collect())
        .collect();
    let entry = |(token, raw): (u32, &[u8])| {
        let text = encoding.decode_without_bom_handling(raw).0.into_owned();
        NameEntry { token: Token(token), text, raw: raw.to_vec() }
    };
    ((0..).zip(raw).map(entry).collect(), pages)
}
