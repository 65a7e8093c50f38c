//! Finds out which version of a family is the current one, from what the site itself says.

use super::family::Family;
use super::name::{CURRENT_ALIASES, Numbered, is_role};
use super::path_behind_links;
use crate::site::inventory::Inventory;

/// The most redirects that are followed, so that a circle of redirects ends.
const MOST_REDIRECTS: usize = 5;

/// Why a version is taken for the current one.
#[derive(Clone)]
pub(super) struct Evidence {
    /// A name that programs can rely on.
    pub(super) code: &'static str,
    /// A clause that can follow "because".
    pub(super) words: String,
}

pub(super) struct Search<'a> {
    pub(super) inventory: &'a Inventory<'a>,
    /// Whether the file of this number is a page that only sends its visitor on.
    pub(super) is_redirect: &'a dyn Fn(usize) -> bool,
}

impl Search<'_> {
    /// Returns the folder of the family's current version, and the evidence for it. The folder is
    /// `None` if the current version lies directly in the folder that holds the other versions.
    pub(super) fn current<'f>(&self, family: &Family<'f>) -> (Option<&'f str>, Evidence) {
        let because = |code, words: String| Evidence { code, words };
        for folder in [family.parent.as_str(), ""] {
            if let Some(member) = self.redirect_of_folder(family, folder) {
                let words = format!("{folder}index.html redirects to it");
                return (Some(member), because("redirect", words));
            }
        }
        let (list_path, list) = &family.list;
        let listed_member =
            |names: &[String]| names.iter().find_map(|name| self.member_named(family, name));
        for alias in CURRENT_ALIASES {
            let with_alias = list.iter().find(|it| it.aliases.iter().any(|own| own == alias));
            if let Some(member) = with_alias.and_then(|it| listed_member(&it.names)) {
                let words = format!("{list_path} gives it the alias {alias}");
                return (Some(member), because("list", words));
            }
            if let Some(member) = self.member_named(family, alias) {
                let words = match member == alias {
                    true => "of its name".to_owned(),
                    false => format!("{}{alias} leads to it", family.parent),
                };
                return (Some(member), because("alias", words));
            }
        }
        let preferred = list.iter().find(|it| it.is_preferred);
        if let Some(member) = preferred.and_then(|it| listed_member(&it.names)) {
            return (Some(member), because("list", format!("{list_path} marks it as preferred")));
        }
        if family.parent_is_version {
            return (None, because("parent", "the other versions lie in folders inside it".into()));
        }
        let names = || family.members.keys().copied();
        match names().filter_map(|name| Some((Numbered::parse(name)?, name))).max() {
            Some((_, name)) => (Some(name), because("number", "it has the highest number".into())),
            None => {
                let name = names().find(|name| ["main", "master"].contains(name));
                let words = "no version has a number or an alias such as latest".into();
                (name.or_else(|| names().next()), because("fallback", words))
            }
        }
    }

    /// The other names under which the site serves `member`: symbolic links, folders of redirects
    /// and copies. mike can make all three.
    pub(super) fn aliases(&self, family: &Family, member: &str) -> Vec<String> {
        let links = self.inventory.original.listing.links.keys().filter_map(|link| {
            Some(crate::paths::slashed(link).strip_prefix(&family.parent)?.to_owned())
        });
        let names = links.chain(family.members.keys().map(|&name| name.to_owned()));
        let is_alias = |name: &String| {
            let leads_there = self.member_named(family, name) == Some(member);
            name != member
                && !name.contains('/')
                && (leads_there || self.is_copy(family, member, name))
        };
        let mut aliases = Vec::from_iter(names.filter(is_alias));
        aliases.sort();
        aliases
    }

    fn is_copy(&self, family: &Family, member: &str, other: &str) -> bool {
        let are_listed_together = family.list.1.iter().any(|listed| {
            let has = |name: &str| listed.names.iter().chain(&listed.aliases).any(|it| it == name);
            has(member) && has(other)
        });
        let (Some(pages), Some(other_pages)) =
            (family.members.get(member), family.members.get(other))
        else {
            return false;
        };
        let digest = |name: &str, page: &str| {
            let number =
                self.inventory.resolver.named(&format!("{}{name}/{page}", family.parent))?;
            Some(self.inventory.reading(number).ok()?.digest)
        };
        // Two numbered versions can have the same pages and still be two versions.
        let is_current_alias = |name| is_role(name) && CURRENT_ALIASES.contains(&name);
        are_listed_together
            || (is_current_alias(member) || is_current_alias(other))
                && pages == other_pages
                && pages.iter().all(|page| digest(member, page) == digest(other, page))
    }

    /// The member that a visitor of the folder `name` ends up in.
    fn member_named<'f>(&self, family: &Family<'f>, name: &str) -> Option<&'f str> {
        let folder = path_behind_links(self.inventory, &format!("{}{name}", family.parent))?;
        self.redirect_of_folder(family, &folder).or_else(|| family.member_at(&folder))
    }

    /// Follows the redirects from the index page of `folder`, and returns the last member of the
    /// family that they pass through.
    fn redirect_of_folder<'f>(&self, family: &Family<'f>, folder: &str) -> Option<&'f str> {
        let index = self.inventory.resolver.find_index(folder)?;
        let way = std::iter::successors(Some(index), |&page| self.redirect_of(page));
        let pages = way.skip(1).take(MOST_REDIRECTS);
        pages.filter_map(|page| family.member_at(&self.inventory.files[page].name)).last()
    }

    /// The page that `page` redirects to. If a script does the redirecting, we know the target only
    /// when `page` names exactly one other page.
    fn redirect_of(&self, page: usize) -> Option<usize> {
        if !(self.is_redirect)(page) {
            return None;
        }
        self.inventory.content(page).refresh.or_else(|| {
            let mut named = self.inventory.mentioned_by(page, page).ok()?;
            named.retain(|&file| file != page && self.inventory.files[file].is_page());
            (named.len() == 1).then(|| named[0])
        })
    }
}
