//! The stub: what a built page says about itself and its files. No other record lists the files
//! that a page needs.

use std::ops::Range;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode;

use super::names::{FileRole, REFERENCES, is_fixed_name, is_payload_name};
use crate::folder::recogniser::AddedPaths;

pub(crate) struct Stub {
    /// The range that replaces the part of the head that is in the payload. It is empty if the stub
    /// is in one piece.
    pub(in crate::delivery) opening: Range<usize>,
    /// The range that replaces the body.
    pub(in crate::delivery) closing: Range<usize>,
    /// The lines within the closing that somebody has added before the line with `</body>`.
    pub(in crate::delivery) last_lines: Range<usize>,
    /// The stream of a long page's first part. `contents` then holds only the rest.
    pub(in crate::delivery) first_part: Option<Vec<u8>>,
    /// The files at the site's root, in the order of loading.
    pub(crate) shared: Vec<NamedFile>,
    pub(in crate::delivery) contents: Contents,
    /// The plain copy beside the page.
    pub(crate) copy: Option<NamedFile>,
    /// The version of the built site.
    pub(crate) version: u32,
}

pub(in crate::delivery) enum Contents {
    /// A plain page that only loads the reader.
    Nothing,
    /// A whole page that loads the worker. `root` is the site's root, as the page spells it.
    Worker {
        root: String,
    },
    /// A payload of the site codec, in a file beside the page. The key tells this deploy's payload
    /// from that of another deploy. Version 1 has no key.
    SiteBeside {
        file: NamedFile,
        key: Option<String>,
    },
    SiteInline(Vec<u8>),
    /// A payload of the classic codec. Even an inline payload has a file name, because the hash in
    /// the name serves as its checksum.
    Classic {
        file: NamedFile,
        inline: Option<Vec<u8>>,
    },
}

impl Stub {
    /// A stub that begins at `start`, and of which nothing more is known yet.
    pub(in crate::delivery) fn empty(start: usize, version: u32) -> Self {
        Self {
            opening: start..start,
            closing: start..start,
            last_lines: start..start,
            first_part: None,
            shared: Vec::new(),
            contents: Contents::Nothing,
            copy: None,
            version,
        }
    }

    /// Whether the page's content is in a payload.
    pub(crate) fn is_shell(&self) -> bool {
        !matches!(self.contents, Contents::Nothing | Contents::Worker { .. })
    }

    /// Whether this is a page of `--delivery worker`, which is whole and also has a payload.
    pub(crate) fn is_worker(&self) -> bool {
        matches!(self.contents, Contents::Worker { .. })
    }

    /// Whether the page has a payload, in any delivery.
    pub(crate) fn is_converted(&self) -> bool {
        self.is_shell() || self.is_worker()
    }

    /// The payload, if it is a file.
    pub(crate) fn payload(&self) -> Option<&NamedFile> {
        match &self.contents {
            Contents::SiteBeside { file, .. } | Contents::Classic { file, inline: None } => {
                Some(file)
            }
            _ => None,
        }
    }

    /// The shared file and the template, if any, in the order of loading.
    pub(in crate::delivery) fn shared_streams(&self) -> impl Iterator<Item = &NamedFile> {
        let holds_stream = |file: &&NamedFile| file.holds_shared_text();
        self.shared.iter().filter(holds_stream).filter(|&file| Some(file) != self.reference())
    }

    /// The reference, which is the last of the files that hold shared text.
    pub(crate) fn reference(&self) -> Option<&NamedFile> {
        let last = self.shared.iter().rfind(|file| file.holds_shared_text())?;
        (last.role() == Some(FileRole::Reference)).then_some(last)
    }

    /// Every file that the page names.
    pub(crate) fn files(&self) -> impl Iterator<Item = &NamedFile> {
        self.shared.iter().chain(self.payload()).chain(&self.copy)
    }
}

/// A file of ours, as a page names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct NamedFile {
    /// The URL as the page spells it.
    pub(crate) url: String,
    /// The path from the page's folder or, for a shared file, from the site's root. No other part
    /// of the URL is used on disk, so a page cannot name a file elsewhere.
    pub(crate) name: String,
}

impl NamedFile {
    /// `None` if no build gives a file such a name.
    pub(in crate::delivery) fn from_url(url: &[u8]) -> Option<Self> {
        let url = str::from_utf8(url).ok()?;
        let mut segments = url.rsplit('/');
        let last = percent_decode(segments.next()?.as_bytes()).decode_utf8().ok()?;
        let name = match FileRole::of_name(&last) {
            Some(FileRole::PayloadV1) if segments.next() == Some(REFERENCES) => {
                format!("{REFERENCES}/{last}")
            }
            Some(FileRole::Reference) => return None,
            Some(_) => last.into_owned(),
            None if is_payload_name(&last) && !last.contains(std::path::is_separator) => {
                last.into_owned()
            }
            None => return None,
        };
        Some(Self { url: url.to_owned(), name })
    }

    /// The path of this file when `page` names it. A shared file lies at the root of the site that
    /// was built, which may now be a folder in a larger site, so we take the nearest folder above
    /// `page` that has the file.
    pub(crate) fn place(&self, page: &Path, added: &AddedPaths) -> PathBuf {
        if !self.is_shared() {
            return page.with_file_name(&self.name);
        }
        let mut places = page.ancestors().skip(1).map(|folder| folder.join(&self.name));
        places.find(|path| added.contains(path)).unwrap_or_else(|| PathBuf::from(&self.name))
    }

    /// The file's role, or `None` if its name holds no hash.
    pub(crate) fn role(&self) -> Option<FileRole> {
        FileRole::of_name(&self.name)
    }

    pub(crate) fn is_shared(&self) -> bool {
        self.role().is_some_and(FileRole::is_shared) || is_fixed_name(&self.name)
    }

    /// Whether this is a shared file that is needed to decode the payload.
    pub(crate) fn holds_shared_text(&self) -> bool {
        self.role().is_some_and(FileRole::holds_shared_text)
    }
}
