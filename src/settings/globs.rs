//! `--include` and `--exclude`.

use std::path::Path;

use globset::{GlobBuilder, GlobSet};

use crate::error::{Error, Result};

#[derive(Clone)]
pub(crate) struct Globs {
    flag: &'static str,
    patterns: Vec<String>,
    set: GlobSet,
}

impl Globs {
    pub(crate) fn new(flag: &'static str, patterns: &[String]) -> Result<Self> {
        let glob = |pattern: &String| {
            let from_root = pattern.strip_prefix("./").unwrap_or(pattern).trim_matches('/');
            GlobBuilder::new(from_root).literal_separator(true).backslash_escape(true).build()
        };
        let set = patterns
            .iter()
            .map(glob)
            .collect::<std::result::Result<Vec<_>, _>>()
            .and_then(GlobSet::new);
        Ok(Self {
            flag,
            patterns: patterns.to_vec(),
            set: set.map_err(|error| Error::Usage(format!("{flag}: {error}")))?,
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.patterns.is_empty()
    }

    /// The indexes of the globs that match `page`. A glob that matches a folder matches everything
    /// in it.
    fn matching(&self, page: &Path) -> impl Iterator<Item = usize> {
        page.ancestors().filter(|path| *path != "").flat_map(|path| self.set.matches(path))
    }

    pub(crate) fn matches(&self, page: &Path) -> bool {
        !self.is_empty() && self.matching(page).next().is_some()
    }

    /// A warning for each glob that matches none of `pages`.
    pub(crate) fn unused<'p>(&self, pages: impl Iterator<Item = &'p Path>) -> Vec<String> {
        let mut unused: Vec<_> = self.patterns.iter().map(Some).collect();
        pages.flat_map(|page| self.matching(page)).for_each(|index| unused[index] = None);
        let warn = |pattern| {
            format!(
                "{} {pattern:?} matches no page; globs start at the site's root, and ** crosses folders",
                self.flag
            )
        };
        unused.into_iter().flatten().map(warn).collect()
    }
}
