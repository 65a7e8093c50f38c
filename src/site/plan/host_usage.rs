//! How many bytes and files a plan takes on the host, counted as that host counts them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::Plan;
use crate::host::counting::{Count, Counting};
use crate::site::original::OriginalSite;
use crate::site::whole::Site;

/// The most entries that we count behind one symbolic link that leaves the site, since a link may
/// lead to a whole disk. This many entries already exceed any host's limit on files.
const MOST_ENTRIES_OUTSIDE: usize = 250_000;
/// The most symbolic links that we follow in one path. Linux has the same limit.
const MOST_NESTED_LINKS: usize = 40;

#[derive(Default)]
pub(crate) struct HostUsage<'a> {
    pub(crate) bytes: u64,
    pub(crate) files: usize,
    pub(crate) largest_file: Option<(&'a Path, u64)>,
    /// The folder with the most files directly in it, and the number of those files.
    pub(crate) fullest_folder: Option<(&'a Path, usize)>,
}

impl HostUsage<'_> {
    /// This usage with its bytes multiplied by `for_bytes`, and its files by `for_files`.
    pub(crate) fn scaled(self, for_bytes: f64, for_files: f64) -> Self {
        let files = |count: usize| (count as f64 * for_files).round() as usize;
        Self {
            bytes: (self.bytes as f64 * for_bytes).round() as u64,
            files: files(self.files),
            fullest_folder: self.fullest_folder.map(|(folder, count)| (folder, files(count))),
            ..self
        }
    }
}

impl Plan<'_> {
    pub(crate) fn host_usage(&self, site: &Site) -> HostUsage<'_> {
        let counting = Counting::of(site.settings.host);
        let files = self.files.iter().filter(|(path, _)| counting.uploads(path));
        let sizes = files.map(|(path, file)| (path.as_path(), file.size));
        let mut in_folders = HashMap::<&Path, usize>::new();
        for folder in sizes.clone().filter_map(|(path, _)| path.parent()) {
            *in_folders.entry(folder).or_default() += 1;
        }

        // The folders that the build adds are known only from their files.
        let added = in_folders.keys().flat_map(|folder| folder.ancestors());
        let mut folders: Vec<_> =
            self.kept.folders.keys().map(PathBuf::as_path).chain(added).collect();
        folders.retain(|folder| counting.uploads(folder));
        folders.sort();
        folders.dedup();

        let mut tree = CountedTree {
            site: site.original(),
            counting,
            entries: Vec::new(),
            known: HashMap::new(),
        };
        tree.entries
            .extend(sizes.clone().map(|(path, size)| (path, Some(counting.file(path, size)))));
        tree.entries
            .extend(folders.into_iter().map(|path| (path, Some(counting.other_entry(path)))));
        for link in self.kept.links.keys().filter(|link| counting.uploads(link)) {
            tree.entries
                .push((link, (!counting.follows_links()).then(|| counting.other_entry(link))));
        }
        tree.entries.sort_by_key(|&(path, _)| path);
        let Count { bytes, files } = tree.below(Path::new(""), 0);
        HostUsage {
            bytes,
            files,
            largest_file: sizes.max_by_key(|&(_, size)| size),
            fullest_folder: in_folders.into_iter().max_by_key(|&(folder, count)| (count, folder)),
        }
    }
}

/// The entries of the built folder, arranged so that we can add up what a symbolic link leads to.
struct CountedTree<'a> {
    site: &'a OriginalSite,
    counting: Counting,
    /// Each entry with its count, sorted by path. A link that the host follows has no count of its
    /// own.
    entries: Vec<(&'a Path, Option<Count>)>,
    known: HashMap<PathBuf, Count>,
}

impl CountedTree<'_> {
    /// Counts the entry at `top` and everything inside it. `depth` is the number of links that led
    /// here.
    fn below(&mut self, top: &Path, depth: usize) -> Count {
        if let Some(&known) = self.known.get(top) {
            return known;
        }
        // We store a count of zero first, so that a link back to this folder adds nothing and
        // cannot loop.
        self.known.insert(top.to_owned(), Count::default());
        let mut total = Count::default();
        let mut next = self.entries.partition_point(|&(path, _)| path < top);
        while let Some(&(path, own)) = self.entries.get(next).filter(|it| it.0.starts_with(top)) {
            total += own.unwrap_or_else(|| self.through(path, depth + 1));
            next += 1;
        }
        self.known.insert(top.to_owned(), total);
        total
    }

    fn through(&mut self, link: &Path, depth: usize) -> Count {
        match self.site.link_target(link) {
            _ if depth > MOST_NESTED_LINKS => Count::default(),
            Some(target) => self.below(&target, depth),
            None => self.outside(link),
        }
    }

    /// Counts what a link leads to on the disk, outside the site.
    fn outside(&self, link: &Path) -> Count {
        let mut total = Count::default();
        let entries =
            WalkDir::new(self.site.root().join(link)).follow_links(true).sort_by_file_name();
        for entry in entries.into_iter().take(MOST_ENTRIES_OUTSIDE).flatten() {
            let path = entry.path().strip_prefix(self.site.root()).unwrap_or(link);
            total += match entry.metadata() {
                _ if !self.counting.uploads(path) => Count::default(),
                Ok(file) if file.is_file() => self.counting.file(path, file.len()),
                _ => self.counting.other_entry(path),
            };
        }
        total
    }
}
