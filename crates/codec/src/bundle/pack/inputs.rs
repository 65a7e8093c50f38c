//! What the packer is given: the files, and how to weigh size against a reader's wait.

use std::sync::atomic::{AtomicUsize, Ordering};

use sxhc_common::error::Result;

use crate::bundle::read::EarlierOutput;

pub struct InputFile {
    /// A relative path, with `/` between its names. No two files may have the same path.
    pub path: String,
    pub size: u64,
    /// Whether the file is a page. The site codec is trained on pages, and codes only pages.
    pub is_page: bool,
    /// A number of the caller's own, which the index hands back.
    pub label: usize,
    /// The files that are always read with this one, such as a page's style sheets.
    pub needs: Vec<usize>,
}

/// The files to pack, which need not fit in memory all at once. Each is read a few times.
pub trait Inputs: Sync {
    fn files(&self) -> &[InputFile];

    fn read(&self, file: usize) -> Result<Vec<u8>>;

    /// What an earlier run wrote. Contents that it holds are not coded again, and its model is kept,
    /// so do not offer it after a page has become private.
    fn earlier_output(&self) -> Option<&EarlierOutput<'_>> {
        None
    }

    /// Whether `read` gets this file by unpacking the same path from the earlier output. The packer
    /// then need not compare the file with the earlier output.
    fn is_from_earlier_output(&self, _file: usize) -> bool {
        false
    }

    /// The packer calls this to say how far each stage has come.
    fn progress(&self, _stage: &'static str, _done: usize, _total: usize) {}
}

/// The sizes to aim at. With smaller bundles and parts, a reader loads less for one file, but the
/// whole output is larger.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The size at which a bundle is full. A larger file has a bundle to itself.
    pub bundle_bytes: usize,
    /// The mean number of paths in a part of the index.
    pub entries_a_part: usize,
    /// The most bytes for the site codec's shared stream, which a reader must decode before any
    /// page.
    pub model_bytes: usize,
    /// A file gets a reference only if that saves at least the reference's size divided by this.
    pub least_saving_divisor: i64,
    /// Whether the files that pages need share a bundle only if the same pages need them. A page
    /// then loads no file in vain, but there are more bundles.
    pub separates_needs: bool,
    pub rolz_for: RolzFor,
}

/// Which bundles get ROLZ in place of Deflate. ROLZ makes scripts about a quarter smaller, but takes
/// several times as long to decode, and only the single file's runtime can read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RolzFor {
    Nothing,
    /// The bundles that a reader seldom waits for. Those hold the files that are not pages and that
    /// no page needs, such as a search index.
    RareFiles,
    /// All bundles. The site codec is then not used, so a reader needs no other decoder.
    Everything,
}

impl Tuning {
    /// For readers who fetch each bundle over a slow network.
    pub const NETWORK: Self = Self {
        bundle_bytes: 8_000,
        entries_a_part: 400,
        model_bytes: 10_000,
        least_saving_divisor: 24,
        separates_needs: false,
        rolz_for: RolzFor::Nothing,
    };
}

/// Counts the steps of one stage, from any thread.
pub(super) struct Stage<'a> {
    inputs: &'a dyn Inputs,
    name: &'static str,
    done: AtomicUsize,
    total: usize,
}

impl<'a> Stage<'a> {
    pub(super) fn begin(inputs: &'a dyn Inputs, name: &'static str, total: usize) -> Self {
        inputs.progress(name, 0, total);
        Self { inputs, name, done: AtomicUsize::new(0), total }
    }

    pub(super) fn step(&self) {
        self.inputs.progress(self.name, self.done.fetch_add(1, Ordering::Relaxed) + 1, self.total);
    }
}
