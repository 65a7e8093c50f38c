//! Detects shells that another tool, such as a minifier, has rewritten. If such a shell were
//! mistaken for a plain page, its payload would be removed as unused, and the page's content would
//! be lost.

use std::path::Path;

use crate::delivery::by_page::markup::tag_length;
use crate::delivery::by_page::names::{FileRole, derived_payload_name};
use crate::delivery::by_page::shell::has_frame;
use crate::delivery::by_page::stub::NamedFile;
use crate::folder::recogniser::AddedPaths;
use crate::text::{mentions, tag_starts};

/// Whether the page at `path` is a rewritten shell. Call it only after reading a stub has failed.
pub(super) fn is_altered_shell(path: &Path, page: &[u8], added: &AddedPaths) -> bool {
    if added.is_empty() && !mentions(page, "sxhc") {
        return false;
    }
    // A shell without its scripts names no file, but its payload is named after it.
    let payload = derived_payload_name(path).map(|name| path.with_file_name(name));
    let has_lost_scripts =
        || payload.is_some_and(|it| added.contains(&it)) && has_remains_of_stub(page);
    has_altered_script(page, |file| added.contains(&file.place(path, added))) || has_lost_scripts()
}

/// Whether a script tag loads or carries a payload in a form that no build wrote. `exists` says
/// whether the site has a file that the page names.
fn has_altered_script(page: &[u8], exists: impl Fn(&NamedFile) -> bool) -> bool {
    script_tags(page).any(|tag| {
        let is_inline = || mentions(&tag.to_ascii_lowercase(), "data-p=");
        named_files(tag).any(|file| match file.role() {
            Some(FileRole::Shared | FileRole::SharedV1 | FileRole::ClassicPayload) => {
                exists(&file) || is_inline()
            }
            Some(FileRole::Reference | FileRole::PayloadV1) | None => exists(&file),
            Some(FileRole::Helper) => is_inline(),
            Some(FileRole::Reader | FileRole::HelperV1 | FileRole::Copy) => false,
        })
    })
}

/// Whether `page` was a shell, although no script of ours may be left in it.
pub(crate) fn has_remains_of_stub(page: &[u8]) -> bool {
    has_frame(page) || mentions(page, "failed to load.</p '>")
}

/// Whether a visitor sees the failure notice although the shell has loaded. Version 1 hides the
/// notice in an attribute that ends at the next apostrophe, so the notice shows if a host puts
/// single quotes around the URL of the plain copy.
#[cfg(feature = "cli")]
pub(crate) fn shows_notice(page: &[u8], stub: &crate::delivery::by_page::stub::Stub) -> bool {
    stub.version == 1 && mentions(&page[stub.closing.clone()], "<a href='")
}

/// The text of everything that looks like a script's start tag. A tag does not end at a `>` in
/// quotes, because an inline payload may contain that character.
fn script_tags(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let start = tag_starts(rest, "<script").next()?;
        let (tag, after) = rest[start..].split_at(tag_length(&rest[start..]));
        rest = after;
        Some(tag)
    })
}

/// The words of `text` that could be the URL of an added file.
pub(crate) fn named_files(text: &[u8]) -> impl Iterator<Item = NamedFile> {
    let words = text.split(|byte| !byte.is_ascii_alphanumeric() && !b"-._~%/".contains(byte));
    words.filter_map(NamedFile::from_url)
}
