//! Cuts a long page in two, so that a browser can show the first part while the rest is on its way.
//!
//! In a shell, the script that brings the rest stands at the cut until it has run. So the cut lies
//! where a script may come and go without a trace: in ordinary markup, directly before a start tag.

use std::ops::ControlFlow;

use crate::page::head::{Token, walk};
use crate::page::{Reason, attribute};
use crate::payload::site::Primed;
use crate::text::tag_starts;

/// About this many bytes of the main text's markup fill a screen.
const FIRST_SCREEN: usize = 8 << 10;
/// A page is cut only if at least this many bytes follow the cut. A shorter rest arrives so soon
/// that a second part is not worth its extra bytes.
const SHORTEST_REST: usize = 32 << 10;
/// We search only this many bytes for the start of the main text, which may come after long menus.
/// If it begins later, the first part does not include it.
const LATEST_MAIN_TEXT: usize = 128 << 10;

/// A cut may lie before these tags. The HTML parser always makes an element of them, so the text
/// before the cut and the text after it are separate nodes anyway. For `<tr>`, that holds only in a
/// table.
const CUT_BEFORE: [&str; 15] = [
    "a", "br", "dd", "div", "dt", "h1", "h2", "h3", "h4", "li", "p", "pre", "section", "span", "tr",
];
/// No cut lies inside these elements, because there a script does not load, or the tags in
/// `CUT_BEFORE` may be treated as text or ignored.
const NO_CUT_INSIDE: [&str; 12] = [
    "svg", "math", "select", "script", "style", "textarea", "title", "xmp", "iframe", "noembed",
    "noframes", "noscript",
];
/// This byte switches between character sets in ISO-2022-JP. Text that follows it cannot be decoded
/// separately, so no cut may lie after it.
const ESCAPE: u8 = 0x1b;

/// The streams of one payload.
pub(in crate::delivery) struct Streams {
    /// The first part of a page that was cut in two. `last` continues this stream, and can be
    /// decoded only after it.
    pub(in crate::delivery) first: Option<String>,
    pub(in crate::delivery) last: String,
}

/// Encodes `text` as two streams that meet at the offset `cut`, and checks that they decode to
/// `text`.
pub(in crate::delivery) fn encode(
    coder: &Primed,
    text: &[u8],
    cut: usize,
) -> Result<Streams, Reason> {
    let (start, rest) = text.split_at(cut);
    let first = encode_checked(coder, None, start)?;
    let last = encode_checked(coder, Some(first.as_bytes()), rest)?;
    Ok(Streams { first: Some(first), last })
}

/// Encodes `text` to follow the stream `before`, if any, and checks that it decodes to `text`.
pub(in crate::delivery) fn encode_checked(
    coder: &Primed,
    before: Option<&[u8]>,
    text: &[u8],
) -> Result<String, Reason> {
    let stream = coder.encode_after(before, text).map_err(|_| Reason::TooLarge)?;
    checked(coder, before, stream, text)
}

/// Returns `stream` after checking that it decodes to `text`.
pub(in crate::delivery) fn checked(
    coder: &Primed,
    before: Option<&[u8]>,
    stream: String,
    text: &[u8],
) -> Result<String, Reason> {
    let is_right = coder.decode_after(before, stream.as_bytes()).is_ok_and(|it| it == text);
    if is_right { Ok(stream) } else { Err(Reason::FailedCheck) }
}

/// The offset in `body` at which the first part ends. `None` if the body is short, or has no safe
/// place for a cut.
pub(in crate::delivery) fn find_cut(body: &[u8]) -> Option<usize> {
    let searched = &body[..body.len().checked_sub(SHORTEST_REST)?];
    let earliest = main_text_start(searched) + FIRST_SCREEN;
    let mut open = OpenElements::default();
    let mut cut = None;
    walk(searched, |token, place| {
        let Token::Tag(tag) = token else { return ControlFlow::Continue(()) };
        if place.start < earliest || !CUT_BEFORE.contains(&&*tag.tag_name()) {
            return ControlFlow::Continue(());
        }
        open.count_to(searched, place.start);
        if open.forbidding != [0; NO_CUT_INSIDE.len()] || tag.tag_name() == "tr" && open.tables < 1
        {
            return ControlFlow::Continue(());
        }
        cut = Some(place.start);
        ControlFlow::Break(())
    });
    cut.filter(|&cut| !body[..cut].contains(&ESCAPE))
}

/// The offset at which the main text starts: the first `<h1>` after `<main>` or `role=main`, or
/// else that element itself. Without such an element it is the first `<h1>`, or else 0.
fn main_text_start(body: &[u8]) -> usize {
    let (mut main, mut heading) = (None, None);
    walk(&body[..body.len().min(LATEST_MAIN_TEXT)], |token, place| {
        let Token::Tag(tag) = token else { return ControlFlow::Continue(()) };
        let name = tag.tag_name();
        if name == "main" || attribute(tag, "role") == "main" {
            main = Some(place.start);
        } else if name == "h1" && (main.is_some() || heading.is_none()) {
            heading = Some(place.start);
            // Some themes have their menus inside <main>, before this heading.
            if main.is_some() {
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    });
    main.max(heading).unwrap_or_default()
}

/// For each kind of element that bears on a cut, the number of start tags minus the number of end
/// tags. Everything that looks like a tag is counted, so that doubtful markup prevents a cut.
#[derive(Default)]
struct OpenElements {
    counted_to: usize,
    forbidding: [isize; NO_CUT_INSIDE.len()],
    tables: isize,
}

impl OpenElements {
    fn count_to(&mut self, body: &[u8], end: usize) {
        let markup = &body[self.counted_to..end];
        self.counted_to = end;
        for at in tag_starts(markup, "<") {
            let (tag, change) = match markup[at + 1..].strip_prefix(b"/") {
                Some(end_tag) => (end_tag, -1),
                None => (&markup[at + 1..], 1),
            };
            let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'-';
            let name = &tag[..tag.iter().take_while(is_in_name).count()];
            let is_named = |other: &str| name.eq_ignore_ascii_case(other.as_bytes());
            if let Some(index) = NO_CUT_INSIDE.into_iter().position(is_named) {
                self.forbidding[index] += change;
            } else if is_named("table") {
                self.tables += change;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(bytes: usize) -> String {
        "a".repeat(bytes)
    }

    /// What follows the cut in a body that begins with `start`.
    fn after_cut(start: &str) -> Option<String> {
        let body = format!("{start}<p id=end>{}", text(SHORTEST_REST));
        find_cut(body.as_bytes()).map(|cut| body[cut..cut + 10].to_owned())
    }

    #[test]
    fn the_first_part_holds_a_screen_of_the_main_text() {
        let screen = text(FIRST_SCREEN);
        assert_eq!(after_cut(&format!("{screen}<p id=one>")).unwrap(), "<p id=one>");
        for main in ["<main>", "<div role=main>", "<h1>", "<h1><main>"] {
            let start = format!("{screen}<p id=one>{main}<p id=two>{screen}");
            assert_eq!(after_cut(&start).unwrap(), "<p id=end>", "{main}");
        }
        assert_eq!(after_cut("<p>"), None);
    }

    #[test]
    fn no_cut_lies_where_a_script_would_not_load_or_would_split_text() {
        let screen = text(FIRST_SCREEN);
        for name in ["svg", "select", "template", "textarea", "noscript"] {
            let start = format!("<{name}>{screen}<a id=one></a></{name}>");
            assert_eq!(after_cut(&start).unwrap(), "<p id=end>", "{name}");
        }
        assert_eq!(after_cut(&format!("{screen}<!--<p>--><tr>")).unwrap(), "<p id=end>");
        assert_eq!(after_cut(&format!("<table>{screen}<tr id=on>")).unwrap(), "<tr id=on>");
        assert_eq!(after_cut(&format!("<svg/>{screen}")), None);
        assert_eq!(after_cut(&format!("\x1b$B{screen}")), None);
    }
}
