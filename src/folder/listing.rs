//! The folders, files and links of a site. All paths are from its root.

use std::collections::BTreeMap;
use std::fs::Permissions;
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub(crate) struct File {
    /// Where the file lies on disk. This differs from the file's path in the listing only if a
    /// build has set the file aside under another name.
    pub(crate) stored: PathBuf,
    pub(crate) size: u64,
    pub(crate) permissions: Permissions,
}

#[derive(Clone, Default)]
pub(crate) struct Listing {
    pub(crate) folders: BTreeMap<PathBuf, Permissions>,
    pub(crate) files: BTreeMap<PathBuf, File>,
    /// Symbolic links, with what they point to.
    pub(crate) links: BTreeMap<PathBuf, PathBuf>,
    /// Pipes, sockets and devices.
    pub(crate) special: Vec<PathBuf>,
}

impl Listing {
    /// Whether anything has this name.
    pub(crate) fn has(&self, path: &Path) -> bool {
        self.files.contains_key(path)
            || self.folders.contains_key(path)
            || self.links.contains_key(path)
            || self.special.iter().any(|special| special == path)
    }

    /// Removes every folder, link and file whose path does not pass `keeps`.
    pub(crate) fn retain(&mut self, keeps: impl Fn(&Path) -> bool) {
        self.folders.retain(|path, _| keeps(path));
        self.files.retain(|path, _| keeps(path));
        self.links.retain(|path, _| keeps(path));
    }

    /// The folders, links and files.
    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.folders.keys().chain(self.links.keys()).chain(self.files.keys()).map(PathBuf::as_path)
    }
}
