//! What a single file can be asked to hold.

use std::num::NonZeroUsize;

use crate::options::Options;

/// The choices of [`single_file`](crate::single_file).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SingleFileOptions {
    /// The page that opens first. By default, the index page that is nearest to the root.
    pub start: Option<String>,
    /// The page that answers for an address with no file. By default, `404.html`, or the only page
    /// of a site that has just one.
    pub not_found: Option<String>,
    /// The site's public address, so that links to it stay inside the file. By default, the address
    /// on which the canonical links and the sitemap agree.
    pub base_url: Option<String>,
    /// Download and store what pages load from other hosts. Only public HTTPS addresses are fetched,
    /// and the hosts in this list. With `None`, a build never touches the network.
    pub embed_outside: Option<Vec<String>>,
    /// If there are any, only files that match one of these globs go in.
    pub include: Vec<String>,
    /// Files that match one of these globs stay out.
    pub exclude: Vec<String>,
    /// Minify the pages. They are then restored as minified.
    pub minify: bool,
    /// Do all the work, and write nothing.
    pub dry_run: bool,
    /// Fail, before anything is written, if the file would take more bytes than this.
    pub max_size: Option<u64>,
    /// The threads to use. By default, one for each core.
    pub threads: Option<NonZeroUsize>,
}

impl SingleFileOptions {
    /// The choices that a single file has in common with every other build.
    pub(crate) fn as_build(&self) -> Options {
        let Self { minify, max_size, threads, .. } = *self;
        let base_url = self.base_url.clone();
        Options { minify, max_size, threads, base_url, ..Options::default() }
    }
}
