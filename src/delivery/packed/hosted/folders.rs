//! The folders and links that are left on disk when files go into bundles.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::description::Link;
use super::modes::{FOLDER_BITS, mode_of};
use crate::bundle::is_safe_path;
use crate::folder::links;
use crate::folder::listing::Listing;
use crate::paths::slashed;

pub(super) struct Pruned {
    pub(super) folder_mode: u32,
    pub(super) links: Vec<Link>,
}

/// Removes from `kept` the folders that would be empty and the links that would lead nowhere, if a
/// restore can bring them back from the index. The caller has already removed the `packed` files
/// from `kept`, except where an entry page takes the file's name.
pub(super) fn prune(site: &Listing, packed: &[&Path], kept: &mut Listing) -> Pruned {
    let in_index: FxHashSet<_> = packed.iter().flat_map(|path| path.ancestors()).collect();
    let folder_mode = commonest_mode(site);
    let is_implied = |folder: &Path| {
        in_index.contains(folder) && mode_of(&site.folders[folder], FOLDER_BITS) == folder_mode
    };
    let is_text = |link: &Path| link.to_str().is_some() && site.links[link].to_str().is_some();
    let mut targets = BTreeMap::new();
    for link in site.links.keys().filter(|link| is_text(link) && is_safe_path(&slashed(link))) {
        targets.extend(
            links::follow(site, link).filter(|it| in_index.contains(&**it)).map(|it| (link, it)),
        );
    }

    // A folder with a link in it stays on disk, even if the link itself is removed below.
    let others = site.folders.keys().filter(|folder| !is_implied(folder));
    let on_disk = kept.files.keys().chain(site.links.keys()).chain(&site.special).chain(others);
    let needed: FxHashSet<_> =
        on_disk.flat_map(|path| path.ancestors()).map(Path::to_owned).collect();
    kept.folders.retain(|folder, _| needed.contains(folder));

    let mut links = Vec::new();
    for (link, target) in targets {
        // Tools that upload a site fail on a link that leads nowhere.
        let leads_nowhere = !needed.contains(&target);
        let points_to = if leads_nowhere { kept.links.remove(link) } else { None };
        let points_to = points_to.map(|text| text.to_string_lossy().into_owned());
        links.push(Link { path: slashed(link), target: slashed(&target), points_to });
    }
    Pruned { folder_mode, links }
}

fn commonest_mode(site: &Listing) -> u32 {
    let mut counts = BTreeMap::<u32, usize>::new();
    for permissions in site.folders.values() {
        *counts.entry(mode_of(permissions, FOLDER_BITS)).or_default() += 1;
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map_or(0o755, |(mode, _)| mode)
}
