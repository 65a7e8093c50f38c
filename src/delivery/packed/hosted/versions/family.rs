//! Finds the folders of a site that are versions of one manual.
//!
//! A name alone proves little: `2023/` may be a year of a blog, and `releases/1.0/` one page of
//! release notes. So folders count as versions only if the site lists them as such, or if they
//! have the same pages.

use std::collections::{BTreeMap, BTreeSet};

use super::list::{self, Listed};
use super::name::{CURRENT_ALIASES, Numbered, holds_previews, is_role};
use super::path_behind_links;
use crate::site::inventory::Inventory;

/// Versions are looked for down to a folder such as `project/docs/en/2.0/`.
const DEEPEST_PARENT: usize = 3;

/// The paths of the pages in a folder, from that folder.
pub(super) type Pages<'a> = BTreeSet<&'a str>;

/// The versions in one folder. A site has several families if each language has its own versions.
pub(super) struct Family<'a> {
    /// The folder that holds the versions. It is empty or ends in a slash.
    pub(super) parent: String,
    /// The pages of each version, by the name of the version's folder.
    pub(super) members: BTreeMap<&'a str, Pages<'a>>,
    /// Whether the pages outside the members' folders are a version too, as on a site that has its
    /// release at the root and one more version in `dev/`.
    pub(super) parent_is_version: bool,
    /// The path of the site's own list of versions, and what that list says.
    pub(super) list: (String, Vec<Listed>),
}

/// Finds the site's families of versions. `pages` are all the pages of the site.
pub(super) fn find<'a>(inventory: &Inventory, pages: Pages<'a>) -> Vec<Family<'a>> {
    let pages_in_site = pages.len();
    let mut families = Vec::new();
    let mut unsearched = vec![(String::new(), pages)];
    while let Some((parent, pages)) = unsearched.pop() {
        let mut folders = by_folder(&pages);
        if let Some(family) = Family::among(inventory, &parent, &pages, &folders, pages_in_site) {
            folders.retain(|name, _| !family.members.contains_key(name));
            families.push(family);
        }
        if parent.matches('/').count() < DEEPEST_PARENT {
            let inner = folders.into_iter().rev();
            unsearched.extend(inner.map(|(name, pages)| (format!("{parent}{name}/"), pages)));
        }
    }
    families
}

fn by_folder<'a>(pages: &Pages<'a>) -> BTreeMap<&'a str, Pages<'a>> {
    let mut folders = BTreeMap::<_, Pages>::new();
    for (folder, rest) in pages.iter().filter_map(|page| page.split_once('/')) {
        folders.entry(folder).or_default().insert(rest);
    }
    folders
}

/// Whether two folders share at least `fewest` pages, and at least half of the smaller one's pages.
fn are_alike(one: &Pages, other: &Pages, fewest: usize) -> bool {
    let shared = one.intersection(other).count();
    shared >= fewest && 2 * shared >= one.len().min(other.len())
}

impl<'a> Family<'a> {
    /// `folders` are the folders in `parent`, and `pages` are all the pages below it.
    fn among(
        inventory: &Inventory,
        parent: &str,
        pages: &Pages<'a>,
        folders: &BTreeMap<&'a str, Pages<'a>>,
        pages_in_site: usize,
    ) -> Option<Self> {
        let list = list::read(inventory, parent).unwrap_or_default();
        let mut declared = BTreeSet::new();
        for listed in &list.1 {
            declared.extend(listed.names.iter().chain(&listed.aliases).cloned());
        }
        for alias in CURRENT_ALIASES {
            let target = path_behind_links(inventory, &format!("{parent}{alias}"));
            let name = target.as_deref().and_then(|target| target.strip_prefix(parent));
            declared.extend(name.filter(|&name| name != alias).map(str::to_owned));
        }

        let numbered = numbered_folders(folders);
        let is_candidate =
            |name: &&str| declared.contains(*name) || numbered.contains_key(name) || is_role(name);
        let candidates = Vec::from_iter(folders.keys().copied().filter(is_candidate));
        let in_candidates: usize = candidates.iter().map(|name| folders[name].len()).sum();
        let are_most_of_site = 2 * in_candidates >= pages_in_site;
        // Any two folders have an `index.html`, so one shared page is enough only if the candidates
        // hold most of the site's pages.
        let fewest_shared = |name: &str| match numbered.get(name) {
            Some(it) if it.is_bare_integer => are_most_of_site.then_some(2),
            _ => Some(if are_most_of_site { 1 } else { 2 }),
        };
        let has_like = |name: &&str| {
            let mut others = candidates.iter().filter(|other| *other != name);
            fewest_shared(name).is_some_and(|fewest| {
                others.any(|other| are_alike(&folders[name], &folders[other], fewest))
            })
        };
        let is_in_candidate =
            |page: &&str| page.split_once('/').is_some_and(|it| is_candidate(&it.0));
        let beside: Pages = pages.iter().copied().filter(|it| !is_in_candidate(it)).collect();
        let is_like_parent = |name: &&str| {
            let is_version_name = numbered.get(name).is_none_or(|it| !it.is_bare_integer);
            is_version_name && are_alike(&beside, &folders[name], 2.max(folders[name].len() / 2))
        };

        let is_proven =
            |name: &&str| declared.contains(*name) || has_like(name) || is_like_parent(name);
        let mut members = BTreeSet::from_iter(candidates.iter().copied().filter(is_proven));
        let example = &folders[members.last()?];
        let parent_is_version = members.iter().any(is_like_parent);
        // An early version may have few pages in common with any other.
        members.extend(numbered.iter().filter(|(_, it)| !it.is_bare_integer).map(|it| *it.0));
        members.extend(folders.keys().copied().filter(|name| {
            holds_previews(name)
                && by_folder(&folders[name]).values().any(|it| are_alike(it, example, 1))
        }));
        let members = members.into_iter().map(|name| (name, folders[name].clone())).collect();
        Some(Self { parent: parent.to_owned(), members, parent_is_version, list })
    }

    /// The member that holds the file or folder at `path`, which starts at the site's root.
    pub(super) fn member_at(&self, path: &str) -> Option<&'a str> {
        let name = path.strip_prefix(&self.parent)?.split('/').next()?;
        self.members.get_key_value(name).map(|(&name, _)| name)
    }
}

/// The folders whose names hold a version number. Where folders such as `widget-1.0` and
/// `gadget-2.0` lie side by side, only the product with the most versions counts. The other
/// product's folders then stay plain.
fn numbered_folders<'a>(folders: &BTreeMap<&'a str, Pages>) -> BTreeMap<&'a str, Numbered> {
    let mut by_product = BTreeMap::<String, BTreeMap<_, _>>::new();
    for (name, numbered) in folders.keys().filter_map(|&it| Some((it, Numbered::parse(it)?))) {
        by_product.entry(numbered.product.clone()).or_default().insert(name, numbered);
    }
    by_product.into_values().max_by_key(BTreeMap::len).unwrap_or_default()
}
