//! Completes a delivery's plan with the checks and the files that every build needs.

use std::collections::BTreeSet;

use super::{Origin, Plan, PlannedFile, Step, for_host, precompress};
use crate::error::{Error, Result};
use crate::site::Deliverer;
use crate::site::whole::Site;

pub(in crate::site) fn complete<'a>(
    site: &'a Site<'a>,
    deliverer: &dyn Deliverer,
    plan: &mut Plan<'a>,
) -> Result<()> {
    check_names(site, plan)?;
    for_host::check_added_files(site, plan)?;
    for file in plan.files.values_mut().filter(|file| file.permissions.is_none()) {
        file.permissions = site.inventory.audiences.permissions();
    }
    mark_users_folders(site, plan);
    for_host::add_cache_rules(site, plan)?;
    precompress::set_stale_siblings_aside(site, plan);
    deliverer.compress(site, plan)?;
    if let Some((path, bytes)) = site.target.marker(&plan.kept) {
        plan.bookkeeping_bytes += bytes.len();
        let marker = PlannedFile { step: Step::Marker, ..PlannedFile::added_bytes(bytes) };
        plan.files.insert(path.to_owned(), marker);
    }
    Ok(())
}

/// Adds an empty marker file to each empty folder of the user's that has one of our names and is
/// about to receive our files. Without the marker, `restore` would take the folder for ours and
/// remove it.
fn mark_users_folders(site: &Site, plan: &mut Plan) {
    let added = plan.files.iter().filter(|(_, file)| file.origin == Origin::Added);
    let folders: BTreeSet<_> = added.filter_map(|(path, _)| path.parent()).collect();
    let signs = folders.into_iter().filter_map(|folder| site.target.sign_for_users_folder(folder));
    for sign in signs.collect::<Vec<_>>() {
        plan.files.insert(sign, PlannedFile::added_bytes(Vec::new()));
    }
}

fn check_names(site: &Site, plan: &Plan) -> Result<()> {
    let mut added = plan.files.iter().filter(|(_, file)| file.origin == Origin::Added);
    match added.find(|(path, _)| !site.target.is_free(path)) {
        Some((taken, _)) => Err(Error::refused(
            &site.root().join(taken),
            "sxhc needs this path for a shared file; remove or rename the file or folder that is there",
        )),
        None => Ok(()),
    }
}
