use super::{BOOK_DTD, shelf};
use crate::millau::coder::Uncompressed;
use crate::millau::content::codec::ValueCodec;
use crate::millau::content::group::{SlotGrouping, SlotGroups};
use crate::millau::content::load::ValueLoader;
use crate::millau::dtd::Dtds;
use crate::millau::outline::XmlOutline;
use crate::millau::part::{PartDraft, StructureMethod};
use crate::millau::scan::Scanned;
use crate::millau::structure::rank;

#[test]
fn every_codec_returns_its_values() {
    let many: Vec<String> = (0..600).map(|n| format!("/p/{}", n * 37 % 300)).collect();
    let few = [
        "", "abc", "abd", "abc", "ab", "", "abcde", "w", "xyz", "xyz", "\té", "ü", "abd", "metres",
        "metres/s", "metre", "metrest",
    ];
    let values: Vec<&[u8]> =
        few.into_iter().chain(many.iter().map(String::as_str)).map(str::as_bytes).collect();
    for codec in ValueCodec::ALL {
        let container = codec.write(&values);
        let bytes = [&container.tokens[..], &container.text].concat();
        let (middle, end) = (container.tokens.len(), bytes.len());
        let mut loader =
            ValueLoader { bytes, values: Vec::new(), most_values: 999, most_bytes: 1 << 16 };
        loader.load(codec, 0..middle, middle..end).unwrap();
        let loaded: Vec<&[u8]> =
            loader.values.iter().map(|value| value.of(&loader.bytes)).collect();
        assert_eq!(loaded, values, "{codec:?}");
    }
}

#[test]
fn slots_that_echo_each_other_stay_together() {
    let record = |n: u64| {
        let [word, other] = [n, !n].map(|it| xxhash_rust::xxh3::xxh3_64(&it.to_le_bytes()));
        format!("<name>{word:x}</name><code>{other:x}</code><note>on {word:x}</note>")
    };
    let text = format!("<r>{}</r>", (0..300).map(record).collect::<String>());
    let scanned = Scanned::new(text.as_bytes()).unwrap();
    let outline = XmlOutline::new([&scanned]).unwrap();
    let containers = |grouping| {
        let groups = SlotGroups::new(&outline, grouping);
        [1, 2, 3].map(|at| groups.container_of_slot[outline.elements[at].values as usize])
    };
    assert_eq!(containers(SlotGrouping::None), [0, 0, 0]);
    assert_eq!(containers(SlotGrouping::ByElement), [1, 2, 3]);
    assert_eq!(containers(SlotGrouping::Related), [0, 1, 0]);
}

#[test]
fn regular_indentation_is_not_stored() {
    let text = shelf(100);
    let scanned = Scanned::new(text.as_bytes()).unwrap();
    let outline = XmlOutline::new([&scanned]).unwrap();
    let indented = outline.values.iter().filter(|value| value.bytes.starts_with(b"\n"));
    assert_eq!(
        indented.map(|value| value.bytes).collect::<Vec<_>>(),
        [&b"\n"[..], b"\n  ", b"\n    ", b"\n"]
    );
}

#[test]
fn ranks_and_measures_follow_the_document_and_the_dtd() {
    let text = shelf(1000);
    let scanned = Scanned::new(text.as_bytes()).unwrap();
    let grammar = Dtds::given(Some(BOOK_DTD.as_bytes())).validating("", &scanned);
    let draft =
        PartDraft::new(XmlOutline::new([&scanned]).unwrap(), grammar.as_deref(), text.len());
    let XmlOutline { elements, steps, .. } = &draft.outline;
    let names = |order: Vec<u32>| {
        let name = |at: u32| str::from_utf8(&elements[at as usize].name).unwrap();
        order.into_iter().map(name).collect::<Vec<_>>().join(" ")
    };
    let (models, difference) = draft.schema.as_ref().unwrap();
    assert_eq!(
        names(rank::by_frequency(steps, elements.len())),
        "first last book title em authors price ISBN free shelf"
    );
    assert_eq!(
        names(rank::by_estimate(models)),
        "first last em book title authors price ISBN free shelf"
    );
    // The shelf makes one choice, its count of books. Each book makes five: its own `?` and `|`,
    // the title's `*`, the em's `*` and the authors' `+`.
    assert_eq!(difference.distance, 1 + 1000 * 5);
    assert_eq!(difference.weighted_distance, 1 + 1000 * (2 + 2 + 3 + 4 + 3));
    let len = |method| draft.structure(method, &Uncompressed).unwrap().bytes.len();
    assert!(len(StructureMethod::Differential) * 2 < len(StructureMethod::ByFrequency));
}
