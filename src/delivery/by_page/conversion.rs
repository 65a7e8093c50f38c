//! The interface between the build and a delivery: the page that a converter is given, and the
//! conversion that it returns.

use std::ops::Range;
use std::path::Path;

use super::links::LinkedPages;
use super::names::Added;
use crate::page::{Addresses, Facts, Reason};
use crate::report::Requests;

/// Converts the pages of one site.
pub(crate) trait Converter: Send + Sync {
    /// The files at the site's root. Conversions name them by their index.
    fn shared(&self) -> &[SharedFile];

    /// Returns the conversion and the built page, after checking that `restore` would turn that
    /// page back into the original.
    fn convert(&self, page: &PageToConvert) -> Result<(Conversion, Vec<u8>), Reason>;

    fn wire_bytes(&self, built: &[u8], conversion: &Conversion) -> WireBytes;

    /// Makes the script that lists the addresses without a payload, such as `sxhc-links.js`. It is
    /// made last, once the build knows which pages are converted. Every converted page loads it.
    fn file_from_links(&self, site: &LinkedPages) -> Option<SharedFile>;

    /// Whether shared files of this kind are loaded only for the second and later pages of a visit.
    fn is_for_later_pages(&self, _kind: SharedKind) -> bool {
        false
    }

    /// Whether our script in the browser treats a payload as stale if it is much older than its
    /// page.
    fn compares_dates(&self) -> bool {
        false
    }

    /// Adds the reader's tag to a page that stays plain. Returns `None` if the page cannot load the
    /// reader.
    fn add_reader(&self, page: &PageToConvert) -> Option<Conversion>;
}

/// What a visitor downloads for one page, besides shared files.
pub(crate) struct WireBytes {
    pub(crate) page: usize,
    /// The bytes for this page when it is the first of a visit, if they differ from `page`.
    pub(crate) first_page: Option<usize>,
    pub(crate) requests: Requests,
}

/// A page to convert.
pub(crate) struct PageToConvert<'a> {
    pub(crate) path: &'a Path,
    pub(crate) bytes: &'a [u8],
    pub(crate) facts: &'a Facts,
    pub(crate) addresses: Addresses,
    /// Whether the page's scripts may fetch other pages.
    pub(crate) reads_pages: bool,
    /// The size of the plain page as the host sends it, after compression.
    pub(crate) wire_bytes: usize,
}

/// Text that takes the place of a part of a page.
#[derive(Clone)]
pub(crate) struct Splice {
    pub(crate) span: Range<usize>,
    pub(crate) text: Vec<u8>,
}

/// Returns `page` with `splices` applied. The splices must be sorted by position.
pub(crate) fn spliced(page: &[u8], splices: &[Splice]) -> Vec<u8> {
    let mut result = Vec::new();
    let mut copied = 0;
    for Splice { span, text } in splices {
        result.extend_from_slice(&page[copied..span.start]);
        result.extend_from_slice(text);
        copied = span.end;
    }
    result.extend_from_slice(&page[copied..]);
    result
}

pub(crate) struct Conversion {
    pub(crate) splices: Vec<Splice>,
    pub(crate) payload: Option<Added>,
    pub(crate) copy: Option<Added>,
    /// The indices of the shared files that the page loads.
    pub(crate) shared: Vec<usize>,
    /// The bytes that the stub adds to the page, not counting an inline payload.
    pub(crate) stub_bytes: usize,
    pub(crate) inline_bytes: usize,
}

impl Conversion {
    /// The conversion of a page that stays plain and gains only `tag`, at the offset `at`. The tag
    /// loads the shared file with the index `file`.
    pub(crate) fn of_one_tag(tag: String, at: usize, file: usize) -> Self {
        Self {
            stub_bytes: tag.len(),
            inline_bytes: 0,
            splices: vec![Splice { span: at..at, text: tag.into_bytes() }],
            payload: None,
            copy: None,
            shared: vec![file],
        }
    }

    /// The files beside the page.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Added> {
        self.payload.iter().chain(&self.copy)
    }

    pub(crate) fn bytes_in_memory(&self) -> usize {
        let in_page: usize = self.splices.iter().map(|splice| splice.text.len()).sum();
        in_page + self.files().map(|file| file.bytes.len()).sum::<usize>()
    }
}

/// The job of a file at the site's root. The report lists the files in the order of these variants.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SharedKind {
    Reader,
    Base,
    Template,
    Reference,
    Helper,
    Links,
    Worker,
    PageScript,
}

impl SharedKind {
    /// The name of this kind in the report.
    pub(crate) fn code(self) -> &'static str {
        match self {
            Self::Reader => "reader",
            Self::Helper => "reloader",
            Self::Links => "links",
            Self::Worker => "worker",
            Self::PageScript => "page-script",
            Self::Base => "base",
            Self::Template => "template",
            Self::Reference => "reference",
        }
    }
}

/// A file at the site's root that pages may load.
#[derive(Clone)]
pub(crate) struct SharedFile {
    pub(crate) kind: SharedKind,
    pub(crate) file: Added,
}
