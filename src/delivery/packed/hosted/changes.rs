//! Finds what has happened to a bundled folder since its build.
//!
//! The folder on disk outranks the bundles: a file that the user has put there replaces the packed
//! file, and a folder that the user has deleted takes its packed files along. Where a change cannot
//! be told from damage, or cannot be carried over to the packed file, the user must decide.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use rayon::prelude::*;
use regex::bytes::Regex;

use super::entry_page::{is_entry_page, resembles_entry_page};
use super::ledger::{Ledger, folders_of};
use super::names::ERROR_PAGE;
use crate::bundle::Entry;
use crate::delivery::seal::{self, Seal};
use crate::folder::tree::Tree;
use crate::paths::is_page;
use crate::site::original::{Change, ChangeKind};

/// What lies on disk at the path of a packed file.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OnDisk {
    Nothing,
    EntryPage,
    /// An entry page of version 1, or a later one that was cut short to the same shape.
    EntryPageWithoutChecksum,
    EditedEntryPage,
    /// The user's newer file, or the original file, left in place by a build that was cut short.
    OwnFile,
}

impl OnDisk {
    /// Looks at what `disk` has under `name`. `packed` reads the file from the bundles, and is
    /// called only for a page that may be an edited entry page.
    pub(super) fn at(disk: &Tree, name: &str, packed: impl Fn() -> Option<Vec<u8>>) -> Self {
        let path = Path::new(name);
        // A build that was cut short may leave its own `a.html.gz` where the user's was packed.
        let is_left_over = !is_page(path) && !disk.users.files.contains_key(path);
        if !disk.has_file(path) || is_left_over {
            return Self::Nothing;
        }
        let Some(page) = is_page(path).then(|| disk.bytes(path).ok()).flatten() else {
            return Self::OwnFile;
        };
        if is_intact_entry_page(name, &page, |appended| appended.is_empty()) {
            if has_checksum(name, &page) { Self::EntryPage } else { Self::EntryPageWithoutChecksum }
        } else if was_entry_page(&page) && packed().is_none_or(|packed| packed != page) {
            Self::EditedEntryPage
        } else {
            Self::OwnFile
        }
    }
}

/// Whether `page` is the entry page that a build wrote at `path`. `may_follow` judges the text that
/// has been appended to it, which is empty if there is none.
pub(super) fn is_intact_entry_page(path: &str, page: &[u8], may_follow: fn(&[u8]) -> bool) -> bool {
    /// Entry pages of version 1 have no checksum, but they always have this shape.
    static VERSION_1: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let title = "(?:<meta charset=utf-8>)?(?:<title>[^<]*</title>)?";
        let own_code = r"(?:sxhc=[^<]*|/\*sxhcb\*/.*?)";
        let inline = format!("(?:<script[^>]*>{own_code}</script>)?");
        let loading = r"(?:<script[^>]*sxhc-start\.js></script>)?";
        let notice = r"This page needs JavaScript(?: and sxhc-start\.js)?\.";
        Regex::new(&format!("(?s-u)^<!doctype html><!--sxhcb-->{title}{inline}{loading}{notice}"))
            .ok()
    });
    is_entry_page(page)
        && match seal::of_page(path, page) {
            Seal::Holds { appended } => may_follow(appended),
            Seal::Broken => false,
            Seal::Absent => (VERSION_1.as_ref().and_then(|shape| shape.find(page)))
                .is_some_and(|found| may_follow(page[found.end()..].trim_ascii())),
        }
}

pub(super) fn has_checksum(path: &str, entry_page: &[u8]) -> bool {
    seal::of_page(path, entry_page) != Seal::Absent
}

/// Whether `page` is what remains of an entry page after an edit, a rewrite or a cut.
pub(super) fn was_entry_page(page: &[u8]) -> bool {
    let is_cut_within_mark = b"<!doctype html><!--sxhcb-->".starts_with(page);
    is_entry_page(page) || is_cut_within_mark || resembles_entry_page(page)
}

/// Lists what has been deleted, lost or edited since the build. `packed` has every file of the
/// index, with what lies on disk in its place.
pub(super) fn find(disk: &Tree, ledger: &Ledger, packed: &[(Entry, OnDisk)]) -> Vec<Change> {
    let expected = packed.iter().filter(|(entry, _)| ledger.has_entry_page(&entry.path));
    let error_page = OnDisk::at(disk, ERROR_PAGE, || None);
    // If every entry page is gone, the folder is more likely an incomplete copy than what the user
    // wants.
    let has_some_page = error_page != OnDisk::Nothing
        || expected.clone().any(|(_, on_disk)| *on_disk != OnDisk::Nothing);

    // A missing folder that held an entry page was really deleted. Had the user renamed it, its
    // entry page would turn up elsewhere and stop the run. A missing folder without entry pages may
    // have been deleted or renamed, and we cannot tell which.
    let with_entry_pages = folders_of(expected.clone().map(|(entry, _)| entry.path.as_ref()));
    let folders = with_entry_pages.iter().copied().chain(ledger.folders_without_entry_pages());
    let gone: BTreeSet<_> = folders.filter(|it| !disk.users.folders.contains_key(*it)).collect();
    let lies_in_gone = |path: &Path| path.ancestors().skip(1).any(|it| gone.contains(it));
    let mut changes = Vec::new();
    let mut note = |path: &Path, kind| changes.push(Change { path: path.to_owned(), kind });
    for &folder in gone.iter().filter(|folder| !lies_in_gone(folder)) {
        let is_certain = has_some_page && with_entry_pages.contains(folder);
        note(folder, if is_certain { ChangeKind::Deleted } else { ChangeKind::Missing });
    }
    for (entry, _) in expected.filter(|(_, on_disk)| *on_disk == OnDisk::Nothing) {
        let path = Path::new(&entry.path);
        if !lies_in_gone(path) {
            // Damage never puts a link or a folder in the place of a page, so the user did that.
            let is_certain = disk.users.has(path);
            note(path, if is_certain { ChangeKind::Deleted } else { ChangeKind::Missing });
        }
    }

    let edited = packed.par_iter().filter(|(_, on_disk)| *on_disk == OnDisk::EditedEntryPage);
    let mut edited: BTreeSet<PathBuf> = edited.map(|(it, _)| it.path.clone().into()).collect();
    let has_own_error_page = packed.iter().any(|(entry, _)| entry.path == ERROR_PAGE);
    if ledger.has_error_page() && !has_own_error_page && error_page == OnDisk::EditedEntryPage {
        edited.insert(ERROR_PAGE.into());
    }
    edited.iter().for_each(|path| note(path, ChangeKind::Edited));
    changes
}
