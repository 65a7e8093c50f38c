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
    /// The page that answers for an address with no file.
    pub not_found: Option<String>,
    /// The site's public address. Links to it stay inside the file.
    pub base_url: Option<String>,
    /// Where that address comes from: `option`, `canonical` or `sitemap`.
    pub base_url_source: Option<&'static str>,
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
    /// What was downloaded from other hosts and stored in the file.
    pub embedded: Vec<EmbeddedFile>,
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
    /// The first file that names the address. This field is empty if only a running script or an
    /// embedded file asks for the address.
    pub first_file: String,
    /// Why the download failed, if one was tried.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
}

/// A file of another host that a single file holds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct EmbeddedFile {
    /// The address that pages ask for.
    pub url: String,
    /// Its size before packing.
    pub bytes: u64,
}
