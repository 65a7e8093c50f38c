//! What a run clears away, at its start and its end.
//!
//! `kept` is what the folder is to hold under the user's names. For a restore that is the whole
//! site. A build leaves out what it has packed into files of its own.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use sxhc_common::platform;

use super::{Place, Purpose, Target};
use crate::error::{Error, Result};
use crate::folder::claim::was_built;
use crate::folder::listing::{File, Listing};
use crate::folder::marker;
use crate::folder::strays::Stray;
use crate::folder::tree::{Tree, USERS_FOLDER_SIGN};
use crate::folder::{siblings, strays, unfinished};
use crate::paths::{is_page, slashed};

impl Target<'_> {
    /// Makes the folders and links. First it clears an output folder of what an earlier build put
    /// there and the site no longer has.
    pub(crate) fn begin(&self, kept: &Listing) -> Result<()> {
        let before = self.before();
        match &self.place {
            Place::Nowhere => return Ok(()),
            Place::Source => self.free_names_of_siblings()?,
            Place::Folder { unfinished, .. } => {
                unfinished.put_up()?;
                self.keep(Path::new(unfinished::NAME));
                self.clear_output(kept)?;
            }
        }
        let is_new = |(path, _): &(&PathBuf, _)| !before.users.folders.contains_key(*path);
        for (folder, permissions) in kept.folders.iter().filter(is_new) {
            let path = before.root.join(folder);
            fs::create_dir_all(&path).map_err(Error::io("make the folder", &path))?;
            // The mode is set now, so that a private folder is private before its first file is
            // written.
            fs::set_permissions(&path, platform::writable(permissions))
                .map_err(Error::io("set the mode of", &path))?;
        }
        for (link, points_to) in &kept.links {
            if self.is_in_place() && before.users.links.contains_key(link) {
                continue;
            }
            let path = before.root.join(link);
            let is_folder = self.source.root.join(link).is_dir();
            platform::link(points_to, &path, is_folder)
                .map_err(Error::io("make the link", &path))?;
        }
        Ok(())
    }

    /// Writes out the pages that exist only in a sibling of ours, such as `a.html.gz`, if the
    /// user's sibling of that name was set aside. This run may give the user's sibling its name
    /// back, which overwrites ours, so the page must be on disk first.
    fn free_names_of_siblings(&self) -> Result<()> {
        let Tree { users, only_compressed, .. } = self.source;
        for (path, _) in only_compressed.iter().filter(|(_, sibling)| users.has(sibling)) {
            let permissions = users.files.get(path).map(|file| &file.permissions);
            self.write(path, &self.source.bytes(path)?, permissions)?;
            // The page is not marked as wanted, because this run may still pack it, or replace it
            // with a new `.gz`.
            self.wanted().remove(path);
        }
        self.flush()
    }

    fn clear_output(&self, kept: &Listing) -> Result<()> {
        let before = self.before();
        if self.purpose == Purpose::Build {
            // Until this build ends, the marker lists the paths of both the earlier build and this
            // one, in case this build is cut short.
            let both = before.marker.clone().unwrap_or_default().with(kept.paths());
            self.write(Path::new(marker::NAME), &both.to_bytes(), None)?;
        }
        let gone = before.users.files.iter().filter(|(path, _)| !kept.files.contains_key(*path));
        for (_, file) in gone.filter(|(path, _)| was_built(before, path)) {
            self.remove(&file.stored)?;
        }
        for link in before.users.links.keys().filter(|link| was_built(before, link)) {
            self.remove(link)?;
        }
        self.clear_lost_folders(kept)
    }

    /// Removes the originals of the files that a build in place has packed into files of ours.
    fn remove_packed(&self, kept: &Listing) -> Result<()> {
        let wanted = self.wanted().clone();
        let is_packed = |path: &&PathBuf| !kept.has(path) && !wanted.contains(*path);
        let on_disk = &self.source.users;
        // In reverse order, a sibling is removed before its page, and so is never left behind
        // alone.
        for path in on_disk.files.keys().rev().filter(is_packed) {
            self.remove(&on_disk.files[path].stored)?;
        }
        on_disk.links.keys().filter(is_packed).try_for_each(|link| self.remove(link))?;
        for folder in on_disk.folders.keys().rev().filter(is_packed) {
            // A folder that still holds files cannot be removed, and stays.
            let _ = fs::remove_dir(self.source.root.join(folder));
        }
        Ok(())
    }

    /// Removes the compressed siblings that were made of an earlier build's `file`.
    pub(crate) fn remove_our_siblings(&self, file: &Path) -> Result<()> {
        let mut ours = siblings::all_for(file).filter(|path| self.before().added.contains(path));
        ours.try_for_each(|path| self.remove(&path))
    }

    /// Removes a file whose compressed sibling has been written to take its place.
    pub(crate) fn remove_replaced(&self, file: &Path) -> Result<()> {
        self.remove(file)
    }

    fn clear_lost_folders(&self, kept: &Listing) -> Result<()> {
        let before = self.before();
        let is_lost =
            |folder: &Path| was_built(before, folder) && !kept.folders.contains_key(folder);
        let in_lost = |path: &Path| path.parent().is_some_and(is_lost);
        let foreign = strays::find(before, |path| in_lost(path) && !was_built(before, path));
        let needed: HashSet<_> = foreign.into_iter().flat_map(|stray| stray.needs).collect();
        for added in before.added.iter().filter(|path| in_lost(path) && !needed.contains(*path)) {
            self.remove(added)?;
        }
        for folder in before.users.folders.keys().rev().filter(|path| is_lost(path)) {
            // A folder that still holds somebody else's files cannot be removed, and stays.
            let _ = fs::remove_dir(before.root.join(folder));
        }
        Ok(())
    }

    /// Removes the files of earlier builds that this run has not asked for. Returns the shells
    /// that it did not handle, whose files it has kept.
    pub(crate) fn finish(&self, kept: &Listing) -> Result<Vec<PathBuf>> {
        if !self.writes() {
            return Ok(self.renamed_shells().iter().map(|stray| stray.path.clone()).collect());
        }
        self.flush()?;
        if self.is_in_place() {
            // Packed files are removed first, because they may include shells, and a shell cannot
            // be read once its payload is gone.
            self.remove_packed(kept)?;
        }
        let strays = self.remove_stale(kept)?;
        let before = self.before();
        if self.purpose == Purpose::Restore && before.marker.is_some() {
            self.remove(Path::new(marker::NAME))?;
        }
        if self.is_in_place() {
            return Ok(strays);
        }
        if let Some((path, bytes)) = self.marker(kept) {
            self.write(path, &bytes, None)?;
        }
        self.declare_finished()?;
        let is_build = self.purpose == Purpose::Build;
        for (folder, permissions) in &kept.folders {
            let path = before.root.join(folder);
            // The next build must be able to write into a built folder.
            let permissions =
                if is_build { platform::writable(permissions) } else { permissions.clone() };
            fs::set_permissions(&path, permissions).map_err(Error::io("set the mode of", &path))?;
        }
        Ok(strays)
    }

    /// Removes the sign that marks an output folder as unfinished. Call this once the run has
    /// written all that it can.
    pub(crate) fn declare_finished(&self) -> Result<()> {
        match &self.place {
            Place::Folder { unfinished, .. } => unfinished.take_down(),
            Place::Nowhere | Place::Source => Ok(()),
        }
    }

    pub(super) fn renamed_shells(&self) -> &[Stray] {
        let is_built = !self.source.added.is_empty();
        let find = || strays::find(self.source, |path| is_built && !is_page(path));
        self.renamed_shells.get_or_init(find)
    }

    /// Copies a file that an earlier build added from the source to the target, with its
    /// permissions.
    pub(crate) fn pass_on_added(&self, path: &Path) -> Result<()> {
        self.write(path, &self.source.bytes(path)?, self.source.permissions(path).as_ref())
    }

    fn remove_stale(&self, kept: &Listing) -> Result<Vec<PathBuf>> {
        let source = self.source;
        let before = self.before();
        let mut strays = self.renamed_shells().to_vec();
        let needed = strays.iter().flat_map(|stray| &stray.needs);
        // An earlier build's script must not replace the script that this run has written.
        let written = self.wanted().clone();
        for path in needed.filter(|path| source.added.contains(*path) && !written.contains(*path)) {
            self.pass_on_added(path)?;
        }
        if let Place::Folder { .. } = self.place {
            let foreign = strays::find(before, |path| !was_built(before, path));
            foreign.iter().flat_map(|stray| &stray.needs).for_each(|path| self.keep(path));
            // We warn only about shells in our own folders. Another build's site in a separate
            // folder needs no warning.
            strays.extend(foreign.into_iter().filter(|stray| self.is_ours_to_clear(&stray.path)));
        }

        let wanted = self.wanted().clone();
        let has_moved = |(path, file): &(&PathBuf, &File)| {
            let other =
                if file.stored == **path { siblings::aside(path) } else { path.to_path_buf() };
            self.site.files.contains_key(*path) && wanted.contains(&other)
        };
        let moved = before.users.files.iter().filter(has_moved).map(|(_, file)| &file.stored);
        // Siblings are removed first, so that a killed run never leaves a sibling without its plain
        // file, or a compressed shell without its payload.
        let added = before.added.iter().filter(|path| self.is_ours_to_clear(path));
        let (compressed, mut others): (Vec<_>, Vec<_>) =
            added.partition(|path| siblings::stands_for(path).is_some());
        // The sign that marks a folder as the user's is removed last. Otherwise a killed run could
        // leave that folder looking like ours.
        others.sort_by_key(|path| path.ends_with(USERS_FOLDER_SIGN));
        (compressed.into_iter().chain(others).chain(moved))
            .filter(|path| !wanted.contains(*path))
            .try_for_each(|path| self.remove(path))?;
        // A folder that held only our files in the earlier output may be one of the user's now.
        for folder in before.added_folders.iter().filter(|it| !kept.folders.contains_key(*it)) {
            // A folder that still holds files of ours cannot be removed, and stays.
            let _ = fs::remove_dir(before.root.join(folder));
        }
        Ok(strays.into_iter().map(|stray| stray.path).collect())
    }

    /// Whether `path` lies in one of the site's folders. Folders that the site no longer has were
    /// cleared in `begin`, and any other folder is somebody else's.
    fn is_ours_to_clear(&self, path: &Path) -> bool {
        let Some(folder) = path.parent() else { return true };
        if self.before().added_folders.contains(folder) {
            return self.is_ours_to_clear(folder);
        }
        folder == "" || self.site.folders.contains_key(folder)
    }

    /// A warning if an output folder holds files that are not from the site.
    pub(crate) fn foreign_files(&self) -> Option<String> {
        let Place::Folder { before, .. } = &self.place else { return None };
        let wanted = self.wanted();
        let is_foreign = |path: &&Path| {
            !was_built(before, path) && !wanted.contains(*path) && !self.site.has(path)
        };
        let example = slashed(before.users.paths().find(is_foreign)?);
        Some(format!(
            "{} also holds files that are not from the site, such as {example}; they were kept",
            before.root.display()
        ))
    }
}
