//! Round trips, and the rules that the paper's own decoder relies on.

use proptest::prelude::*;

use super::*;
use crate::payload::samples::{body, seeded};
use crate::payload::{Damage, LARGEST_BODY};

/// The identifiers of one character, the prefixes, and the words of a payload.
fn header(payload: &[u8]) -> (&[u8], &[u8], Vec<&[u8]>) {
    let (singles, rest) = payload[3..].split_at(usize::from(payload[1] - 14));
    let (prefixes, rest) = rest.split_at(usize::from(payload[2] - 14));
    (
        singles,
        prefixes,
        rest.split(|&byte| byte == b' ').take_while(|word| !word.is_empty()).collect(),
    )
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn bodies_round_trip_within_the_rules_of_the_format(body in body()) {
        let payload = encode(&body).unwrap();
        prop_assert_eq!(&decode(&payload).unwrap(), &body);
        let (singles, prefixes, words) = header(&payload);
        prop_assert!(!singles.is_empty());
        prop_assert!(singles.iter().chain(prefixes).all(|code| (14..=126).contains(code) && !body.contains(code)));
        prop_assert!(words.len() <= singles.len() + 113 * prefixes.len());
        prop_assert!(words.iter().all(|word| String::from_utf8_lossy(word).chars().count() >= 2));
    }

    #[test]
    fn a_payload_of_utf8_text_is_utf8_too(text in "(é|日本|é é|ab|<p>| |𝄞){0,200}") {
        prop_assert!(String::from_utf8(encode(text.as_bytes()).unwrap()).is_ok());
    }
}

#[test]
fn a_payload_written_by_hand_decodes() {
    assert_eq!(decode(b"!\x0f\x0f#$one two six  #, $\x0e, $\x0f").unwrap(), b"one, two, six");
}

#[test]
fn many_words_and_few_free_characters_need_two_character_identifiers() {
    let words: String = (0..3000).map(|number| format!("longword{} ", number % 500)).collect();
    let body = [&(20..=126).collect::<Vec<u8>>(), words.as_bytes()].concat();
    let payload = encode(&body).unwrap();
    assert!(header(&payload).1.len() > 1 && payload.len() < body.len() / 2);
    assert_eq!(decode(&payload).unwrap(), body);
}

#[test]
fn a_body_with_every_character_cannot_be_encoded() {
    assert_eq!(encode(&(14..=126).collect::<Vec<u8>>()), None);
}

#[test]
fn each_kind_of_damage_is_an_error() {
    assert_eq!(decode(b"<!doctype html>"), Err(Damage::Foreign));
    let garbled: [&[u8]; 5] = [
        b"!\x01\x0e# ",
        b"!\x7e\x0e#",
        b"!\x0f\x0e#word",
        b"!\x0f\x0f#$ab  $",
        b"!\x0f\x0f#$ab  $~",
    ];
    for payload in garbled {
        assert_eq!(decode(payload), Err(Damage::Garbled), "{}", payload.escape_ascii());
    }
    let bomb = [&b"!\x0f\x0e#"[..], &[b'x'; 1 << 16], b"  ", &vec![b'#'; (LARGEST_BODY >> 16) + 1]]
        .concat();
    assert_eq!(decode(&bomb), Err(Damage::TooLarge));
}
