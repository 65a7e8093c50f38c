//! The folder that `unpack` writes to: the only code that makes files from an archive's names.
//!
//! Nothing is written until every name is known to be free. Folders come first and links last,
//! so no write can pass through a link, not even where names differ only in case. A file gets its
//! name when it is complete.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::index::{IndexRecord, RecordKind};
use super::{name, times};
use sxhc_common::error::{Error, Result};
use sxhc_common::replace::Unfinished;

fn symlink(target: &Path, link: &Path) -> io::Result<()> {
    let folder = link.parent().unwrap_or(link);
    sxhc_common::platform::link(target, link, folder.join(target).is_dir())
}

pub(super) struct OutputFolder<'a> {
    root: &'a Path,
    overwrite: bool,
}

impl<'a> OutputFolder<'a> {
    /// Checks that `records` can be written under `root`, and makes their folders.
    pub(super) fn prepare(
        root: &'a Path,
        records: &[&IndexRecord],
        overwrite: bool,
    ) -> Result<Self> {
        let target = Self { root, overwrite };
        let mut folders = BTreeSet::new();
        for IndexRecord { name, kind, .. } in records {
            if cfg!(windows) && !name::suits_windows(name) {
                return Err(Error::refused(&name::to_path(name), "Windows cannot hold this name"));
            }
            let own = (*kind == RecordKind::Folder).then_some(&name[..]);
            own.into_iter().chain(name::parents(name)).all(|folder| folders.insert(folder));
        }
        for path in folders.iter().map(|folder| target.path(folder)) {
            if path.symlink_metadata().is_ok_and(|found| !found.is_dir()) {
                return Err(Error::refused(&path, "a file or link is in the way of a folder"));
            }
        }
        for record in records.iter().filter(|record| record.kind != RecordKind::Folder) {
            let path = target.path(&record.name);
            let cause = match path.symlink_metadata() {
                Ok(found) if found.is_dir() => "a folder is in the way of a file",
                Ok(_) if !overwrite => "already exists; pass --force to replace it",
                _ => continue,
            };
            return Err(Error::refused(&path, cause));
        }
        for path in std::iter::once(root.into()).chain(folders.iter().map(|f| target.path(f))) {
            fs::create_dir_all(&path).map_err(Error::io("create", &path))?;
        }
        Ok(target)
    }

    fn path(&self, name: &[u8]) -> PathBuf {
        self.root.join(name::to_path(name))
    }

    pub(super) fn failed(&self, record: &IndexRecord) -> impl FnOnce(io::Error) -> Error {
        move |error| Error::io("write", &self.path(&record.name))(error)
    }

    pub(super) fn begin(&self, record: &IndexRecord) -> Result<Unfinished> {
        let executable = matches!(record.kind, RecordKind::File { executable: true, .. });
        Unfinished::file(&self.path(&record.name), executable).map_err(self.failed(record))
    }

    pub(super) fn finish(&self, record: &IndexRecord, file: Unfinished) -> Result<()> {
        let named = if self.overwrite { file.replace() } else { file.take_free_name() };
        named.map_err(self.failed(record))
    }

    pub(super) fn write(&self, record: &IndexRecord, mut content: impl Read) -> Result<()> {
        let mut file = self.begin(record)?;
        io::copy(&mut content, &mut file.content).map_err(self.failed(record))?;
        self.finish(record, file)
    }

    /// Sets the entry's time of modification. Call this after all files are written, because
    /// writing into a folder changes the folder's time.
    pub(super) fn date(&self, record: &IndexRecord) -> Result<()> {
        let Some(modified) = record.modified else { return Ok(()) };
        let path = self.path(&record.name);
        times::set(&path, modified).map_err(Error::io("set the time of", &path))
    }

    pub(super) fn link(&self, record: &IndexRecord, points_to: &[u8]) -> Result<()> {
        let path = self.path(&record.name);
        let points_to = name::to_path(points_to);
        if !self.overwrite {
            return symlink(&points_to, &path).map_err(self.failed(record));
        }
        let link = Unfinished::new(&path, |temporary| symlink(&points_to, temporary));
        link.and_then(Unfinished::replace).map_err(self.failed(record))
    }
}
