//! How deliveries let their builds be read back.

use std::path::{Path, PathBuf};

use super::{Change, OriginalSite};
use crate::error::{Error, Result};
use crate::folder::listing::Listing;
use crate::folder::recogniser::{AddedPaths, Recogniser};
use crate::folder::tree::Tree;
use crate::host::headers_block;

/// What one or more deliveries write into a folder, in all released versions.
pub(crate) trait Format: Recogniser {
    /// Makes a reader for the folder `disk`, which may hold no build of this format, or several
    /// builds side by side.
    fn open(&self, disk: &Tree) -> Result<Box<dyn BuildReader>>;
}

/// Gives back the files that the builds in one folder have changed or packed.
pub(crate) trait BuildReader: Send + Sync {
    /// Adds to the listing the packed files, which are no longer on disk under their own names.
    fn list_packed(&self, _site: &mut Listing) {}

    /// The errors that made `list_packed` miss files, such as a damaged index.
    fn listing_faults(&self) -> Vec<Error> {
        Vec::new()
    }

    /// What has happened since the build to the entry pages and folders of packed files.
    /// `list_packed` leaves out the files that were deleted.
    fn changes(&self) -> &[Change] {
        &[]
    }

    /// The file at `path`, if `list_packed` added it.
    fn read_packed(&self, _disk: &Tree, _path: &Path) -> Option<Result<Original>> {
        None
    }

    /// The original of a page that holds these `bytes` on disk, if a build has changed it.
    fn undo(&self, _disk: &Tree, _path: &Path, _bytes: &[u8]) -> Result<Option<Original>> {
        Ok(None)
    }

    /// Checks everything that a browser needs to show the converted file at `path`. A browser needs
    /// more than a restore does. For example, it loads a script that only prefetches and holds no
    /// content.
    fn check_served(&self, _disk: &Tree, _path: &Path) -> Result<()> {
        Ok(())
    }

    /// What is wrong for visitors of the site as a whole, although restoring it would succeed. Each
    /// problem has the file at fault and the cause.
    fn problems_for_visitors(&self, site: &OriginalSite) -> Vec<(PathBuf, String)>;
}

/// A file as it was before any build.
pub(crate) struct Original {
    pub(crate) bytes: Vec<u8>,
    pub(crate) state: BuildState,
}

/// What an earlier build has made of a file.
#[derive(Clone, Default, PartialEq)]
pub(crate) enum BuildState {
    #[default]
    Untouched,
    /// The file is whole and not converted, but a build has added something to it.
    Edited,
    Converted {
        /// The page's payload, if that is a file whose name does not depend on its content, such as
        /// `a.sxhc.js`. A rebuild in place must unpack the page before it overwrites that file.
        payload: Option<PathBuf>,
    },
}

impl BuildState {
    pub(crate) fn is_converted(&self) -> bool {
        matches!(self, Self::Converted { .. })
    }
}

/// Every format that there is. Cache rules in `_headers` belong to all of them.
pub(crate) struct Formats(pub(crate) &'static [&'static dyn Format]);

impl Recogniser for Formats {
    fn has_our_name(&self, path: &Path) -> bool {
        self.0.iter().any(|format| format.has_our_name(path))
    }

    fn is_added(&self, path: &Path, read: &dyn Fn() -> Option<Vec<u8>>) -> bool {
        if path.ends_with(headers_block::FILE_NAME) {
            return read().is_some_and(|bytes| headers_block::without_block(&bytes).is_none());
        }
        self.0.iter().any(|format| format.is_added(path, read))
    }

    fn may_be_added_folder(&self, path: &Path) -> bool {
        self.0.iter().any(|format| format.may_be_added_folder(path))
    }

    fn is_built_page(&self, bytes: &[u8]) -> bool {
        self.0.iter().any(|format| format.is_built_page(bytes))
    }

    fn files_needed_by(
        &self,
        path: &Path,
        bytes: &[u8],
        added: &AddedPaths,
    ) -> Option<Vec<PathBuf>> {
        self.0.iter().find_map(|format| format.files_needed_by(path, bytes, added))
    }
}
