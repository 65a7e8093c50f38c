//! The plain copy of a page, for visitors without JavaScript.

use super::head::before_end_tag;
use crate::delivery::by_page::conversion::PageToConvert;
use crate::delivery::by_page::names::{Added, FileRole};

/// Makes the copy. It gets a canonical link that points search engines to the real page, unless the
/// page already has a canonical link.
pub(super) fn plain_copy(page: &PageToConvert) -> Added {
    if page.facts.has_canonical {
        return Added::new(FileRole::Copy, page.bytes);
    }
    let link = format!("<link rel=\"canonical\" href=\"{}\">", page.addresses.canonical);
    let (head, rest) = page.bytes.split_at(before_end_tag(page.bytes, page.facts));
    Added::new(FileRole::Copy, [head, link.as_bytes(), rest].concat())
}
