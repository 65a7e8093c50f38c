//! One file of a plan.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::Permissions;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::folder::listing::File;
use crate::folder::siblings;
use crate::options::Precompress;
use crate::site::original::OriginalSite;
use crate::site::survey::{Page, Survey};

pub(crate) struct PlannedFile<'a> {
    pub(crate) size: u64,
    pub(crate) content: Content<'a>,
    pub(crate) origin: Origin,
    pub(crate) step: Step,
    /// The file's permissions. If this is `None`, the file gets the permissions of the shared
    /// files.
    pub(crate) permissions: Option<Permissions>,
    /// Another file, if this file's time of modification must not be earlier than that file's, even
    /// when this file has not changed.
    pub(crate) as_new_as: Option<PathBuf>,
}

pub(crate) enum Content<'a> {
    /// The original site's file at this path.
    Original(&'a Path),
    Bytes(Vec<u8>),
    /// A function that makes the bytes when they are needed, since a large site does not fit in
    /// memory.
    Made(Box<dyn Fn() -> Result<Vec<u8>> + Send + Sync + 'a>),
    /// The planned file at this path, compressed when it is needed.
    Compressed(PathBuf, Precompress),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The user's file, as it is.
    Unchanged,
    /// A file that takes the place of the user's file of the same name.
    Changed,
    Added,
    /// A compressed sibling that the build adds.
    Sibling,
}

/// The step of publishing in which a file is written. When a site is converted in place, each step
/// is safely on disk before the next begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    /// The files that the pages will need.
    Files,
    /// The index, which says which files are packed, and where.
    Index,
    /// The files that take the place of originals, or that lead visitors to the new files.
    Pages,
    /// The marker of an output folder, which the target writes as it finishes.
    Marker,
}

impl<'a> PlannedFile<'a> {
    pub(crate) fn added(size: usize, content: Content<'a>) -> Self {
        Self {
            size: size as u64,
            content,
            origin: Origin::Added,
            step: Step::Files,
            permissions: None,
            as_new_as: None,
        }
    }

    pub(crate) fn added_bytes(bytes: Vec<u8>) -> Self {
        Self::added(bytes.len(), Content::Bytes(bytes))
    }

    /// The file that takes the place of `page`.
    pub(crate) fn changed_page(page: &Page, size: usize, content: Content<'a>) -> Self {
        Self {
            origin: Origin::Changed,
            step: Step::Pages,
            permissions: Some(page.file.permissions.clone()),
            ..Self::added(size, content)
        }
    }

    pub(super) fn original(path: &'a Path, file: &File) -> Self {
        Self {
            size: file.size,
            origin: Origin::Unchanged,
            permissions: Some(file.permissions.clone()),
            ..Self::added(0, Content::Original(path))
        }
    }

    pub(super) fn plain_page(survey: &'a Survey, page: &'a Page) -> Self {
        if !page.is_minified && !page.was_built() {
            return Self { step: Step::Pages, ..Self::original(page.path, page.file) };
        }
        let content = Content::made(move || survey.bytes(page).map(Cow::into_owned));
        let origin = if page.is_minified { Origin::Changed } else { Origin::Unchanged };
        Self { origin, ..Self::changed_page(page, page.sizes.plain, content) }
    }
}

impl<'a> Content<'a> {
    pub(crate) fn made(make: impl Fn() -> Result<Vec<u8>> + Send + Sync + 'a) -> Self {
        Self::Made(Box::new(make))
    }

    /// The file's bytes. `planned` holds all files of the plan, so that a compressed file can find
    /// its plain form.
    pub(crate) fn bytes<'c>(
        &'c self,
        site: &OriginalSite,
        planned: &'c BTreeMap<PathBuf, PlannedFile>,
    ) -> Result<Cow<'c, [u8]>> {
        match self {
            Self::Original(path) => site.bytes(path).map(Cow::Owned),
            Self::Bytes(bytes) => Ok(Cow::Borrowed(bytes)),
            Self::Made(make) => make().map(Cow::Owned),
            Self::Compressed(path, kind) => {
                let plain = planned[path].content.bytes(site, planned)?;
                let compressed = siblings::compress(&plain, *kind);
                compressed.map(Cow::Owned).map_err(Error::io("compress", path))
            }
        }
    }
}
