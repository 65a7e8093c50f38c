//! Gives back the files that a folder holds in bundles.
//!
//! A file on disk outranks the packed one of its name, unless it is an entry page. It is either
//! the original, which a build that was cut short has left, or the user's newer one.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::description::Description;
use super::entry_page::{is_entry_page, resembles_entry_page};
use super::modes::{FILE_BITS, FOLDER_BITS, with_mode};
use super::names::{ERROR_PAGE, NO_WORKER, START, WORKER, bundle_at, bundle_path, path_in_errors};
use super::scripts::description_in;
use crate::bundle::{BundleName, BundleSource, Entry, Reader, is_safe_path};
use crate::error::{Error, Result};
use crate::folder::links::follow;
use crate::folder::listing::{File, Listing};
use crate::folder::tree::Tree;
use crate::paths::is_page;
use crate::payload::Damage;
use crate::site::original::{BuildReader, BuildState, Original};

#[derive(Default)]
pub(super) struct SiteReader {
    bundles: Option<Reader<Folder>>,
    entries: BTreeMap<PathBuf, Entry>,
    /// What the bundles add to the folder.
    listing: Listing,
    has_entry_pages: bool,
    folder_version: u8,
    /// Each file that keeps us from listing all, with the cause.
    faults: Vec<(PathBuf, String)>,
}

struct Folder(PathBuf);

impl BundleSource for Folder {
    fn fetch(&self, name: BundleName) -> Result<Vec<u8>> {
        let path = self.0.join(bundle_path(name));
        fs::read(&path).map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => Error::invalid(&path, "it is missing"),
            _ => Error::io("read", &path)(error),
        })
    }

    fn path(&self, name: Option<BundleName>) -> PathBuf {
        self.0.join(path_in_errors(name))
    }
}

impl SiteReader {
    pub(super) fn open(disk: &Tree) -> Result<Self> {
        let mut reader = Self::default();
        match reader.read_index(disk) {
            Err(Error::Invalid { path, cause }) => reader.faults.push((path, cause)),
            other => other?,
        }
        Ok(reader)
    }

    fn read_index(&mut self, disk: &Tree) -> Result<()> {
        if !disk.added.contains(Path::new(START)) {
            // Bundles with no page that leads to them are left over from a run that was cut short.
            let is_in_use = disk.added.contains(Path::new(ERROR_PAGE))
                && disk.added.iter().any(|it| bundle_at(it).is_some());
            return if is_in_use { check_added(disk, START) } else { Ok(()) };
        }
        let in_start_script = |damage| Error::invalid(&disk.root.join(START), damage);
        let description =
            description_in(&disk.bytes(Path::new(START))?).map_err(in_start_script)?;
        let bundles = Reader::new(description.catalog.clone(), Folder(disk.root.clone()))?;
        let (entries, faults) = bundles.readable_entries();
        for fault in faults {
            let Error::Invalid { path, cause } = fault else { return Err(fault) };
            self.faults.push((path, cause));
        }

        let is_packed = |entry: &Entry| is_only_in_bundles(disk, Path::new(&entry.path));
        let entries: Vec<_> = entries.into_par_iter().filter(is_packed).collect();
        // The index holds no sizes. A file that cannot be read says so when it is needed.
        let sizes: Vec<_> =
            entries.par_iter().map(|entry| bundles.read(entry).map_or(0, |it| it.len())).collect();
        let listing = list(disk, &description, &entries, &sizes)?;
        check_inside(&disk.users, &listing).map_err(in_start_script)?;

        self.entries =
            entries.into_iter().map(|entry| (PathBuf::from(&entry.path), entry)).collect();
        self.folder_version = description.folder_version;
        (self.bundles, self.listing, self.has_entry_pages) =
            (Some(bundles), listing, description.has_entry_pages);
        Ok(())
    }
}

fn is_only_in_bundles(disk: &Tree, path: &Path) -> bool {
    !disk.users.files.contains_key(path)
        || is_page(path) && disk.bytes(path).is_ok_and(|it| is_entry_page(&it))
}

fn list(
    disk: &Tree,
    description: &Description,
    entries: &[Entry],
    sizes: &[usize],
) -> Result<Listing> {
    let start_script = disk.root.join(START);
    let permissions_of =
        |path: &Path| Ok(fs::metadata(path).map_err(Error::io("read", path))?.permissions());
    let (like_file, like_folder): (_, Result<_>) =
        (permissions_of(&start_script)?, permissions_of(&disk.root));
    let of_folder = with_mode(&like_folder?, description.folder_mode, FOLDER_BITS);

    let mut listing = Listing::default();
    for (entry, &size) in entries.iter().zip(sizes) {
        let label = description
            .labels
            .get(entry.label)
            .ok_or_else(|| Error::invalid(&start_script, Damage::Garbled))?;
        let permissions = with_mode(&like_file, label.mode, FILE_BITS);
        listing.files.insert(
            entry.path.clone().into(),
            File { stored: entry.path.clone().into(), size: size as u64, permissions },
        );
    }
    for link in description.links.iter().filter(|link| !disk.users.has(Path::new(&link.path))) {
        if !is_safe_path(&link.path) {
            return Err(Error::invalid(&start_script, Damage::NameOutside));
        }
        listing
            .links
            .extend(link.points_to.as_ref().map(|text| (link.path.clone().into(), text.into())));
    }
    let folders =
        listing.files.keys().chain(listing.links.keys()).flat_map(|path| path.ancestors().skip(1));
    let lost = folders.filter(|folder| *folder != "" && !disk.users.folders.contains_key(*folder));
    listing.folders = lost.map(|folder| (folder.to_owned(), of_folder.clone())).collect();
    Ok(listing)
}

/// Restoring must not write through a link, nor make one that leads out of the folder.
fn check_inside(on_disk: &Listing, packed: &Listing) -> std::result::Result<(), Damage> {
    let links = Listing {
        links: on_disk.links.clone().into_iter().chain(packed.links.clone()).collect(),
        ..Listing::default()
    };
    let is_no_folder = |path: &PathBuf| {
        on_disk.has(path) || packed.links.contains_key(path) || packed.files.contains_key(path)
    };
    let is_no_file =
        |path: &PathBuf| links.links.contains_key(path) || on_disk.folders.contains_key(path);
    if packed.folders.keys().any(is_no_folder) || packed.files.keys().any(is_no_file) {
        return Err(Damage::NameClash);
    }
    // After a damaged part of the index, a link may lead nowhere, which does no harm.
    let stays_inside = |link: &PathBuf| follow(&links, link).is_some();
    if packed.links.keys().all(stays_inside) { Ok(()) } else { Err(Damage::NameOutside) }
}

fn check_added(disk: &Tree, name: &str) -> Result<()> {
    let path = Path::new(name);
    if disk.added.contains(path) {
        return Ok(());
    }
    let cause =
        if disk.users.has(path) { Damage::Garbled.to_string() } else { "it is missing".into() };
    Err(Error::invalid(&disk.root.join(path), cause))
}

impl BuildReader for SiteReader {
    fn list_packed(&self, site: &mut Listing) {
        let Listing { folders, files, links, .. } = self.listing.clone();
        site.folders.extend(folders);
        site.files.extend(files);
        site.links.extend(links);
    }

    fn listing_faults(&self) -> Vec<Error> {
        self.faults.iter().map(|(path, cause)| Error::invalid(path, cause)).collect()
    }

    fn read_packed(&self, _disk: &Tree, path: &Path) -> Option<Result<Original>> {
        let bytes = self.bundles.as_ref()?.read(self.entries.get(path)?);
        Some(bytes.map(|bytes| Original { bytes, state: BuildState::Converted { payload: None } }))
    }

    /// It sees only the pages that are not in the bundles. Taking an entry page for the original
    /// would let the bundles pass for stale ones.
    fn undo(&self, disk: &Tree, path: &Path, bytes: &[u8]) -> Result<Option<Original>> {
        let may_be_rewritten = self.bundles.is_some();
        let cause = if is_entry_page(bytes) {
            if let Some(fault) = self.listing_faults().into_iter().next() {
                return Err(fault);
            }
            format!(
                "it is an entry page, but no {START} at this site's root lists it; it was moved, or is from another build"
            )
        } else if may_be_rewritten && resembles_entry_page(bytes) {
            "another tool has rewritten this entry page; delete it, and run sxhc after all other steps".into()
        } else {
            return Ok(None);
        };
        Err(Error::invalid(&disk.root.join(path), cause))
    }

    fn check_served(&self, disk: &Tree, path: &Path) -> Result<()> {
        if !self.entries.contains_key(path) {
            return Ok(());
        }
        check_added(disk, WORKER)?;
        if self.folder_version > 1 {
            check_added(disk, NO_WORKER)?;
        }
        if disk.users.files.contains_key(path) || self.has_entry_pages && !is_page(path) {
            return Ok(());
        }
        let way_in =
            if self.has_entry_pages { path.to_str().unwrap_or_default() } else { ERROR_PAGE };
        check_added(disk, way_in)
    }
}
