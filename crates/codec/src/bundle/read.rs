//! Gets files back out of bundles. Any number of threads may share one reader.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use sxhc_common::damage::Damage;
use sxhc_common::error::{Error, Result};

use super::catalog::Catalog;
use super::container::{self, Item, VERSION};
use super::difference;
use super::index::{Entry, Part, Place};
use super::name::BundleName;
use crate::payload::site::Primed;

/// The most bytes that each of a reader's two caches may hold.
const CACHE_BYTES: usize = 96 << 20;

/// Where bundles come from: a folder, a host, or a single file.
pub trait BundleSource {
    fn fetch(&self, name: BundleName) -> Result<Vec<u8>>;

    /// The path by which an error names a bundle. `None` asks for the file that holds the catalog.
    fn path(&self, name: Option<BundleName>) -> PathBuf;
}

/// A reader of an earlier run's bundles, from any source. A `&Reader<S>` coerces to a reference to
/// this type.
pub type EarlierOutput<'a> = Reader<dyn BundleSource + Sync + 'a>;

pub struct Reader<S: ?Sized> {
    catalog: Catalog,
    model: OnceLock<Primed>,
    bundles: Cache<BundleName, Vec<Item>>,
    /// The files that have served as references, by their chains.
    references: Cache<Vec<Place>, Vec<u8>>,
    source: S,
}

impl<S: BundleSource> Reader<S> {
    pub fn new(catalog: Catalog, source: S) -> Result<Self> {
        if catalog.version != VERSION {
            return Err(Error::invalid(&source.path(None), Damage::Newer(catalog.version)));
        }
        let (bundles, references) = (Cache::new(), Cache::new());
        Ok(Self { catalog, source, model: OnceLock::new(), bundles, references })
    }
}

impl<S: BundleSource + ?Sized> Reader<S> {
    pub fn source(&self) -> &S {
        &self.source
    }

    /// Every file. Each path is safe to join to a folder, and none lies inside another.
    pub fn entries(&self) -> Result<Vec<Entry>> {
        let (entries, faults) = self.readable_entries();
        faults.into_iter().next().map_or(Ok(entries), Err)
    }

    /// As [`Self::entries`], but it goes on past a part of the index that cannot be read.
    pub fn readable_entries(&self) -> (Vec<Entry>, Vec<Error>) {
        let (mut entries, mut faults) = (Vec::new(), Vec::new());
        for number in 0..self.catalog.parts.len() {
            match self.entries_of_part(number) {
                Ok(own) => entries.extend(own),
                Err(fault) => faults.push(fault),
            }
        }
        let paths: FxHashSet<_> = entries.iter().map(|entry| &*entry.path).collect();
        let is_in_a_file =
            |path: &&str| path.match_indices('/').any(|(at, _)| paths.contains(&path[..at]));
        if paths.iter().any(is_in_a_file) {
            return (Vec::new(), vec![Error::invalid(&self.source.path(None), Damage::NameClash)]);
        }
        (entries, faults)
    }

    /// The part's own entries, without the entries that it repeats from other parts.
    fn entries_of_part(&self, number: usize) -> Result<Vec<Entry>> {
        let name = self.catalog.parts[number].1;
        let part = self.bundle(name)?.first().ok_or(Damage::Garbled).and_then(Part::read);
        let mut entries = part.map_err(|damage| self.damaged(name, damage))?.entries;
        entries.retain(|entry| self.catalog.part_for(&entry.path) == Some(number));
        Ok(entries)
    }

    pub fn read(&self, entry: &Entry) -> Result<Vec<u8>> {
        self.assemble(&entry.chain)
    }

    /// The length of each entry's file, which the index does not hold. Each distinct content is
    /// unpacked once, and one that cannot be read has the length 0.
    pub fn sizes(&self, entries: &[Entry]) -> Vec<usize>
    where
        S: Sync,
    {
        let chains = BTreeSet::from_iter(entries.iter().map(|entry| &entry.chain));
        let size_of =
            |chain| (chain, self.assemble(Vec::as_slice(chain)).map_or(0, |file| file.len()));
        let sizes: FxHashMap<_, _> = chains.into_par_iter().map(size_of).collect();
        entries.iter().map(|entry| sizes[&entry.chain]).collect()
    }

    fn assemble(&self, chain: &[Place]) -> Result<Vec<u8>> {
        let Some((own, before)) = chain.split_last() else { return Ok(Vec::new()) };
        let bundles = chain.iter().map(|place| self.bundle(place.bundle));
        let bundles = bundles.collect::<Result<Vec<_>>>()?;
        let items = chain.iter().zip(&bundles).map(|(place, items)| {
            items.get(place.slot).ok_or_else(|| self.damaged(place.bundle, Damage::Garbled))
        });
        let items = items.collect::<Result<Vec<_>>>()?;
        let file = match items[before.len()] {
            Item::Difference { steps, text } => {
                let reference =
                    self.references.get(before.to_vec(), Vec::len, || self.assemble(before))?;
                difference::apply(&reference, steps, text)
            }
            Item::Stream(stream) => {
                let streams = items[..before.len()].iter().map(|item| item.stream());
                match streams.collect::<Option<Vec<_>>>() {
                    Some(references) => self.model()?.decode_sequel(&references, stream),
                    None => Err(Damage::Garbled),
                }
            }
        };
        file.map_err(|damage| self.damaged(own.bundle, damage))
    }

    fn model(&self) -> Result<&Primed> {
        if let Some(model) = self.model.get() {
            return Ok(model);
        }
        let missing = || Error::invalid(&self.source.path(None), Damage::Garbled);
        let (name, stream) = self.catalog.model.zip(self.model_stream()?).ok_or_else(missing)?;
        let model = Primed::from_base(stream.as_bytes()).map_err(|it| self.damaged(name, it))?;
        Ok(self.model.get_or_init(|| model))
    }

    /// The site codec's shared stream, if there is one.
    pub(super) fn model_stream(&self) -> Result<Option<String>> {
        let Some(name) = self.catalog.model else { return Ok(None) };
        let items = self.bundle(name)?;
        let stream = items.first().and_then(Item::stream).and_then(|it| str::from_utf8(it).ok());
        Ok(Some(stream.ok_or_else(|| self.damaged(name, Damage::Garbled))?.to_owned()))
    }

    pub(super) fn bundle(&self, name: BundleName) -> Result<Arc<Vec<Item>>> {
        let size = |items: &Vec<Item>| items.iter().map(Item::size).sum();
        self.bundles.get(name, size, || {
            container::read(&self.bundle_bytes(name)?).map_err(|damage| self.damaged(name, damage))
        })
    }

    /// The bundle as it is stored, checked against its name.
    pub(super) fn bundle_bytes(&self, name: BundleName) -> Result<Vec<u8>> {
        let bytes = self.source.fetch(name)?;
        // A fuzzer could never get past the hash, and would learn nothing of what lies behind.
        if BundleName::of(&bytes) != name && !cfg!(fuzzing) {
            return Err(self.damaged(name, Damage::Garbled));
        }
        Ok(bytes)
    }

    fn damaged(&self, name: BundleName, damage: Damage) -> Error {
        Error::invalid(&self.source.path(Some(name)), damage)
    }
}

/// A map of values, and their total size. A full cache is simply emptied, since the values that are
/// still in use soon come back.
struct Cache<K, V>(Mutex<(FxHashMap<K, Arc<V>>, usize)>);

impl<K: Eq + Hash, V> Cache<K, V> {
    fn new() -> Self {
        Self(Mutex::new((FxHashMap::default(), 0)))
    }

    fn get(
        &self,
        key: K,
        size: impl Fn(&V) -> usize,
        make: impl FnOnce() -> Result<V>,
    ) -> Result<Arc<V>> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = lock().0.get(&key) {
            return Ok(Arc::clone(value));
        }
        let value = Arc::new(make()?);
        let (values, bytes) = &mut *lock();
        if *bytes > CACHE_BYTES {
            values.clear();
            *bytes = 0;
        }
        *bytes += size(&value);
        values.insert(key, Arc::clone(&value));
        Ok(value)
    }
}
