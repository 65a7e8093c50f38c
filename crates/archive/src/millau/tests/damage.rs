use super::{BOOK_DTD, ODD, block, mutations, shelf};
use crate::millau::block::decode;
use crate::millau::coder::Uncompressed;
use crate::wire::put_number;
use crate::xml::fuzz;
use sxhc_common::damage::Damage;

const LIMIT: usize = 100;

/// A part written out byte by byte. Unless a test changes a field, it decodes to `<a>x</a>`.
#[derive(Clone, Copy)]
struct RawPart {
    kind: u8,
    charset: u8,
    steps: u8,
    codec: u8,
    routes: &'static [u8],
    structure: &'static [u8],
    tokens: &'static [u8],
    names: &'static [u8],
    text: &'static [u8],
}

const TOKENS: RawPart = RawPart {
    kind: 1,
    charset: 0,
    steps: 3,
    codec: 0,
    routes: &[0, 0, 0],
    structure: &[4],
    tokens: &[],
    names: b"a\0\0",
    text: b"\0x\0\0",
};

/// The model `(a?)`, one shape, one record, and the root.
const DIFFERENTIAL: RawPart = RawPart { kind: 2, structure: &[17, 1, 0, 1, 0, 0, 0], ..TOKENS };

fn stream(code: usize, bytes: &[u8]) -> Vec<u8> {
    let mut block = vec![2];
    put_number(&mut block, code);
    [&block, bytes].concat()
}

fn open(block: &[u8]) -> Result<Vec<u8>, Damage> {
    decode(block, &Uncompressed, LIMIT)
}

impl RawPart {
    fn open(self) -> Result<Vec<u8>, Damage> {
        let mut sections = vec![self.routes, &[], self.structure];
        sections.extend((self.codec >= 3).then_some(self.tokens));
        sections.push(self.names);
        let mut bytes = vec![self.kind, 1, self.charset, self.steps, 1, self.codec];
        bytes.extend(sections.iter().map(|section| section.len() as u8));
        bytes.extend([&sections.concat(), self.text].concat());
        open(&stream(bytes.len() << 2 | 1, &bytes))
    }
}

#[test]
fn parts_written_from_the_specification_open() {
    let with_tokens = RawPart { codec: 3, tokens: &[0, 0, 1], text: b"\0x\0", ..TOKENS };
    for part in [TOKENS, DIFFERENTIAL, with_tokens] {
        assert_eq!(part.open().unwrap(), b"<a>x</a>");
    }
}

#[test]
fn each_fault_of_a_part_is_named() {
    use Damage::*;
    let faults = [
        (RawPart { kind: 3, ..TOKENS }, UnknownCode),
        (RawPart { charset: 3, ..TOKENS }, UnknownCode),
        (RawPart { charset: 1, text: b"\0\xFF\0\0", ..TOKENS }, Charset),
        (RawPart { steps: 101, ..TOKENS }, PastLimit),
        (RawPart { codec: 5, ..TOKENS }, UnknownCode),
        (RawPart { routes: &[1, 0, 0], ..TOKENS }, UnknownCode),
        (RawPart { routes: &[0, 0, 2], ..TOKENS }, UnknownCode),
        (RawPart { names: b"a\0", ..TOKENS }, CutShort),
        (RawPart { structure: &[], ..TOKENS }, CutShort),
        (RawPart { structure: &[0], ..TOKENS }, UnknownCode),
        (RawPart { structure: &[12], ..TOKENS }, UnknownCode),
        (RawPart { structure: &[5, 1], ..TOKENS }, UnknownCode),
        (RawPart { structure: &[7, 1, 0], names: b"a\0/>\0\0", ..TOKENS }, UnknownCode),
        (RawPart { structure: &[6], ..TOKENS }, CutShort),
        (RawPart { structure: &[6, 8, 0], ..TOKENS }, PastLimit),
        (RawPart { text: b"\0x\0", ..TOKENS }, MissingValue),
        (RawPart { text: b"\0x", ..TOKENS }, CutShort),
        (RawPart { text: b"\0\0\0\0", ..TOKENS }, PastLimit),
        (RawPart { codec: 1, text: b"\x01x\0", ..TOKENS }, UnknownCode),
        (RawPart { text: b"\0\x05\x01x\0\0", ..TOKENS }, UnknownCode),
        (RawPart { structure: &[17, 1, 0, 1, 0, 2, 0], ..DIFFERENTIAL }, UnknownCode),
        (RawPart { codec: 4, tokens: &[0, 2], ..TOKENS }, UnknownCode),
        // A name that the vocabulary lacks, and brackets without end.
        (RawPart { structure: &[20], ..DIFFERENTIAL }, UnknownCode),
        (RawPart { structure: &[1; 80], ..DIFFERENTIAL }, PastLimit),
        // These parts repeat a `?` twice, take a branch that does not exist, use an absent name,
        // and state a huge count.
        (RawPart { structure: &[17, 1, 0, 1, 2, 0, 0], ..DIFFERENTIAL }, Model),
        (RawPart { structure: &[4, 2, 17, 17, 1, 0, 1, 2, 0, 0], ..DIFFERENTIAL }, Model),
        (RawPart { structure: &[12, 1, 0, 1, 0, 0], ..DIFFERENTIAL }, Model),
        (RawPart { structure: &[2, 0, 1, 0, 1, 255, 255, 255, 127], ..DIFFERENTIAL }, Model),
        // The first part has an element that always holds itself, and the second has children in
        // `<a/>`.
        (RawPart { structure: &[17, 1, 0, 1, 1, 0, 0], ..DIFFERENTIAL }, PastLimit),
        (
            RawPart { structure: &[17, 1, 1, 1, 1, 0, 0], names: b"a\0/>\0\0", ..DIFFERENTIAL },
            Model,
        ),
        // A root, and a record, that are not in their tables.
        (RawPart { structure: &[17, 1, 0, 1, 0, 0, 1], ..DIFFERENTIAL }, UnknownCode),
        (RawPart { structure: &[17, 1, 0, 2, 0, 0, 0, 0, 3], ..DIFFERENTIAL }, UnknownCode),
    ];
    for (number, (part, damage)) in faults.into_iter().enumerate() {
        assert_eq!(part.open(), Err(damage), "fault {number}");
    }
}

#[test]
fn each_fault_of_the_frame_is_named() {
    assert_eq!(open(&[]), Err(Damage::CutShort));
    assert_eq!(open(&[4]), Err(Damage::Newer(2)));
    assert_eq!(open(&[2, 255, 255, 255, 255, 255, 255, 1]), Err(Damage::PastLimit));
    assert_eq!(open(&stream(1 << 30 | 1, b"")), Err(Damage::PastLimit));
    assert_eq!(open(&stream(0, &[0; 600])), Err(Damage::PastLimit));
    assert_eq!(open(&stream(9 << 2 | 1, b"short")), Err(Damage::WrongSize));
    assert_eq!(open(&stream(2 << 2 | 3, b"\xFF\xF0")), Err(Damage::UnknownCode));
    assert_eq!(open(&stream(4 << 2 | 1, &[0, 2, 9, b'x'])), Err(Damage::CutShort));
    // Each block has one plain part with one document. The first block's list of documents names a
    // second part, and the second block's list names two documents.
    assert_eq!(open(&[3, 1, 3, 9, 0, 1, 1, 1]), Err(Damage::UnknownCode));
    assert_eq!(open(&[3, 1, 3, 9, 0, 1, 0, 2]), Err(Damage::CutShort));
}

#[test]
fn a_block_never_outgrows_its_limit() {
    for text in [shelf(50), "not XML".repeat(50)] {
        let outcome = decode(&block(text.as_bytes(), None), &Uncompressed, text.len() - 1);
        assert_eq!(outcome, Err(Damage::PastLimit));
    }
}

#[test]
fn mutated_blocks_give_an_error_or_stay_within_the_limit() {
    for (text, dtd) in [(ODD.to_owned(), None), (shelf(20), Some(BOOK_DTD.as_bytes()))] {
        for block in fuzz::by_every_plan(text.as_bytes(), dtd).iter().step_by(3) {
            mutations(block, 1500).for_each(|block| fuzz::millau_block(&block));
        }
    }
}
