//! Reads the start of a page token by token. This way of reading would be too slow for a whole
//! page.

use std::cell::{Cell, RefCell};
use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use lol_html::html_content::{Element, TextType};
use lol_html::{HandlerResult, Settings, doc_comments, doc_text, doctype, element, end_tag};

use super::parser::{Ambiguity, parse};
use crate::text::tag_starts;

const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";
/// The start tags that the parser takes without opening the body.
const HEAD_TAGS: [&str; 13] = [
    "html", "head", "base", "basefont", "bgsound", "link", "meta", "noframes", "noscript",
    "script", "style", "template", "title",
];

pub(crate) enum Token<'a, 'r, 't> {
    /// A start tag.
    Tag(&'a Element<'r, 't>),
    /// Text that is not blank, and not inside a script, a title or the like.
    Text,
    /// A comment or a doctype.
    Note,
}

/// Calls `visit` with each token and its range of bytes, until `visit` returns `Break`. End tags
/// are left out, and so is the content of a `<template>`, which is inert.
pub(crate) fn walk(page: &[u8], visit: impl FnMut(Token, Range<usize>) -> ControlFlow<()>) {
    walk_tokens(page, false, visit);
}

/// Like [`walk`], but also visits the content of templates.
pub(super) fn walk_with_templates(
    page: &[u8],
    visit: impl FnMut(Token, Range<usize>) -> ControlFlow<()>,
) {
    walk_tokens(page, true, visit);
}

fn walk_tokens(
    page: &[u8],
    enters_templates: bool,
    visit: impl FnMut(Token, Range<usize>) -> ControlFlow<()>,
) {
    let skipped = content_start(page);
    let visit = RefCell::new(visit);
    let open_templates = Rc::new(Cell::new(0usize));
    let report = |token: Token, place: Range<usize>| -> HandlerResult {
        let place = place.start + skipped..place.end + skipped;
        if open_templates.get() == 0 && visit.borrow_mut()(token, place).is_break() {
            // An error is the only way to stop the rewriter.
            return Err("done".into());
        }
        Ok(())
    };
    let handlers = Settings::new()
        .append_element_content_handler(element!("*", |element| {
            report(Token::Tag(element), element.source_location().bytes())?;
            if !enters_templates && element.tag_name() == "template" && element.can_have_content() {
                let open = Rc::clone(&open_templates);
                open.set(open.get() + 1);
                element.on_end_tag(end_tag!(move |_| {
                    open.set(open.get().saturating_sub(1));
                    Ok(())
                }))?;
            }
            Ok(())
        }))
        .append_document_content_handler(doctype!(|doctype| {
            report(Token::Note, doctype.source_location().bytes())
        }))
        .append_document_content_handler(doc_comments!(|comment| {
            report(Token::Note, comment.source_location().bytes())
        }))
        .append_document_content_handler(doc_text!(|text| {
            if text.text_type() != TextType::Data || text.as_str().trim_ascii().is_empty() {
                return Ok(());
            }
            let place = text.source_location().bytes();
            let blanks = text.as_str().len() - text.as_str().trim_ascii_start().len();
            report(Token::Text, place.start + blanks..place.end)
        }));
    // We ignore the error. Whether the parser was told to stop or ran out of memory, `visit` has
    // seen all the tokens that it can get.
    let _ = parse(&[&page[skipped..]], handlers, Ambiguity::Guess);
}

/// The offset after the byte order mark, or 0 if the page has none.
pub(crate) fn content_start(page: &[u8]) -> usize {
    if page.starts_with(UTF8_BOM) { UTF8_BOM.len() } else { 0 }
}

/// The offset after the end tag of a title or a script whose start tag ends at `from`.
pub(crate) fn raw_text_end(page: &[u8], from: usize, name: &str) -> Option<usize> {
    let end_tag = format!("</{name}");
    let ends_name = |at: &usize| {
        let next = page.get(from + at + end_tag.len());
        next.is_some_and(|next| matches!(next, b'>' | b'/') || next.is_ascii_whitespace())
    };
    let start = from + tag_starts(&page[from..], &end_tag).find(ends_name)?;
    Some(start + memchr::memchr(b'>', &page[start..])? + 1)
}

/// Where the parser opens the body of a page that has no `<body>` tag.
pub(super) fn implied_body(page: &[u8]) -> Option<usize> {
    let mut start = None;
    walk(page, |token, place| {
        match token {
            Token::Note => return ControlFlow::Continue(()),
            Token::Tag(tag) if HEAD_TAGS.contains(&&*tag.tag_name()) => {
                return ControlFlow::Continue(());
            }
            Token::Tag(_) | Token::Text => start = Some(place.start),
        }
        ControlFlow::Break(())
    });
    start
}
