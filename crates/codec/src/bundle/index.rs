//! One part of the index. For each path in a range, it lists the items that make the file.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use sxhc_common::damage::Damage;

use super::catalog::{Catalog, path_order};
use super::container::Item;
use super::name::{BundleName, NAME_BYTES};
use super::numbers::{self, Numbers};

/// A chain holds at most a file, its reference, and the reference's own reference.
const LONGEST_CHAIN: usize = 3;
const LONGEST_PATH: usize = 4096;
/// The most files that an entry may list as always read with it, such as a page's style sheets.
pub(super) const MOST_NEEDS: usize = 32;

/// Where an item lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Place {
    pub(super) bundle: BundleName,
    pub(super) slot: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub path: String,
    /// A number that the packer's caller gave to the file. It means nothing to this crate.
    pub label: usize,
    /// Whether the site codec's model is needed to read the file.
    pub(super) uses_model: bool,
    /// The items of the file's references, followed by the file's own item.
    pub(super) chain: Vec<Place>,
}

impl Entry {
    /// Where the file's own item lies. Files with the same content have the same place.
    pub(super) fn place(&self) -> Option<Place> {
        self.chain.last().copied()
    }

    /// The bundles that are needed to read the file, apart from the index.
    pub fn bundles(&self, catalog: &Catalog) -> impl Iterator<Item = BundleName> {
        let model = catalog.model.filter(|_| self.uses_model);
        model.into_iter().chain(self.chain.iter().map(|place| place.bundle))
    }
}

/// One part of the index. Besides its own entries, a part repeats the entries of the files that
/// they need, so that one part is enough to read a page with its styles and scripts.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Part {
    pub(super) entries: Vec<Entry>,
    /// For each entry, the places in `entries` of the files that are read with it.
    pub(super) needs: Vec<Vec<usize>>,
}

/// Whether `path` stays inside the folder that it is joined to, on every platform.
pub fn is_safe_path(path: &str) -> bool {
    let has_drive = path.as_bytes().get(1) == Some(&b':');
    let is_name = |name: &str| !matches!(name, "" | "." | "..") && !name.contains(['\\', '\0']);
    path.len() <= LONGEST_PATH && !has_drive && path.split('/').all(is_name)
}

impl Part {
    /// A part is stored as an item, with its numbers in the place of steps and its paths as the text.
    pub(super) fn write(&self) -> Item {
        let mut numbers = Vec::new();
        let mut text = Vec::new();
        numbers::put(&mut numbers, self.entries.len());
        self.write_paths(&mut numbers, &mut text);
        self.entries.iter().for_each(|entry| numbers::put(&mut numbers, entry.label));
        self.write_needs(&mut numbers);
        self.write_chains(&mut numbers);
        Item::Difference { steps: numbers, text }
    }

    /// Writes each path as the length of the prefix that it shares with the path before, and the
    /// rest.
    fn write_paths(&self, numbers: &mut Vec<u8>, text: &mut Vec<u8>) {
        let mut last: &[u8] = &[];
        for entry in &self.entries {
            let path = entry.path.as_bytes();
            let shared = path.iter().zip(last).take_while(|(ours, theirs)| ours == theirs).count();
            numbers::put(numbers, shared);
            text.extend(&path[shared..]);
            text.push(0);
            last = path;
        }
    }

    /// Most pages need the same files, so each distinct list of needs gets a number. The list
    /// itself is written only where its number is first used.
    fn write_needs(&self, numbers: &mut Vec<u8>) {
        let mut lists = FxHashMap::default();
        for needs in &self.needs {
            let known = lists.len();
            let list = *lists.entry(needs).or_insert(known);
            numbers::put(numbers, list);
            if list == known {
                numbers::put(numbers, needs.len());
                needs.iter().for_each(|&entry| numbers::put(numbers, entry));
            }
        }
    }

    /// Files that are neighbours in the index mostly lie side by side in a bundle. So each slot is
    /// written as its distance from the slot after the last one used in that bundle.
    fn write_chains(&self, numbers: &mut Vec<u8>) {
        let places = || self.entries.iter().flat_map(|entry| &entry.chain);
        let bundles = Vec::from_iter(places().map(|place| place.bundle).collect::<BTreeSet<_>>());
        let number_of = |place: &Place| bundles.partition_point(|&name| name < place.bundle);
        numbers::put(numbers, bundles.len());
        bundles.iter().for_each(|name| numbers.extend(name.0));
        for entry in &self.entries {
            numbers::put(numbers, 2 * entry.chain.len() + usize::from(entry.uses_model));
            entry.chain.iter().for_each(|place| numbers::put(numbers, number_of(place)));
        }
        let mut next_slots = vec![0; bundles.len()];
        for place in places() {
            let next = &mut next_slots[number_of(place)];
            numbers::put_near(numbers, *next, place.slot);
            *next = place.slot + 1;
        }
    }

    pub(super) fn read(item: &Item) -> Result<Self, Damage> {
        let mut numbers = Numbers(item.steps());
        let count = numbers.count()?;
        let mut entries = Vec::new();
        for path in read_paths(&mut numbers, item.text(), count)? {
            entries.push(Entry {
                path,
                label: numbers.number()?,
                uses_model: false,
                chain: vec![],
            });
        }
        let needs = read_needs(&mut numbers, count)?;
        read_chains(&mut numbers, &mut entries)?;
        if numbers.0.is_empty() { Ok(Self { entries, needs }) } else { Err(Damage::WrongSize) }
    }
}

fn read_paths(numbers: &mut Numbers, text: &[u8], count: usize) -> Result<Vec<String>, Damage> {
    let mut rests = text.split(|&byte| byte == 0);
    let mut paths: Vec<String> = Vec::new();
    for _ in 0..count {
        let last = paths.last().map_or("", String::as_str);
        let start = last.as_bytes().get(..numbers.number()?).ok_or(Damage::Garbled)?;
        let path = [start, rests.next().ok_or(Damage::CutShort)?].concat();
        let path = String::from_utf8(path).map_err(|_| Damage::Garbled)?;
        if !is_safe_path(&path) {
            return Err(Damage::NameOutside);
        }
        if path_order(last, &path).is_ge() {
            return Err(Damage::NameClash);
        }
        paths.push(path);
    }
    Ok(paths)
}

fn read_needs(numbers: &mut Numbers, count: usize) -> Result<Vec<Vec<usize>>, Damage> {
    let mut lists: Vec<Vec<usize>> = Vec::new();
    let mut needs = Vec::new();
    for _ in 0..count {
        let list = numbers.number()?;
        if list == lists.len() {
            let entries = (0..numbers.count()?).map(|_| numbers.number());
            lists.push(entries.collect::<Result<_, _>>()?);
        }
        let is_sound = |list: &&Vec<usize>| {
            list.len() <= MOST_NEEDS && list.iter().all(|&entry| entry < count)
        };
        needs.push(lists.get(list).filter(is_sound).ok_or(Damage::Garbled)?.clone());
    }
    Ok(needs)
}

fn read_chains(numbers: &mut Numbers, entries: &mut [Entry]) -> Result<(), Damage> {
    let bundle_count = numbers.count()?;
    let bundles = numbers.bytes(bundle_count.saturating_mul(NAME_BYTES))?.as_chunks().0;
    for entry in entries.iter_mut() {
        let shape = numbers.number()?;
        entry.uses_model = shape % 2 == 1;
        if !(1..=LONGEST_CHAIN).contains(&(shape / 2)) {
            return Err(Damage::Garbled);
        }
        for _ in 0..shape / 2 {
            let name = bundles.get(numbers.number()?).ok_or(Damage::Garbled)?;
            entry.chain.push(Place { bundle: BundleName(*name), slot: 0 });
        }
    }
    let mut next_slots = FxHashMap::default();
    for place in entries.iter_mut().flat_map(|entry| &mut entry.chain) {
        let next = next_slots.entry(place.bundle).or_insert(0);
        place.slot = numbers.near(*next)?;
        *next = place.slot.saturating_add(1);
    }
    Ok(())
}
