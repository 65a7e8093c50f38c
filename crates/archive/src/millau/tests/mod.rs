//! Tests of the codec as a whole, without a back end unless size is the point.

mod api;
mod content;
mod damage;
mod dtd;
mod message;
mod round_trip;

use super::block::{BatchFile, encode};
use super::coder::Uncompressed;
use super::dtd::Dtds;
use super::opened::OpenedPart;

const BOOK_DTD: &str = "<!ELEMENT shelf (book*)>
<!ELEMENT book (title, authors, ISBN?, (price | free))>
<!ELEMENT authors (first, last)+>
<!ELEMENT title (#PCDATA | em)*> <!ELEMENT em ANY> <!ELEMENT free EMPTY>
<!ELEMENT first (#PCDATA)> <!ELEMENT last (#PCDATA)>
<!ELEMENT ISBN (#PCDATA)> <!ELEMENT price (#PCDATA)>";

/// A document that is valid against [`BOOK_DTD`].
fn shelf(books: usize) -> String {
    let book = |n: usize| {
        let authors = format!("<first>F{}</first><last>L{n}</last>", n % 5).repeat(1 + n % 3);
        let isbn =
            if n % 4 == 1 { format!("\n    <ISBN>{}</ISBN>", n * 7919) } else { String::new() };
        let cost = if n % 9 == 2 { "<free/>".into() } else { format!("<price>{}</price>", n % 7) };
        format!(
            "\n  <book id=\"b{n:04}\">\n    <title>Volume <em>{n}</em></title>\n    \
             <authors>{authors}</authors>{isbn}\n    {cost}\n  </book>"
        )
    };
    format!("<shelf>{}\n</shelf>\n", (0..books).map(book).collect::<String>())
}

/// A document with every unusual spelling that must survive a round trip.
const ODD: &str = "\u{feff}<?xml version='1.0' ?>\r\n<!-- <no> -->\r\n\
<!DOCTYPE r [ <!ENTITY e \"]>\"> <!-- ' ] > --> <?pi ]> ?> ]>\r\n\
<r  b = 'x\"y'\ta=\"1>2\" >\r\n\t<e/><e /><e></e><e\n></e\t>&e;&#x41;&amp; é\r\n\
\t<![CDATA[<e>]]]]><?pi a?b ?><!---->\r\n\t<é:ü é=\"\"/>\r\n</r >\r\n<!-- end --> ";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn block(bytes: &[u8], dtd: Option<&str>) -> Vec<u8> {
    encode(&[BatchFile { path: "", bytes }], &Dtds::given(dtd.map(str::as_bytes)), &Uncompressed)
        .bytes
}

#[derive(Debug, PartialEq)]
enum Coding {
    Plain,
    Tokens,
    Differential,
}

/// How each part of a block is coded.
fn codings(block: &[u8]) -> Vec<Coding> {
    let coding = |part: &&[u8]| match OpenedPart::new(part, &Uncompressed, 1 << 26).unwrap() {
        OpenedPart::Plain(..) => Coding::Plain,
        OpenedPart::Coded(part) if part.models.is_some() => Coding::Differential,
        OpenedPart::Coded(_) => Coding::Tokens,
    };
    super::block::BlockParts::new(block).unwrap().parts.iter().map(coding).collect()
}

/// Copies of `bytes` with a few bytes changed, added or removed, the same on every run.
fn mutations(bytes: &[u8], count: u64) -> impl Iterator<Item = Vec<u8>> {
    (0..count).map(move |seed| {
        let mut draws =
            (0u64..).map(|n| xxhash_rust::xxh3::xxh3_64_with_seed(&n.to_le_bytes(), seed));
        let mut below = |bound: usize| (draws.next().unwrap() % bound as u64) as usize;
        let mut changed = bytes.to_vec();
        for _ in 0..=below(3) {
            let (at, other) = (below(changed.len()), bytes[below(bytes.len())]);
            match below(6) {
                0 => drop(changed.remove(at)),
                1 => changed.insert(at, other),
                2 => changed[at] ^= 1 << below(8),
                3 => changed[at] = changed[at].wrapping_add(1),
                _ => changed[at] = other,
            }
        }
        changed
    })
}
