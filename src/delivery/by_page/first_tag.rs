//! Finds the tag with which a stub of any version begins.

use std::ops::ControlFlow;

use lol_html::html_content::Element;

use super::conversion::Splice;
use super::markup::until;
use super::names::{FileRole, VERSION};
use super::stub::{NamedFile, Stub};
use crate::page::head::{self, Token};
use crate::text::mentions;

/// The names of our shared files and attributes begin with this prefix, followed by the version.
const PREFIX: &str = "sxhc";
/// The start of the tag with which version 1 loads a file.
pub(in crate::delivery) const V1_BY_SOURCE: &[u8] = b"<script src=";
/// In version 1, this attribute lists the files that an inline script loads, separated by spaces.
pub(in crate::delivery) const V1_BY_SCRIPT: &str = "data-sxhc1";

/// Whether `restore` would find the stub exactly where the build put it. `built` is `page` with the
/// `splices` applied, and `stub` was read from `built`.
pub(in crate::delivery) fn is_found_again(
    page: &[u8],
    splices: &[Splice],
    built: &[u8],
    stub: &Stub,
) -> bool {
    let (Some(first), Some(last)) = (splices.first(), splices.last()) else { return false };
    let end = built.len() - (page.len() - last.span.end);
    first_tag_of_ours(built) == Some((VERSION, first.span.start)) && stub.closing.end == end
}

/// The format version and the offset of the tag that begins the stub.
pub(in crate::delivery) fn first_tag_of_ours(page: &[u8]) -> Option<(u32, usize)> {
    if !mentions(page, PREFIX) {
        return None;
    }
    let mut found = None;
    let mut is_in_body = false;
    head::walk(page, |token, place| {
        let Token::Tag(tag) = token else { return ControlFlow::Continue(()) };
        let name = tag.tag_name();
        if name == "body" && !is_in_body {
            is_in_body = true;
            // The stub of version 1 directly follows `<body>`. We look at the bytes, because the
            // tokenizer would not report a tag that is cut short.
            if begins_stub_v1(&page[place.end..]) {
                found = Some((1, place.end));
            }
        } else if name == "script" && found.is_none() {
            found = version_of(tag).map(|version| (version, place.start));
        }
        match found {
            Some((version, _)) if version > 1 || is_in_body => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    });
    found
}

/// The format version that a script tag states, if the tag is ours. Every version puts its number
/// in a file name such as `sxhc3-….js` or in an attribute such as `data-sxhc3`.
fn version_of(script: &Element) -> Option<u32> {
    let source = script.get_attribute("src").unwrap_or_default();
    let file = source.rsplit('/').next().unwrap_or_default();
    if let Some((start, hash)) = file.strip_prefix(PREFIX).and_then(|name| name.split_once('-'))
        && hash.len() >= "12345678.js".len()
        && let Ok(version @ 1..) = start.trim_end_matches(|c: char| c.is_ascii_lowercase()).parse()
    {
        return Some(version);
    }
    let mut names = script.attributes().iter().map(|attribute| attribute.name());
    names.find_map(|name| name.strip_prefix("data-sxhc")?.parse().ok().filter(|&it| it > 0))
}

pub(in crate::delivery) fn begins_stub_v1(text: &[u8]) -> bool {
    let Some(source) = text.strip_prefix(V1_BY_SOURCE) else {
        return text.starts_with(format!("<script {V1_BY_SCRIPT}=\"").as_bytes());
    };
    let role = NamedFile::from_url(until(source, b" >")).and_then(|file| file.role());
    matches!(role, Some(FileRole::SharedV1 | FileRole::HelperV1))
}
