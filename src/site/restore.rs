//! `restore` takes a built site back to the original, and `verify` checks that this is possible.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;

use super::original::{BuildState, OriginalSite};
use super::stages::Stages;
use crate::error::{Error, Result};
use crate::folder::claim::check_apart;
use crate::folder::listing::File;
use crate::folder::siblings;
use crate::folder::target::{Purpose, Target};
use crate::folder::unfinished::{Leftover, clear_unfinished_restore};
use crate::options::Destination;
use crate::paths::{is_page, slashed};
use crate::report::{Check, Problem};

/// The files that each problem affects, by the path of the faulty file and the cause.
type Problems = BTreeMap<(String, String), Vec<String>>;

/// Restores `site`. With [`Destination::DryRun`] this is `verify`, which writes nothing, and also
/// checks what visitors need.
pub(crate) fn run(site: &OriginalSite, destination: &Destination) -> Result<Check> {
    match destination {
        Destination::InPlace => check_changes(site)?,
        Destination::Folder(folder) => {
            check_apart(site.root(), folder)?;
            clear_unfinished_restore(folder, |path, found| would_write(site, path, found))?;
        }
        Destination::DryRun => {}
    }
    let target = site.target(destination, Purpose::Restore)?;
    let mut restored = site.listing.clone();
    restored.files.retain(|path, _| !site.disk().is_inner_marker(path));
    target.begin(&restored)?;
    let files: Vec<_> = restored.files.iter().collect();
    let outcomes = Stages::SILENT
        .run("restoring", &files, |(path, file)| restore_file(site, &target, path, file))?;

    let mut problems = Problems::new();
    for fault in site.listing_faults() {
        let Error::Invalid { path, cause } = fault else { return Err(fault) };
        let path = slashed(path.strip_prefix(site.root()).unwrap_or(&path));
        problems.insert((path, cause), Vec::new());
    }
    let mut converted = 0;
    for ((file, _), outcome) in files.iter().zip(outcomes) {
        let (path, cause) = match outcome {
            Ok(state) => {
                converted += usize::from(state.is_converted() && is_page(file));
                continue;
            }
            Err(Error::Io { path, source, .. }) => (path, format!("it cannot be read: {source}")),
            Err(Error::Invalid { path, cause }) => (path, cause),
            Err(other) => return Err(other),
        };
        let path = slashed(path.strip_prefix(site.root()).unwrap_or(&path));
        problems.entry((path, cause)).or_default().push(slashed(file));
    }
    let finished = site.check_finished();
    if let Err(Error::Invalid { path, cause }) = &finished {
        let path = slashed(path.strip_prefix(site.root()).unwrap_or(path));
        problems.insert((path, cause.clone()), Vec::new());
    }
    for change in site.changes().iter().filter(|change| change.is_unclear() || !target.writes()) {
        problems.insert((slashed(&change.path), change.cause()), Vec::new());
    }
    if !target.writes() {
        problems.extend(stale_siblings(site));
        for (path, cause) in site.problems_for_visitors() {
            problems.entry((slashed(&path), cause)).or_default();
        }
    }
    if problems.is_empty() {
        for stray in target.finish(&restored)?.iter().map(|path| slashed(path)) {
            let cause = "it is a converted page, but not named .html, so it cannot be restored; its files are kept";
            problems.insert((stray.clone(), cause.into()), vec![stray]);
        }
    } else if let Destination::Folder(_) = destination {
        // The files that builds added are copied too, since they may help to mend the damaged
        // pages. That is not needed if the only problems are changed entry pages: every file has
        // then come back, and the folder is an ordinary site.
        let is_damaged =
            problems.len() > site.changes().iter().filter(|it| it.is_unclear()).count();
        let disk = site.disk();
        let on_disk = disk.added.iter().filter(|path| !disk.only_compressed.contains_key(*path));
        for path in on_disk.filter(|path| is_damaged && !site.listing.has(path)) {
            target.pass_on_added(path)?;
        }
        if finished.is_ok() {
            target.declare_finished()?;
        }
    }
    let problems =
        problems.into_iter().map(|((path, cause), pages)| Problem { path, cause, pages });
    Ok(Check { pages: site.pages().count(), converted, problems: problems.collect() })
}

/// A folder that seems deleted may only have been renamed. Its entry pages then lie elsewhere, and
/// cannot be read. Restoring in place must find that out before it has changed anything.
fn check_changes(site: &OriginalSite) -> Result<()> {
    site.check_changes_are_clear()?;
    if site.changes().is_empty() {
        return Ok(());
    }
    let pages = Vec::from_iter(site.pages());
    Stages::SILENT.run("checking", &pages, |(path, _)| site.read(path).map(drop)).map(drop)
}

/// Whether restoring `site` puts exactly what was `found` at `path`.
fn would_write(site: &OriginalSite, path: &Path, found: Leftover) -> bool {
    match found {
        Leftover::Folder => site.listing.folders.contains_key(path),
        Leftover::Link(points_to) => site.listing.links.get(path) == Some(&points_to),
        Leftover::File(bytes) => {
            site.listing.files.contains_key(path) && site.bytes(path).is_ok_and(|it| it == bytes)
        }
    }
}

/// Restores one file. The outer error is a failure to write, and ends the run. The inner error says
/// why this file could not be read back, and the other files are still restored.
fn restore_file(
    site: &OriginalSite,
    target: &Target,
    path: &Path,
    file: &File,
) -> Result<Result<BuildState>> {
    if let Some(stored) = site.stored_whole(path) {
        return target.copy(stored, path).map(|()| Ok(BuildState::Untouched));
    }
    let original = match site.read(path) {
        Ok(original) => original,
        Err(fault) => {
            // A shell that cannot be unpacked is passed on as it is.
            if site.disk().bytes(path).is_ok() {
                target.copy(file, path)?;
            }
            return Ok(Err(fault));
        }
    };
    target.write(path, &original.bytes, Some(&file.permissions))?;
    if target.writes() || original.state == BuildState::Untouched {
        return Ok(Ok(original.state));
    }
    Ok(site.check_served(path).map(|()| original.state))
}

fn stale_siblings(site: &OriginalSite) -> Problems {
    let stale = site.disk().added.par_iter().filter(|path| site.is_stale(path));
    let problems = stale.map(|sibling| {
        let cause = "this compressed copy differs from the file that it stands for, and hosts would send the copy; build again";
        let plain = siblings::stands_for(sibling).unwrap_or_default();
        ((slashed(sibling), cause.into()), vec![slashed(&plain)])
    });
    problems.collect()
}
