//! Changes to a built folder that concern files which now exist only in packed form.

use std::path::{Path, PathBuf};

use crate::error::Error;

/// The code for `--allow` that treats every [`ChangeKind::Missing`] file as deleted on purpose.
pub(crate) const DELETED_PAGES: &str = "deleted-pages";

#[derive(Clone)]
pub(crate) struct Change {
    /// A file or a folder, from the site's root.
    pub(crate) path: PathBuf,
    pub(crate) kind: ChangeKind,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ChangeKind {
    /// The user has deleted the file or folder, so the files that were packed from there are no
    /// longer part of the site.
    Deleted,
    /// The file or folder is gone, but it may have been lost or renamed rather than deleted.
    Missing,
    /// An entry page has been edited. The edit cannot be carried over to the packed page.
    Edited,
}

impl Change {
    /// Whether only the user can say what the site should now be.
    pub(crate) fn is_unclear(&self) -> bool {
        self.kind != ChangeKind::Deleted
    }

    /// What has happened, and what to do about it.
    pub(crate) fn cause(&self) -> String {
        match self.kind {
            ChangeKind::Deleted => {
                "it was deleted, but the bundles still publish its content; build again".into()
            }
            ChangeKind::Missing => format!(
                "it is missing, but the bundles hold its content. If you deleted it, build again \
                 with --allow {DELETED_PAGES}. Otherwise put it back, or get the whole site with \
                 `sxhc restore` and -o"
            ),
            ChangeKind::Edited => "someone has rewritten this entry page, but visitors get the \
                 page from the bundles. Get the whole site with `sxhc restore` and -o, make the \
                 edit there, and run sxhc after all other steps"
                .into(),
        }
    }

    pub(crate) fn refusal(&self, root: &Path) -> Error {
        Error::refused(&root.join(&self.path), self.cause())
    }
}
