use super::{BOOK_DTD, Coding, ODD, block, codings, mutations, shelf, utf16};
use crate::millau::block::{BatchFile, decode, encode};
use crate::millau::coder::Uncompressed;
use crate::millau::dtd::Dtds;
use crate::millau::limits::MAX_VOCABULARY;
use crate::millau::looks_like_xml;
use crate::millau::scan::Scanned;
use crate::xml::fuzz::{self, by_every_plan, round_trip};

/// Checks the round trip with only the coding that `compose` picks, and returns how each part was
/// coded. This is for documents that are too large to try every coding on.
fn coded_as(text: &str, dtd: Option<&str>) -> Vec<Coding> {
    let block = block(text.as_bytes(), dtd);
    assert!(decode(&block, &Uncompressed, text.len()).as_deref() == Ok(text.as_bytes()));
    codings(&block)
}

#[test]
fn every_spelling_survives_every_plan() {
    let dtd = "<!ELEMENT r ANY><!ELEMENT e EMPTY><!ELEMENT é:ü EMPTY>".as_bytes();
    let without_bom = ODD.trim_start_matches('\u{feff}');
    for bytes in [
        ODD.into(),
        utf16(ODD, u16::to_le_bytes),
        utf16(ODD, u16::to_be_bytes),
        utf16(without_bom, u16::to_le_bytes),
        b"<r a='\xFF\xE9'>\x83\x5C\xFF</r>".to_vec(),
    ] {
        assert_eq!(by_every_plan(&bytes, Some(dtd)).len(), 12);
        round_trip(&bytes, Some(dtd));
    }
    round_trip(shelf(300).as_bytes(), Some(BOOK_DTD.as_bytes()));
}

#[test]
fn what_is_not_well_formed_is_carried_plain_and_can_say_why() {
    for (text, cause) in [
        ("", "no root element (line 1, column 1)"),
        ("<a>\n<b></a>", "an end tag that does not match its start tag (line 2, column 4)"),
        ("<a></a b>", "a malformed end tag"),
        ("<a>", "an element is never closed"),
        ("<a b=c/>", "a malformed start tag"),
        ("<a b='1'c='2'/>", "a malformed start tag"),
        ("<a b='<'/>", "a malformed start tag"),
        ("<a/><a/>", "a second root element"),
        ("<a/>text", "text outside the root element"),
        ("<![CDATA[]]><a/>", "text outside the root element"),
        ("<a><!-- </a>", "unknown or unfinished markup"),
        ("<a><!DOCTYPE a></a>", "a misplaced DOCTYPE"),
        ("<a>\n\n\u{1}</a>", "a control character (line 3, column 1)"),
        ("<\0a\0/\0>", "invalid UTF-16"),
    ] {
        let message = Scanned::new(text.as_bytes()).err().unwrap().to_string();
        assert!(message.contains(cause), "{text:?}: {message}");
        assert_eq!(coded_as(text, None), [Coding::Plain]);
    }
}

#[test]
fn only_a_valid_document_is_coded_as_a_difference() {
    let valid = shelf(500);
    assert_eq!(coded_as(&valid, Some(BOOK_DTD)), [Coding::Differential]);
    assert_eq!(
        coded_as(&format!("<!DOCTYPE shelf [{BOOK_DTD}]>{valid}"), None),
        [Coding::Differential]
    );
    assert_eq!(coded_as(&valid, None), [Coding::Tokens]);
    assert_eq!(coded_as(&valid.replacen("<free/>", "", 1), Some(BOOK_DTD)), [Coding::Tokens]);
    assert_eq!(coded_as(&valid.replace("em>", "i>"), Some(BOOK_DTD)), [Coding::Tokens]);
}

#[test]
fn a_mixed_batch_comes_back_in_order() {
    let large = format!("<!DOCTYPE shelf [{BOOK_DTD}]>{}", shelf(500));
    let (small, wide) = (shelf(20), utf16(ODD, u16::to_be_bytes));
    let files = [ODD.as_bytes(), b"<a>", large.as_bytes(), b"", &wide, small.as_bytes(), b"\xFF"];
    let sources = files.map(|bytes| BatchFile { path: "", bytes });
    let block = encode(&sources, &Dtds::given(None), &Uncompressed).bytes;
    assert_eq!(codings(&block), [Coding::Tokens, Coding::Plain, Coding::Differential]);
    assert!(decode(&block, &Uncompressed, files.concat().len()) == Ok(files.concat()));
    assert_eq!(
        decode(&encode(&[], &Dtds::given(None), &Uncompressed).bytes, &Uncompressed, 0),
        Ok(vec![])
    );
}

#[test]
fn depth_needs_no_stack_even_with_a_recursive_dtd() {
    let deep = "<a>".repeat(100_000) + &"</a>".repeat(100_000);
    assert_eq!(coded_as(&deep, None), [Coding::Tokens]);
    let blocks = by_every_plan(deep.as_bytes(), Some(b"<!ELEMENT a (a | (b, a)*)?>"));
    let differential = blocks.last().unwrap();
    assert_eq!(codings(differential), [Coding::Differential]);
    assert!(decode(differential, &Uncompressed, deep.len()) == Ok(deep.into_bytes()));
}

#[test]
fn extremes_of_width_round_trip() {
    let attributes: String = (0..30_000).map(|n| format!(" a{n}='{n}'")).collect();
    for text in [
        format!("<a>{}</a>", "<b/>".repeat(1_000_000)),
        format!("<a b='{}'/>", "x".repeat(2 << 20)),
        format!("<a{attributes}/>"),
        format!("<a>{}</a>", "<!-- - --><?p?>".repeat(50_000)),
        format!("<a{0}>{0}</a{0}>", " ".repeat(1 << 20)),
    ] {
        assert_eq!(coded_as(&text, None).len(), 1);
    }
}

#[test]
fn too_many_names_fall_back_to_plain() {
    let elements: String = (0..=MAX_VOCABULARY / 2).map(|n| format!("<e{n}/>")).collect();
    assert_eq!(coded_as(&format!("<a>{elements}</a>"), None), [Coding::Plain]);
}

#[test]
fn mutated_documents_round_trip() {
    let valid = format!("<!DOCTYPE shelf [{BOOK_DTD}]>{}", shelf(4));
    for seed in [ODD, &valid] {
        mutations(seed.as_bytes(), 1500).for_each(|bytes| fuzz::xml(&bytes));
    }
}

#[test]
fn xml_is_known_by_its_name_or_its_declaration() {
    assert!(looks_like_xml("a/logo.SVG", b""));
    assert!(looks_like_xml("feed", ODD.as_bytes()));
    assert!(!looks_like_xml("page.html", b"<?xml version"));
    assert!(!looks_like_xml("xml", b"text"));
}
