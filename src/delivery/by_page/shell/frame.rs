//! The markup of a stub, and the text of a payload.
//!
//! A stub has two pieces. The *opening* stands early in the head, and the *closing* stands in place
//! of the body:
//!
//! ```text
//! <head><meta charset=utf-8>
//!   <script src=sxhc3-….js></script> hints </sxhc>⏎          the opening
//!   <link rel=stylesheet href=a.css></head><body>            the page's own
//!   ⏎</sxhc> hints, notice⏎</noframes><script src=a.sxhc.js> the closing
//! ```
//!
//! The first script writes `<noframes>`, so the parser takes everything up to `</noframes>` as
//! inert text. If that script does not run, the parser ignores our end tags and shows the notice.
//! The end tag `</sxhc>` is called the *mark*. The *hints* are tags that make the browser request
//! files early.
//!
//! The three line breaks (⏎) belong to the stub, and are there for tools that edit by line, such as
//! `sed '/<\/body>/i …'`. They keep `</head>`, `<body>` and `</body>` on lines without the stub's
//! other pieces. A line that is added before `</head>` or after `<body>` therefore falls among the
//! page's own markup. A line that is added before `</body>` falls after the notice, and is moved
//! from there into the body.

use std::ops::{ControlFlow, Range};

use memchr::memmem::find;

use crate::delivery::by_page::conversion::Splice;
use crate::delivery::by_page::markup::tag_length;
use crate::delivery::by_page::stub::Stub;
use crate::page::head::walk;

pub(super) const MARK: &str = "</sxhc>";
pub(super) const INERT_END: &str = "</noframes>";
/// Stands in for a `<body>` tag that has moved into the payload, so that a host still finds a tag
/// to put its snippet after. When the parser later meets the real tag, it copies that tag's
/// attributes to the existing body element.
pub(super) const BARE_BODY_TAG: &str = "<body>";
/// The tag that begins the notice. No hint comes after it.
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

/// Whether `page` has all the parts of a stub other than its scripts: the mark, the notice and
/// `</noframes>`.
pub(in crate::delivery) fn has_frame(page: &[u8]) -> bool {
    [MARK, NOTICE, INERT_END].iter().all(|part| crate::text::mentions(page, part))
}

/// Joins the head and the body into the text of a payload. `head` must not contain [`MARK`], which
/// separates them.
pub(super) fn join_payload(head: &[u8], body: &[u8]) -> Vec<u8> {
    if head.is_empty() && !has_mark(body) {
        return body.to_vec();
    }
    [head, MARK.as_bytes(), body].concat()
}

/// Whether the body in a payload begins with the page's `<body>` tag.
pub(super) fn has_body_tag(body: &[u8]) -> bool {
    crate::text::tag_starts(body.get(.."<body".len()).unwrap_or_default(), "<body").next().is_some()
}

/// The splices that restore a page, by replacing its stub with the text of its payload.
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

/// Finds the bare `<body>` tag in `own`, the range of a shell between the stub's two pieces. The
/// tag need not end that range, because somebody may have added a snippet after it.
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

/// The text that a visitor sees when the stub does not run, because scripts are off or because
/// `shared_file` is missing. The classic codec has no shared file. `copy` is the URL of the page's
/// plain copy.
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

/// The `data-w` attribute, which lists the inline scripts that must wait for a style sheet. The
/// result is empty if there are no such scripts.
///
/// `written` is the part of the page that the loader writes, and `places` are the offsets of those
/// scripts in it. Like the loader, this function counts everything that looks like a script tag.
/// Scripts in the head are numbered from 1, and scripts in the body from -1 backwards, so that the
/// body's numbers stay right when a host adds a script to the head.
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
