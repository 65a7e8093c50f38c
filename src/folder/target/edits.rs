//! Keeps a run in place from replacing or removing a file that somebody has changed since the
//! folder was listed.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::error::{Error, Result};
use crate::folder::stamp::Stamp;
use crate::folder::tree::Tree;

pub(super) struct EditGuard<'a> {
    listed: &'a Tree,
    /// The paths that this run has changed itself, each with the new file's stamp, or `None` if the
    /// run has removed the file.
    own: Mutex<HashMap<PathBuf, Option<Stamp>>>,
}

impl<'a> EditGuard<'a> {
    pub(super) fn new(listed: &'a Tree) -> Self {
        Self { listed, own: Mutex::default() }
    }

    pub(super) fn check(&self, path: &Path) -> Result<()> {
        let whole = self.listed.root.join(path);
        let now = fs::symlink_metadata(&whole).ok();
        let own = self.own.lock().unwrap_or_else(PoisonError::into_inner);
        let expected = own.get(path).map_or(self.listed.stamps.get(path), Option::as_ref);
        let event = match (expected, now) {
            (None, None) => return Ok(()),
            (Some(stamp), Some(now)) if stamp.still_holds(&now) => return Ok(()),
            (Some(_), Some(_)) => "changed",
            (Some(_), None) => "removed",
            (None, Some(_)) => "made",
        };
        let cause = format!(
            "it was {event} while sxhc was working. That change was kept, and every page is whole; run sxhc again"
        );
        Err(Error::refused(&whole, cause))
    }

    /// Must be called after this run writes or removes a file, so that `check` does not take the
    /// change for somebody else's.
    pub(super) fn accept_own_change(&self, path: &Path) {
        let now = fs::symlink_metadata(self.listed.root.join(path)).ok();
        let mut own = self.own.lock().unwrap_or_else(PoisonError::into_inner);
        own.insert(path.to_owned(), now.as_ref().map(Stamp::of));
    }
}
