//! Takes the files out of a single file, or checks that one could.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use sxhc_common::damage::Damage;
use sxhc_common::replace::Unfinished;

use super::OWN_FOLDER;
use super::format::{self, Blocks, Parsed};
use super::markup::as_utf8;
use crate::bundle::{BundleName, BundleSource, Entry, Reader, is_safe_path};
use crate::error::{Error, Result};
use crate::folder::lock::Lock;
use crate::folder::unfinished::{
    Leftover, UnfinishedSign, clear_unfinished_restore, is_scaffolding,
};
use crate::options::Destination;
use crate::paths::is_page;
use crate::report::{Check, Problem};
use crate::site::stages::Stages;

struct Source<'a> {
    path: &'a Path,
    blocks: Blocks<'a>,
}

impl BundleSource for Source<'_> {
    fn fetch(&self, name: BundleName) -> Result<Vec<u8>> {
        self.blocks.content(&name.to_string()).map_err(|damage| Error::invalid(self.path, damage))
    }

    fn path(&self, _name: Option<BundleName>) -> PathBuf {
        self.path.to_owned()
    }
}

pub(crate) fn restore(path: &Path, destination: &Destination) -> Result<Check> {
    let folder = match destination {
        Destination::Folder(folder) => Some(folder.as_path()),
        Destination::DryRun => None,
        Destination::InPlace => {
            return Err(Error::Usage(
                "a single file has no folder of its own; name one with -o".into(),
            ));
        }
    };
    unpack(path, &fs::read(path).map_err(Error::io("read", path))?, folder)
}

/// Writes each file that is whole into `folder`, if there is one.
pub(super) fn unpack(path: &Path, file: &[u8], folder: Option<&Path>) -> Result<Check> {
    let file = as_utf8(file);
    let Parsed { settings, blocks, runtime_fault } =
        format::parse(&file).map_err(|damage| Error::invalid(path, damage))?;
    if !settings.empty_folders.iter().all(|name| is_safe_path(name)) {
        return Err(Error::invalid(path, Damage::NameOutside));
    }
    let reader = Reader::new(settings.catalog, Source { path, blocks })?;
    let entries = reader.entries()?;
    let would_write = |path: &Path, found| {
        let files = || entries.iter().map(|entry| &entry.path);
        match found {
            Leftover::Folder => {
                files().chain(&settings.empty_folders).any(|it| Path::new(it).starts_with(path))
            }
            Leftover::File(bytes) => (entries.iter().find(|entry| path == entry.path.as_str()))
                .is_some_and(|entry| reader.read(entry).is_ok_and(|it| it == bytes)),
            Leftover::Link(_) => false,
        }
    };
    folder.map(|folder| clear_unfinished_restore(folder, would_write)).transpose()?;
    let claimed = folder.map(|folder| claim(folder, &settings.empty_folders)).transpose()?;

    let is_users = |entry: &Entry| !Path::new(&entry.path).starts_with(OWN_FOLDER);
    let faults = Stages::SILENT.run("restoring", &entries, |entry| match reader.read(entry) {
        Ok(bytes) => {
            let place = folder.filter(|_| is_users(entry)).map(|folder| folder.join(&entry.path));
            place.map_or(Ok(()), |place| write_new(&place, &bytes)).map(|()| None)
        }
        Err(Error::Invalid { cause, .. }) => Ok(Some(cause)),
        Err(other) => Err(other),
    })?;
    claimed.as_ref().map(|(_, sign)| sign.take_down()).transpose()?;

    let pages = || entries.iter().map(|entry| entry.path.clone()).filter(|it| is_page(it.as_ref()));
    let mut affected = BTreeMap::<_, Vec<_>>::new();
    let mut converted = 0;
    for (entry, fault) in entries.iter().zip(faults) {
        match fault {
            Some(cause) => affected.entry(cause).or_default().push(entry.path.clone()),
            None => converted += usize::from(is_page(entry.path.as_ref())),
        }
    }
    // Restoring does not need the runtime.
    if let Some(fault) = runtime_fault.filter(|_| folder.is_none()) {
        affected.insert(fault.into(), pages().collect());
    }
    let problem = |(cause, pages)| Problem { path: path.display().to_string(), cause, pages };
    Ok(Check {
        pages: pages().count(),
        converted,
        problems: affected.into_iter().map(problem).collect(),
    })
}

fn claim(folder: &Path, empty_folders: &[String]) -> Result<(Lock, UnfinishedSign)> {
    make_folder(folder)?;
    let lock = Lock::take(folder, true)?;
    let names = fs::read_dir(folder).map_err(Error::io("read the folder", folder))?;
    if !names.flatten().all(|entry| is_scaffolding(&entry.path())) {
        return Err(Error::refused(folder, "the output folder is not empty; choose an empty one"));
    }
    let sign = UnfinishedSign::new(folder, true)?;
    sign.put_up()?;
    empty_folders.iter().try_for_each(|name| make_folder(&folder.join(name)))?;
    Ok((lock, sign))
}

pub(super) fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(Error::io("make the folder", folder))
}

/// Where a file system takes two names for one, the second fails and does not replace the first.
fn write_new(path: &Path, bytes: &[u8]) -> Result<()> {
    path.parent().map_or(Ok(()), make_folder)?;
    let attempt = || {
        let mut file = Unfinished::file(path, false)?;
        file.content.write_all(bytes)?;
        file.take_free_name()
    };
    attempt().map_err(Error::io("write", path))
}
