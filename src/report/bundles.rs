//! What the report says of a site in bundles.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Serialize;

use super::kinds::kind_of;
use crate::paths::slashed;

/// What became of a site's versions, and which files now need a browser.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct BundlesReport {
    /// The versions that stay plain. A site has several if, for example, each language has its own
    /// versions.
    pub current: Vec<CurrentVersion>,
    /// The folders of the other versions.
    pub old_versions: Vec<String>,
    /// The packed files that a program other than a browser can no longer get from the host, the
    /// largest kind first. Pages are among them only if they have no entry page.
    pub needs_browser: Vec<PackedKind>,
}

/// A version that stays plain.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CurrentVersion {
    /// Its folder, or `.` if it lies at the site's root.
    pub folder: String,
    /// The links, copies and folders of redirects that stand for it.
    pub aliases: Vec<String>,
    /// Why it is taken for the current version, as a clause that can follow "because".
    pub reason: String,
    /// The reason as a code, which does not change from one release to the next.
    pub reason_code: &'static str,
}

/// The packed files of one kind.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PackedKind {
    /// Such as `images` or `data`.
    pub kind: &'static str,
    /// Their number.
    pub files: usize,
    /// Their size before the build.
    pub bytes: u64,
    /// The first of them.
    pub example: String,
    /// A value for `--exclude` that keeps them on the host.
    pub keep_with: String,
}

impl PackedKind {
    /// Groups `files`, each of which comes with its size.
    pub(crate) fn of<'a>(files: impl Iterator<Item = (&'a Path, u64)>) -> Vec<Self> {
        let mut by_kind = BTreeMap::<_, Vec<_>>::new();
        files.for_each(|file| by_kind.entry(kind_of(file.0)).or_default().push(file));
        let mut kinds = Vec::from_iter(by_kind.into_iter().map(|(kind, files)| Self {
            kind,
            files: files.len(),
            bytes: files.iter().map(|(_, size)| size).sum(),
            example: slashed(files[0].0),
            keep_with: glob_for(files.iter().map(|&(path, _)| path)),
        }));
        kinds.sort_by_key(|kind| std::cmp::Reverse(kind.bytes));
        kinds
    }
}

/// A glob that matches all `paths`. It is safe between single quotes in a shell, since it has `?`
/// for every unusual character.
fn glob_for<'a>(paths: impl Iterator<Item = &'a Path>) -> String {
    let literal = |text: &std::ffi::OsStr| {
        let plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"._-".contains(byte);
        String::from_iter(
            text.as_encoded_bytes().iter().map(|it| if plain(it) { *it as char } else { '?' }),
        )
    };
    let name = |path: &Path| match path.extension() {
        Some(extension) => format!("*.{}", literal(extension)),
        None => literal(path.file_name().unwrap_or_default()),
    };
    match &Vec::from_iter(BTreeSet::from_iter(paths.map(name)))[..] {
        [name] => format!("**/{name}"),
        names => format!("**/{{{}}}", names.join(",")),
    }
}
