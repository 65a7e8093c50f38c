//! Tells the files that a build in bundles has added from the user's own files.

use std::path::{Path, PathBuf};

use super::entry_page::is_entry_page;
use super::names::{ERROR_PAGE, FOLDER, NO_WORKER, START, WORKER, bundle_at};
use super::reader::SiteReader;
use super::scripts;
use crate::bundle::BundleName;
use crate::error::Result;
use crate::folder::recogniser::{AddedPaths, Recogniser};
use crate::folder::tree::Tree;
use crate::site::original::{BuildReader, Format};

pub(in crate::delivery) struct BundledSites;

impl Format for BundledSites {
    fn open(&self, disk: &Tree) -> Result<Box<dyn BuildReader>> {
        Ok(Box::new(SiteReader::open(disk)?))
    }
}

impl Recogniser for BundledSites {
    fn has_our_name(&self, path: &Path) -> bool {
        path == START || path == WORKER || path == NO_WORKER || bundle_at(path).is_some()
    }

    fn is_added(&self, path: &Path, read: &dyn Fn() -> Option<Vec<u8>>) -> bool {
        match bundle_at(path) {
            Some(name) => read().is_some_and(|bytes| BundleName::of(&bytes) == name),
            // The error page is ours if it is an entry page. The site's own is then in the bundles.
            None if path == ERROR_PAGE => read().is_some_and(|bytes| is_entry_page(&bytes)),
            None => self.has_our_name(path) && read().is_some_and(|bytes| scripts::is_ours(&bytes)),
        }
    }

    fn may_be_added_folder(&self, path: &Path) -> bool {
        path == FOLDER
    }

    fn is_built_page(&self, bytes: &[u8]) -> bool {
        is_entry_page(bytes)
    }

    /// An entry page holds none of the original page's content, so nothing is lost if the entry
    /// page has been moved to another name.
    fn files_needed_by(&self, _: &Path, _: &[u8], _: &AddedPaths) -> Option<Vec<PathBuf>> {
        None
    }
}
