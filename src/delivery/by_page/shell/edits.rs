//! Finds edits to a stub that restoring would lose.
//!
//! A stub repeats some of the page's tags for crawlers, such as `<title>`, while the original tags
//! are in the payload. Restoring discards the stub, so an edit to a repeated tag would be lost.

use std::ops::ControlFlow;

use lol_html::html_content::Element;
use memchr::memmem::find;

use super::frame::before_notice;
use crate::delivery::by_page::stub::{NamedFile, Stub};
use crate::page::head::{Token, raw_text_end, walk};
use crate::page::{REQUEST_ATTRIBUTES, attribute};
use crate::text::after_each;

/// The first tag, comment or text in the stub that somebody has edited or added. `original` is the
/// page as it would be restored.
pub(crate) fn edited_tag<'a>(page: &'a [u8], stub: &Stub, original: &[u8]) -> Option<&'a [u8]> {
    // Only a stub in two pieces repeats tags.
    if stub.opening.is_empty() {
        return None;
    }
    let parts = [&page[stub.opening.clone()], before_notice(&page[stub.closing.clone()])];
    parts.into_iter().find_map(|tags| first_unknown(tags, original))
}

fn first_unknown<'a>(tags: &'a [u8], original: &[u8]) -> Option<&'a [u8]> {
    let mut edited = None;
    walk(tags, |token, mut place| {
        if let Token::Tag(tag) = token {
            let name = tag.tag_name();
            if matches!(&*name, "title" | "script") {
                place.end = raw_text_end(tags, place.end, &name).unwrap_or(place.end);
            }
            if find(original, &tags[place.clone()]).is_some() || is_ours(tag, original) {
                return ControlFlow::Continue(());
            }
        }
        edited = Some(&tags[place]);
        ControlFlow::Break(())
    });
    edited
}

/// Whether a build wrote `tag`, as one of our scripts or as a preload hint. A hint does not appear
/// in the original page byte for byte, but the values of its attributes do.
fn is_ours(tag: &Element, original: &[u8]) -> bool {
    let source = tag.get_attribute("src").unwrap_or_default();
    let is_marked = tag.attributes().iter().any(|it| it.name().starts_with("data-sxhc"));
    if is_marked || NamedFile::from_url(source.as_bytes()).is_some() {
        return true;
    }
    let is_hint = !source.is_empty() || attribute(tag, "rel").contains("preload");
    is_hint
        && tag.attributes().iter().all(|it| match &*it.name() {
            // These values need not appear in the page. `referrerpolicy` may come from a `<meta>`
            // that spells it differently.
            "rel" | "as" | "referrerpolicy" => true,
            "src" | "href" | "charset" => has_value(original, &it.value()),
            name => REQUEST_ATTRIBUTES.contains(&name) && has_value(original, &it.value()),
        })
}

/// Whether `value` appears in `page` between delimiters, as the whole value of an attribute would.
fn has_value(page: &[u8], value: &str) -> bool {
    let is_edge = |byte: &u8| b"\"'=>".contains(byte) || byte.is_ascii_whitespace();
    value.is_empty()
        || after_each(page, value).any(|(at, rest)| {
            page[..at].last().is_some_and(is_edge) && rest.first().is_some_and(is_edge)
        })
}
