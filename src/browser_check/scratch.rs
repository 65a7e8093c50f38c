//! The temporary folder of a check, which is removed even after Ctrl-C.
//!
//! While the folder exists, a signal only sets a flag. The check sees the flag and returns an error,
//! and so the browser and the folder are removed by the same code as at a normal end.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;
use std::{fs, io, thread};

use signal_hook::{consts, flag};
use tempfile::TempDir;

use crate::error::{Error, Result};

#[cfg(unix)]
const SIGNALS: &[i32] = &[consts::SIGINT, consts::SIGTERM, consts::SIGHUP];
#[cfg(not(unix))]
const SIGNALS: &[i32] = &[consts::SIGINT, consts::SIGTERM];

/// Windows keeps a file locked for a moment after the process that had it open has ended.
const REMOVAL_TRIES: usize = 20;
const REMOVAL_PAUSE: Duration = Duration::from_millis(100);

struct Flags {
    /// While this is set, a signal ends the process at once, as it would without our handler.
    has_nothing_to_remove: Arc<AtomicBool>,
    is_interrupted: Arc<AtomicBool>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags =
        Flags { has_nothing_to_remove: Arc::new(true.into()), is_interrupted: Arc::default() };
    for &signal in SIGNALS {
        // If a handler cannot be set, the check still works, but Ctrl-C leaves the folder behind.
        let _ = flag::register_conditional_default(signal, flags.has_nothing_to_remove.clone());
        let _ = flag::register(signal, flags.is_interrupted.clone());
    }
    flags
});

pub(super) struct Scratch(TempDir);

impl Scratch {
    pub(super) fn new() -> Result<Self> {
        FLAGS.has_nothing_to_remove.store(false, Ordering::SeqCst);
        let mut builder = tempfile::Builder::new();
        // The restored site may hold private pages.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        builder.prefix("sxhc-").tempdir().map(Self).map_err(|error| {
            FLAGS.has_nothing_to_remove.store(true, Ordering::SeqCst);
            Error::io("make a temporary folder in", &std::env::temp_dir())(error)
        })
    }

    pub(super) fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        for _ in 0..REMOVAL_TRIES {
            if fs::remove_dir_all(self.path()).is_ok() {
                break;
            }
            #[cfg(unix)]
            make_folders_writable(self.path());
            thread::sleep(REMOVAL_PAUSE);
        }
        FLAGS.has_nothing_to_remove.store(true, Ordering::SeqCst);
    }
}

/// A restored folder has the mode of the original one, which may forbid removing its files.
#[cfg(unix)]
fn make_folders_writable(root: &Path) {
    let entries = walkdir::WalkDir::new(root).into_iter().flatten();
    for folder in entries.filter(|entry| entry.file_type().is_dir()) {
        let mode = std::os::unix::fs::PermissionsExt::from_mode(0o700);
        let _ = fs::set_permissions(folder.path(), mode);
    }
}

/// Fails with [`io::ErrorKind::Interrupted`] once the user has asked to stop.
pub(super) fn stop_if_interrupted() -> Result<()> {
    if !FLAGS.is_interrupted.load(Ordering::SeqCst) {
        return Ok(());
    }
    let cause = io::Error::new(io::ErrorKind::Interrupted, "it was interrupted");
    Err(Error::io("finish", "the check".as_ref())(cause))
}
