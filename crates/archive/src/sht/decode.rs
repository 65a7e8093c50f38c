//! The reverse transform.

use super::codewords::{Codewords, Scheme};
use super::dictionary::Lexicon;
use super::elements::OpenElements;
use super::flags::{
    self, CAPITAL, CLOSE, CLOSE_OUTER, DATE, ESCAPE, GLUE, INTEGER, LAST_QUOTE, QUOTE, QUOTES,
    SHIFT, TIME, UPPER,
};
use super::items::{implies_space, is_letter};
use super::numbers::Numbers;
use crate::wire::Cursor;
use sxhc_common::damage::Damage;

/// Decodes from `coded` until the output has `len` bytes.
pub(super) fn decode(
    coded: &mut Cursor,
    len: usize,
    lexicon: &Lexicon,
    scheme: Scheme,
) -> Result<Vec<u8>, Damage> {
    let codewords = Codewords::new(scheme, lexicon.len());
    let mut elements = OpenElements::default();
    let mut numbers = Numbers::default();
    let (mut shifted, mut glued, mut case) = (false, false, None);
    let mut out = Vec::with_capacity(len);
    while out.len() < len {
        let byte = *coded.0.first().ok_or(Damage::CutShort)?;
        if byte < b'\t' || byte >= 0x80 && !shifted {
            let item = lexicon.item(codewords.read(coded)?);
            let item = item.ok_or(Damage::UnknownCode)?;
            let may_space = !std::mem::take(&mut glued) && scheme.is_spaceless();
            if may_space && item.first().is_some_and(|&b| is_letter(b)) && implies_space(&out) {
                out.push(b' ');
            }
            let start = out.len();
            out.extend_from_slice(item);
            restore_capitals(&mut out[start..], case.take());
            continue;
        }
        match coded.byte()? {
            _ if flags::is_plain(byte) => out.push(byte),
            ESCAPE => out.push(coded.byte()?),
            SHIFT => shifted = !shifted,
            GLUE => glued = true,
            CAPITAL | UPPER => case = Some(byte),
            CLOSE => end_tag(&mut elements, 0, case.take(), &mut out)?,
            CLOSE_OUTER => end_tag(&mut elements, coded.byte()?, case.take(), &mut out)?,
            QUOTE..=LAST_QUOTE => out.extend_from_slice(QUOTES[usize::from(byte - QUOTE)]),
            INTEGER..=DATE | TIME => numbers.decode(byte, coded, &mut out)?,
            _ => out.push(byte),
        }
    }
    if out.len() == len { Ok(out) } else { Err(Damage::WrongSize) }
}

fn restore_capitals(item: &mut [u8], case: Option<u8>) {
    match case {
        None => {}
        Some(UPPER) => item.make_ascii_uppercase(),
        Some(_) => {
            let letters = item.iter_mut().filter(|byte| byte.is_ascii_alphabetic());
            letters.take(1).for_each(u8::make_ascii_uppercase);
        }
    }
}

fn end_tag(
    elements: &mut OpenElements,
    depth: u8,
    case: Option<u8>,
    out: &mut Vec<u8>,
) -> Result<(), Damage> {
    elements.catch_up(out);
    let name = elements.name(depth.into()).ok_or(Damage::UnknownCode)?;
    let start = out.len();
    out.extend_from_slice(b"</");
    out.extend_from_within(name);
    out.push(b'>');
    elements.close(depth.into(), out.len());
    match case {
        None => {}
        Some(UPPER) => out[start..].make_ascii_uppercase(),
        Some(_) => out[start..].make_ascii_lowercase(),
    }
    Ok(())
}
