//! Round trips, training, and each way in which a stream can be wrong.

use std::sync::Arc;

use proptest::prelude::*;

use super::symbols::{
    self, CUTS, Codes, DISTANCES, DISTANT, FIRST_GROUP, FOLLOW, GAPS, REPEAT, SPELL, STEM, WEIGHTS,
};
use super::tables::Tables;
use super::tokens::TokenKind;
use super::*;
use crate::payload::Damage;
use crate::payload::samples::{body, seeded};

fn trained(bodies: &[impl AsRef<[u8]>]) -> Model {
    train(&Sample::of(bodies)).unwrap()
}

fn page(layout: &str, number: usize) -> String {
    let link = |item: usize| {
        format!("<li><a href=\"/{layout}/{}\">{layout}{}</a></li>", item * 7919, item * 104_729)
    };
    format!("<nav>{}</nav><p>Text number {number}.</p>", (0..90).map(link).collect::<String>())
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn pages_round_trip_whether_or_not_training_saw_them(
        template in body(),
        contents in proptest::collection::vec(body(), 1..8),
    ) {
        let bodies: Vec<_> = contents.iter().map(|content| [&template[..], content].concat()).collect();
        let model = Model::load(trained(&bodies[1..]).store()).unwrap();
        for body in bodies.iter().chain(&contents) {
            let coder = model.coder_for(body).1;
            let stream = coder.encode_page(body).unwrap();
            prop_assert!(stream.is_ascii() && !stream.contains(['\0', '\n', '\r', '\x1b', '"', '&', '<', '\\']));
            prop_assert_eq!(&coder.decode_page(stream.as_bytes()).unwrap(), body);
            // The coder's spare copies must carry nothing over from page to page.
            prop_assert_eq!(coder.encode_page(body).unwrap(), stream);
        }
    }

    #[test]
    fn a_reference_or_a_damaged_stream_leaves_no_trace_in_a_coder(
        texts in proptest::collection::vec(body(), 2..6),
    ) {
        let used = trained(&texts[..2]);
        for pair in texts.windows(2) {
            let text = [&pair[1][..], &pair[0]].concat();
            let reference = used.base.encode_page(&pair[0]).unwrap();
            let reference = Some(reference.as_bytes());
            let stream = used.base.encode_after(reference, &text).unwrap();
            // Without its reference, a stream gives an error or nonsense.
            let _ = used.base.decode_page(stream.as_bytes());

            let fresh = Model::load(used.store()).unwrap();
            prop_assert_eq!(&fresh.base.encode_after(reference, &text).unwrap(), &stream);
            prop_assert_eq!(used.base.decode_after(reference, stream.as_bytes()).unwrap(), text);
        }
    }
}

#[test]
fn what_pages_share_is_sent_once() {
    let model = trained(&(0..20).map(|number| page("docs", number)).collect::<Vec<_>>());
    assert!(model.templates.is_empty());
    assert!(model.base.encode_page(page("docs", 99).as_bytes()).unwrap().len() < 30);
}

#[test]
fn a_long_page_that_equals_its_reference_is_one_copy() {
    let model = trained(&[page("docs", 1), page("docs", 2)]);
    let text = sxhc_common::template::prose(1, 20_000);
    let reference = model.base.encode_page(text.as_bytes()).unwrap();
    let stream = model.base.encode_after(Some(reference.as_bytes()), text.as_bytes()).unwrap();
    assert!(stream.len() < 30, "{}", stream.len());
}

#[test]
fn each_layout_gets_a_template_that_the_other_does_not_load() {
    let layouts = ["docs", "blog"];
    let model =
        trained(&(0..40).map(|number| page(layouts[number % 2], number)).collect::<Vec<_>>());
    let [docs, blog] = layouts.map(|layout| model.coder_for(page(layout, 99).as_bytes()));
    assert!(docs.0.is_some() && blog.0.is_some() && docs.0 != blog.0);
    let size = |coder: &Primed| coder.encode_page(page("docs", 99).as_bytes()).unwrap().len();
    assert!(size(docs.1) < 40 && size(blog.1) > 200, "{} and {}", size(docs.1), size(blog.1));
    assert_eq!(model.coder_for(b"<p>Like neither</p>").0, None);
}

#[test]
fn every_cut_and_every_changed_character_is_noticed() {
    let model = trained(&[page("docs", 1), page("docs", 2)]);
    let stream = model.base.encode_page(page("blog", 3).as_bytes()).unwrap().into_bytes();
    for at in 0..stream.len() {
        assert_eq!(model.base.decode_page(&stream[..at]), Err(Damage::Garbled));
        for character in [b'A' + u8::from(stream[at] == b'A'), 0xe9] {
            let changed = [&stream[..at], &[character], &stream[at + 1..]].concat();
            assert_eq!(model.base.decode_page(&changed), Err(Damage::Garbled));
        }
    }
}

/// Decodes the word "a" and then the steps that `forge` writes. Untrained tables send plain bits,
/// so it does not matter which one a symbol names.
fn forged(forge: impl Fn(&mut Codes)) -> Result<Vec<u8>, Damage> {
    let mut codes = Codes::default();
    for symbol in
        [SPELL + TokenKind::Word as u32, symbols::character(b'a'), symbols::END_OF_SPELLING]
    {
        codes.symbol(DISTANCES, symbol);
    }
    forge(&mut codes);
    let tables = Arc::new(Tables::untrained());
    let stream = tables.write(&codes);
    Primed::blank(tables).decode_page(stream.as_bytes())
}

fn step(step: u32, numbers: &[u32]) -> impl Fn(&mut Codes) {
    move |codes| {
        codes.symbol(DISTANCES, step);
        numbers.iter().for_each(|&number| codes.number(CUTS, number));
    }
}

#[test]
fn steps_that_point_at_nothing_are_errors() {
    assert_eq!(forged(step(DISTANT, &[0, 1])).unwrap(), b"a a a");
    let cases: [(u32, &[u32]); 8] = [
        (FOLLOW, &[0, 0]),
        (REPEAT, &[0]),
        (DISTANT, &[1, 0]),
        (DISTANT, &[0]),
        (STEM, &[2, 0]),
        (STEM, &[0, 1]),
        (FIRST_GROUP + 9, &[]),
        (256, &[]),
    ];
    for (symbol, numbers) in cases {
        assert_eq!(forged(step(symbol, numbers)), Err(Damage::Garbled), "{symbol} {numbers:?}");
    }
    let too_many_bits = |codes: &mut Codes| {
        [DISTANT, 200].into_iter().for_each(|symbol| codes.symbol(CUTS, symbol))
    };
    assert_eq!(forged(too_many_bits), Err(Damage::Garbled));
}

#[test]
fn a_copy_without_end_is_refused() {
    assert_eq!(forged(step(DISTANT, &[0, (1 << 24) - 1])), Err(Damage::TooLarge));
}

#[test]
fn a_table_with_too_many_slots_or_an_unknown_symbol_is_refused() {
    for (gap, weight) in [(0, 31), (256, 0)] {
        let mut codes = Codes::default();
        codes.symbol(GAPS, 2);
        for _ in 0..2 {
            codes.symbol(GAPS, gap);
            codes.symbol(WEIGHTS, weight);
        }
        (1..symbols::TABLES - symbols::FALLBACKS).for_each(|_| codes.symbol(GAPS, 0));
        let stream = Tables::untrained().write(&codes);
        assert_eq!(Primed::from_base(stream.as_bytes()).err(), Some(Damage::Garbled));
    }
}
