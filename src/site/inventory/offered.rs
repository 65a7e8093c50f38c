//! Which files of an unknown kind the site itself hands to its visitors.
//!
//! Bundles can leave such a file on the host. A single file cannot, and a page that links to
//! `example.py` or loads `level.dat` needs that file inside.

use std::collections::BTreeSet;
use std::fs::Permissions;

use aho_corasick::AhoCorasick;
use percent_encoding::percent_decode;
use rayon::prelude::*;

use super::{Audience, Inventory, Kind};
use crate::page::has_php;
use crate::paths::{has_extension, is_page};
use crate::payload::LARGEST_READ;

/// Files with these endings may list the files that scripts load, so they are searched along with
/// pages, styles and scripts.
const LISTS: &[&str] = &["json", "svg", "xhtml", "gltf", "m3u8", "webmanifest"];

impl Inventory<'_> {
    /// Whether a public file names the file `number`, and that file is no program for the host.
    pub(crate) fn is_offered(&self, number: usize) -> bool {
        let name = last_name(&self.files[number].name);
        let is_program = || {
            is_executable(&self.files[number].file.permissions)
                && self.bytes(number).is_ok_and(|bytes| bytes.starts_with(b"#!"))
        };
        self.offered_names.get_or_init(|| self.find_offered_names()).contains(name) && !is_program()
    }

    /// Only a file's name is sought, without its folders, since scripts often add the folder at run
    /// time.
    fn find_offered_names(&self) -> BTreeSet<String> {
        let numbers = 0..self.files.len();
        let unknown = numbers.clone().filter(|&it| matches!(self.audience(it), Audience::Unknown));
        let names =
            Vec::from_iter(BTreeSet::from_iter(unknown.map(|it| last_name(&self.files[it].name))));
        let Ok(searcher) = AhoCorasick::new(&names) else { return BTreeSet::new() };
        let may_name_files = |&number: &usize| {
            let file = &self.files[number];
            (file.kind != Kind::Other || has_extension(file.path, LISTS))
                && file.size() <= LARGEST_READ
                && matches!(self.audience(number), Audience::Everyone)
        };
        let named_in = |number: usize| {
            let bytes = self.bytes(number).unwrap_or_default();
            // PHP source names the files that the host includes, and visitors never get those files.
            if is_page(self.files[number].path) && has_php(&bytes) {
                return BTreeSet::new();
            }
            let text = Vec::from_iter(percent_decode(&bytes));
            // In prose, a name stands between blanks or tags. In a URL, it follows a slash, a quote
            // or the like.
            let is_url = |found: &aho_corasick::Match| {
                text[..found.start()].last().is_some_and(|byte| b"/\"'`=(".contains(byte))
                    && text.get(found.end()).is_some_and(|byte| b"\"'`?#)>\\ ".contains(byte))
            };
            let found = searcher.find_overlapping_iter(&text).filter(is_url);
            BTreeSet::from_iter(found.map(|found| names[found.pattern().as_usize()].to_owned()))
        };
        numbers.into_par_iter().filter(may_name_files).flat_map_iter(named_in).collect()
    }
}

#[cfg(unix)]
fn is_executable(permissions: &Permissions) -> bool {
    std::os::unix::fs::PermissionsExt::mode(permissions) & 0o111 != 0
}

#[cfg(not(unix))]
fn is_executable(_permissions: &Permissions) -> bool {
    false
}

fn last_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
