//! The sign of an unfinished run: an empty file that lies in an output folder until the run has
//! written the whole folder.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use sxhc_common::platform;
use sxhc_common::replace::is_temporary;
use walkdir::WalkDir;

use super::lock::Lock;
use crate::error::{Error, Result};

pub(super) const NAME: &str = ".sxhc-unfinished-folder";

/// Whether the file at `path` exists only while a run is at work: the sign, or a half-written file.
pub(crate) fn is_scaffolding(path: &Path) -> bool {
    let is_empty_file = || path.symlink_metadata().is_ok_and(|it| it.is_file() && it.len() == 0);
    is_temporary(path) || path.ends_with(NAME) && is_empty_file()
}

/// Something that lies in the output folder of a restore that was cut short.
pub(crate) enum Leftover {
    Folder,
    /// A symbolic link, with the path that it points to.
    Link(PathBuf),
    File(Vec<u8>),
}

/// Empties `folder` if a restore into it was cut short, so that the restore can run again.
///
/// `would_write` says whether the restore puts exactly this thing at this path. If the folder holds
/// anything else, such as a file that has been edited since, nothing is removed.
pub(crate) fn clear_unfinished_restore(
    folder: &Path,
    would_write: impl Fn(&Path, Leftover) -> bool,
) -> Result<()> {
    let sign = folder.join(NAME);
    if !is_scaffolding(&sign) {
        return Ok(());
    }
    let _lock = Lock::take(folder, true)?;
    let mut leftovers = Vec::new();
    for entry in WalkDir::new(folder).min_depth(1).contents_first(true).sort_by_file_name() {
        let entry = entry.map_err(|error| Error::io("read", folder)(error.into()))?;
        let (whole, kind) = (entry.path(), entry.file_type());
        let found = match kind {
            _ if kind.is_dir() => Some(Leftover::Folder),
            _ if kind.is_symlink() => fs::read_link(whole).ok().map(Leftover::Link),
            _ if kind.is_file() => fs::read(whole).ok().map(Leftover::File),
            _ => None,
        };
        let path = whole.strip_prefix(folder).unwrap_or(whole);
        if !is_scaffolding(whole) && !found.is_some_and(|found| would_write(path, found)) {
            let cause = "the output folder is from an unfinished run, but this restore did not \
                         write this file or folder; move it away, or choose an empty folder";
            return Err(Error::refused(whole, cause));
        }
        leftovers.push(entry);
    }
    for entry in leftovers.iter().filter(|entry| entry.path() != sign) {
        let remove = |path| match entry.file_type().is_dir() {
            true => fs::remove_dir(path),
            false => platform::remove(path),
        };
        remove(entry.path()).map_err(Error::io("remove", entry.path()))?;
    }
    Ok(())
}

pub(crate) struct UnfinishedSign {
    path: PathBuf,
    /// Whether the folder is as this run found it, except for the sign that this run has added.
    is_untouched: AtomicBool,
}

impl UnfinishedSign {
    /// An empty folder gets the sign at once. If the run were killed now, the folder would
    /// otherwise pass for a finished site without pages.
    pub(crate) fn new(folder: &Path, is_empty: bool) -> Result<Self> {
        let sign = Self { path: folder.join(NAME), is_untouched: AtomicBool::new(false) };
        if is_empty && !sign.path.exists() {
            sign.put_up()?;
            sign.is_untouched.store(true, Ordering::Relaxed);
        }
        Ok(sign)
    }

    pub(crate) fn put_up(&self) -> Result<()> {
        self.is_untouched.store(false, Ordering::Relaxed);
        match File::create_new(&self.path) {
            Err(error) if error.kind() != ErrorKind::AlreadyExists => {
                Err(Error::io("write", &self.path)(error))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn take_down(&self) -> Result<()> {
        fs::remove_file(&self.path).map_err(Error::io("remove", &self.path))
    }
}

impl Drop for UnfinishedSign {
    /// A run that was refused before it wrote anything leaves the folder empty.
    fn drop(&mut self) {
        if *self.is_untouched.get_mut() {
            let _ = self.take_down();
        }
    }
}
