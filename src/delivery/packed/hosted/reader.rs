//! Gives back the files that a folder holds in bundles.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use sxhc_common::readers;

use super::changes::{self, OnDisk};
use super::description::Description;
use super::entry_page::{is_entry_page, resembles_entry_page};
use super::ledger::Ledger;
use super::modes::{FILE_BITS, FOLDER_BITS, with_mode};
use super::names::{ERROR_PAGE, NO_WORKER, START, WORKER, bundle_at, bundle_path, path_in_errors};
use super::scripts::{self, description_in};
use crate::bundle::{BundleName, BundleSource, Entry, Reader, is_safe_path};
use crate::delivery::seal;
use crate::error::{Error, Result};
use crate::folder::links::follow;
use crate::folder::listing::{File, Listing};
use crate::folder::tree::Tree;
use crate::payload::Damage;
use crate::site::original::{BuildReader, BuildState, Change, ChangeKind, Original, OriginalSite};

#[derive(Default)]
pub(super) struct SiteReader {
    bundles: Option<Reader<Folder>>,
    /// The files that exist only in the bundles.
    entries: BTreeMap<PathBuf, Entry>,
    /// The packed files that have a user's file at the same path on disk. The user's file takes
    /// precedence.
    outranked: Vec<Entry>,
    /// The files, folders and links that a restore adds to those on disk.
    listing: Listing,
    folder_version: u8,
    /// The entry pages that lack the checksum which this version of the format gives them.
    without_checksum: Vec<PathBuf>,
    ledger: Ledger,
    changes: Vec<Change>,
    /// The missing or damaged files that keep us from listing the whole site, each with the cause.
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
            let lost = || Error::invalid(&disk.root.join(START), why_lost(disk, START));
            return if is_in_use { Err(lost()) } else { Ok(()) };
        }
        let in_start_script = |damage| Error::invalid(&disk.root.join(START), damage);
        let mut description =
            description_in(&disk.bytes(Path::new(START))?).map_err(in_start_script)?;
        let folder = || Folder(disk.root.clone());
        let bundles = Reader::new(description.catalog.clone(), folder())?;
        let (entries, mut faults) = bundles.readable_entries();
        self.ledger =
            Ledger::read(&description, &folder()).map_err(|it| faults.push(it)).unwrap_or_default();
        for fault in faults {
            let Error::Invalid { path, cause } = fault else { return Err(fault) };
            self.faults.push((path, cause));
        }

        let look_on_disk = |entry: Entry| {
            let on_disk = OnDisk::at(disk, &entry.path, || bundles.read(&entry).ok());
            (entry, on_disk)
        };
        let packed: Vec<_> = entries.into_par_iter().map(look_on_disk).collect();
        self.changes = changes::find(disk, &self.ledger, &packed);
        // A build that was stopped while it upgraded a site leaves such pages too. They do not keep
        // us from reading the site, so only `verify` reports them.
        let lacks_checksum = |(_, on_disk): &&(Entry, OnDisk)| {
            description.folder_version > 1 && *on_disk == OnDisk::EntryPageWithoutChecksum
        };
        self.without_checksum =
            packed.iter().filter(lacks_checksum).map(|(it, _)| it.path.clone().into()).collect();
        let deleted = self.changes.iter().filter(|change| change.kind == ChangeKind::Deleted);
        let deleted: BTreeSet<_> = deleted.map(|change| change.path.as_path()).collect();
        let is_deleted = |path: &str| Path::new(path).ancestors().any(|it| deleted.contains(it));
        description.links.retain(|link| !is_deleted(&link.path));
        let mut entries = Vec::new();
        for (entry, on_disk) in packed.into_iter().filter(|(entry, _)| !is_deleted(&entry.path)) {
            if on_disk == OnDisk::OwnFile { &mut self.outranked } else { &mut entries }.push(entry);
        }

        // The index holds no sizes, so they come from the bundles. A file that cannot be read
        // causes no error here, but only when its content is needed.
        let sizes = bundles.sizes(&entries);
        let listing = list(disk, &description, &entries, &sizes)?;
        check_nothing_in_the_way(disk, &listing)?;
        check_inside(&disk.users, &listing).map_err(in_start_script)?;

        self.entries =
            entries.into_iter().map(|entry| (PathBuf::from(&entry.path), entry)).collect();
        self.folder_version = description.folder_version;
        (self.bundles, self.listing) = (Some(bundles), listing);
        Ok(())
    }

    /// Whether a `chmod` has left the packed file at `path` with fewer readers than the bundles have.
    fn has_become_private(
        &self,
        site: &OriginalSite,
        path: &Path,
        of_bundles: readers::Readers,
    ) -> bool {
        let of_file = self.listing.files.get(path).map(|file| readers::of_file(&file.permissions));
        let folders = path.ancestors().skip(1).filter_map(|it| site.listing.folders.get(it));
        folders.map(readers::of_folder).chain(of_file).any(|readers| readers < of_bundles)
    }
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
        // The build gave the entry page the mode of its page, and the user may have changed it since.
        let of_entry_page =
            disk.has_file(entry.path.as_ref()).then(|| disk.permissions(entry.path.as_ref()));
        let permissions =
            of_entry_page.flatten().unwrap_or_else(|| with_mode(&like_file, label.mode, FILE_BITS));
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

/// Refuses a folder in which a link or another kind of entry has the name of a packed file or
/// folder. The user cannot see the packed files, so this can happen by accident. Restoring would
/// then fail, or write through a link.
fn check_nothing_in_the_way(disk: &Tree, packed: &Listing) -> Result<()> {
    let on_disk = &disk.users;
    let folders = packed.folders.keys().filter(|path| on_disk.has(path));
    let is_no_file = |path: &&PathBuf| on_disk.has(path) && !on_disk.files.contains_key(*path);
    match folders.chain(packed.files.keys().filter(is_no_file)).next() {
        Some(path) => {
            let cause =
                format!("{START} lists a packed file or folder of this name; rename it on disk");
            Err(Error::invalid(&disk.root.join(path), cause))
        }
        None => Ok(()),
    }
}

/// Restoring must not write through a packed link, nor make a link that leads out of the folder.
fn check_inside(on_disk: &Listing, packed: &Listing) -> std::result::Result<(), Damage> {
    let links = Listing {
        links: on_disk.links.clone().into_iter().chain(packed.links.clone()).collect(),
        ..Listing::default()
    };
    let is_link = |path: &PathBuf| packed.links.contains_key(path);
    let is_no_folder = |path: &PathBuf| is_link(path) || packed.files.contains_key(path);
    if packed.folders.keys().any(is_no_folder) || packed.files.keys().any(is_link) {
        return Err(Damage::NameClash);
    }
    // If a part of the index is damaged, a link's target may be missing. That does no harm.
    let stays_inside = |link: &PathBuf| follow(&links, link).is_some();
    if packed.links.keys().all(stays_inside) { Ok(()) } else { Err(Damage::NameOutside) }
}

/// Says why the file `name`, which the build added, cannot be used: it is damaged or missing.
fn why_lost(disk: &Tree, name: &str) -> String {
    if disk.has_file(name.as_ref()) { Damage::Garbled.to_string() } else { "it is missing".into() }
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

    fn changes(&self) -> &[Change] {
        &self.changes
    }

    fn read_packed(&self, _disk: &Tree, path: &Path) -> Option<Result<Original>> {
        let bytes = self.bundles.as_ref()?.read(self.entries.get(path)?);
        Some(bytes.map(|bytes| Original { bytes, state: BuildState::Converted { payload: None } }))
    }

    /// Refuses a stray entry page. This is called only for pages that are not in the bundles. If
    /// such an entry page were taken for an original page, the bundles would seem to be stale.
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
            "another tool has rewritten this entry page, and no packed page has its name; move it back, or delete it".into()
        } else {
            return Ok(None);
        };
        Err(Error::invalid(&disk.root.join(path), cause))
    }

    fn problems_for_visitors(&self, site: &OriginalSite) -> Vec<(PathBuf, String)> {
        let (Some(bundles), disk) = (&self.bundles, site.disk()) else { return Vec::new() };
        let mut problems = Vec::new();
        for name in
            [START, WORKER].into_iter().chain((self.folder_version > 1).then_some(NO_WORKER))
        {
            let script = disk.bytes(name.as_ref()).unwrap_or_default();
            if !scripts::is_ours(&script) || !seal::is_whole_script(name, &script) {
                problems.push((name.into(), why_lost(disk, name)));
            }
        }
        let cause = "this entry page is cut short, or is left from an earlier build; build again";
        problems.extend(self.without_checksum.iter().map(|path| (path.clone(), cause.into())));
        let is_error_page_packed = self.entries.contains_key(Path::new(ERROR_PAGE))
            || self.outranked.iter().any(|entry| entry.path == ERROR_PAGE);
        if self.ledger.has_error_page()
            && !is_error_page_packed
            && !disk.added.contains(Path::new(ERROR_PAGE))
        {
            let cause = "the build made this page lead visitors to the packed files, but it has been replaced or deleted; build again";
            problems.push((ERROR_PAGE.into(), cause.into()));
        }

        let differs =
            |entry: &&Entry| bundles.read(entry).ok() != site.bytes(entry.path.as_ref()).ok();
        let cause =
            "it differs from the packed file of this name, which is what visitors get; build again";
        let newer = self.outranked.par_iter().filter(differs);
        problems.par_extend(newer.map(|entry| (entry.path.clone().into(), cause.into())));

        let of_bundles = disk.permissions(START.as_ref()).as_ref().map(readers::of_file);
        let is_private =
            |path: &&PathBuf| of_bundles.is_some_and(|it| self.has_become_private(site, path, it));
        let cause = "its mode or its folder's mode has made it private, but the bundles still publish it; build again";
        problems.extend(
            self.entries.keys().filter(is_private).map(|path| (path.clone(), cause.into())),
        );
        problems
    }
}
