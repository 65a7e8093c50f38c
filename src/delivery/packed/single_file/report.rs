//! What went into a single file, and what did not.

use serde::Serialize;

/// What [`single_file`](crate::single_file) wrote.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SingleFileReport {
    /// False for a dry run.
    pub written: bool,
    /// The page that opens first.
    pub start: String,
    /// How many files it holds.
    pub files: usize,
    /// How many of them are pages.
    pub pages: usize,
    /// Their size in the folder.
    pub original_bytes: u64,
    /// The size of the single file.
    pub bytes: u64,
    /// What the folder has and the file has not.
    pub left_out: Vec<LeftOut>,
    /// What pages still load from the network, the most used first.
    pub outside: Vec<OutsideResource>,
    /// What was found that cannot work in one file.
    pub warnings: Vec<String>,
}

/// A file, or a whole folder, that a single file does not hold.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// From the site's root.
    pub path: String,
    /// `hidden`, `guarded`, `host-only`, `excluded`, `link`, `special` or `output`.
    pub reason: &'static str,
}

/// An address outside the site that a page, style sheet or module loads.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct OutsideResource {
    /// As the site writes it.
    pub url: String,
    /// How many files load it.
    pub files: usize,
    /// The first of them.
    pub first_file: String,
}
