//! The markup of a stub, and the text of a payload.
//!
//! A stub has two pieces. The opening stands early in the head, and the closing in place of the body:
//!
//! ```text
//! <head><meta charset=utf-8>
//!   <script src=sxhc3-….js></script> hints </sxhc>⏎          the opening
//!   <link rel=stylesheet href=a.css></head><body>            the page's own
//!   ⏎</sxhc> hints, notice⏎</noframes><script src=a.sxhc.js> the closing
//! ```
//!
//! The first script writes `<noframes>`, so all up to `</noframes>` is text. Where that script does
//! not run, the parser ignores our end tags and shows the notice.
//!
//! The three line breaks (⏎) are the stub's own, and are there for tools that edit by line, such as
//! `sed '/<\/body>/i …'`. They keep `</head>`, `<body>` and `</body>` on lines without the stub's
//! other pieces. A new line before `</head>` or after `<body>` thus falls among the page's own
//! markup. One before `</body>` falls after the notice, from where it is moved into the body.

use std::ops::{ControlFlow, Range};

use memchr::memmem::find;

use crate::delivery::by_page::conversion::Splice;
use crate::delivery::by_page::markup::tag_length;
use crate::delivery::by_page::stub::Stub;
use crate::page::head::walk;

pub(super) const MARK: &str = "</sxhc>";
pub(super) const INERT_END: &str = "</noframes>";
/// Stands in for a `<body>` tag that is in the payload, so that a host can put its snippet after it.
/// The parser gives this element the attributes of the second tag.
pub(super) const BARE_BODY_TAG: &str = "<body>";
/// The hints end here at the latest.
pub(super) const NOTICE_START: &str = "<p>";
const NOTICE: &str = "This page needs ";

/// Whether `markup` comes through unchanged as the text of the `<noframes>` element.
pub(super) fn can_be_inert(markup: &[u8]) -> bool {
    crate::text::tag_starts(markup, "</noframes").next().is_none()
        && !has_mark(markup)
        && !markup.contains(&0)
}

pub(super) fn has_mark(text: &[u8]) -> bool {
    find(text, MARK.as_bytes()).is_some()
}

/// Whether `page` has all of a stub that is no script.
pub(in crate::delivery) fn has_frame(page: &[u8]) -> bool {
    [MARK, NOTICE, INERT_END].iter().all(|part| crate::text::mentions(page, part))
}

/// The text of a payload. `head` must not have the mark.
pub(super) fn join_payload(head: &[u8], body: &[u8]) -> Vec<u8> {
    if head.is_empty() && !has_mark(body) {
        return body.to_vec();
    }
    [head, MARK.as_bytes(), body].concat()
}

/// Whether the body's part of a payload brings the `<body>` tag with it.
pub(super) fn has_body_tag(body: &[u8]) -> bool {
    crate::text::tag_starts(body.get(.."<body".len()).unwrap_or_default(), "<body").next().is_some()
}

/// Puts a payload's text back in the place of a stub.
pub(in crate::delivery) fn splices_back(page: &[u8], stub: &Stub, payload: &[u8]) -> Vec<Splice> {
    let (head, mut body) = split_payload(payload);
    let mut splices = vec![Splice { span: stub.opening.clone(), text: head.to_vec() }];
    if has_body_tag(body)
        && let Some(span) = bare_body_tag(page, stub.opening.end..stub.closing.start)
    {
        let (tag, rest) = body.split_at((tag_length(body) + 1).min(body.len()));
        splices.push(Splice { span, text: tag.to_vec() });
        body = rest;
    }
    let last_line = memchr::memrchr(b'\n', body).map_or(body.len(), |at| at + 1);
    let text = [&body[..last_line], &page[stub.last_lines.clone()], &body[last_line..]].concat();
    splices.push(Splice { span: stub.closing.clone(), text });
    splices
}

/// Where it is in the `own` part of a shell. Somebody may have put a snippet after it.
fn bare_body_tag(page: &[u8], own: Range<usize>) -> Option<Range<usize>> {
    let mut found = None;
    walk(&page[own.clone()], |_, place| {
        let place = own.start + place.start..own.start + place.end;
        if page[place.clone()] != *BARE_BODY_TAG.as_bytes() {
            return ControlFlow::Continue(());
        }
        found = Some(place);
        ControlFlow::Break(())
    });
    found
}

/// The head and the body in a payload's text.
fn split_payload(text: &[u8]) -> (&[u8], &[u8]) {
    match find(text, MARK.as_bytes()) {
        Some(at) => (&text[..at], &text[at + MARK.len()..]),
        None => (&[], text),
    }
}

/// What a visitor sees when the stub does not run. Either scripts are off, or else the `shared_file`
/// is missing, if there is one. `copy` is the URL of a plain copy.
pub(super) fn notice(shared_file: Option<&str>, copy: Option<&str>) -> String {
    let notice = match shared_file {
        Some(name) => format!("{NOTICE_START}{NOTICE}<noscript>JavaScript and </noscript>{name}."),
        None => format!("{NOTICE_START}{NOTICE}JavaScript."),
    };
    let Some(copy) = copy else { return notice };
    let refresh =
        format!("<noscript><meta http-equiv=refresh content=\"0;url={copy}\"></noscript>");
    format!("{refresh}{notice} <a href={copy}>Read a plain copy.</a>")
}

/// The part of a stub's `closing` that holds its hints.
pub(super) fn before_notice(closing: &[u8]) -> &[u8] {
    let starts = ["<noscript>", NOTICE_START].map(|start| find(closing, start.as_bytes()));
    &closing[..starts.into_iter().flatten().min().unwrap_or(0)]
}

/// The attribute that numbers the inline scripts which must wait for a style sheet, or nothing.
///
/// `places` are in `written`, the part of the page that the browser writes. Like the loader, this
/// counts everything that looks like a script tag: from 1 in the head, and from the end in the body.
pub(super) fn waiting_attribute(written: &[u8], places: &[usize], body_start: usize) -> String {
    if places.is_empty() {
        return String::new();
    }
    let scripts: Vec<_> = crate::text::tag_starts(written, "<script").collect();
    let mut numbers = Vec::new();
    for place in places {
        let before = scripts.partition_point(|script| script < place);
        numbers.push(if *place < body_start {
            (before + 1).to_string()
        } else {
            format!("-{}", scripts.len() - before)
        });
    }
    format!(" data-w={}", numbers.join(","))
}
