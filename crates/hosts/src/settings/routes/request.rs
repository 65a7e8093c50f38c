//! A visitor's request for one file. It holds everything that we can try a rule on.

use std::collections::HashSet;
use std::path::Path;

use crate::settings::addresses::Spellings;
use crate::settings::find::slashed;

/// Stands for the folder on the server's disk from which files are served. We cannot know its real
/// name.
pub(super) const DOCUMENT_ROOT: &str = "/document-root";

/// The names of the site's files and folders, for rules that ask whether a file exists.
#[derive(Default)]
pub(crate) struct SiteListing {
    /// The paths in both sets begin with a slash and do not end in one.
    entries: HashSet<String>,
    folders: HashSet<String>,
}

impl SiteListing {
    pub(crate) fn of(paths: &[&Path]) -> Self {
        let entries: HashSet<_> = paths.iter().map(|path| format!("/{}", slashed(path))).collect();
        let mut folders = HashSet::new();
        for entry in &entries {
            for (slash, _) in entry.rmatch_indices('/') {
                if !folders.insert(entry[..slash].to_owned()) {
                    break;
                }
            }
        }
        Self { entries, folders }
    }

    pub(crate) fn has(&self, path: &str) -> bool {
        self.entries.contains(path) || self.has_folder(path)
    }

    pub(crate) fn has_folder(&self, path: &str) -> bool {
        self.folders.contains(path)
    }
}

/// A request for one file. None of its paths is percent-encoded.
#[derive(Clone, Copy)]
pub(crate) struct FileRequest<'a> {
    /// The file that is wanted. It counts as existing, even if the build is yet to add it.
    pub(crate) file: &'a Spellings,
    /// The spelling of the file's address that the visitor asks for.
    pub(crate) spelling: &'a str,
    /// Where the site lies in the folder that the rules are written for: empty, or such as `/docs`.
    pub(crate) prefix: &'a str,
    /// Where the folder that the rules are written for lies on the host.
    pub(crate) server_prefix: &'a str,
    pub(crate) listing: &'a SiteListing,
}

impl FileRequest<'_> {
    /// The requested path, from the folder that the rules are written for.
    pub(super) fn path(&self) -> String {
        [self.prefix, self.spelling].concat()
    }

    /// The requested path, from the host's root.
    pub(crate) fn url_path(&self) -> String {
        [self.server_prefix, self.prefix, self.spelling].concat()
    }

    /// The path in the site that `url_path` leads to, or `None` if it leads outside the site.
    pub(super) fn in_site<'a>(&self, url_path: &'a str) -> Option<&'a str> {
        url_path.strip_prefix(self.server_prefix)?.strip_prefix(self.prefix)
    }

    /// Whether the site has a file at `path`, which starts at the site's root.
    pub(super) fn is_file(&self, path: &str) -> bool {
        path == self.file.file || self.listing.entries.contains(path) && !self.is_folder(path)
    }

    pub(super) fn is_folder(&self, path: &str) -> bool {
        let path = path.trim_end_matches('/');
        self.listing.has_folder(path)
            || self.file.file.strip_prefix(path).is_some_and(|rest| rest.starts_with('/'))
    }
}

/// Collapses each run of slashes into one. Servers treat `//` as `/`, and rules such as
/// `https://example.org/%{REQUEST_URI}` rely on that.
pub(super) fn with_single_slashes(path: &str) -> String {
    let mut characters: Vec<_> = path.chars().collect();
    characters.dedup_by(|next, earlier| (*next, *earlier) == ('/', '/'));
    characters.into_iter().collect()
}
