//! Which versions a site has, and which of them stays plain because it is the current one.
//!
//! Search engines and other programs cannot read a packed page. So on a site with versions, only
//! the old versions are packed. The current version stays plain, and so does whatever belongs to no
//! version, such as a home page or a blog.

mod current;
mod family;
mod list;
mod name;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use self::current::{Evidence, Search};
use self::family::Family;
use self::name::CURRENT_ALIASES;
use crate::error::{Error, Result};
use crate::folder::links;
use crate::page::{Obstacle, Reason};
use crate::paths::slashed;
use crate::report::CurrentVersion;
use crate::settings::Current;
use crate::site::Site;
use crate::site::inventory::Inventory;

/// Every folder here is a path from the site's root. It is empty or ends in a slash.
#[derive(Default)]
pub(super) struct Versions {
    pub(super) current: Vec<CurrentVersion>,
    /// Maps the folder of each old version to the folder of the current version in its family.
    old: BTreeMap<String, Option<String>>,
    /// Maps each folder that stays plain to its home page.
    plain: BTreeMap<String, Option<String>>,
    /// Maps a current version's folder to a symbolic link that leads there, such as `latest/`.
    /// Entry pages use the link in their addresses, so they need not change when a new version is
    /// added.
    lasting_names: BTreeMap<String, String>,
    /// Whether the files that belong to no version stay plain.
    keeps_unversioned: bool,
}

impl Versions {
    pub(super) fn of(site: &Site) -> Result<Self> {
        let inventory = site.inventory;
        let redirects = site
            .pages
            .iter()
            .filter(|page| page.obstacles.iter().any(|it| it.reason == Reason::Redirect));
        let redirects = BTreeSet::from_iter(redirects.map(|page| page.number));
        let search = Search { inventory, is_redirect: &|page| redirects.contains(&page) };
        let pages = inventory.files.iter().filter(|file| file.is_page());
        let mut families = family::find(inventory, pages.map(|page| &*page.name).collect());
        // A site that has moved into versions often leaves redirects at the pages' old addresses.
        for family in &mut families {
            let index = inventory.resolver.find_index(&family.parent);
            family.parent_is_version &= index.is_none_or(|index| !redirects.contains(&index));
        }

        let mut versions = Self::default();
        let given = Evidence { code: "given", words: "--current names it".into() };
        for choice in &site.settings.current {
            match choice {
                Current::Auto => {
                    for family in &families {
                        let (member, evidence) = search.current(family);
                        versions.keep_member(&search, family, member, evidence);
                    }
                }
                Current::Folder(name) => {
                    let folder = given_folder(inventory, name, &families)?;
                    match families.iter().find_map(|it| Some((it, place_in(it, &folder)?))) {
                        Some((family, member)) => {
                            versions.keep_member(&search, family, member, given.clone());
                        }
                        None => versions.keep(inventory, folder, Vec::new(), given.clone()),
                    }
                }
            }
        }
        families.iter().for_each(|family| versions.add_old(family));
        Ok(versions)
    }

    fn keep_member(
        &mut self,
        search: &Search,
        family: &Family,
        member: Option<&str>,
        why: Evidence,
    ) {
        let folder_of = |name: &str| format!("{}{name}/", family.parent);
        let aliases = member.map(|member| search.aliases(family, member)).unwrap_or_default();
        if let Some(member) = member {
            let is_link = |alias: &&String| {
                let links = &search.inventory.original.listing.links;
                CURRENT_ALIASES.contains(&alias.as_str())
                    && links.contains_key(Path::new(&folder_of(alias)))
            };
            let lasting_name = aliases.iter().rfind(is_link).map(|alias| folder_of(alias));
            self.lasting_names.extend(lasting_name.map(|name| (folder_of(member), name)));
        }
        let aliases = aliases.iter().map(|alias| folder_of(alias)).collect();
        self.keep(search.inventory, member.map_or(family.parent.clone(), folder_of), aliases, why);
        self.keeps_unversioned = true;
    }

    fn keep(&mut self, inventory: &Inventory, folder: String, aliases: Vec<String>, why: Evidence) {
        if self.plain.contains_key(&folder) {
            return;
        }
        let shown = |folder: &String| match folder.trim_end_matches('/') {
            "" => ".".to_owned(),
            path => path.to_owned(),
        };
        self.current.push(CurrentVersion {
            folder: shown(&folder),
            aliases: aliases.iter().map(shown).collect(),
            reason: why.words,
            reason_code: why.code,
        });
        self.plain.extend(aliases.into_iter().map(|alias| (alias, None)));
        let pages =
            inventory.files.iter().filter(|it| it.is_page() && it.name.starts_with(&folder));
        let home = pages.min_by_key(|it| (!is_index(&it.name), it.name.matches('/').count()));
        self.plain.insert(folder, home.map(|page| page.name.clone()));
    }

    fn add_old(&mut self, family: &Family) {
        let mut current = self.current.iter().map(|it| match &*it.folder {
            "." => String::new(),
            folder => format!("{folder}/"),
        });
        let own_current = current.find(|folder| place_in(family, folder).is_some());
        let folders = family.members.keys().map(|name| format!("{}{name}/", family.parent));
        let old = folders.filter(|folder| !self.plain.contains_key(folder));
        self.old.extend(Vec::from_iter(old.map(|folder| (folder, own_current.clone()))));
    }

    /// Why the file at `path` stays plain, if the reason is that it belongs to the current version
    /// or to no version.
    pub(super) fn obstacle(&self, path: &str) -> Option<Obstacle> {
        for folder in folders_above(path) {
            if self.plain.contains_key(folder) {
                return Some(Reason::Current.into());
            } else if self.old.contains_key(folder) {
                return None;
            }
        }
        self.keeps_unversioned.then(|| Reason::Unversioned.into())
    }

    /// The folders of the versions that are not the current one, without their slashes.
    pub(super) fn old_folders(&self) -> impl Iterator<Item = &str> {
        self.old.keys().map(|folder| folder.trim_end_matches('/'))
    }

    /// Where a reader who cannot unpack the page at `path` can go instead.
    pub(super) fn way_onwards(&self, inventory: &Inventory, path: &str) -> Option<Onwards> {
        let version = folders_above(path).find_map(|folder| self.old.get_key_value(folder));
        if let Some((folder, Some(current))) = version {
            let same_page = format!("{current}{}", &path[folder.len()..]);
            if inventory.resolver.named(&same_page).is_some() && self.obstacle(&same_page).is_some()
            {
                return Some(Onwards::SamePage(self.lasting_address(current, &same_page)));
            }
            return self.home_of(current);
        }
        self.home()
    }

    /// The home page of the first folder that stays plain.
    pub(super) fn home(&self) -> Option<Onwards> {
        self.plain.keys().find_map(|folder| self.home_of(folder))
    }

    fn home_of(&self, folder: &str) -> Option<Onwards> {
        Some(Onwards::Home(self.lasting_address(folder, self.plain.get(folder)?.as_ref()?)))
    }

    /// The path of `page`, which lies in the current version's `folder`, spelled through a link
    /// such as `latest/` if there is one.
    fn lasting_address(&self, folder: &str, page: &str) -> String {
        let name = self.lasting_names.get(folder).map_or(folder, String::as_str);
        format!("{name}{}", &page[folder.len()..])
    }
}

/// The path of a page of the current version.
pub(super) enum Onwards {
    SamePage(String),
    Home(String),
}

/// The folders that hold `path`, the innermost first.
fn folders_above(path: &str) -> impl Iterator<Item = &str> {
    path.rmatch_indices('/').map(|(slash, _)| &path[..=slash]).chain([""])
}

fn is_index(path: &str) -> bool {
    Path::new(path).file_stem().is_some_and(|stem| stem == "index")
}

/// Which version of `family` lies in `folder`. The result is `Some(Some(name))` for a member,
/// `Some(None)` for the folder that holds the members, and `None` for any other folder.
fn place_in<'f>(family: &Family<'f>, folder: &str) -> Option<Option<&'f str>> {
    match folder.strip_prefix(&family.parent)?.trim_end_matches('/') {
        "" => Some(None),
        name => family.members.get_key_value(name).map(|(&name, _)| Some(name)),
    }
}

fn path_behind_links(inventory: &Inventory, path: &str) -> Option<String> {
    links::follow(&inventory.original.listing, Path::new(path)).map(|real| slashed(&real))
}

/// The folder that the user means by `--current NAME`.
fn given_folder(inventory: &Inventory, name: &str, families: &[Family]) -> Result<String> {
    let folder = path_behind_links(inventory, name).map(|path| match path.is_empty() {
        true => path,
        false => format!("{path}/"),
    });
    let has_files = |folder: &String| inventory.files.iter().any(|it| it.name.starts_with(folder));
    folder.filter(has_files).ok_or_else(|| {
        let example = families.first().and_then(|family| {
            Some(format!(", such as {}{}", family.parent, family.members.keys().next_back()?))
        });
        Error::Usage(format!(
            "--current {name:?} is not a folder of the site; give auto, none, or a path from the site's root{}",
            example.unwrap_or_default()
        ))
    })
}
