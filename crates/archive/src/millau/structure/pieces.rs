//! The pieces of a start tag. Both codings of the structure store them in the same way.

use crate::millau::vocabulary::{Element, PieceRole, XmlStep};
use crate::wire::{Cursor, Decoded, put_number};
use sxhc_common::damage::Damage;

/// Reads the tokens of a start tag's pieces into `steps`, and returns the role of the last piece.
#[inline]
pub(super) fn read_pieces(
    input: &mut Cursor,
    element: &Element,
    steps: &mut Vec<XmlStep>,
    most: usize,
) -> Decoded<PieceRole> {
    while steps.len() < most {
        let piece = input.index(element.pieces.len())?;
        steps.push(XmlStep::Piece(piece as u32));
        match element.pieces[piece].role {
            PieceRole::Attribute => {}
            ending => return Ok(ending),
        }
    }
    Err(Damage::PastLimit)
}

/// The pieces at the start of `steps`, which follow an [`XmlStep::Open`] of `element`, and whether
/// they end with `/>`.
pub(super) fn start_tag<'a>(steps: &'a [XmlStep], element: &Element) -> (&'a [XmlStep], bool) {
    let pieces =
        &steps[..steps.iter().take_while(|step| matches!(step, XmlStep::Piece(_))).count()];
    (pieces, ends_empty(pieces, element))
}

#[inline]
pub(super) fn ends_empty(pieces: &[XmlStep], element: &Element) -> bool {
    let Some(&XmlStep::Piece(ending)) = pieces.last() else { return false };
    element.pieces[ending as usize].role == PieceRole::EmptyEnding
}

pub(super) fn write_pieces(out: &mut Vec<u8>, pieces: &[XmlStep]) {
    for step in pieces {
        if let XmlStep::Piece(piece) = step {
            put_number(out, *piece as usize);
        }
    }
}
