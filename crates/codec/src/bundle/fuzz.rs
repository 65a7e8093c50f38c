//! Entry point of the fuzz target for bundles.

use super::container::{self, Codec, Item, VERSION};
use super::index::Part;
use super::memory::{Bundles, Files, InMemory, unpack};
use super::{BundleName, Catalog, RolzFor, Tuning, difference, is_safe_path, pack};

/// Reads any bytes as a bundle, as an index and as a difference, which may fail but must not panic.
/// Then packs the bytes as files, which must come back unchanged.
pub fn bundle(data: &[u8]) {
    let _ = container::read(data);
    if let Ok(items) = container::read_body(data) {
        read_as_whole_site(&items);
    }
    let (first, second) = data.split_at(data.len() / 2);
    let _ = difference::apply(data, first, second);

    let files = [("a", data), ("b", first), ("c", &[second, first].concat()), ("d", data)];
    let files: Files = files.map(|(path, bytes)| (path.into(), bytes.into())).into();
    for rolz_for in [RolzFor::Nothing, RolzFor::Everything] {
        let tuning = Tuning { rolz_for, ..Tuning::NETWORK };
        let packed = pack(&InMemory::new(&files), &tuning, None).unwrap();
        assert_eq!(unpack(&packed.catalog, &packed.bundles).unwrap(), files);
    }
}

/// Unpacks a site that is made up from `items`. The first item serves as the index, and every
/// bundle that this index names holds the other items.
fn read_as_whole_site(items: &[Item]) {
    let Some((index, others)) = items.split_first() else { return };
    let Ok(part) = Part::read(index) else { return };
    let write = |items| container::write(items, Codec::TRIAL);
    let places = part.entries.iter().flat_map(|entry| &entry.chain);
    let mut bundles: Bundles = places.map(|place| (place.bundle, write(others))).collect();
    let model = bundles.keys().next().copied();
    let name = BundleName::of(b"index");
    bundles.insert(name, write(&items[..1]));
    let catalog = Catalog { version: VERSION, model, parts: vec![(String::new(), name)] };
    if let Ok(files) = unpack(&catalog, &bundles) {
        assert!(files.keys().all(|path| is_safe_path(path)));
    }
}
