//! Packs files: find what they share, encode each content once, fill bundles, and write the index.

mod contents;
mod earlier;
mod encode;
mod encoded;
mod fill;
mod inputs;
mod layout;
mod model;
mod needs;
mod parts;

use std::collections::BTreeMap;
use std::path::Path;

use sxhc_common::error::{Error, Result};

use self::contents::Contents;
use self::earlier::TakenOver;
pub use self::inputs::{InputFile, Inputs, RolzFor, Tuning};
pub use self::layout::Layout;
use super::catalog::Catalog;
use super::container::{self, Item, LARGEST_FILE, VERSION};
use super::index::{Entry, Place, is_safe_path};
use super::name::BundleName;

pub struct Packed {
    pub catalog: Catalog,
    /// All that has to be stored: the files' bundles, the index's parts and the model.
    pub bundles: BTreeMap<BundleName, Vec<u8>>,
    /// This run's decisions. If a later run is given them, most of its bundles come out the same.
    pub layout: Layout,
    /// The index entry of each input file.
    entries: Vec<Entry>,
    /// Each input file's share of the bundles' bytes. A copy of an earlier file has a share of 0.
    pub stored_sizes: Vec<usize>,
}

impl Packed {
    /// The bundles that a reader loads, starting from the catalog, to read the input file `file`
    /// together with the files that it `needs`.
    pub fn bundles_to_read(&self, file: usize, needs: &[usize]) -> Vec<BundleName> {
        let part = self.catalog.part_for(&self.entries[file].path);
        let mut names = Vec::from_iter(part.map(|part| self.catalog.parts[part].1));
        for entry in std::iter::once(&file).chain(needs).map(|&file| &self.entries[file]) {
            for name in entry.bundles(&self.catalog) {
                if !names.contains(&name) {
                    names.push(name);
                }
            }
        }
        names
    }
}

/// Packs the files of `inputs` into bundles. The result does not depend on the thread count. If
/// `inputs` offers a usable earlier output, the layout `earlier` is ignored.
pub fn pack(inputs: &dyn Inputs, tuning: &Tuning, earlier: Option<&Layout>) -> Result<Packed> {
    let files = inputs.files();
    if let Some(file) = files.iter().find(|file| !is_safe_path(&file.path)) {
        return Err(Error::invalid(Path::new(&file.path), "a bundle cannot hold this name"));
    }
    if let Some(file) = files.iter().find(|file| file.size > LARGEST_FILE as u64) {
        let cause = format!("a bundle cannot hold more than {} MiB", LARGEST_FILE >> 20);
        return Err(Error::invalid(Path::new(&file.path), cause));
    }

    let output = inputs.earlier_output();
    let earlier_entries = output.and_then(|output| output.entries().ok()).unwrap_or_default();
    let (contents, prints) = Contents::find(inputs, &earlier_entries)?;
    let taken = output.and_then(|output| TakenOver::find(output, &earlier_entries, &contents));
    let TakenOver { kept, items, bundles: finished } = taken.unwrap_or_else(|| TakenOver {
        kept: earlier.map(|layout| layout.still_valid(&contents)).unwrap_or_default(),
        ..TakenOver::default()
    });
    let model = model::obtain(&contents, &prints, tuning, kept.model)?;
    let coder = model.as_ref().map(|model| &model.base);
    let shared_text = coder.map_or(&[][..], |coder| coder.shared_text());
    let references = contents.choose_references(prints, shared_text, &kept.references, tuning);
    let encoded = encode::encode_all(&contents, &references, coder, items)?;
    let model = model.map(|model| model.base_stream);
    let groups = fill::group(&contents, &encoded, kept.bundles, tuning)?;
    let layout =
        Layout::new(&contents, &references, groups.iter().map(|it| &it.members[..]), model.clone());

    let links: Vec<_> = encoded.iter().map(|one| (one.reference, one.is_stream)).collect();
    let mut bundles = Bundles::default();
    let mut places = vec![None; contents.all.len()];
    let mut stored_sizes = vec![0; files.len()];
    for (group, filled) in groups.iter().zip(fill::write_all(inputs, &groups, encoded, finished)?) {
        let bundle = bundles.add(filled.bytes)?;
        for (slot, (&content, share)) in group.members.iter().zip(filled.shares).enumerate() {
            places[content] = Some(Place { bundle, slot });
            stored_sizes[contents.all[content].file] = share;
        }
    }

    let entry = |(file, &content): (&InputFile, &usize)| {
        let mut chain: Vec<_> = std::iter::successors(Some(content), |&at| links[at].0).collect();
        chain.reverse();
        Entry {
            path: file.path.clone(),
            label: file.label,
            uses_model: chain.iter().any(|&content| links[content].1),
            chain: chain.iter().filter_map(|&content| places[content]).collect(),
        }
    };
    let entries: Vec<_> = files.iter().zip(&contents.of_file).map(entry).collect();
    let model = model.filter(|_| entries.iter().any(|entry| entry.uses_model));
    let mut add_item = |item| bundles.add(container::write(&[item], fill::index_codec(tuning)));
    let model = model.map(|stream| add_item(Item::Stream(stream.into()))).transpose()?;
    let parts = parts::split(files, &entries, tuning.entries_a_part).into_iter();
    let parts = parts.map(|(key, part)| Ok((key, add_item(part.write())?)));
    let catalog = Catalog { version: VERSION, model, parts: parts.collect::<Result<_>>()? };
    Ok(Packed { catalog, bundles: bundles.0, layout, entries, stored_sizes })
}

#[derive(Default)]
struct Bundles(BTreeMap<BundleName, Vec<u8>>);

impl Bundles {
    fn add(&mut self, bytes: Vec<u8>) -> Result<BundleName> {
        let name = BundleName::of(&bytes);
        if self.0.get(&name).is_some_and(|other| *other != bytes) {
            let cause = "two bundles have this name by chance; change any file and build again";
            return Err(Error::invalid(Path::new(&name.to_string()), cause));
        }
        self.0.insert(name, bytes);
        Ok(name)
    }
}
