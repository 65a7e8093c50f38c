//! What the site's style sheets and scripts mean for its pages.
//!
//! Each file is read once and only a summary is kept. A CSS rule that needs a class, an id or an
//! attribute is applied to every page, because scripts load sheets and move content between pages.
//! A rule on bare tag names is applied only to the pages that link its sheet.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::script::{Effect, carried_rules, imported_urls};
use super::style::{Sheet, StyleRules, Tags};
use crate::page::Location;
use crate::paths::slashed;
use crate::script::ScriptCache;

/// The most links and imports of style sheets that are followed for one page. A page with more is
/// treated as if a sheet were unreadable.
const MAX_SHEETS: usize = 256;

/// The most scripts and imports that are followed for one page. A page with more is treated as if a
/// script were unreadable.
const MAX_SCRIPTS: usize = 4096;

/// Longer addresses count as unreadable, which bounds the cost of looking one up.
pub(super) const MAX_ADDRESS_BYTES: usize = 2048;

/// Hosts whose sheets only declare fonts.
#[rustfmt::skip]
const FONT_HOSTS: [&str; 6] = [
    "fonts.googleapis.com", "fonts.bunny.net", "use.typekit.net", "rsms.me", "use.fontawesome.com",
    "api.fontshare.com",
];

/// Packages whose sheets preserve white space nowhere but in `pre` and `code`.
#[rustfmt::skip]
const HARMLESS_PACKAGES: [&str; 11] = [
    "bootstrap", "twitter-bootstrap", "font-awesome", "@fortawesome", "katex", "highlight.js",
    "@highlightjs", "highlightjs", "normalize", "normalize.css", "@docsearch",
];

/// Hosts on which a package's name is certain to mean that package.
const PACKAGE_HOSTS: [&str; 4] =
    ["cdn.jsdelivr.net", "cdnjs.cloudflare.com", "unpkg.com", ".bootstrapcdn.com"];

enum Asset {
    Sheet {
        tags: Tags,
        imports: Vec<Location>,
    },
    Script {
        effect: Effect,
        imports: Vec<Location>,
        /// The file names of the scripts that this script may load other than by an import.
        names: Vec<String>,
    },
    /// JSON or WebAssembly.
    Data,
    /// Any other kind of file, a file that cannot be read, or a link to a folder.
    Other,
}

#[derive(Default)]
pub(super) struct Assets {
    /// The assets, keyed by lower-case path, because some hosts ignore case. Pages and pictures are
    /// left out.
    files: FxHashMap<String, Vec<Asset>>,
    /// Maps a lower-case file name to the scripts that have that name.
    scripts_by_name: FxHashMap<String, Vec<Location>>,
    pub(super) rules: StyleRules,
    pub(super) script_cache: ScriptCache,
}

impl Assets {
    pub(super) fn read(
        files: &[PathBuf],
        read: &(dyn Fn(&Path) -> Option<Vec<u8>> + Sync),
        script_cache: ScriptCache,
    ) -> Self {
        let summaries: Vec<_> =
            files.par_iter().filter_map(|path| summarise(path, read, &script_cache)).collect();
        let mut assets = Self { script_cache, ..Self::default() };
        for (name, asset, rules) in summaries {
            // List only the scripts that do or load something. Generators write thousands of
            // scripts that hold only data under one file name, and no page needs to follow those.
            if let Asset::Script { effect, imports, names } = &asset
                && (*effect != Effect::default() || !imports.is_empty() || !names.is_empty())
            {
                let file_name = name.rsplit('/').next().unwrap_or(&name).to_owned();
                let namesakes = assets.scripts_by_name.entry(file_name).or_default();
                namesakes.push(Location::Site(name.clone()));
            }
            assets.files.entry(name).or_default().push(asset);
            assets.rules.merge(rules);
        }
        assets
    }

    /// The tag names of the elements in which these sheets and their imports preserve white space.
    /// If a sheet cannot be read, that is all tag names. `own_host` is the host on which the page
    /// says that it is published.
    pub(super) fn preserved_tags(&self, sheets: &[Location], own_host: Option<&str>) -> Tags {
        let mut preserved = Tags::default();
        let mut queue: Vec<&Location> = sheets.iter().collect();
        let mut seen = Vec::new();
        while let Some(location) = queue.pop() {
            if queue.len() + seen.len() >= MAX_SHEETS {
                return Tags::ALL;
            }
            if seen.contains(&location) {
                continue;
            }
            seen.push(location);
            let mut found = self.find(location, own_host).peekable();
            if found.peek().is_none() && !self.is_harmless(location) {
                return Tags::ALL;
            }
            for asset in found {
                let Asset::Sheet { tags, imports } = asset else { return Tags::ALL };
                preserved |= *tags;
                queue.extend(imports.iter().take(MAX_SHEETS + 1));
            }
        }
        preserved
    }

    /// The effects of the `linked` scripts, of the scripts with these file `names`, and of all
    /// scripts that they may load. Returns `None` if there are too many, or if the site holds a
    /// script that we cannot read.
    pub(super) fn effects(
        &self,
        linked: &[Location],
        names: &[String],
        own_host: Option<&str>,
    ) -> Option<Vec<&Effect>> {
        let mut queue: Vec<&Location> = linked.iter().chain(self.named(names)).collect();
        let mut seen = FxHashSet::default();
        let mut steps = 0;
        let mut effects = Vec::new();
        while let Some(location) = queue.pop() {
            steps += 1;
            if steps + queue.len() > MAX_SCRIPTS {
                return None;
            }
            if !seen.insert(location) {
                continue;
            }
            let mut found = self.find(location, own_host).peekable();
            if found.peek().is_none() && self.hides_script(location, own_host) {
                return None;
            }
            for asset in found {
                match asset {
                    Asset::Script { effect, imports, names } => {
                        effects.push(effect);
                        queue.extend(imports.iter().chain(self.named(names)));
                    }
                    // A module may import styles and data too.
                    Asset::Sheet { .. } | Asset::Data => {}
                    Asset::Other => return None,
                }
            }
        }
        Some(effects)
    }

    fn named<'s>(&'s self, names: &[String]) -> impl Iterator<Item = &'s Location> {
        names.iter().filter_map(|name| self.scripts_by_name.get(name)).flatten()
    }

    /// Whether the site may still serve this script, although it is not among the files that we
    /// read.
    fn hides_script(&self, location: &Location, own_host: Option<&str>) -> bool {
        let location = location.clone().on_host(own_host);
        let is_hidden = |path: &str| path.len() > MAX_ADDRESS_BYTES || self.is_served_unread(path);
        // An unknown location may be a `data:` URL, which holds the script itself.
        location == Location::Unknown || location.candidates().iter().any(|it| is_hidden(it.path))
    }

    /// The files that the location could mean.
    fn find(&self, location: &Location, own_host: Option<&str>) -> impl Iterator<Item = &Asset> {
        let mut found = Vec::new();
        // A path above the site's root may lead to other files than ours, even if the names match.
        if !matches!(location, Location::Above(_)) {
            for candidate in location.clone().on_host(own_host).candidates() {
                found.extend(self.files.get(&candidate.path.to_lowercase()));
            }
        }
        found.into_iter().flatten()
    }

    /// Whether a host may answer for a path that is not among the files: through a symbolic link
    /// to a folder, or with a compressed copy.
    fn is_served_unread(&self, path: &str) -> bool {
        let path = path.to_lowercase();
        let mut folders = path.match_indices('/').map(|(at, _)| &path[..at]);
        let is_compressed = |suffix| self.files.contains_key(&format!("{path}.{suffix}"));
        is_compressed("gz")
            || is_compressed("br")
            || folders.any(|folder| self.files.contains_key(folder))
    }

    /// Whether a sheet that is not among the site's files is known to change nothing.
    fn is_harmless(&self, location: &Location) -> bool {
        match location {
            // A link to a `.css` file that the site lacks is dead, and so changes nothing.
            Location::Site(path) if path.len() <= MAX_ADDRESS_BYTES => {
                path.to_lowercase().ends_with(".css") && !self.is_served_unread(path)
            }
            Location::Remote { host, path } => {
                let is_harmless_package = |part: &str| {
                    let unversioned = part.rsplit_once('@').filter(|(name, _)| !name.is_empty());
                    let name = unversioned.map_or(part, |(name, _)| name);
                    HARMLESS_PACKAGES.iter().any(|known| name.eq_ignore_ascii_case(known))
                };
                let package =
                    path.split('/').find(|it| !["npm", "gh", "ajax", "libs"].contains(it));
                FONT_HOSTS.contains(&host.as_str())
                    || PACKAGE_HOSTS.iter().any(|known| host.ends_with(known))
                        && package.is_some_and(is_harmless_package)
            }
            _ => false,
        }
    }
}

fn summarise(
    path: &Path,
    read: &(dyn Fn(&Path) -> Option<Vec<u8>> + Sync),
    script_cache: &ScriptCache,
) -> Option<(String, Asset, StyleRules)> {
    let name = slashed(path).to_lowercase();
    let here = Location::of_file(path);
    let mut asset = Asset::Other;
    let mut rules = StyleRules::default();
    match name.rsplit_once('.').map_or("", |(_, extension)| extension) {
        "html" | "htm" | "png" | "jpg" | "jpeg" | "gif" | "webp" | "svg" => return None,
        "gz" | "br" if !name.contains(".css.") && !name.contains("js.") => return None,
        "json" | "wasm" => asset = Asset::Data,
        "css" => {
            if let Some(css) = read(path) {
                let mut sheet = Sheet::default();
                sheet.read(&css);
                let imports = sheet.imports.iter().map(|url| here.join(url)).collect();
                asset = Asset::Sheet { tags: sheet.tags, imports };
                rules = sheet.rules;
            }
        }
        "js" | "mjs" | "cjs" => {
            if let Some(source) = read(path) {
                let script = script_cache.read(&source);
                let imports = imported_urls(&script).map(|url| here.join(url)).collect();
                let names = script.named_scripts.iter().cloned().collect();
                asset = Asset::Script { effect: Effect::of_file(&script), imports, names };
                rules = carried_rules(&script);
            }
        }
        _ => {}
    }
    Some((name, asset, rules))
}
