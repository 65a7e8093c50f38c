//! Finds links to a folder's index page that leave out the slash.
//!
//! Most hosts redirect `/about` to `/about/`. Some send the page at once, and its relative URLs
//! then start one folder too high. Such a page must name our files from the host's root, or stay
//! plain.
//!
//! A link alone does not show where the site lies on its host: `/about` may just as well lead out
//! of a site that lies at `/repo/`. So we trust the link only if the URLs of scripts or styles, in
//! the linking page or in the linked page, show the same root.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use crate::page::{LoadKind, Location, References};
use crate::paths::slashed;
use crate::site::inventory::{Base, Resolver};

/// Collects the slashless links of all pages. A menu repeats its links on every page, so for each
/// distinct link we keep only one example to show in messages.
#[derive(Default)]
pub(super) struct SlashlessLinks(Mutex<BTreeMap<SlashlessLink, String>>);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SlashlessLink {
    /// The number of the page that the link leads to.
    page: usize,
    /// The folder in which the link expects the site, if the link starts at the host's root.
    expected_root: Option<String>,
    /// The folder that the linking page's scripts or styles expect the site in.
    linking_root: Option<String>,
}

/// What a page's own scripts and styles show of where it is served.
#[derive(Default)]
pub(super) struct AssetPaths {
    /// The folder that the site is served from, if the page loads files from the host's root.
    pub(super) site_root: Option<String>,
    /// Whether the page's scripts and styles load only when the page is at `/about/`, and not when
    /// it is at `/about`. The original page then already relies on the host redirecting to the
    /// slash, so a shell can rely on that too.
    needs_slash: bool,
}

pub(super) enum Remedy {
    /// The page must name our files from this folder of the host.
    Root(String),
    /// The page must stay plain. The text names the link that is the cause.
    StayPlain(String),
}

impl AssetPaths {
    pub(super) fn of(path: &Path, references: &References, resolver: &Resolver) -> Self {
        let base = references.base(path);
        let mut asset_paths = Self::default();
        for url in
            references.loads_of(LoadKind::Script).chain(references.loads_of(LoadKind::StyleSheet))
        {
            let asset = base.join(url);
            asset_paths.needs_slash |= is_lost_without_slash(path, references, url, &asset);
            if asset_paths.site_root.is_none() {
                asset_paths.site_root = resolver.site_root(&asset);
            }
        }
        asset_paths
    }
}

/// Whether the page's `url` would miss its file if the page were served without the closing slash.
/// `asset` is where `url` leads when the page is served with the slash.
fn is_lost_without_slash(
    path: &Path,
    references: &References,
    url: &str,
    asset: &Location,
) -> bool {
    let is_index = path.file_stem().is_some_and(|stem| stem == "index");
    let (true, Some(folder), Location::Site(meant)) = (is_index, path.parent(), asset) else {
        return false;
    };
    // The home page has an address without a slash only if the site lies in a folder of its host,
    // as at `/repo`. A relative URL from there leads out of the site.
    if folder == Path::new("") {
        return true;
    }
    let without_slash = references.base(folder).join(url);
    without_slash.candidates().iter().all(|found| found.path != meant)
}

impl SlashlessLinks {
    pub(super) fn collect(
        &self,
        path: &Path,
        references: &References,
        base: &Base,
        asset_paths: &AssetPaths,
        resolver: &Resolver,
    ) {
        let linked = references.links.iter().map(|link| &link.url);
        let framed = references.frames.iter().filter_map(|frame| frame.url.as_ref());
        for url in
            linked.chain(framed).chain(&references.canonical).filter(|url| may_be_folder(url))
        {
            let Some(link) = SlashlessLink::of(&base.locate(url), asset_paths, resolver) else {
                continue;
            };
            let example = format!("{} links to {url}", slashed(path));
            let mut examples = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            // We keep the example that comes first in the alphabet, so that the order of the
            // threads does not matter.
            if examples.get(&link).is_none_or(|known| example < *known) {
                examples.insert(link, example);
            }
        }
    }

    /// The remedy for each page that needs one, by the page's number.
    pub(super) fn remedies<'a>(
        &self,
        asset_paths_of: impl Fn(usize) -> Option<&'a AssetPaths>,
    ) -> BTreeMap<usize, Remedy> {
        let mut remedies = BTreeMap::new();
        for (link, example) in &*self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            let Some(own) = asset_paths_of(link.page).filter(|own| !own.needs_slash) else {
                continue;
            };
            let shown_root = own.site_root.as_ref().or(link.linking_root.as_ref());
            if let Some(root) = &link.expected_root
                && shown_root == Some(root)
            {
                remedies.insert(link.page, Remedy::Root(root.clone()));
            } else {
                remedies.entry(link.page).or_insert_with(|| Remedy::StayPlain(example.clone()));
            }
        }
        remedies
    }
}

impl SlashlessLink {
    /// `None` unless `target` is a folder with an index page.
    fn of(target: &Location, linking: &AssetPaths, resolver: &Resolver) -> Option<Self> {
        let linking_root = linking.site_root.clone();
        // The link may name the site's own folder, such as `/repo` for the home page of a site at
        // `/repo/`.
        if let (Location::Host(path), Some(root)) = (target, &linking.site_root)
            && root.strip_suffix('/') == Some(path)
        {
            let expected_root = Some(root.clone());
            return Some(Self { page: resolver.find_index("")?, expected_root, linking_root });
        }
        for candidate in target.candidates() {
            if resolver.find_file(candidate.path).is_some() {
                return None;
            }
            if let Some(page) = resolver.find_index(candidate.path) {
                let expected_root = candidate.site_root.map(str::to_owned);
                return Some(Self { page, expected_root, linking_root });
            }
        }
        None
    }
}

/// A quick test of whether `url` may name a folder without its slash. It saves resolving most
/// links.
fn may_be_folder(url: &str) -> bool {
    let path = url.split(['?', '#']).next().unwrap_or(url).trim_ascii();
    let name = path.rsplit('/').next().unwrap_or(path);
    let is_bare_host = path.strip_suffix(name).is_some_and(|start| start.ends_with("//"));
    !matches!(name, "" | "." | "..") && !name.ends_with(".html") && !is_bare_host
}
