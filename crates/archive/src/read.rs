//! The commands that read an archive.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use super::container::Archive;
use super::extract::extract;
use super::index::{IndexRecord, RecordKind};
use super::name;
use super::options::UnpackOptions;
use super::output::OutputFolder;
use super::report::{Entry, EntryKind, Unpacked};
use sxhc_common::error::{Error, Result};

/// Takes the files of `archive` out into the folder `output`, which is made if it is missing.
///
/// Nothing is written outside `output`. Damaged files are named in the result and left out, and
/// all others come out. Work runs on the current rayon pool.
pub fn unpack(archive: &Path, output: &Path, options: &UnpackOptions) -> Result<Unpacked> {
    let opened = Archive::open(archive)?;
    let records = select(&opened.index.records, &options.paths, archive)?;
    let inside = archive.canonicalize().ok().zip(output.canonicalize().ok());
    let own_name =
        inside.and_then(|(file, root)| Some(name::from_path(file.strip_prefix(root).ok()?)));
    if records.iter().any(|record| Some(&record.name) == own_name.as_ref()) {
        return Err(Error::refused(
            archive,
            "a file inside this archive would replace it; unpack elsewhere",
        ));
    }
    let folder = OutputFolder::prepare(output, &records, options.overwrite)?;
    let unpacked = extract(&opened, archive, &records, Some(&folder))?;
    for record in &records {
        if let RecordKind::Link(points_to) = &record.kind {
            folder.link(record, points_to)?;
        }
    }
    let lost: HashSet<_> = unpacked.damaged.iter().map(|problem| &problem.path).collect();
    let is_written = |record: &&IndexRecord| !lost.contains(&name::to_path(&record.name));
    records.into_iter().filter(is_written).try_for_each(|record| folder.date(record))?;
    Ok(unpacked)
}

/// Decodes every file of `archive` and checks it, without writing anything.
pub fn verify(archive: &Path) -> Result<Unpacked> {
    let opened = Archive::open(archive)?;
    extract(&opened, archive, &opened.index.records.iter().collect::<Vec<_>>(), None)
}

/// The entries of `archive`, in the order of their paths. Only its index is read.
pub fn list(archive: &Path) -> Result<Vec<Entry>> {
    let mut records = Archive::open(archive)?.index.records;
    records.sort_unstable_by(|left, right| name::order(&left.name, &right.name));
    let entry = |IndexRecord { name, kind, modified }| Entry {
        modified: modified.map(|time| time.unix_seconds()),
        path: name::to_path(&name),
        kind: match kind {
            RecordKind::Folder => EntryKind::Folder,
            RecordKind::Link(target) => EntryKind::Link { target: name::to_path(&target) },
            RecordKind::File { content, executable } => {
                EntryKind::File { size: content.end - content.start, executable }
            }
        },
    };
    Ok(records.into_iter().map(entry).collect())
}

/// Selects the records at or under `paths`, or all records if `paths` is empty. A path that matches
/// no record is an error.
fn select<'a>(
    records: &'a [IndexRecord],
    paths: &[PathBuf],
    archive: &Path,
) -> Result<Vec<&'a IndexRecord>> {
    let mut found: BTreeMap<_, _> =
        paths.iter().map(|path| (name::as_typed(path), false)).collect();
    let is_wanted = |record: &&IndexRecord| {
        let mut is_wanted = paths.is_empty();
        for name in [&record.name[..], b""].into_iter().chain(name::parents(&record.name)) {
            if let Some(found) = found.get_mut(name) {
                (*found, is_wanted) = (true, true);
            }
        }
        is_wanted
    };
    let selected = records.iter().filter(is_wanted).collect();
    match paths.iter().find(|path| !found[&name::as_typed(path)]) {
        Some(missing) => Err(Error::invalid(archive, format!("holds no {}", missing.display()))),
        None => Ok(selected),
    }
}
