//! `--archive`: packs the original site, unless that would replace the only copy of a page.

use std::fs;
use std::path::Path;

use super::minified::{Minified, minified_pages};
use crate::archive::{self, PackOptions, UnpackOptions};
use crate::error::{Error, Result};
use crate::folder::links;
use crate::options::Destination;
use crate::site::original::OriginalSite;
use crate::site::restore;
use crate::site::whole::Site;

/// Packs the original site into `file`. Returns a warning if an existing archive was kept instead.
pub(super) fn pack_original(whole: &Site, file: &Path) -> Result<Option<String>> {
    let (site, mut options) = (whole.original(), PackOptions::default());
    options.leave_out =
        links::inside(site.root(), &std::path::absolute(file).map_err(Error::io("find", file))?);
    if fs::metadata(file).is_ok_and(|found| found.len() > 0) {
        match compare(site, file)? {
            Minified::None => {}
            Minified::AndUnchanged => {
                return Ok(Some(format!(
                    "{} holds the pages as they were before minifying, and was kept as it is",
                    file.display()
                )));
            }
            Minified::AndChanged => {
                let cause = "it holds the only originals of pages that have since been minified, so it cannot be replaced, but the site has changed and needs a new archive; name another archive";
                return Err(Error::refused(file, cause));
            }
        }
    }
    let is_built = site.has_added_files() || whole.pages.iter().any(|page| page.was_built());
    let restored = is_built.then(|| restored_copy(site)).transpose()?;
    archive::pack(restored.as_ref().map_or(site.root(), |copy| copy.path()), file, &options)?;
    if let Some(permissions) = whole.inventory.audiences.permissions_for_whole_site() {
        fs::set_permissions(file, permissions).map_err(Error::io("set the mode of", file))?;
    }
    Ok(None)
}

fn restored_copy(site: &OriginalSite) -> Result<tempfile::TempDir> {
    let folder = scratch()?;
    let check = restore::run(site, &Destination::Folder(folder.path().to_owned()))?;
    match check.problems.first() {
        // An archive that lacks a file must not replace an archive that has the file.
        Some(problem) => Err(Error::invalid(&site.root().join(&problem.path), &problem.cause)),
        None => Ok(folder),
    }
}

fn compare(site: &OriginalSite, file: &Path) -> Result<Minified> {
    let folder = scratch()?;
    if !archive::unpack(file, folder.path(), &UnpackOptions::default())?.is_whole() {
        return Err(Error::refused(
            file,
            "it is damaged, and may hold originals; name another archive",
        ));
    }
    minified_pages(&site.open_other(folder.path())?, site)
}

fn scratch() -> Result<tempfile::TempDir> {
    tempfile::tempdir().map_err(Error::io("make a folder in", &std::env::temp_dir()))
}
