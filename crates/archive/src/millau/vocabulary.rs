//! Numbers the elements, and the spellings of attributes in their start tags.
//!
//! An element's token is its place in the vocabulary. Each element has its own *code page*, which
//! lists the *pieces* that its start tags are made of. A piece is an attribute start, such as
//! ` id="`, or a tag's ending, such as `/>`. A piece is kept exactly as it was spelled, so ` id="`
//! and ` id = '` are two pieces. That is what keeps quotes and the white space in tags, at no cost
//! to a document that is consistent.

use super::limits::MAX_VOCABULARY;
use super::syntax;
use crate::wire::{Cursor, Decoded, put_number, put_string};
use sxhc_common::damage::Damage;

/// One step through the structure of a document. An element is `Open`, a `Piece` for each
/// attribute, and a `Piece` that ends the start tag. Unless that ending is `/>`, the element's
/// children and `End` follow.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum XmlStep {
    Open(u32),
    Piece(u32),
    End,
}

/// The first piece of every element: `>`, with an end tag that holds no white space.
pub(crate) const PLAIN_ENDING: u32 = 0;

pub(crate) struct Element {
    pub name: Vec<u8>,
    pub pieces: Vec<TagPiece>,
    /// Whether the element's gaps are expected to be indentation. If so, only the gaps that differ
    /// from the expected indentation are stored.
    pub is_indented: bool,
    /// Where the element's gaps are stored: the number of a slot while encoding, and of a container
    /// after decoding.
    pub values: u32,
}

pub(crate) struct TagPiece {
    pub role: PieceRole,
    pub spelling: Vec<u8>,
    /// For [`PieceRole::Ending`], the white space in the end tag.
    pub end_space: Vec<u8>,
    /// For [`PieceRole::Attribute`], the slot or container that holds the attribute's values.
    pub values: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PieceRole {
    Attribute,
    Ending,
    EmptyEnding,
}

impl Element {
    pub fn new(name: &[u8], values: u32) -> Self {
        Self { name: name.to_vec(), pieces: vec![TagPiece::new(b">")], is_indented: false, values }
    }
}

impl TagPiece {
    /// `text` is an attribute start, or else a start tag's ending followed by the white space from
    /// the end tag.
    pub fn new(text: &[u8]) -> Self {
        let close = memchr::memchr(b'>', text);
        let (spelling, end_space) = text.split_at(close.map_or(text.len(), |at| at + 1));
        let role = match spelling {
            [.., b'/', b'>'] => PieceRole::EmptyEnding,
            [.., b'>'] => PieceRole::Ending,
            _ => PieceRole::Attribute,
        };
        Self { role, spelling: spelling.to_vec(), end_space: end_space.to_vec(), values: 0 }
    }

    pub fn attribute_name(&self) -> &[u8] {
        syntax::name(self.spelling.trim_ascii_start())
    }
}

fn usual_spelling(attribute: &[u8]) -> Vec<u8> {
    [b" ", attribute, b"=\""].concat()
}

/// Writes the spellings of elements and pieces to `names`, and the number of each slot's container
/// to `head`.
pub(crate) fn write<'a>(
    elements: impl Iterator<Item = &'a Element>,
    containers: &[u32],
    head: &mut Vec<u8>,
    names: &mut Vec<u8>,
) {
    for element in elements {
        put_string(names, &element.name);
        let container = containers[element.values as usize] as usize;
        put_number(head, container << 1 | usize::from(element.is_indented));
        for piece in &element.pieces[1..] {
            let name = piece.attribute_name();
            if piece.spelling == usual_spelling(name) {
                put_string(names, name);
            } else {
                names.extend_from_slice(&piece.spelling);
                put_string(names, &piece.end_space);
            }
            if piece.role == PieceRole::Attribute {
                put_number(head, containers[piece.values as usize] as usize);
            }
        }
        names.push(0);
    }
}

pub(crate) fn read(
    head: &mut Cursor,
    mut names: Cursor,
    containers: usize,
) -> Decoded<Vec<Element>> {
    let (mut elements, mut entries) = (Vec::new(), 0);
    while !names.is_empty() {
        let code = head.index(containers << 1)?;
        let mut element = Element::new(names.string()?, (code >> 1) as u32);
        element.is_indented = code & 1 == 1;
        loop {
            entries += 1;
            if entries > MAX_VOCABULARY {
                return Err(Damage::PastLimit);
            }
            let mut piece = match names.string()? {
                [] => break,
                name if syntax::is_name_byte(name[0]) => TagPiece::new(&usual_spelling(name)),
                spelling => TagPiece::new(spelling),
            };
            if piece.role == PieceRole::Attribute {
                piece.values = head.index(containers)? as u32;
            }
            element.pieces.push(piece);
        }
        elements.push(element);
    }
    Ok(elements)
}
