//! What a whole site holds beside its pages: feeds, versions and media.

use super::{methods, noise, round_trip};
use crate::support::Scratch;

/// Words that no dictionary has, and that differ with `number`.
fn prose(number: usize, len: usize) -> String {
    let letter = |byte: &u8| if *byte < 40 { ' ' } else { char::from(b'a' + byte % 26) };
    noise((number + 1) * len)[number * len..].iter().map(letter).collect()
}

fn size(scratch: &Scratch, flags: &str) -> u64 {
    round_trip(scratch, flags)["archive_bytes"].as_u64().unwrap()
}

#[test]
fn a_feed_costs_little_beside_its_posts() {
    let scratch = Scratch::new();
    for post in 0..20 {
        scratch.write(format!("site/{post}.html"), format!("<p>{}</p>", prose(post, 3000)));
    }
    let posts_alone = size(&scratch, "");
    let items: String = (0..20).map(|post| format!("<item>{}</item>", prose(post, 3000))).collect();
    scratch.write("site/feed.xml", format!("<?xml version=\"1.0\"?><rss>{items}</rss>"));
    assert!(size(&scratch, "") < posts_alone + posts_alone / 20);
}

#[test]
fn feeds_that_resemble_each_other_still_meet_their_posts() {
    let scratch = Scratch::new();
    let menu = prose(99, 6000);
    for post in 0..40 {
        scratch.write(format!("site/{post}.html"), format!("<p>{menu}<p>{}", prose(post, 1500)));
    }
    for tag in 0..12 {
        let item = |post| format!("<item><id>{post}</id>{}</item>", prose(post, 1500));
        let items: String = (0..40).filter(|post| post % 12 != tag).map(item).collect();
        scratch
            .write(format!("site/{tag}.xml"), format!("<?xml version=\"1.0\"?><rss>{items}</rss>"));
    }
    let (default, untransformed) = (size(&scratch, ""), size(&scratch, "--transform none"));
    assert!(default < untransformed + untransformed / 50, "{default} against {untransformed}");
}

#[test]
fn the_default_is_smallest_on_a_large_blog_with_few_posts() {
    let scratch = Scratch::new();
    for list in 0..150 {
        let post =
            |place: usize| format!("<article>{}</article>", prose((list + place * 7) % 40, 900));
        scratch.write(format!("site/{list}.html"), String::from_iter((0..12).map(post)));
    }
    let default = size(&scratch, "");
    for transform in ["sht", "none"] {
        let other = size(&scratch, &format!("--transform {transform}"));
        assert!(default <= other + other / 100, "{default} against {other} with {transform}");
    }
}

#[test]
fn the_versions_of_a_script_meet_whatever_lies_between_them() {
    let scratch = Scratch::new();
    let script = prose(0, 100_000);
    scratch.write("site/1.0/app.js", &script);
    scratch.write("site/1.0/data.json", prose(1, 100_000));
    let one_version = size(&scratch, "");
    scratch.write("site/2.0/app.min.txt", script.replace("ab", "changed"));
    assert!(size(&scratch, "") < one_version + 2000);
}

#[test]
fn what_compresses_is_compressed_whatever_its_name_or_signature() {
    let scratch = Scratch::new();
    scratch.write("site/flat.png", [&b"\x89PNG\r\n"[..], &[0; 50_000]].concat());
    scratch.write("site/flat.jpg", [b"\xFF\xD8\xFF".to_vec(), noise(50).repeat(1000)].concat());
    for flags in ["", "--layout file", "--transform none --backend deflate"] {
        assert!(size(&scratch, flags) < 2000, "{flags}");
    }
}

#[test]
fn a_photo_shrinks_and_comes_back() {
    let scratch = Scratch::new();
    scratch.copy_fixture("tests/golden/archive/version-2/site/media", "site");
    assert_eq!(methods(&round_trip(&scratch, ""), "transform"), ["media"]);
}

#[test]
fn a_sound_file_is_not_blamed_for_its_neighbour() {
    let scratch = Scratch::new();
    let names: String = (0..300_000).map(|number| format!("<n{number}/>")).collect();
    scratch.write("site/crowd.xml", format!("<r>{names}</r>"));
    scratch.write("site/sound.xml", "<r><a/></r>");
    let report = round_trip(&scratch, "--transform millau --backend deflate");
    let cause = |at: usize| report["fallbacks"][at]["cause"].as_str().unwrap();
    assert!(cause(0).starts_with("it cannot be read as XML"), "{report}");
    assert!(cause(1).starts_with("the files of its block together"), "{report}");
}
