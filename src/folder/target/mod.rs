//! The folder that a build or a restore writes to.
//!
//! Nothing is removed from a site until all that replaces it is on disk.

mod edits;
mod tidy;

use std::collections::{HashMap, HashSet};
use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, SystemTime};

use sxhc_common::replace::Unfinished;
use sxhc_common::{platform, readers};
use xxhash_rust::xxh3::xxh3_128;

use self::edits::EditGuard;
use super::claim::{check_no_aside_names, claim, real_path, was_built};
use super::listing::{File, Listing};
use super::lock::Lock;
use super::marker::{self, Marker};
use super::strays::{self, Stray};
use super::tree::{Tree, USERS_FOLDER_SIGN};
use super::unfinished::UnfinishedSign;
use crate::error::{Error, Result};
use crate::options::Destination;

pub(crate) use super::claim::Purpose;

pub(crate) struct Target<'a> {
    /// The folder that is read.
    source: &'a Tree,
    /// The original site that it holds.
    site: &'a Listing,
    purpose: Purpose,
    place: Place,
    edits: EditGuard<'a>,
    wanted: Mutex<HashSet<PathBuf>>,
    renamed_shells: OnceLock<Vec<Stray>>,
}

enum Place {
    Nowhere,
    Source,
    /// Another folder, with what it held before.
    Folder {
        before: Box<Tree>,
        unfinished: UnfinishedSign,
        _lock: Lock,
    },
}

impl<'a> Target<'a> {
    /// Opens the target, after checking that writing to it would lose nothing. An output folder is
    /// made if it is missing, but nothing else is changed yet.
    pub(crate) fn open(
        source: &'a Tree,
        site: &'a Listing,
        destination: &Destination,
        purpose: Purpose,
    ) -> Result<Self> {
        if purpose == Purpose::Build {
            check_no_aside_names(source, site)?;
        }
        let place = match destination {
            Destination::DryRun => Place::Nowhere,
            Destination::InPlace => Place::Source,
            Destination::Folder(folder) => {
                let (before, lock) = claim(source, site, folder, purpose)?;
                let is_empty = before.marker.is_none();
                let unfinished = UnfinishedSign::new(folder, is_empty)?;
                Place::Folder { before: Box::new(before), unfinished, _lock: lock }
            }
        };
        Ok(Self {
            source,
            site,
            purpose,
            place,
            edits: EditGuard::new(source),
            wanted: Mutex::default(),
            renamed_shells: OnceLock::new(),
        })
    }

    pub(crate) fn writes(&self) -> bool {
        !matches!(self.place, Place::Nowhere)
    }

    fn before(&self) -> &Tree {
        match &self.place {
            Place::Folder { before, .. } => before,
            Place::Nowhere | Place::Source => self.source,
        }
    }

    /// Whether a file of ours may be written at `path`.
    pub(crate) fn is_free(&self, path: &Path) -> bool {
        let before = self.before();
        let lies_in_a_file = |listing: &Listing| {
            let mut folders = path.ancestors().skip(1);
            folders.any(|folder| listing.has(folder) && !listing.folders.contains_key(folder))
        };
        if self.site.has(path) || lies_in_a_file(self.site) || lies_in_a_file(&before.users) {
            return false;
        }
        // A file that has a name of ours but the wrong content is a damaged file of an earlier
        // build, and may be overwritten.
        let is_damaged =
            before.users.files.contains_key(path) && before.recogniser.has_our_name(path);
        !before.users.has(path) || is_damaged || was_built(before, path)
    }

    /// The files of earlier builds that must stay as they are, for shells that this run leaves
    /// alone. Each path is mapped to the XXH3-128 of the file's content.
    pub(crate) fn reserved(&self) -> HashMap<PathBuf, u128> {
        let mut reserved = HashMap::new();
        let mut reserve = |tree: &Tree, strays: &[Stray]| {
            for path in strays.iter().flat_map(|stray| &stray.needs) {
                if let Ok(bytes) = tree.bytes(path) {
                    reserved.insert(path.clone(), xxh3_128(&bytes));
                }
            }
        };
        reserve(self.source, self.renamed_shells());
        if let Place::Folder { before, .. } = &self.place {
            reserve(before, &strays::find(before, |path| !was_built(before, path)));
        }
        reserved
    }

    pub(crate) fn is_other_folder(&self) -> bool {
        matches!(self.place, Place::Folder { .. })
    }

    pub(crate) fn other_folder(&self) -> Option<&Path> {
        self.is_other_folder().then(|| self.before().root.as_path())
    }

    pub(crate) fn is_in_place(&self) -> bool {
        matches!(self.place, Place::Source)
    }

    /// The name and content of the marker, if the target is a build's output folder. `kept` lists
    /// the user's files that the folder will hold. The target writes the marker itself.
    pub(crate) fn marker(&self, kept: &Listing) -> Option<(&'static Path, Vec<u8>)> {
        let has_marker = self.purpose == Purpose::Build && self.is_other_folder();
        has_marker
            .then(|| (Path::new(marker::NAME), Marker::default().with(kept.paths()).to_bytes()))
    }

    /// The path of an empty file that marks `folder` as the user's, if it needs one.
    ///
    /// Say the user has an empty folder `sxhc2/`. Once a build has put its files there, `restore`
    /// would take the folder for ours and remove it.
    pub(crate) fn sign_for_users_folder(&self, folder: &Path) -> Option<PathBuf> {
        let is_like_ours = self.source.recogniser.may_be_added_folder(folder)
            && self.site.folders.contains_key(folder)
            && !self.site.paths().any(|path| path.parent() == Some(folder));
        is_like_ours.then(|| folder.join(USERS_FOLDER_SIGN))
    }

    /// Without `permissions`, the file gets those of any new file.
    pub(crate) fn write(
        &self,
        path: &Path,
        bytes: &[u8],
        permissions: Option<&Permissions>,
    ) -> Result<()> {
        let before = self.before();
        let has_mode = |new: &Permissions| {
            fs::symlink_metadata(before.root.join(path)).is_ok_and(|old| old.permissions() == *new)
        };
        let is_there = before.added.contains(path) && permissions.is_none_or(has_mode)
            || before.users.files.get(path).is_some_and(|file| {
                file.size == bytes.len() as u64
                    && permissions.is_none_or(|new| *new == file.permissions)
            });
        // An unchanged file keeps its time stamp, which tools that deploy by it rely on.
        let is_there = is_there && !before.only_compressed.contains_key(path);
        if self.writes() && is_there && before.bytes(path).is_ok_and(|old| old == bytes) {
            self.keep(path);
            return Ok(());
        }
        self.replace(path, permissions, |file| file.write_all(bytes))
    }

    /// Gives `file` the time stamp of `other`, if both exist and `file` is clearly older.
    pub(crate) fn keep_up_with(&self, file: &Path, other: &Path) -> Result<()> {
        const CLEARLY_OLDER: Duration = Duration::from_secs(60);
        self.copy_time(file, other, |old, new| {
            new.duration_since(old).is_ok_and(|gap| gap > CLEARLY_OLDER)
        })
    }

    /// Gives a sibling the time stamp of its `file`, since a host sends the sibling's time stamp as
    /// that of the file.
    pub(crate) fn date_sibling(&self, sibling: &Path, file: &Path) -> Result<()> {
        self.copy_time(sibling, file, |old, new| old != new)
    }

    fn copy_time(
        &self,
        file: &Path,
        other: &Path,
        is_due: fn(SystemTime, SystemTime) -> bool,
    ) -> Result<()> {
        let root = &self.before().root;
        let modified = |path| fs::symlink_metadata(root.join(path))?.modified();
        if self.writes()
            && let (Ok(old), Ok(new)) = (modified(file), modified(other))
            && is_due(old, new)
        {
            let path = root.join(file);
            // Windows needs the file open for writing. Elsewhere a read-only one will do.
            let opened =
                fs::File::options().write(true).open(&path).or_else(|_| fs::File::open(&path));
            let dated = opened.and_then(|opened| opened.set_modified(new));
            dated.map_err(Error::io("set the time of", &path))?;
        }
        Ok(())
    }

    /// Passes a file of the site on unchanged, under the name `path`.
    pub(crate) fn copy(&self, file: &File, path: &Path) -> Result<()> {
        /// A larger file is copied without checking whether the output folder already has the same
        /// bytes.
        const LARGEST_COMPARED: u64 = 16 << 20;
        if !self.writes() || matches!(self.place, Place::Source) && file.stored == path {
            self.keep(path);
            return Ok(());
        }
        if file.size <= LARGEST_COMPARED || self.source.only_compressed.contains_key(path) {
            return self.write(path, &self.source.bytes(&file.stored)?, Some(&file.permissions));
        }
        let from = self.source.root.join(&file.stored);
        let mut original = fs::File::open(&from).map_err(Error::io("read", &from))?;
        self.replace(path, Some(&file.permissions), |copy| io::copy(&mut original, copy).map(drop))
    }

    fn replace(
        &self,
        path: &Path,
        permissions: Option<&Permissions>,
        fill: impl FnOnce(&mut fs::File) -> io::Result<()>,
    ) -> Result<()> {
        self.keep(path);
        if !self.writes() {
            return Ok(());
        }
        let before = self.before();
        if let Some(folder) = path.parent().filter(|it| before.recogniser.may_be_added_folder(it)) {
            make_own_folder(&before.root.join(folder), permissions)?;
        }
        let whole = before.root.join(path);
        let write = || {
            let mut new = Unfinished::file(&whole, false)?;
            if let Some(permissions) = permissions {
                new.content.set_permissions(permissions.clone())?;
            }
            fill(&mut new.content)?;
            if self.is_in_place() {
                platform::sync_file(&new.content)?;
            }
            Ok(new)
        };
        let new = write().map_err(Error::io("write", &whole))?;
        self.unless_edited(path, || new.replace().map_err(Error::io("write", &whole)))
    }

    /// Makes the `change` unless somebody has edited the file since it was listed. In place, the
    /// folder may be the user's only copy, so this check comes at the last moment before the
    /// change.
    fn unless_edited(&self, path: &Path, change: impl FnOnce() -> Result<()>) -> Result<()> {
        if !self.is_in_place() {
            return change();
        }
        self.edits.check(path)?;
        change()?;
        self.edits.accept_own_change(path);
        Ok(())
    }

    /// In place, fails if one of the `paths` has changed since it was listed. Writing checks each
    /// file too, but an early look can stop a run before it has changed anything.
    pub(crate) fn check_unedited<'p>(
        &self,
        mut paths: impl Iterator<Item = &'p Path>,
    ) -> Result<()> {
        if self.is_in_place() { paths.try_for_each(|path| self.edits.check(path)) } else { Ok(()) }
    }

    /// The paths that this run has written or kept so far.
    fn wanted(&self) -> MutexGuard<'_, HashSet<PathBuf>> {
        self.wanted.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn keep(&self, path: &Path) {
        self.wanted().insert(path.to_owned());
    }

    fn remove(&self, path: &Path) -> Result<()> {
        let whole = self.before().root.join(path);
        if fs::symlink_metadata(&whole).is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
        {
            return Ok(());
        }
        self.unless_edited(path, || platform::remove(&whole).map_err(Error::io("remove", &whole)))
    }

    /// In place, waits until all that was written would survive a power cut.
    pub(crate) fn flush(&self) -> Result<()> {
        let root = &self.source.root;
        match self.place {
            Place::Source => platform::sync_folder(root).map_err(Error::io("flush", root)),
            _ => Ok(()),
        }
    }

    /// Refuses an `--archive` or `--model` path in the output folder if a file of the site goes
    /// there.
    pub(crate) fn check_not_site_file(&self, file: &Path) -> Result<()> {
        let Place::Folder { before, .. } = &self.place else { return Ok(()) };
        let real = |path| real_path(path).map_err(Error::io("find", path));
        if real(file)?.strip_prefix(real(&before.root)?).is_ok_and(|path| self.site.has(path)) {
            return Err(Error::refused(
                file,
                "a file of the site will be written to this path; choose another name",
            ));
        }
        Ok(())
    }
}

/// Makes a folder for files of ours. Whoever may read a file with these `permissions` may enter the
/// folder, whatever the umask is.
fn make_own_folder(folder: &Path, permissions: Option<&Permissions>) -> Result<()> {
    if folder.is_dir() {
        return Ok(());
    }
    fs::create_dir_all(folder).map_err(Error::io("make the folder", folder))?;
    match permissions.map(readers::of_file).and_then(readers::folder_for) {
        Some(mode) => {
            fs::set_permissions(folder, mode).map_err(Error::io("set the mode of", folder))
        }
        None => Ok(()),
    }
}
