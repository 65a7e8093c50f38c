//! Lists a folder, and tells the files that a build added from the user's. Links are never followed.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use sxhc_common::replace::is_temporary;
use walkdir::WalkDir;

use super::listing::{File, Listing};
use super::marker::{self, Marker};
use super::recogniser::{AddedPaths, Recogniser};
use super::stamp::Stamp;
use super::{siblings, unfinished};
use crate::error::{Error, Result};
use crate::paths::{has_extension, is_page};
use crate::payload::LARGEST_READ;

/// An empty file that marks a folder as the user's. A build puts it into a folder that was empty
/// before the build and has the same name as a folder of ours.
pub(super) const USERS_FOLDER_SIGN: &str = ".sxhc-keep";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Holds {
    /// The folder holds a site, and may be the user's only copy of it.
    Site,
    /// The folder holds a build's output, which can be made again.
    Output,
}

/// A folder as it is on disk. All paths are relative to the root.
pub(crate) struct Tree {
    pub(crate) root: PathBuf,
    /// The user's files, folders and links: everything that no build added. Pages are listed here
    /// even if a build has turned them into shells.
    pub(crate) users: Listing,
    /// What an earlier build added, apart from the marker.
    pub(crate) added: AddedPaths,
    /// The files that lie on disk only compressed, each with the sibling that holds it. They are
    /// listed and read as if they lay beside that sibling.
    pub(crate) only_compressed: BTreeMap<PathBuf, PathBuf>,
    /// The folders that an earlier build made, and that hold nothing of the user's.
    pub(super) added_folders: BTreeSet<PathBuf>,
    pub(super) marker: Option<Marker>,
    /// The stamp that each file and link had when it was listed.
    pub(super) stamps: HashMap<PathBuf, Stamp>,
    pub(super) recogniser: &'static dyn Recogniser,
}

impl Tree {
    pub(crate) fn read(
        root: &Path,
        holds: Holds,
        recogniser: &'static dyn Recogniser,
    ) -> Result<Self> {
        fs::read_dir(root).map_err(Error::io("read the folder", root))?;
        let mut tree = Self {
            root: root.to_owned(),
            users: Listing::default(),
            added: AddedPaths::new(),
            only_compressed: BTreeMap::new(),
            added_folders: BTreeSet::new(),
            marker: None,
            stamps: HashMap::new(),
            recogniser,
        };
        for entry in WalkDir::new(root).min_depth(1).sort_by_file_name() {
            let failure = |error: walkdir::Error| {
                let path = error.path().unwrap_or(root).to_owned();
                Error::io("read", &path)(
                    error.into_io_error().unwrap_or(std::io::ErrorKind::Other.into()),
                )
            };
            let entry = entry.map_err(failure)?;
            let metadata = entry.metadata().map_err(failure)?;
            let path = entry.path().strip_prefix(root).unwrap_or(entry.path()).to_owned();
            if !metadata.is_dir() {
                tree.stamps.insert(path.clone(), Stamp::of(&metadata));
            }
            if metadata.is_symlink() {
                let target =
                    fs::read_link(entry.path()).map_err(Error::io("read", entry.path()))?;
                tree.users.links.insert(path, target);
            } else if metadata.is_dir() {
                tree.users.folders.insert(path, metadata.permissions());
            } else if metadata.is_file() {
                let (size, permissions) = (metadata.len(), metadata.permissions());
                tree.users.files.insert(path.clone(), File { stored: path, size, permissions });
            } else {
                tree.users.special.push(path);
            }
        }
        tree.sort_out(holds)?;
        Ok(tree)
    }

    fn sort_out(&mut self, holds: Holds) -> Result<()> {
        if holds == Holds::Site {
            self.list_only_compressed();
        }
        self.take_added(Self::is_added);
        self.take_added(|tree, file| tree.is_derived_sibling(file, holds).unwrap_or(false));

        self.take_added_folders();

        let name = Path::new(marker::NAME);
        if self.users.files.get(name).is_some_and(|file| file.size <= LARGEST_READ) {
            let bytes = self.bytes(name)?;
            if let Some(version) = marker::later_version(&bytes) {
                let cause =
                    format!("it marks a build of version {version}, which needs a newer sxhc");
                return Err(Error::invalid(&self.root.join(name), cause));
            }
            self.marker = Marker::parse(&bytes);
            self.users.files.retain(|path, _| self.marker.is_none() || path != name);
        }

        self.give_siblings_their_names_back();
        Ok(())
    }

    fn give_siblings_their_names_back(&mut self) {
        let aside = |path: &PathBuf| {
            let own_name = siblings::before_aside(path)?;
            self.was_set_aside(path, &own_name).then(|| (path.clone(), own_name))
        };
        for (stored, own_name) in self.users.files.keys().filter_map(aside).collect::<Vec<_>>() {
            // If the name is in use again, the user has made a newer sibling since.
            if self.users.has(&own_name) {
                self.users.files.remove(&stored);
                self.added.insert(stored);
            } else if let Some(file) = self.users.files.remove(&stored) {
                self.users.files.insert(own_name, file);
            }
        }
    }

    /// Whether a build gave the sibling `own_name` the name `stored`. A build refuses a site in
    /// which the user has chosen such a name, but the user may also add one to a built site.
    fn was_set_aside(&self, stored: &Path, own_name: &Path) -> bool {
        let Some(page) = siblings::stands_for(own_name).filter(|page| is_page(page)) else {
            return false;
        };
        let is_built = !self.added.is_empty() || self.marker.is_some();
        let is_compressed =
            || self.bytes(stored).is_ok_and(|it| siblings::decompress(own_name, &it).is_some());
        if !self.has_file(&page) {
            // The page may have been deleted since the build.
            return is_built && is_compressed();
        }
        // Without added files or a marker, we look for other traces of a build. A run that was cut
        // short leaves the sibling under both names, or leaves a built page. Minifying in place
        // leaves no trace at all if the sibling is of a kind that we cannot write.
        is_built
            || self.bytes(own_name).is_ok_and(|own| self.bytes(stored).is_ok_and(|it| it == own))
            || self.bytes(&page).is_ok_and(|it| self.recogniser.is_built_page(&it))
            || siblings::kind_of(own_name).is_none() && is_compressed()
    }

    /// Whether there is a file at `path`, be it the user's or one that a build added.
    pub(crate) fn has_file(&self, path: &Path) -> bool {
        self.users.files.contains_key(path) || self.added.contains(path)
    }

    /// The permissions of the file at `path`, be it the user's or one that a build added.
    pub(crate) fn permissions(&self, path: &Path) -> Option<fs::Permissions> {
        let stored = self.only_compressed.get(path).map_or(path, PathBuf::as_path);
        fs::symlink_metadata(self.root.join(stored)).ok().map(|found| found.permissions())
    }

    fn list_only_compressed(&mut self) {
        let found = self.users.files.par_iter().filter_map(|(_, it)| self.only_held_in(it));
        for (file, sibling) in found.collect::<Vec<_>>() {
            // Of `a.html.br` and `a.html.gz`, the one that more hosts send stands for the file.
            if !self.users.has(&file.stored) || has_extension(sibling.as_path(), &["gz"]) {
                self.only_compressed.insert(file.stored.clone(), sibling);
                self.users.files.insert(file.stored.clone(), file);
            }
        }
        for sibling in self.only_compressed.values() {
            self.users.files.remove(sibling);
            self.added.insert(sibling.clone());
        }
    }

    /// For an `a.html.gz` without an `a.html`, gives the entry for `a.html`, if a build wrote
    /// either of them. Any other lone compressed file is simply the user's, such as a download.
    fn only_held_in(&self, sibling: &File) -> Option<(File, PathBuf)> {
        let path = &sibling.stored;
        let plain = siblings::stands_for(path).filter(|plain| !self.users.has(plain))?;
        if sibling.size > LARGEST_READ {
            return None;
        }
        let read = || siblings::decompress(path, &self.bytes(path).ok()?);
        let is_of_a_build = siblings::is_ours(&self.root.join(path), sibling.size).ok()?
            || is_page(&plain) && self.recogniser.is_built_page(&read()?)
            || plain == Path::new(marker::NAME)
            || self.recogniser.is_added(&plain, &read);
        if !is_of_a_build {
            return None;
        }
        // A damaged sibling is listed too, so that reading the file reports the damage.
        let size = read().map_or(sibling.size, |bytes| bytes.len() as u64);
        Some((File { stored: plain, size, ..sibling.clone() }, path.clone()))
    }

    /// Moves the files that pass `is_added` from `users` to `added`. A file that cannot be read is
    /// not known to be ours, and so is never removed.
    fn take_added(&mut self, is_added: impl Fn(&Self, &File) -> bool + Sync) {
        let found = self.users.files.par_iter().filter(|(_, file)| is_added(self, file));
        for path in found.map(|(path, _)| path.clone()).collect::<Vec<_>>() {
            self.users.files.remove(&path);
            self.added.insert(path);
        }
    }

    /// Whether `file` is a compressed sibling that we wrote, or that somebody made from a build's
    /// output.
    fn is_derived_sibling(&self, file: &File, holds: Holds) -> Option<bool> {
        let plain = siblings::stands_for(&file.stored)?;
        let is_output = holds == Holds::Output;
        // Some users keep only the compressed files, which are then their only copy.
        if !is_output && !self.users.files.contains_key(&plain) {
            return Some(self.added.contains(&plain));
        }
        if self.added.contains(&plain)
            || siblings::is_ours(&self.root.join(&file.stored), file.size).ok()?
        {
            return Some(true);
        }
        if file.size > LARGEST_READ || !is_output && !is_page(&plain) {
            return Some(false);
        }
        let contents = siblings::decompress(&file.stored, &self.bytes(&file.stored).ok()?)?;
        let is_copy = || {
            self.users.files.contains_key(&plain)
                && self.bytes(&plain).is_ok_and(|bytes| bytes == contents)
        };
        let is_shell = || self.recogniser.is_built_page(&contents);
        Some(self.users.files.contains_key(&plain) && is_shell() || is_output && is_copy())
    }

    fn take_added_folders(&mut self) {
        // Half-written files do not count as ours here. Such a file may be the sign that was about
        // to mark the folder as the user's.
        let finished = self.added.iter().filter(|path| !is_temporary(path));
        let parents = finished.filter_map(|path| path.parent());
        let candidates: BTreeSet<_> =
            parents.filter(|folder| self.recogniser.may_be_added_folder(folder)).collect();
        for folder in candidates {
            let is_signed = self.added.contains(&folder.join(USERS_FOLDER_SIGN));
            if !is_signed && !self.users.paths().any(|path| path.parent() == Some(folder)) {
                self.users.folders.remove(folder);
                self.added_folders.insert(folder.to_owned());
            }
        }
    }

    fn is_added(&self, file: &File) -> bool {
        let path = &file.stored;
        if unfinished::is_scaffolding(&self.root.join(path)) {
            return true;
        }
        if path.ends_with(USERS_FOLDER_SIGN) {
            return file.size == 0
                && path.parent().is_some_and(|it| self.recogniser.may_be_added_folder(it));
        }
        file.size <= LARGEST_READ && self.recogniser.is_added(path, &|| self.bytes(path).ok())
    }

    /// The sign that a run into this folder, or into one within it, has not reached its end.
    pub(crate) fn unfinished_sign(&self) -> Option<&Path> {
        self.added.iter().map(PathBuf::as_path).find(|path| path.ends_with(unfinished::NAME))
    }

    /// Whether the user's file at `path` is the marker of an output folder within this one.
    pub(crate) fn is_inner_marker(&self, path: &Path) -> bool {
        path.ends_with(marker::NAME)
            && self.bytes(path).is_ok_and(|it| Marker::parse(&it).is_some())
    }

    pub(crate) fn bytes(&self, stored: &Path) -> Result<Vec<u8>> {
        let path = self.root.join(stored);
        // Once a run has written the plain file, it may remove the sibling.
        match self.only_compressed.get(stored).filter(|_| !path.exists()) {
            None => fs::read(&path).map_err(Error::io("read", &path)),
            Some(sibling) => {
                siblings::decompress(sibling, &self.bytes(sibling)?).ok_or_else(|| {
                    Error::invalid(
                        &self.root.join(sibling),
                        "it is damaged, and does not decompress",
                    )
                })
            }
        }
    }
}
