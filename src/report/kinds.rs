//! Where a folder's bytes are, by kind of file.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use crate::paths::{has_extension, is_page};

const ADDED: &str = "added";
const BY_EXTENSION: [(&str, &[&str]); 7] = [
    ("scripts", &["js", "mjs", "cjs", "wasm"]),
    ("styles", &["css"]),
    ("data", &["json", "xml", "map", "csv", "txt", "md", "rst", "rss", "atom", "inv"]),
    ("images", &["png", "jpg", "jpeg", "gif", "svg", "webp", "avif", "ico", "bmp"]),
    ("fonts", &["woff", "woff2", "ttf", "otf", "eot"]),
    ("media", &["mp4", "webm", "mp3", "ogg", "wav", "m4a", "mov"]),
    ("downloads", &["pdf", "epub", "zip", "gz", "tgz", "xz", "bz2", "zst", "tar", "whl"]),
];

/// The files of one kind, before and after a build.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct KindReport {
    /// Such as `pages`, `scripts` or `images`. The files that the build adds have the kind `added`.
    pub kind: &'static str,
    /// Their size before the build.
    pub original_bytes: u64,
    /// Their size after the build, without the content that has moved into added files.
    pub stored_bytes: u64,
    /// Their number before the build.
    pub original_files: usize,
    /// Their number after the build.
    pub stored_files: usize,
}

#[derive(Default)]
pub(crate) struct KindTable(BTreeMap<&'static str, KindReport>);

impl KindTable {
    pub(crate) fn count_original(&mut self, path: &Path, size: u64) {
        let row = self.row(kind_of(path));
        row.original_bytes += size;
        row.original_files += 1;
    }

    pub(crate) fn count_stored(&mut self, path: &Path, size: u64, is_added: bool) {
        let row = self.row(if is_added { ADDED } else { kind_of(path) });
        row.stored_bytes += size;
        row.stored_files += 1;
    }

    fn row(&mut self, kind: &'static str) -> &mut KindReport {
        self.0.entry(kind).or_insert(KindReport { kind, ..KindReport::default() })
    }

    pub(crate) fn into_rows(self) -> Vec<KindReport> {
        let mut rows: Vec<_> = self.0.into_values().collect();
        rows.sort_by_key(|row| (row.kind == ADDED, std::cmp::Reverse(row.original_bytes)));
        rows
    }
}

pub(super) fn kind_of(path: &Path) -> &'static str {
    if is_page(path) {
        return "pages";
    }
    let known = BY_EXTENSION.iter().find(|(_, extensions)| has_extension(path, extensions));
    known.map_or("other", |&(kind, _)| kind)
}
