//! What the check of a deployed site found. It is also the JSON that `docs/formats/report.md` describes.

use std::collections::BTreeMap;

use serde::Serialize;
use url::Url;

use super::caching::Caching;
use super::client::Answer;
use crate::host::wire::{self, Compression};
use crate::report::Problem;

/// The result of checking a deployed site. Paths are from the host's root.
#[derive(Default, Serialize)]
pub struct DeployedCheck {
    /// The pages that were checked.
    pub pages: usize,
    /// The checked pages that are converted and whole.
    pub converted: usize,
    /// What would break a page. Empty if all is well.
    pub problems: Vec<Problem>,
    /// What breaks no page, but may need attention.
    pub warnings: Vec<String>,
    /// The bodies of all `files`, as they were sent.
    pub wire_bytes: usize,
    /// The bytes that a visitor of these pages downloads. With a worker this is less than
    /// `wire_bytes`, and with a shared file that browsers cannot keep it is more.
    pub visit_wire_bytes: usize,
    /// An estimate of the bytes for the same pages unconverted, under the compression that the host
    /// used.
    pub original_wire_bytes: usize,
    /// Every page and every file of ours that was fetched.
    pub files: Vec<Transfer>,
}

/// What a fetched file is for.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum FileKind {
    /// A shell or a plain page.
    Page,
    /// One page's payload.
    Payload,
    /// A file that many pages load.
    Shared,
}

/// One file, as the host sent it.
#[derive(Serialize)]
pub struct Transfer {
    /// The file's path from the host's root.
    pub path: String,
    /// What it is for.
    pub kind: FileKind,
    /// Its size once decompressed.
    pub bytes: usize,
    /// Its size as it was sent.
    pub wire_bytes: usize,
    /// Its `Content-Encoding`.
    pub compression: Option<String>,
    /// Its `Cache-Control`.
    pub cache_control: Option<String>,
    /// Whether its name is a hash of its content.
    #[serde(skip)]
    is_immutable: bool,
    #[serde(skip)]
    caching: Caching,
}

/// Collects the findings while the check runs.
#[derive(Default)]
pub(crate) struct Observations {
    pub(crate) pages: usize,
    pub(crate) converted: usize,
    /// Maps a file's path and the cause of its problem to the pages that the problem affects.
    problems: BTreeMap<(String, String), Vec<String>>,
    warnings: Vec<String>,
    original_wire_bytes: usize,
    spared_bytes: usize,
    /// The shared files that browsers cannot keep, each with the bytes that later pages spend on
    /// fetching it again.
    refetched: BTreeMap<String, usize>,
    transfers: Vec<Transfer>,
}

impl Observations {
    pub(crate) fn problem(&mut self, file: &Url, cause: String, page: &Url) {
        let pages = self.problems.entry((file.path().to_owned(), cause)).or_default();
        pages.push(page.path().to_owned());
    }

    pub(crate) fn problem_count(&self) -> usize {
        self.problems.values().map(Vec::len).sum()
    }

    pub(crate) fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub(crate) fn transfer(&mut self, kind: FileKind, is_immutable: bool, answer: &Answer) {
        self.transfers.push(Transfer {
            path: answer.url.path().to_owned(),
            kind,
            bytes: answer.body.len(),
            wire_bytes: answer.wire_bytes,
            compression: answer.header("content-encoding"),
            cache_control: answer.header("cache-control"),
            is_immutable,
            caching: Caching::of(answer),
        });
    }

    /// Notes that one page loads this shared file through the browser's cache.
    pub(crate) fn load_shared(&mut self, file: &Answer) {
        if Caching::of(file) == Caching::FetchesAgain {
            let entry = self.refetched.entry(file.url.path().to_owned());
            entry.and_modify(|bytes| *bytes += file.wire_bytes).or_default();
        }
    }

    pub(crate) fn transfer_count(&self) -> usize {
        self.transfers.len()
    }

    pub(crate) fn payload_bytes_since(&self, transfer_count: usize) -> usize {
        let payloads =
            self.transfers[transfer_count..].iter().filter(|it| it.kind == FileKind::Payload);
        payloads.map(|payload| payload.wire_bytes).sum()
    }

    /// Counts bytes that the check has fetched, but that a visitor would not download.
    pub(crate) fn spare(&mut self, bytes: usize) {
        self.spared_bytes += bytes;
    }

    /// Counts what the host would have sent in place of `answer` without a build.
    pub(crate) fn original(&mut self, answer: &Answer, original: &[u8]) {
        self.original_wire_bytes += match answer.header("content-encoding").as_deref() {
            _ if original == answer.body => answer.wire_bytes,
            None => original.len(),
            Some("br" | "zstd") => wire::size(Compression::Brotli, original),
            Some(_) => wire::size(Compression::Gzip, original),
        };
    }

    /// Warnings if the host's caching costs visitors time, or may give them a stale payload.
    fn caching_warnings(&self) -> Vec<String> {
        const DAY: u64 = 24 * 60 * 60;
        const REMEDY: &str = "its name is a hash, so it can be cached for ever";
        let of_kind = |kind| self.transfers.iter().filter(move |transfer| transfer.kind == kind);
        let hashed = || of_kind(FileKind::Shared).filter(|file| file.is_immutable);
        let mut warnings = Vec::new();
        if let Some(Transfer { path, .. }) =
            hashed().find(|it| self.refetched.contains_key(&it.path))
        {
            warnings.push(format!(
                "the host sends no header that lets browsers keep {path}, so every page pays for it again; {REMEDY}"
            ));
        } else if let Some(Transfer { path, .. }) = hashed().find(|it| it.caching == Caching::Asks)
        {
            warnings.push(format!("browsers must ask for {path} again on every page; {REMEDY}"));
        }
        let of_pages =
            of_kind(FileKind::Page).filter_map(|it| it.caching.lifetime()).max().unwrap_or(0);
        let outlives_pages = |file: &&Transfer| file.caching.lifetime() > Some(of_pages.max(DAY));
        if let Some(file) =
            of_kind(FileKind::Payload).filter(outlives_pages).find(|it| !it.is_immutable)
        {
            warnings.push(format!(
                "{} is cached for longer than its page, and keeps its name when the page changes; cache \
                 payloads as pages are cached",
                file.path
            ));
        }
        warnings
    }

    pub(crate) fn finish(mut self) -> DeployedCheck {
        if self.converted == 0 && self.problems.is_empty() {
            self.warn("none of these pages is converted; was the built folder deployed?".into());
        }
        self.warnings.extend(self.caching_warnings());
        let mut problems = Vec::new();
        for ((path, cause), mut pages) in self.problems {
            pages.dedup();
            problems.push(Problem { path, cause, pages });
        }
        let wire_bytes = self.transfers.iter().map(|transfer| transfer.wire_bytes).sum();
        DeployedCheck {
            pages: self.pages,
            converted: self.converted,
            problems,
            warnings: self.warnings,
            wire_bytes,
            visit_wire_bytes: wire_bytes - self.spared_bytes
                + self.refetched.values().sum::<usize>(),
            original_wire_bytes: self.original_wire_bytes,
            files: self.transfers,
        }
    }
}
