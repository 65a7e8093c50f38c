//! The files that a page needs: those that the browser is sure to load, and those that it might.

use percent_encoding::percent_decode_str;
use rustc_hash::FxHashSet;

use super::{Base, Inventory, Kind};
use crate::error::Result;
use crate::page::Urgency;
use crate::paths::has_extension;

const MAY_NAME_FILES: &[&str] = &["html", "htm", "xhtml", "css", "js", "mjs", "svg", "webmanifest"];
/// A script that is larger than this holds data, such as a search index, and is not searched.
const LARGEST_SEARCHED_SCRIPT: u64 = 4 << 20;
const LONGEST_URL: usize = 1000;

impl Inventory<'_> {
    /// The files that `page` and its style sheets load with at least the urgency `least`. Each file
    /// is listed once.
    pub(crate) fn needs(&self, page: usize, least: Urgency) -> Vec<usize> {
        let mut files = vec![page];
        let mut seen = FxHashSet::from_iter([page]);
        let mut next = 0;
        while let Some(&file) = files.get(next) {
            if file == page || self.files[file].kind == Kind::StyleSheet {
                let needs = self.content(file).needs.iter().filter(|need| need.urgency <= least);
                files.extend(needs.map(|need| need.file).filter(|&file| seen.insert(file)));
            }
            next += 1;
        }
        files.split_off(1)
    }

    /// The files whose URLs appear anywhere in the text of `file`, such as in a script's string or
    /// in an attribute that only a script reads. A script's URLs are also resolved against the
    /// `document` that runs the script.
    pub(crate) fn mentioned_by(&self, file: usize, document: usize) -> Result<Vec<usize>> {
        let record = &self.files[file];
        let largest = match record.kind {
            Kind::Page => crate::payload::LARGEST_READ,
            _ => LARGEST_SEARCHED_SCRIPT,
        };
        if record.size() > largest || !has_extension(record.path, MAY_NAME_FILES) {
            return Ok(Vec::new());
        }
        let bytes = self.bytes(file)?;
        let bases = [file, document].map(|number| &self.content(number).base);
        let mut found = self.named_in(&String::from_utf8_lossy(&bytes), &bases);
        found.extend(self.content(file).needs.iter().map(|need| need.file));
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// The files whose URLs appear anywhere in `text`. Each URL is resolved against all the
    /// `bases`.
    pub(crate) fn named_in(&self, text: &str, bases: &[&Base]) -> Vec<usize> {
        let last_names = || self.files.iter().filter_map(|it| it.name.rsplit('/').next());
        let file_names = self.file_names.get_or_init(|| last_names().map(str::to_owned).collect());
        let quoted = text.split(['"', '\'', '`']);
        let bare = text.split(|c: char| c.is_ascii_whitespace() || "\"'`()<>=,;&".contains(c));
        let words = quoted.chain(bare).filter(|word| may_name_a_file(word, file_names));
        let mut found = Vec::new();
        for url in FxHashSet::from_iter(words) {
            found.extend(
                bases.iter().filter_map(|it| self.resolver.find_on_any_host(it.locate(url))),
            );
        }
        found.sort_unstable();
        found
    }
}

/// A quick test that rules out nearly all words, so that they need not be resolved as URLs.
fn may_name_a_file(url: &str, file_names: &FxHashSet<String>) -> bool {
    let path = url.split(['?', '#']).next().unwrap_or(url);
    let name = path.rsplit('/').next().unwrap_or(path).trim_ascii();
    let is_known = || file_names.contains(&*percent_decode_str(name).decode_utf8_lossy());
    url.len() <= LONGEST_URL && (path.len() > 1 && path.ends_with('/') || is_known())
}
