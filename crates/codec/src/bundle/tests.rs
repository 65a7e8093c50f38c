use std::sync::atomic::{AtomicUsize, Ordering};

use proptest::prelude::*;

use super::container::{self, Codec, Item, VERSION};
use super::difference::{self, Differ};
use super::index::{Part, Place};
use super::memory::{Bundles, Files, InMemory, unpack};
use super::*;
use crate::payload::samples::{body, seeded};

/// Words that depend on `seed` alone.
fn prose(seed: u64, words: u64) -> String {
    let number = |at: u64| xxhash_rust::xxh3::xxh3_64_with_seed(&at.to_le_bytes(), seed);
    (0..words).map(|at| format!("w{} ", number(at) % 3000)).collect()
}

/// A manual in which each version rewrites a few pages and adds to the search index.
fn manual(versions: u64) -> Files {
    let mut files = Files::new();
    for version in 0..versions {
        let mut add =
            |name: &str, text: String| files.insert(format!("v{version}/{name}"), text.into());
        for page in 0..30 {
            let news = if page % 10 == version { prose(900 + version, 400) } else { String::new() };
            let (menu, text) = (prose(1000, 150), prose(page, 500));
            add(&format!("{page}.html"), format!("<nav>{menu}</nav>v{version}<p>{text}{news}"));
        }
        add("style.css", prose(2000, 800));
        add("search.js", prose(3000, 9000 + 100 * version));
        add("empty", String::new());
    }
    files
}

const SMALL_PARTS: Tuning = Tuning { entries_a_part: 20, bundle_bytes: 3000, ..Tuning::NETWORK };

fn packed(files: &Files, earlier: Option<&Layout>) -> Packed {
    pack(&InMemory::new(files), &SMALL_PARTS, earlier).unwrap()
}

fn size(packed: &Packed) -> usize {
    packed.bundles.values().map(Vec::len).sum()
}

#[test]
fn six_versions_come_back_and_take_little_more_than_one() {
    let files = manual(6);
    let all = packed(&files, None);
    assert_eq!(unpack(&all.catalog, &all.bundles).unwrap(), files);
    assert!(all.catalog.model.is_some() && all.catalog.parts.len() > 5);
    assert!(size(&all) < size(&packed(&manual(1), None)) * 3 / 2);
    let entries = Reader::new(all.catalog.clone(), &all.bundles).unwrap().entries().unwrap();
    assert!(entries.iter().all(|entry| entry.label == entry.path.len()));
}

#[test]
fn the_thread_count_changes_no_byte() {
    let files = manual(3);
    let with_threads = |count| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap();
        pool.install(|| packed(&files, None).bundles)
    };
    assert_eq!(with_threads(1), with_threads(5));
}

#[test]
fn with_the_earlier_layout_a_new_version_leaves_the_files_bundles_as_they_were() {
    let before = packed(&manual(4), None);
    assert_eq!(packed(&manual(4), Some(&before.layout)).bundles, before.bundles);
    let after = packed(&manual(5), Some(&before.layout));
    assert_eq!(unpack(&after.catalog, &after.bundles).unwrap(), manual(5));
    let is_part = |name| before.catalog.parts.iter().any(|(_, part)| part == name);
    assert!(before.bundles.keys().all(|name| after.bundles.contains_key(name) || is_part(name)));
    let fewer = packed(&manual(2), Some(&after.layout));
    assert_eq!(unpack(&fewer.catalog, &fewer.bundles).unwrap(), manual(2));
}

/// Offers an earlier output, and notes which stages code how many contents.
struct Again<'a> {
    files: InMemory<'a>,
    earlier: Reader<&'a Bundles>,
    encoded: AtomicUsize,
    /// Whether the files of the first version count as unpacked from the earlier output.
    is_in_place: bool,
}

impl Inputs for Again<'_> {
    fn files(&self) -> &[InputFile] {
        self.files.files()
    }

    fn read(&self, file: usize) -> sxhc_common::error::Result<Vec<u8>> {
        self.files.read(file)
    }

    fn earlier_output(&self) -> Option<&EarlierOutput<'_>> {
        Some(&self.earlier)
    }

    fn is_from_earlier_output(&self, _file: usize) -> bool {
        self.is_in_place
    }

    fn progress(&self, stage: &'static str, _done: usize, total: usize) {
        if stage == "encoding" {
            self.encoded.store(total, Ordering::Relaxed);
        }
    }
}

/// Also gives the number of contents that were coded.
fn packed_again(files: &Files, before: &Packed, is_in_place: bool) -> (Packed, usize) {
    let earlier = Reader::new(before.catalog.clone(), &before.bundles).unwrap();
    let inputs = Again { files: InMemory::new(files), earlier, encoded: 0.into(), is_in_place };
    let after = pack(&inputs, &SMALL_PARTS, None).unwrap();
    assert_eq!(unpack(&after.catalog, &after.bundles).unwrap(), *files);
    (after, inputs.encoded.into_inner())
}

#[test]
fn with_the_earlier_output_only_a_new_version_is_coded() {
    let before = packed(&manual(4), None);
    for is_in_place in [false, true] {
        let (same, coded) = packed_again(&manual(4), &before, is_in_place);
        assert_eq!((&same.bundles, coded), (&before.bundles, 0));
        let (after, coded) = packed_again(&manual(5), &before, is_in_place);
        assert_eq!(coded, 31, "the new version's pages and its search index");
        let is_part = |name| before.catalog.parts.iter().any(|(_, part)| part == name);
        assert!(before.bundles.keys().all(|it| after.bundles.contains_key(it) || is_part(it)));
    }
}

#[test]
fn no_byte_of_a_deleted_or_changed_file_is_taken_over() {
    let mut files = manual(3);
    for name in ["deleted", "changed", "stays"] {
        files.insert(format!("notes/{name}"), format!("the text that {name}").into());
    }
    let before = packed(&files, None);
    files.retain(|path, _| path != "notes/deleted" && !path.starts_with("v1/"));
    files.insert("notes/changed".into(), "new".into());
    let (after, _) = packed_again(&files, &before, false);
    let items = after.bundles.values().flat_map(|bundle| container::read(bundle).unwrap());
    let notes = items.filter(|item| item.text().starts_with(b"the text that"));
    assert_eq!(Vec::from_iter(notes), [Item::whole("the text that stays".into())]);
}

#[test]
fn an_earlier_output_that_is_damaged_or_of_another_site_is_not_used() {
    let mut before = packed(&manual(2), None);
    let other = Files::from([("a.html".into(), prose(7, 20_000).into())]);
    assert_eq!(packed_again(&other, &before, false).0.bundles, packed(&other, None).bundles);
    let whole = before.bundles.clone();
    before.bundles.values_mut().step_by(3).for_each(|bundle| bundle[3] ^= 1);
    assert_eq!(packed_again(&manual(2), &before, false).0.bundles, whole);
}

#[test]
fn under_rolz_base64_takes_no_more_than_its_bytes() {
    use base64::Engine;
    let noise =
        (0..7500u64).flat_map(|at| xxhash_rust::xxh3::xxh3_64(&at.to_le_bytes()).to_le_bytes());
    let font = base64::engine::general_purpose::STANDARD.encode(Vec::from_iter(noise.skip(1)));
    let files = Files::from([("a.css".into(), format!("src: url(data:;base64,{font})").into())]);
    let tuning = Tuning { rolz_for: RolzFor::Everything, ..Tuning::NETWORK };
    let all = pack(&InMemory::new(&files), &tuning, None).unwrap();
    assert_eq!(unpack(&all.catalog, &all.bundles).unwrap(), files);
    assert!(size(&all) < 60_100, "{}", size(&all));
}

#[test]
fn paths_are_found_in_the_order_of_javascript() {
    let names = (0..300).map(|at| format!("{}{at}", ["\u{ffee}", "😀", "é"][at % 3]));
    let files: Files = names.map(|name| (name.clone(), name.into())).collect();
    let all = packed(&files, None);
    assert_eq!(unpack(&all.catalog, &all.bundles).unwrap(), files);
    assert!(all.catalog.parts.last().unwrap().0.starts_with('\u{ffee}'));
}

#[test]
fn a_missing_or_damaged_bundle_is_named() {
    let all = packed(&manual(1), None);
    for name in all.bundles.keys() {
        let mut bundles = all.bundles.clone();
        bundles.get_mut(name).unwrap()[3] ^= 1;
        assert!(
            unpack(&all.catalog, &bundles).unwrap_err().to_string().contains(&name.to_string())
        );
        bundles.remove(name);
        assert!(
            unpack(&all.catalog, &bundles).unwrap_err().to_string().contains(&name.to_string())
        );
    }
    let newer = Catalog { version: VERSION + 1, ..all.catalog };
    assert!(unpack(&newer, &all.bundles).unwrap_err().to_string().contains("newer sxhc"));
}

fn unpack_forged(paths: &[&str]) -> sxhc_common::error::Result<Files> {
    let mut bundles = Bundles::new();
    let mut add = |item| {
        let bytes = container::write(&[item], Codec::TRIAL);
        let name = BundleName::of(&bytes);
        bundles.insert(name, bytes);
        name
    };
    let chain = vec![Place { bundle: add(Item::whole(b"text".into())), slot: 0 }];
    let entry = |&path: &&str| Entry {
        path: path.into(),
        label: 0,
        uses_model: false,
        chain: chain.clone(),
    };
    let part =
        Part { entries: paths.iter().map(entry).collect(), needs: vec![vec![]; paths.len()] };
    let parts = vec![(String::new(), add(part.write()))];
    unpack(&Catalog { version: VERSION, model: None, parts }, &bundles)
}

#[test]
fn a_path_in_an_index_cannot_leave_its_folder_or_clash() {
    assert_eq!(unpack_forged(&["a/b", "c"]).unwrap().len(), 2);
    for path in ["../a", "/a", "a/../../b", "a\\..\\b", "C:a", "a//b", "a/", "."] {
        assert!(unpack_forged(&[path]).unwrap_err().to_string().contains("outside"), "{path}");
    }
    for paths in [["a", "a"], ["a", "a/b"]] {
        assert!(unpack_forged(&paths).unwrap_err().to_string().contains("twice"));
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_difference_gives_its_file_back(common in body(), old in body(), new in body()) {
        let reference = [&old[..], &common, &old].concat();
        let file = [&common[..], &new, &old].concat();
        let item = Differ::new(&reference).difference(&file);
        prop_assert_eq!(difference::apply(&reference, item.steps(), item.text()).unwrap(), file);
    }

    #[test]
    fn a_rolz_bundle_gives_its_items_back_and_a_changed_one_does_not_panic(
        text in body(),
        runs in proptest::collection::vec("[A-Za-z0-9+/]{120,140}={0,2}", 0..4),
        changed: (prop::sample::Index, u8),
    ) {
        let runs = runs.iter().map(|run| Item::whole([run.as_bytes(), &text].concat()));
        let items = Vec::from_iter(runs.chain([Item::Stream(text.clone())]));
        let mut bundle = container::write(&items, Codec::Rolz(Some(rolz::Effort::Quick)));
        prop_assert_eq!(container::read(&bundle), Ok(items));
        prop_assert!(container::read(&bundle[..bundle.len() - 1]).is_err());
        *changed.0.get_mut(&mut bundle) = changed.1;
        drop(container::read(&bundle));
    }

    #[test]
    fn any_bytes_are_read_or_refused(steps in any::<Vec<u8>>(), text in body()) {
        let steps: Vec<_> = steps.iter().map(|byte| byte % 5).collect();
        if let Ok(file) = difference::apply(&text, &steps, &text) {
            prop_assert!(file.len() >= text.len());
        }
        if let Ok(part) = Part::read(&Item::Difference { steps, text }) {
            prop_assert!(part.entries.iter().all(|entry| is_safe_path(&entry.path)));
        }
    }
}
