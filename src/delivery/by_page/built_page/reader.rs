//! Restores the built pages of a folder. If a page cannot be restored, the error names the file
//! that is at fault.

use std::path::{Path, PathBuf};

use super::altered::is_altered_shell;
use super::recognise::recognise;
use super::unpack::{Fault, Unpacker, links_script};
use crate::delivery::by_page::names::{FileRole, is_fixed_name};
use crate::delivery::by_page::shell::edits::edited_tag;
use crate::delivery::by_page::stub::{NamedFile, Stub};
use crate::delivery::seal;
use crate::error::{Error, Result};
use crate::folder::tree::Tree;
use crate::page::Location;
use crate::paths::{is_page, slashed};
use crate::payload::Damage;
use crate::site::original::{BuildReader, BuildState, Original, OriginalSite};

const LONGEST_QUOTE: usize = 100;

#[derive(Default)]
pub(super) struct PageReader {
    unpacker: Unpacker,
}

impl BuildReader for PageReader {
    fn undo(&self, disk: &Tree, path: &Path, built: &[u8]) -> Result<Option<Original>> {
        let page = StoredPage { disk, path };
        let stub = recognise(built).map_err(|cause| page.fault_in(path, cause))?;
        // A shell that another tool has rewritten would be taken for a plain page, and its payload
        // for a stale file. Such a shell may still have one of our tags intact, such as the
        // reader's tag.
        if !stub.as_ref().is_some_and(Stub::is_shell) && is_altered_shell(path, built, &disk.added)
        {
            let cause = "another tool has rewritten its stub; run sxhc after all other steps";
            return Err(page.fault_in(path, cause));
        }
        let Some(stub) = stub else { return Ok(None) };

        // The unpacker may have cached a shared file that it read for a page in another folder, so
        // check that this page's own copy exists.
        let shared = stub.shared.iter().filter(|file| file.holds_shared_text());
        shared.chain(stub.payload()).try_for_each(|file| page.check_added(file))?;
        let read = |file: &NamedFile| disk.bytes(&page.place_of(file));
        let bytes = self.unpacker.original(built, &stub, &read).map_err(|it| page.explain(it))?;
        if let Some(tag) = edited_tag(built, &stub, &bytes) {
            let tag = String::from_utf8_lossy(&tag[..tag.len().min(LONGEST_QUOTE)]);
            let cause = format!(
                "{tag} was edited inside its stub, where browsers ignore it; undo that, or move it before </head>"
            );
            return Err(page.fault_in(path, cause));
        }
        let state = if stub.is_converted() {
            BuildState::Converted { payload: stub.payload().map(|file| page.place_of(file)) }
        } else {
            BuildState::Edited
        };
        Ok(Some(Original { bytes, state }))
    }

    fn check_served(&self, disk: &Tree, path: &Path) -> Result<()> {
        if !is_page(path) || !disk.users.files.contains_key(path) {
            return Ok(());
        }
        let (page, built) = (StoredPage { disk, path }, disk.bytes(path)?);
        let Ok(Some(stub)) = recognise(&built) else { return Ok(()) };
        stub.files().try_for_each(|file| page.check_added(file))?;
        page.check_not_moved(&stub)?;
        if let Some(shared) = stub.shared.iter().find(|it| it.role() == Some(FileRole::Shared)) {
            let links = links_script(shared, &disk.bytes(&page.place_of(shared))?);
            links.map_or(Ok(()), |file| page.check_added(&file))?;
        }
        let read = |file: &NamedFile| {
            page.check_added(file)?;
            disk.bytes(&page.place_of(file))
        };
        let checked = self.unpacker.check_payload(path, &built, &stub, &read);
        let files = checked.map_err(|fault| page.explain(fault))?;
        files.iter().try_for_each(|file| page.check_added(file))
    }

    fn problems_for_visitors(&self, site: &OriginalSite) -> Vec<(PathBuf, String)> {
        let disk = site.disk();
        let is_damaged_script = |path: &&PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            is_fixed_name(&name)
                && !disk.bytes(path).is_ok_and(|it| seal::is_whole_script(&name, &it))
        };
        let damaged = disk.added.iter().filter(is_damaged_script);
        damaged.map(|path| (path.clone(), Damage::Garbled.to_string())).collect()
    }
}

/// A built page in its folder.
struct StoredPage<'a> {
    disk: &'a Tree,
    path: &'a Path,
}

impl StoredPage<'_> {
    fn place_of(&self, file: &NamedFile) -> PathBuf {
        file.place(self.path, &self.disk.added)
    }

    fn check_added(&self, file: &NamedFile) -> Result<()> {
        let path = self.place_of(file);
        if self.disk.added.contains(&path) {
            Ok(())
        } else if self.disk.users.files.contains_key(&path) {
            self.disk.bytes(&path)?;
            Err(self.fault_in(&path, Damage::Garbled))
        } else {
            Err(self.fault_in(&path, "it is missing"))
        }
    }

    /// Refuses a shell that was moved to another depth. Such a shell can still be restored, but a
    /// browser would not find its files.
    fn check_not_moved(&self, stub: &Stub) -> Result<()> {
        for file in &stub.shared {
            let is_found = match Location::of_file(self.path).join(&file.url) {
                Location::Site(found) => found == slashed(&self.place_of(file)),
                Location::Above(_) => false,
                _ => true,
            };
            if !is_found {
                let cause = format!("it was moved, and cannot find {}; build again", file.url);
                return Err(self.fault_in(self.path, cause));
            }
        }
        Ok(())
    }

    fn explain(&self, fault: Fault<Error>) -> Error {
        match fault {
            Fault::Unread(error) => error,
            Fault::Damaged(None, damage) => self.fault_in(self.path, damage),
            Fault::Damaged(Some(file), damage) => self.fault_in(&self.place_of(&file), damage),
            Fault::Stale(file) => self.fault_in(
                &self.place_of(&file),
                "it is from another build, or its page has changed since",
            ),
        }
    }

    fn fault_in(&self, file: &Path, cause: impl ToString) -> Error {
        Error::invalid(&self.disk.root.join(file), cause)
    }
}
