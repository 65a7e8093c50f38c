//! The names of the files that a build adds. `js-stub/bundle/host/site.js` has the same.

use std::path::{Path, PathBuf};

use crate::bundle::BundleName;
pub(super) use crate::delivery::by_page::names::WORKER;

/// What entry pages run. It also describes the site, and is the only file that changes its content
/// and keeps its name.
pub(super) const START: &str = "sxhc-start.js";
/// What shows a page to a visitor who can have no service worker.
pub(super) const NO_WORKER: &str = "sxhc-no-worker.js";
pub(super) const FOLDER: &str = "sxhcb";
/// Hosts send it for every address that has no file.
pub(super) const ERROR_PAGE: &str = "404.html";
/// Hosts know this type, and neither compress nor rewrite it.
pub(super) const ENDING: &str = ".bin";

/// From the site's root, with a slash.
pub(super) fn bundle_path(name: BundleName) -> String {
    format!("{FOLDER}/{name}{ENDING}")
}

/// What an error calls a bundle, or with `None` the catalog.
pub(super) fn path_in_errors(name: Option<BundleName>) -> PathBuf {
    name.map_or(START.into(), |name| bundle_path(name).into())
}

/// The bundle that a file at `path` would be.
pub(super) fn bundle_at(path: &Path) -> Option<BundleName> {
    path.strip_prefix(FOLDER).ok()?.to_str()?.strip_suffix(ENDING)?.parse().ok()
}
