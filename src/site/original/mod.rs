//! The one view of a site as it was before any build, whether its folder is plain or built.

mod change;
mod format;

use std::path::{Path, PathBuf};

pub(crate) use self::change::{Change, ChangeKind, DELETED_PAGES};
pub(crate) use self::format::{BuildReader, BuildState, Format, Formats, Original};
use crate::error::{Error, Result};
use crate::folder::listing::{File, Listing};
use crate::folder::target::{Purpose, Target};
use crate::folder::tree::{Holds, Tree};
use crate::folder::{links, siblings};
use crate::host::headers_block;
use crate::options::Destination;
use crate::paths::{is_page, slashed};
use crate::payload::LARGEST_READ;

pub(crate) struct OriginalSite {
    /// The user's files. If an earlier build has changed a page, the size listed here is the size
    /// on disk, and not that of the original.
    pub(crate) listing: Listing,
    changes: Vec<Change>,
    disk: Tree,
    formats: &'static Formats,
    readers: Vec<Box<dyn BuildReader>>,
}

impl OriginalSite {
    pub(crate) fn open(root: &Path, formats: &'static Formats) -> Result<Self> {
        let disk = Tree::read(root, Holds::Site, formats)?;
        let readers = formats.0.iter().map(|format| format.open(&disk));
        let readers: Vec<_> = readers.collect::<Result<_>>()?;
        let mut listing = disk.users.clone();
        for reader in &readers {
            reader.list_packed(&mut listing);
        }
        let changes = readers.iter().flat_map(|reader| reader.changes()).cloned().collect();
        Ok(Self { listing, changes, disk, formats, readers })
    }

    /// Opens a site that is to be built again, and fails unless it is clear which files the site
    /// has. `missing_is_deleted` means that the user has confirmed deleting the missing entry
    /// pages.
    pub(crate) fn open_whole(
        root: &Path,
        formats: &'static Formats,
        missing_is_deleted: bool,
    ) -> Result<Self> {
        let mut site = Self::open(root, formats)?;
        site.check_finished()?;
        site.listing_faults().next().map_or(Ok(()), Err)?;
        let missing = site.changes.iter_mut().filter(|change| change.kind == ChangeKind::Missing);
        for change in missing.filter(|_| missing_is_deleted) {
            change.kind = ChangeKind::Deleted;
            let on_disk = &site.disk.users;
            site.listing.retain(|path| on_disk.has(path) || !path.starts_with(&change.path));
        }
        site.check_changes_are_clear().map(|()| site)
    }

    /// What has happened since the build to the entry pages and folders of packed files.
    pub(crate) fn changes(&self) -> &[Change] {
        &self.changes
    }

    pub(crate) fn check_changes_are_clear(&self) -> Result<()> {
        let unclear = self.changes.iter().find(|change| change.is_unclear());
        unclear.map_or(Ok(()), |change| Err(change.refusal(self.root())))
    }

    /// See [`BuildReader::problems_for_visitors`].
    pub(crate) fn problems_for_visitors(&self) -> impl Iterator<Item = (PathBuf, String)> {
        self.readers.iter().flat_map(|reader| reader.problems_for_visitors(self))
    }

    /// Fails if the run that wrote this folder was cut short, so that files may be missing.
    pub(crate) fn check_finished(&self) -> Result<()> {
        let Some(sign) = self.disk.unfinished_sign() else { return Ok(()) };
        let cause =
            "the run that wrote this folder is unfinished, so files may be missing; run it again";
        Err(Error::invalid(&self.root().join(sign), cause))
    }

    /// Opens another folder with the same formats.
    pub(crate) fn open_other(&self, root: &Path) -> Result<Self> {
        Self::open(root, self.formats)
    }

    /// The errors that kept packed files from being listed. If there is any, `listing` is
    /// incomplete.
    pub(crate) fn listing_faults(&self) -> impl Iterator<Item = Error> {
        self.readers.iter().flat_map(|reader| reader.listing_faults())
    }

    pub(crate) fn root(&self) -> &Path {
        &self.disk.root
    }

    /// The folder as it is, for a delivery that builds on what it wrote there before.
    pub(crate) fn disk(&self) -> &Tree {
        &self.disk
    }

    /// Whether an earlier build has added files.
    pub(crate) fn has_added_files(&self) -> bool {
        !self.disk.added.is_empty()
    }

    pub(crate) fn pages(&self) -> impl Iterator<Item = (&PathBuf, &File)> + Clone {
        self.listing.files.iter().filter(|(path, _)| is_page(path))
    }

    /// Where a symbolic link leads, if that is in the site.
    pub(crate) fn link_target(&self, link: &Path) -> Option<PathBuf> {
        links::target(self.root(), &self.listing, link)
    }

    /// The files and folders of the site that its links lead to.
    pub(crate) fn link_targets(&self) -> impl Iterator<Item = PathBuf> {
        self.listing.links.keys().filter_map(|link| self.link_target(link))
    }

    pub(crate) fn bytes(&self, path: &Path) -> Result<Vec<u8>> {
        self.read(path).map(|original| original.bytes)
    }

    pub(crate) fn read(&self, path: &Path) -> Result<Original> {
        if let Some(packed) = self.readers.iter().find_map(|it| it.read_packed(&self.disk, path)) {
            return packed;
        }
        let stored = self.disk.users.files.get(path).map_or(path, |file| &file.stored);
        self.undo(path, self.disk.bytes(stored)?)
    }

    fn undo(&self, path: &Path, bytes: Vec<u8>) -> Result<Original> {
        if path.ends_with(headers_block::FILE_NAME)
            && let Some(users) = headers_block::without_block(&bytes).filter(|it| *it != bytes)
        {
            return Ok(Original { bytes: users, state: BuildState::Edited });
        }
        if is_page(path) {
            for reader in &self.readers {
                if let Some(original) = reader.undo(&self.disk, path, &bytes)? {
                    return Ok(original);
                }
            }
        }
        Ok(Original { bytes, state: BuildState::Untouched })
    }

    /// The file on disk, if a plain copy of it gives the original at `path`. This is `None` if the
    /// file must go through `read`. A page must, because it may be a shell.
    pub(crate) fn stored_whole(&self, path: &Path) -> Option<&File> {
        let may_be_edited = is_page(path) || path.ends_with(headers_block::FILE_NAME);
        let file = self
            .disk
            .users
            .files
            .get(path)
            .filter(|_| !self.disk.only_compressed.contains_key(path));
        file.filter(|file| !may_be_edited || file.size > LARGEST_READ)
    }

    /// Checks all that a browser needs to show the file at `path`, which a build has changed.
    pub(crate) fn check_served(&self, path: &Path) -> Result<()> {
        self.readers.iter().try_for_each(|reader| reader.check_served(&self.disk, path))
    }

    /// Whether a build's compressed sibling would give visitors other content than its file.
    pub(crate) fn is_stale(&self, sibling: &Path) -> bool {
        let differs = || {
            let file = siblings::stands_for(sibling)?;
            let sent = siblings::decompress(sibling, &self.disk.bytes(sibling).ok()?);
            let stored = self.disk.bytes(&file).ok()?;
            // A run that was cut short may have left a shell in `a.html` and the plain page in
            // `a.html.gz`. Both show the same page, so their originals are compared, and not their
            // bytes.
            let content = |bytes| self.undo(&file, bytes).ok().map(|page| page.bytes);
            Some(sent.is_none_or(|sent| sent != stored && content(sent) != content(stored)))
        };
        differs().unwrap_or(false)
    }

    /// The folder that a run on this site writes to.
    pub(crate) fn target(&self, destination: &Destination, purpose: Purpose) -> Result<Target<'_>> {
        Target::open(&self.disk, &self.listing, destination, purpose)
    }
}

/// If `error` is about another file, such as a payload, adds that `page` needs that file.
pub(crate) fn naming_page(page: &Path, error: Error) -> Error {
    match error {
        Error::Invalid { path, cause } if !path.ends_with(page) => {
            Error::Invalid { path, cause: format!("{cause}, and {} needs it", slashed(page)) }
        }
        other => other,
    }
}
