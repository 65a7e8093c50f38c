//! Cuts a page into tokens with lol_html, unless the faster [`regular`] shortcut can handle the
//! page.
//!
//! lol_html gives the byte spans of start tags, comments and the doctype. Text and end tags are
//! read from the gaps between those spans, because lol_html does not report an end tag that closes
//! nothing, and it would spend a fifth of the minifier's time on decoding text that we only copy.
//!
//! In every ASCII-compatible encoding the bytes of white space, quotes, `<`, `=` and `>` stand only
//! for themselves, so the spans are right whichever of those encodings the page uses.

mod cutter;
mod regular;

use std::borrow::Cow;
use std::cell::RefCell;

use lol_html::html_content::{Comment, Doctype, Element};
use lol_html::{DocumentContentHandlers, ElementContentHandlers, Settings};

use super::token::{TokenRole, Tokens};
use crate::page::parser::{Ambiguity, parse};
use cutter::Cutter;

/// `None` if the page is past a limit, ends inside a tag, or has no single clear tokenization.
pub(super) fn tokens(page: &[u8]) -> Option<Tokens<'_>> {
    regular::tokens(page).or_else(|| parsed(page))
}

fn parsed(page: &[u8]) -> Option<Tokens<'_>> {
    let cutter = RefCell::new(Cutter::new(page));
    let whole = |role, range| cutter.borrow_mut().push(role, range);
    let elements = ElementContentHandlers::default()
        .element(|element: &mut Element<'_, '_>| cutter.borrow_mut().push_start(element));
    let others = DocumentContentHandlers::default()
        .doctype(|it: &mut Doctype<'_>| whole(TokenRole::Doctype, it.source_location().bytes()))
        .comments(|it: &mut Comment<'_>| whole(TokenRole::Comment, it.source_location().bytes()));
    let handlers = Settings::new()
        .append_element_content_handler((Cow::Owned("*".parse().ok()?), elements))
        .append_document_content_handler(others);
    parse(&[page], handlers, Ambiguity::Fail).ok()?;
    let mut cutter = cutter.into_inner();
    cutter.fill_gap(page.len()).ok()?;
    Some(cutter.tokens)
}

/// Returns whether the shortcut accepts the page. Panics if it does and its tokens differ from
/// lol_html's.
#[cfg(any(test, fuzzing))]
pub(super) fn check_shortcut(page: &[u8]) -> bool {
    let describe = |tokens: Tokens| -> Vec<_> {
        let token = |token: super::token::Token| {
            let attributes =
                token.attributes().map(|it| (it.name.to_vec(), it.value.to_vec(), it.quote));
            (token.role, token.bytes().escape_ascii().to_string(), attributes.collect::<Vec<_>>())
        };
        tokens.iter().map(token).collect()
    };
    let quick = regular::tokens(page).map(describe);
    quick.inspect(|quick| assert_eq!(Some(quick), parsed(page).map(describe).as_ref())).is_some()
}
