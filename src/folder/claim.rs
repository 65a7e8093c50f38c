//! Takes an output folder for a run, or refuses the folder if the run could destroy something
//! there.

use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use super::listing::Listing;
use super::lock::Lock;
use super::tree::{Holds, Tree};
use super::{marker, siblings, unfinished};
use crate::error::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Build,
    Restore,
}

/// Whether an earlier build put `path` into `folder` as part of the site.
pub(crate) fn was_built(folder: &Tree, path: &Path) -> bool {
    folder.marker.as_ref().is_some_and(|marker| marker.lists(path))
}

/// Makes and locks `folder`, and lists what it holds. Fails if writing `site_files` there would
/// overwrite something that no build put there.
pub(crate) fn claim(
    source: &Tree,
    site_files: &Listing,
    folder: &Path,
    purpose: Purpose,
) -> Result<(Tree, Lock)> {
    check_apart(&source.root, folder)?;
    fs::create_dir_all(folder).map_err(Error::io("make the folder", folder))?;
    let lock = Lock::take(folder, true)?;
    let names = fs::read_dir(folder).map_err(Error::io("read the folder", folder))?;
    let is_empty = names.flatten().all(|entry| unfinished::is_scaffolding(&entry.path()));
    let may_be_ours = purpose == Purpose::Build && folder.join(marker::NAME).is_file();
    let before = if is_empty || may_be_ours {
        Some(Tree::read(folder, Holds::Output, source.recogniser)?)
    } else {
        None
    };
    let Some(before) = before.filter(|before| is_empty || before.marker.is_some()) else {
        return Err(Error::refused(
            folder,
            match purpose {
                Purpose::Build => {
                    "the output folder is not empty and is not an earlier build of sxhc; choose an empty one"
                }
                Purpose::Restore => "the output folder is not empty; choose an empty one",
            },
        ));
    };
    let both_folders = |path: &Path| {
        site_files.folders.contains_key(path) && before.users.folders.contains_key(path)
    };
    let clashes =
        |path: &&Path| before.users.has(path) && !was_built(&before, path) && !both_folders(path);
    if let Some(path) = site_files.paths().find(clashes) {
        return Err(Error::refused(
            &folder.join(path),
            "sxhc did not put this here and will not overwrite it; move it away",
        ));
    }
    let own_names = [unfinished::NAME].into_iter();
    let mut own_names = own_names.chain((purpose == Purpose::Build).then_some(marker::NAME));
    if let Some(name) = own_names.find(|name| site_files.has(name.as_ref())) {
        return Err(name_is_needed(&source.root.join(name)));
    }
    Ok((before, lock))
}

/// Refuses to build a site in which a file of the user's is named like a sibling that was set
/// aside, such as `a.html.gz.sxhc-original`. Once the site is built, `restore` would take that file
/// for a set-aside sibling, and rename it.
pub(super) fn check_no_aside_names(source: &Tree, site_files: &Listing) -> Result<()> {
    let like_ours = site_files.files.keys().find(|path| siblings::before_aside(path).is_some());
    like_ours.map_or(Ok(()), |path| Err(name_is_needed(&source.root.join(path))))
}

fn name_is_needed(path: &Path) -> Error {
    Error::refused(path, "sxhc needs this name for its own file; rename it")
}

/// Refuses an output `folder` that is the `site`, lies in it, or contains it.
pub(crate) fn check_apart(site: &Path, folder: &Path) -> Result<()> {
    let site = site.canonicalize().map_err(Error::io("read", site))?;
    let real = real_path(folder).map_err(Error::io("find", folder))?;
    let cause = match (real.starts_with(&site), site.starts_with(&real)) {
        (true, true) => "the output folder is the site itself; use --in-place to write there",
        (true, false) => "the output folder is inside the site; choose one outside it",
        (false, true) => "the output folder contains the site; choose another",
        (false, false) => return Ok(()),
    };
    Err(Error::refused(folder, cause))
}

/// Where `path` is or will be, with links resolved.
pub(crate) fn real_path(path: &Path) -> io::Result<PathBuf> {
    let mut real = PathBuf::new();
    for component in std::path::absolute(path)?.components() {
        if component == Component::ParentDir {
            real.pop();
        } else if let Component::Prefix(_) = component {
            // On Windows, a drive's name alone means the drive's current folder, so it is not
            // resolved yet.
            real.push(component);
        } else {
            real.push(component);
            real = real.canonicalize().unwrap_or(real);
        }
    }
    Ok(real)
}
