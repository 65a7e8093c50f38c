use std::io::Write;

use super::{BOOK_DTD, ODD, mutations, shelf, utf16};
use crate::xml::fuzz::{self, RPC_DTD};
use crate::xml::{DecodeError, Document, Dtd, decode, encode};

const LIMIT: usize = 1 << 24;

fn dtd(text: impl AsRef<[u8]>) -> Dtd {
    Dtd::parse(text.as_ref()).unwrap()
}

/// An XML-RPC call, spelled as Python's library writes it.
fn call(values: impl IntoIterator<Item = impl std::fmt::Display>) -> Vec<u8> {
    let values = values.into_iter().map(|value| format!("<value><int>{value}</int></value>\n"));
    format!(
        "<?xml version='1.0'?>\n<methodCall>\n<methodName>echo</methodName>\n<params>\n<param>\n\
         <value><array><data>\n{}</data></array></value>\n</param>\n</params>\n</methodCall>\n",
        values.collect::<String>()
    )
    .into_bytes()
}

/// Checks that `document` comes back from its message, and returns the message.
fn round_trip(document: &[u8], dtd: &Dtd) -> Vec<u8> {
    let message = encode(document, Some(dtd));
    assert!(decode(&message, Some(dtd), document.len()).as_deref() == Ok(document));
    message
}

fn needs_dtd(message: &[u8]) -> bool {
    decode(message, None, LIMIT) == Err(DecodeError::WrongDtd)
}

#[test]
fn every_spelling_survives_against_a_dtd() {
    let dtd = dtd("<!ELEMENT r (e*, é:ü)> <!ELEMENT e EMPTY> <!ELEMENT é:ü ANY>");
    for bytes in [ODD.into(), utf16(ODD, u16::to_le_bytes), utf16(ODD, u16::to_be_bytes)] {
        assert!(needs_dtd(&round_trip(&bytes, &dtd)));
    }
}

#[test]
fn what_does_not_follow_the_dtd_needs_none() {
    for bytes in [&b""[..], b"\xF9\x02", b"<shelf>", b"<shelf><title/></shelf>", ODD.as_bytes()] {
        let message = round_trip(bytes, &dtd(BOOK_DTD));
        assert_eq!(decode(&message, None, LIMIT).as_deref(), Ok(bytes));
    }
}

#[test]
fn numbers_keep_their_spelling() {
    let numbers = "0 -0 +1 007 1 1 -1 1.0 1e3 ٣ 999999999999999999 -999999999999999999 \
        -999999999999999998 1000000000000000000 9223372036854775807 -9223372036854775808 - 1";
    assert!(needs_dtd(&round_trip(&call(numbers.split(' ')), &dtd(RPC_DTD))));
}

#[test]
fn a_hundred_integers_of_any_kind_take_at_most_six_tenths_of_gzip() {
    let random = |n: i64| xxhash_rust::xxh3::xxh3_64(&n.to_le_bytes());
    let kinds: [&dyn Fn(i64) -> i64; 8] = [
        &|n| n,
        &|n| n * n,
        &|n| 1_700_000_000 - 60 * n,
        &|_| 7,
        &|n| (random(n) % 1000) as i64,
        &|n| (random(n) % 1_000_000) as i64,
        &|n| i64::from(random(n) as i32),
        &|n| i64::from(random((random(n) % 5) as i64) as i32),
    ];
    for (number, kind) in kinds.iter().enumerate() {
        let document = call((0..100).map(kind));
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        gzip.write_all(&document).unwrap();
        let gzip = gzip.finish().unwrap().len();
        let ours = round_trip(&document, &dtd(RPC_DTD)).len();
        assert!(ours * 10 <= gzip * 6, "kind {number}: {ours} against {gzip}");
    }
}

#[test]
fn declared_names_do_not_travel() {
    let message_len = |name: &str| {
        let dtd = dtd(format!(
            "<!ELEMENT {name} EMPTY> <!ATTLIST {name} a ( x | y ) #FIXED 'x' b CDATA #IMPLIED>\
             <!ATTLIST {name} c NOTATION (n) \"n n\" {name} ID #REQUIRED>"
        ));
        round_trip(format!("<{name} {name}=\"1\"/>").as_bytes(), &dtd).len()
    };
    assert_eq!(message_len("x"), message_len("a-rather-long-name"));
}

#[test]
fn a_large_or_deep_document_comes_back() {
    round_trip(&call(0..70_000), &dtd(RPC_DTD));
    let deep = "<a>".repeat(100_000) + &"</a>".repeat(100_000);
    round_trip(deep.as_bytes(), &dtd("<!ELEMENT a (a?)>"));
}

#[test]
fn the_ends_must_agree_on_the_declarations_but_not_on_their_layout() {
    let message = round_trip(shelf(3).as_bytes(), &dtd(BOOK_DTD));
    let respaced = format!("<!-- books -->{}", BOOK_DTD.replace(", ", "\r\n,"));
    assert!(decode(&message, Some(&dtd(respaced)), LIMIT).is_ok());
    for other in [BOOK_DTD.replace("ISBN?", "ISBN*"), format!("{BOOK_DTD}<!ATTLIST em a ID ''>")] {
        assert_eq!(decode(&message, Some(&dtd(other)), LIMIT), Err(DecodeError::WrongDtd));
    }
}

#[test]
fn each_fault_of_a_message_is_named() {
    let message = encode(b"<a>text</a>", None);
    assert_eq!(decode(&message, None, 10), Err(DecodeError::TooLarge { len: 11, limit: 10 }));
    let cause = |message: &[u8]| decode(message, None, LIMIT).unwrap_err().to_string();
    assert!(cause(b"<a/>").ends_with("not a file that sxhc wrote"));
    assert!(cause(b"\xF9\x04").ends_with("format 2, which needs a newer sxhc"));
    assert!(cause(&message[..5]).ends_with("cut short"));
    assert!(cause(&[&message[..3], &[0; 4], &message[7..]].concat()).ends_with("checksum"));
}

#[test]
fn a_changed_message_never_gives_other_bytes() {
    let dtd = dtd(RPC_DTD);
    let document = call(["1", "-70000", "-70001", "text", "text", "1"]);
    for message in [encode(&document, Some(&dtd)), encode(&document, None)] {
        let cut = (0..message.len()).map(|len| message[..len].to_vec());
        for changed in mutations(&message, 2000).chain(cut) {
            fuzz::xml_message(&changed);
            assert!(decode(&changed, Some(&dtd), LIMIT).ok().is_none_or(|it| it == document));
        }
    }
}

#[test]
fn a_tree_gives_the_message_that_walking_the_dtd_gives() {
    let nested = "<!ELEMENT r (((a | b), c?) | (d*) | e)+> <!ELEMENT a ANY> <!ELEMENT b (c? | d)>
        <!ELEMENT c EMPTY> <!ELEMENT d (#PCDATA | c)*> <!ELEMENT e EMPTY>";
    for (dtd_text, text) in [
        (BOOK_DTD, shelf(30)),
        (nested, "<r><b> </b><c/><d>x<c/></d><d/><a><d/><b><d/></b></a></r>".into()),
    ] {
        let dtd = dtd(dtd_text);
        let expected = round_trip(text.as_bytes(), &dtd);
        let document = Document::parse(text.as_bytes()).unwrap();
        let tree = document.tree_with_dtd(dtd_text.as_bytes()).unwrap();
        assert_eq!(tree.encode(&dtd).unwrap(), expected);
        let sxml = Document::parse(&tree.to_sxml().unwrap()).unwrap();
        assert_eq!(sxml.tree_from_sxml().unwrap().encode(&dtd).unwrap(), expected);
    }
}

#[test]
fn a_tree_without_the_dtds_operators_is_refused() {
    let dtd = dtd(BOOK_DTD);
    let valid = Document::parse(shelf(3).as_bytes()).unwrap();
    let invalid = Document::parse(b"<shelf><book> </book></shelf>").unwrap();
    let other_dtd = BOOK_DTD.replace("ISBN?", "ISBN?, em?");
    for tree in [
        valid.tree(),
        valid.tree_with_dtd(other_dtd.as_bytes()),
        invalid.tree_with_dtd(BOOK_DTD.as_bytes()),
    ] {
        let message = tree.unwrap().encode(&dtd).unwrap_err().to_string();
        assert!(message.contains("does not have the operators"), "{message}");
    }
}
