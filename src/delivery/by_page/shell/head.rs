//! Decides where a page is cut: where the stub opens, and which part of the head goes into the
//! payload.

use std::ops::Range;

use super::frame::{can_be_inert, has_body_tag, has_mark};
use super::outline::{Moves, Outline};
use crate::page::{Facts, Hints};
use crate::text::words;

/// Ballast is markup in the head that nothing needs before the page is written, such as comments
/// and inline styles. To drop it from the shell, the whole head must go into the payload while the
/// shell repeats the other tags. That pays only for at least this many bytes of ballast.
const MUCH_BALLAST: usize = 120;

/// The parts of a page that a payload holds, and what the stub needs to know of the head.
pub(super) struct Cuts {
    /// The part of the head that goes into the payload. The stub opens at the start of this range,
    /// which is empty if the head stays in the shell.
    pub(super) head: Range<usize>,
    pub(super) body: Range<usize>,
    /// Whether `body` begins with the page's `<body>` tag. The shell then gets a bare `<body>`
    /// instead.
    pub(super) moves_body_tag: bool,
    /// The tag that declares the encoding, if it comes after the place where the stub opens. The
    /// stub repeats this tag first, because browsers may stop looking for it at our first
    /// `</sxhc>`.
    pub(super) encoding: Option<Range<usize>>,
    /// The other tags of the head that the stub repeats, for programs that run no scripts.
    pub(super) repeated: Vec<Range<usize>>,
    /// Preload hints for the files that the head loads, if the head is in the payload.
    pub(super) head_hints: Hints,
    /// Whether the page has a `<base>`. That tag is only in the payload, so a hint in the shell
    /// could resolve to the wrong URL.
    pub(super) has_base: bool,
    /// Whether the browser would request the scripts in the stub's closing late, unless the opening
    /// names them too.
    pub(super) hides_closing: bool,
    /// The number of bytes at the start of the payload's head that are comments from before
    /// `<head>`.
    pub(super) early_comment_bytes: usize,
    /// Whether a `<meta>` that withholds the referrer comes after the stub.
    pub(super) has_late_referrer: bool,
}

/// Where the head's content ends: at a `</head>` directly before the body, or else at the body.
pub(in crate::delivery) fn before_end_tag(page: &[u8], facts: &Facts) -> usize {
    const END_TAG: &[u8] = b"</head>";
    let body = body_tag_start(facts);
    let head = page[..body].trim_ascii_end();
    match head.len().checked_sub(END_TAG.len()) {
        Some(at) if head[at..].eq_ignore_ascii_case(END_TAG) => at,
        _ => body,
    }
}

fn body_tag_start(facts: &Facts) -> usize {
    facts.body_tag.as_ref().map(|tag| tag.start).or(facts.body_start).unwrap_or_default()
}

/// The offset at which an added script would come before all of the page's own scripts, and before
/// its `<base>`.
pub(in crate::delivery) fn earliest_place(page: &[u8], facts: &Facts) -> usize {
    let end = if facts.body_start.is_some() { body_tag_start(facts) } else { page.len() };
    Outline::of(page, end, Moves::default()).stub_start
}

impl Cuts {
    /// Cuts `page` as `moves` asks. The head also goes into the payload without being asked for, if
    /// it cannot safely stay in the shell.
    pub(super) fn of(page: &[u8], facts: &Facts, moves: Moves) -> Option<Self> {
        /// How many files the head may load without delaying ours. A browser opens six connections
        /// to a host, and the stub's closing needs up to three of them.
        const FILES_BESIDE_OURS: usize = 2;
        let mut body = facts.body()?;
        let outline = Outline::of(page, body_tag_start(facts), moves);
        let start = outline.stub_start;
        // If a `<base>` stayed in the shell, the preload scanner would resolve the URLs of our
        // files against it.
        let moves_head = moves.head || outline.has_base || !can_be_inert(&page[start..body.start]);
        let comments = outline.early_comments.unwrap_or(start..start);
        let after_comments = page.len() - page[comments.end..].trim_ascii_start().len();
        let mut head = start..after_comments;
        let mut repeated = Vec::new();
        if moves_head {
            head.end = before_end_tag(page, facts).max(after_comments);
            repeated = outline.kept;
            if has_mark(&page[head.clone()]) || !can_be_inert(&page[head.end..body.start]) {
                // The payload cannot be split then, so all of it counts as the body.
                head.end = after_comments;
                body.start = after_comments;
            }
        } else if outline.ballast_bytes >= MUCH_BALLAST && !outline.must_stay {
            // The shell repeats every tag that is not ballast, so crawlers and the preload scanner
            // miss nothing.
            head.end = before_end_tag(page, facts).max(after_comments);
            repeated = outline.without_ballast;
        }
        repeated.retain(|tag| Some(tag) != outline.encoding.as_ref());
        // Restoring takes a `<body>` tag at the start of a payload for the page's real tag. If the
        // body's content begins with a second such tag, the real tag must move into the payload
        // too, or restoring would drop one of the two.
        let is_ambiguous = has_body_tag(&page[body.clone()]);
        let body_tag = facts.body_tag.as_ref().filter(|tag| tag.end == body.start);
        let moved_tag = body_tag.filter(|&tag| is_ambiguous || may_move(&page[tag.clone()], moves));
        if let Some(tag) = moved_tag {
            body.start = tag.start;
        }
        Some(Self {
            head,
            body,
            moves_body_tag: moved_tag.is_some(),
            encoding: outline.encoding,
            repeated,
            early_comment_bytes: comments.len(),
            has_late_referrer: outline.hints.withholds_referrer()
                || facts.hints.withholds_referrer(),
            head_hints: if moves_head { outline.hints } else { Hints::default() },
            has_base: outline.has_base,
            // Chromium's preload scanner stops at a `<meta>` with a Content Security Policy.
            hides_closing: outline.files > FILES_BESIDE_OURS || outline.has_policy,
        })
    }
}

/// Whether the `<body>` tag should move into the payload. A tag with `is=` must stay: a second
/// `<body>` tag passes its attributes to the existing element, but cannot make that element a
/// custom element.
fn may_move(body_tag: &[u8], moves: Moves) -> bool {
    let is_custom = words(body_tag).any(|word| word.to_ascii_lowercase().starts_with(b"is="));
    moves.body_tag_over.is_some_and(|most| body_tag.len() > most) && !is_custom
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::page::scan;

    /// Returns the markup before the stub, the tags that the stub repeats, and the payload's head.
    fn cut(page: &str, moves_head: bool) -> (&str, String, &str) {
        let facts = scan(page.as_bytes(), &Default::default()).ok().unwrap();
        let cuts = Cuts::of(
            page.as_bytes(),
            &facts,
            Moves { head: moves_head, comments: true, body_tag_over: None },
        )
        .unwrap();
        let repeated = cuts.repeated.into_iter().map(|tag| &page[tag]).collect();
        (&page[..cuts.head.start], repeated, &page[cuts.head])
    }

    #[test]
    fn the_stub_opens_before_anything_that_runs_or_loads() {
        let start =
            "\u{feff}<!--a--><!doctype html><html>\n<head><meta name=a><title><b></title>\n";
        for rest in ["<script></script><body>", "<!--b--><meta><body>", "</head><body>", "Text"] {
            assert_eq!(cut(&format!("{start}{rest}"), false), (start, String::new(), ""));
        }
    }

    #[test]
    fn a_stray_end_tag_does_not_put_the_stub_before_the_doctype_or_the_head() {
        let start = "</><!doctype html><html></x><!--a--><head id=a>";
        assert_eq!(cut(&format!("{start}<body>"), false).0, start);
    }

    #[test]
    fn a_head_in_the_payload_leaves_what_crawlers_read() {
        let kept = "<meta property=og:title><link rel='shortcut icon'><title>T</title>";
        let head = format!("<meta name=generator><link rel='alternate stylesheet'>{kept}");
        let page = format!("<head><meta charset=utf-8>{head}</head>\n<body>x");
        assert_eq!(cut(&page, true), ("<head><meta charset=utf-8>", kept.to_owned(), &*head));
    }

    #[test]
    fn long_comments_before_a_bare_head_tag_go_into_the_payload() {
        let licence = format!("<!--{}-->\n", "a".repeat(200));
        let page = |head| format!("<html>\n{licence}{head}<title>T</title><body>");
        assert_eq!(cut(&page("<head>"), false), ("<html>\n", String::new(), &*licence));
        assert_eq!(cut(&page("<head>"), true).1, "<title>T</title>");
        assert_eq!(cut(&page("<head id=a>"), false).2, "");
    }

    #[test]
    fn a_shell_repeats_a_head_without_its_ballast_unless_something_must_stay() {
        let needed = "<link rel=stylesheet href=a.css><meta name=a><script src=a.js></script>";
        let unused = "<link rel=stylesheet media=print><link rel='alternate stylesheet'>";
        let head = format!(
            "{needed}{unused}<link rel=next title={}><style></style><script>a()</script>",
            "a".repeat(200)
        );
        let page = format!("<head>{head}</head><body>");
        assert_eq!(cut(&page, false), ("<head>", needed.to_owned(), &*head));
        assert_eq!(cut(&format!("<head>{head}<script>gtag()</script><body>"), false).2, "");
    }

    #[test]
    fn a_link_that_needs_the_base_is_not_repeated() {
        let rooted = "<link rel=icon href=/a.ico>";
        let page = format!("<head><base href=/><link rel=canonical href=a/b>{rooted}<body>");
        assert_eq!(cut(&page, false).1, rooted);
    }

    #[test]
    fn a_head_that_cannot_stay_goes_into_the_payload() {
        for head in ["<base href=/>", "<script>'</NOFRAMES>'</script>"] {
            assert_eq!(cut(&format!("<head>{head}<body>"), false).2, head);
        }
    }
}
