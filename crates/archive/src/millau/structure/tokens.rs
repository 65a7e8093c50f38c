//! Structure as variable-length tokens, after WBXML.
//!
//! A tag's token carries two flags. One says that pieces follow. The other says that child elements
//! follow, up to an END token. The 30 elements of lowest rank have tokens of one byte.

use super::pieces::{read_pieces, start_tag, write_pieces};
use crate::millau::vocabulary::{Element, PLAIN_ENDING, PieceRole, XmlStep};
use crate::wire::{Cursor, Decoded, put_number};
use sxhc_common::damage::Damage;

const END: usize = 0;
const HAS_PIECES: usize = 1;
const HAS_CHILDREN: usize = 2;
const FLAG_BITS: u32 = 2;
/// The code for an element's first occurrence. It stands for the next unused name of the
/// vocabulary, which gets the next free token from then on.
const NEXT_NAME: usize = 1;
const FIRST_RANK: usize = 2;

pub(crate) const ONE_BYTE_TOKENS: usize = (0x80 >> FLAG_BITS) - FIRST_RANK;

/// Writes `steps` as tokens. Without `ranks`, elements get their tokens in the order in which they
/// first occur.
pub(crate) fn write(mut steps: &[XmlStep], elements: &[Element], ranks: Option<&[u32]>) -> Vec<u8> {
    let (mut out, mut assigned) = (Vec::new(), 0);
    while let Some(step) = steps.split_off_first() {
        let &XmlStep::Open(element) = step else {
            put_number(&mut out, END);
            continue;
        };
        let code = match ranks {
            Some(ranks) => FIRST_RANK + ranks[element as usize] as usize,
            None if element < assigned => FIRST_RANK + element as usize,
            None => {
                assigned += 1;
                NEXT_NAME
            }
        };
        let (pieces, is_empty) = start_tag(steps, &elements[element as usize]);
        steps = &steps[pieces.len()..];
        let has_pieces = pieces != [XmlStep::Piece(PLAIN_ENDING)];
        let has_children = !is_empty && steps.first() != Some(&XmlStep::End);
        let flags = usize::from(has_pieces) * HAS_PIECES + usize::from(has_children) * HAS_CHILDREN;
        put_number(&mut out, code << FLAG_BITS | flags);
        if has_pieces {
            write_pieces(&mut out, pieces);
        }
        if !is_empty && !has_children {
            steps = &steps[1..];
        }
    }
    out
}

/// Reads at most about `most` steps.
pub(crate) fn read(mut input: Cursor, elements: &[Element], most: usize) -> Decoded<Vec<XmlStep>> {
    let mut steps = Vec::with_capacity(most);
    let (mut depth, mut assigned) = (0usize, 0);
    while !input.is_empty() || depth > 0 {
        if steps.len() >= most {
            return Err(Damage::PastLimit);
        }
        let token = input.number()?;
        let rank = match token >> FLAG_BITS {
            NEXT_NAME => {
                assigned += 1;
                assigned - 1
            }
            code @ FIRST_RANK.. => code - FIRST_RANK,
            _ if token == END && depth > 0 => {
                depth -= 1;
                steps.push(XmlStep::End);
                continue;
            }
            _ => return Err(Damage::UnknownCode),
        };
        let element = elements.get(rank).ok_or(Damage::UnknownCode)?;
        steps.push(XmlStep::Open(rank as u32));
        let ending = if token & HAS_PIECES == 0 {
            steps.push(XmlStep::Piece(PLAIN_ENDING));
            PieceRole::Ending
        } else {
            read_pieces(&mut input, element, &mut steps, most)?
        };
        match (ending, token & HAS_CHILDREN) {
            (PieceRole::Ending, 0) => steps.push(XmlStep::End),
            (PieceRole::Ending, _) => depth += 1,
            (_, 0) => {}
            _ => return Err(Damage::UnknownCode),
        }
    }
    Ok(steps)
}
