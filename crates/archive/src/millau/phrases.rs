//! WBXML's well-known strings: the boilerplate of XML on the web, in two bytes each.
//!
//! This only matters for small files, where the declaration and a namespace are a large share.

use crate::wire::{Cursor, Decoded};
use sxhc_common::damage::Damage;

/// This byte never occurs in UTF-8. It is followed by a phrase's number, or by a second `ESCAPE` to
/// stand for the byte itself.
const ESCAPE: u8 = 0xFF;

/// Part of the format: nothing here may change, though phrases may be added at the end.
const PHRASES: [&str; 30] = [
    "<?xml version=\"1.0\"",
    "<?xml version=\"1.0\" encoding=\"UTF-8\"",
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
    "<?xml version=\"1.0\" encoding=\"utf-8\"",
    "<?xml version='1.0' encoding='UTF-8'?>",
    "<?xml version='1.0' encoding='utf-8'?>",
    " encoding=\"ISO-8859-1\"",
    " standalone=\"",
    "<?xml-stylesheet ",
    "<!DOCTYPE ",
    " SYSTEM \"",
    " PUBLIC \"-//W3C//DTD ",
    "<!ELEMENT ",
    "<!ATTLIST ",
    "(#PCDATA)>",
    "<![CDATA[",
    "http://www.",
    "https://",
    "http://www.w3.org/",
    "http://www.w3.org/2000/svg",
    "http://www.w3.org/1999/xlink",
    "http://www.w3.org/1999/xhtml",
    "http://www.w3.org/2005/Atom",
    "http://www.w3.org/2001/XMLSchema",
    "http://www.w3.org/Graphics/SVG/1.1/DTD/svg11.dtd",
    "http://www.sitemaps.org/schemas/sitemap/0.9",
    "http://purl.org/",
    "xmlns",
    "Copyright ",
    "SPDX-License-Identifier: ",
];

pub(crate) fn shorten(mut text: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    while let Some(&byte) = text.first() {
        let phrases = (0..).zip(PHRASES.map(str::as_bytes));
        let fitting = phrases.filter(|(_, phrase)| phrase[0] == byte && text.starts_with(phrase));
        let (code, len) = match fitting.max_by_key(|(_, phrase)| phrase.len()) {
            Some((number, phrase)) => (&[ESCAPE, number][..], phrase.len()),
            None if byte == ESCAPE => (&[ESCAPE, ESCAPE][..], 1),
            None => (&text[..1], 1),
        };
        out.extend_from_slice(code);
        text = &text[len..];
    }
    out
}

pub(crate) fn expand(mut input: Cursor, out: &mut Vec<u8>) -> Decoded<()> {
    while let Some(at) = memchr::memchr(ESCAPE, input.0) {
        out.extend_from_slice(&input.take(at + 1)?[..at]);
        match input.byte()? {
            ESCAPE => out.push(ESCAPE),
            number => {
                let phrase = PHRASES.get(usize::from(number)).ok_or(Damage::UnknownCode)?;
                out.extend_from_slice(phrase.as_bytes());
            }
        }
    }
    out.extend_from_slice(input.0);
    Ok(())
}
