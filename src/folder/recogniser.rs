//! Lets the `folder` module recognise the files of earlier builds, although it knows no delivery.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Tells the files that a build wrote from the user's files, by their names and content.
pub(crate) trait Recogniser: Sync {
    /// Whether this is a name that only builds give to files.
    fn has_our_name(&self, path: &Path) -> bool;

    /// Whether a build added this file. `read` gives its bytes, and is called only if needed.
    fn is_added(&self, path: &Path, read: &dyn Fn() -> Option<Vec<u8>>) -> bool;

    /// Whether a build makes folders of this name for its own files.
    fn may_be_added_folder(&self, path: &Path) -> bool;

    /// Whether a build has changed this page.
    fn is_built_page(&self, bytes: &[u8]) -> bool;

    /// If these `bytes` are a page whose content is in other files, gives the paths of those files.
    fn files_needed_by(
        &self,
        path: &Path,
        bytes: &[u8],
        added: &AddedPaths,
    ) -> Option<Vec<PathBuf>>;
}

/// The paths of the files in a folder that builds have added.
pub(crate) type AddedPaths = BTreeSet<PathBuf>;
