//! Tells built pages, and the files that were added for them, apart from the user's own files.

use std::path::{Path, PathBuf};

use super::altered::{is_altered_shell, named_files};
use super::reader::PageReader;
use super::recognise::{quotes_a_stub, recognise};
use crate::delivery::by_page::names::{self, FileRole, LINKS, REFERENCES};
use crate::delivery::by_page::stub::Stub;
use crate::error::Result;
use crate::folder::recogniser::{AddedPaths, Recogniser};
use crate::folder::tree::Tree;
use crate::site::original::{BuildReader, Format};

pub(in crate::delivery) struct BuiltPages;

impl Format for BuiltPages {
    fn open(&self, _disk: &Tree) -> Result<Box<dyn BuildReader>> {
        Ok(Box::new(PageReader::default()))
    }
}

impl Recogniser for BuiltPages {
    fn has_our_name(&self, path: &Path) -> bool {
        names::could_be_ours(path)
    }

    fn is_added(&self, path: &Path, read: &dyn Fn() -> Option<Vec<u8>>) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        names::could_be_ours(path) && read().is_some_and(|bytes| names::is_ours(&name, &bytes))
    }

    fn may_be_added_folder(&self, path: &Path) -> bool {
        path.ends_with(REFERENCES)
    }

    fn is_built_page(&self, bytes: &[u8]) -> bool {
        recognise(bytes).is_ok_and(|stub| stub.is_some())
    }

    fn files_needed_by(
        &self,
        path: &Path,
        bytes: &[u8],
        added: &AddedPaths,
    ) -> Option<Vec<PathBuf>> {
        if quotes_a_stub(path, bytes) {
            return None;
        }
        if let Some(stub) = recognise(bytes).ok().flatten().filter(Stub::is_shell) {
            // No page names the script that prefetches links, since the shared file loads it.
            let shared = stub.files().find(|file| file.role() == Some(FileRole::Shared));
            let links = shared.map(|file| file.place(path, added).with_file_name(LINKS));
            return Some(stub.files().map(|file| file.place(path, added)).chain(links).collect());
        }
        let places = named_files(bytes).map(|file| file.place(path, added));
        is_altered_shell(path, bytes, added).then(|| places.collect())
    }
}
