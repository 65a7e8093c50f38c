use proptest::prelude::*;

use super::*;
use crate::payload::samples::{body, seeded};

fn comes_back(text: &[u8], effort: Effort) -> bool {
    decode(&encode(text, effort), text.len()).is_ok_and(|decoded| decoded == text)
}

#[test]
fn copies_of_every_length_come_back_at_the_start_and_the_end_of_a_text() {
    for length in 0..100 {
        let passage = Vec::from_iter((0..length).map(|at| (at * at % 251) as u8));
        for text in [vec![0; length], vec![7; length], passage.repeat(2)] {
            assert!(comes_back(&text, Effort::Quick), "{text:?}");
            assert!(comes_back(&text, Effort::Thorough), "{text:?}");
        }
    }
}

#[test]
fn the_longest_text_can_be_one_copy() {
    let text = vec![0; LONGEST_TEXT];
    let stream = encode(&text, Effort::Quick);
    assert!(stream.len() < 20, "{}", stream.len());
    assert!(decode(&stream, text.len()).unwrap() == text);
    assert!(decode(&stream, text.len() + 1).is_err());
    assert!(decode(&stream, text.len() - 1).is_err());
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_text_comes_back(page in body(), few_values in prop::collection::vec(0..3u8, 0..3000)) {
        for text in [page, few_values] {
            prop_assert!(comes_back(&text, Effort::Quick) && comes_back(&text, Effort::Thorough));
        }
    }

    #[test]
    fn any_stream_is_read_or_refused(stream: Vec<u8>, length in 0..2000usize) {
        prop_assert!(decode(&stream, length).map_or(true, |text| text.len() == length));
    }
}
