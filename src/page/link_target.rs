//! The pages that a page's links lead to, however their addresses are spelt.

use rustc_hash::FxHashSet;

use super::location::Location;

/// Where a link leads. A stem is a path without `.html`, with `index` for a folder.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct LinkTarget {
    /// `None` if `stem` starts at the site's root. Otherwise `stem` starts at the root of this
    /// host, and an empty name means the site's own host.
    pub(crate) host: Option<String>,
    pub(crate) stem: String,
    pub(crate) has_no_ending: bool,
}

/// The targets of those `urls` that could be pages, resolved from `base`.
pub(crate) fn targets<'a>(base: &Location, urls: impl Iterator<Item = &'a str>) -> Vec<LinkTarget> {
    let pages: FxHashSet<_> = urls.filter_map(|url| url.split('#').next()).collect();
    pages.into_iter().filter_map(|url| target(base, url)).collect()
}

fn target(base: &Location, url: &str) -> Option<LinkTarget> {
    let (host, path) = match base.join(url) {
        Location::Site(path) | Location::Above(path) => (None, path),
        Location::Host(path) => (Some(String::new()), path),
        Location::Remote { host, path } => (Some(host), path),
        Location::Unknown => return None,
    };
    let name = path.rsplit('/').next().unwrap_or_default();
    let has_no_ending = !name.is_empty() && !name.contains('.');
    let is_page = name.is_empty() || name.ends_with(".html") || name.ends_with(".htm");
    (is_page || has_no_ending).then(|| LinkTarget { host, stem: stem(&path), has_no_ending })
}

pub(crate) fn stem(path: &str) -> String {
    if path.is_empty() || path.ends_with('/') {
        return format!("{path}index");
    }
    path.strip_suffix(".html").unwrap_or(path).to_owned()
}
