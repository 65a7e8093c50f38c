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
    /// The site's public address. Links to that address stay inside the single file.
    pub base_url: Option<String>,
    /// Where `base_url` comes from: `option`, `canonical` or `sitemap`.
    pub base_url_source: Option<&'static str>,
    /// How many of the folder's files the single file holds.
    pub files: usize,
    /// How many of those files are pages.
    pub pages: usize,
    /// The size of those files in the folder.
    pub original_bytes: u64,
    /// The size of the single file.
    pub bytes: u64,
    /// The files and folders of the site that the single file does not hold.
    pub left_out: Vec<LeftOut>,
    /// What pages still load from the network. The address that most files load comes first.
    pub outside: Vec<OutsideResource>,
    /// The files that were downloaded from other hosts and stored in the single file.
    pub embedded: Vec<EmbeddedFile>,
    /// Messages for the user, such as that a page uses something which cannot work in one file.
    pub warnings: Vec<String>,
}

/// A file, or a whole folder, that a single file does not hold.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// The path from the site's root.
    pub path: String,
    /// `hidden`, `guarded`, `host-only`, `php`, `unknown-kind`, `excluded`, `link`, `special` or
    /// `output`.
    pub reason: &'static str,
    /// The size of the file, or of all files in the folder.
    pub bytes: u64,
}

/// An address outside the site that a page, style sheet or module loads.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct OutsideResource {
    /// The address as the site writes it.
    pub url: String,
    /// How many of the site's files load the address.
    pub files: usize,
    /// The first file that names the address. This field is empty if only a running script or an
    /// embedded file asks for the address.
    pub first_file: String,
    /// Why the download failed, if a download was tried.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
}

/// A file of another host that a single file holds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct EmbeddedFile {
    /// The address that pages ask for.
    pub url: String,
    /// The file's size before packing.
    pub bytes: u64,
}
