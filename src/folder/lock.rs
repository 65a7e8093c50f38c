//! Keeps two runs from changing one folder at once. The system drops a lock when its process ends.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;

use crate::error::{Error, Result};

pub(crate) struct Lock {
    _held: Vec<File>,
}

impl Lock {
    /// Locks `folder`, which any number of readers may hold, or one writer. Every run also locks
    /// the folders above as a reader, since a writer in one of them would change this folder too.
    pub(crate) fn take(folder: &Path, for_writing: bool) -> Result<Self> {
        let own = lockable(folder).map_err(Error::io("open", folder))?;
        if is_taken(&own, for_writing) {
            let cause =
                "another sxhc is working on this folder or one within it; wait for it to end";
            return Err(Error::refused(folder, cause));
        }
        let mut held = vec![own];
        let real = folder.canonicalize().map_err(Error::io("find", folder))?;
        for above in real.ancestors().skip(1) {
            // If we cannot open a folder, then no run with our rights can be writing to it.
            let Ok(file) = lockable(above) else { continue };
            if is_taken(&file, false) {
                let cause = "another sxhc is working on this folder; wait for it to end";
                return Err(Error::refused(above, cause));
            }
            held.push(file);
        }
        Ok(Self { _held: held })
    }
}

/// Tries to lock `file`, and says whether another run holds it. Other failures are ignored: some
/// network file systems have no locks, which is no reason not to build.
fn is_taken(file: &File, for_writing: bool) -> bool {
    let outcome = if for_writing { file.try_lock() } else { file.try_lock_shared() };
    matches!(outcome, Err(TryLockError::WouldBlock))
}

#[cfg(unix)]
fn lockable(folder: &Path) -> io::Result<File> {
    File::open(folder)
}

/// This platform cannot lock folders, so a file in the temporary folder is locked in a folder's
/// place.
#[cfg(not(unix))]
fn lockable(folder: &Path) -> io::Result<File> {
    let hash = xxhash_rust::xxh3::xxh3_64(folder.canonicalize()?.as_os_str().as_encoded_bytes());
    let path = std::env::temp_dir().join(format!("sxhc-{hash:016x}.lock"));
    File::options().read(true).write(true).create(true).truncate(false).open(path)
}
