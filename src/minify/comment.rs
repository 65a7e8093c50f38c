//! Tells the comments that a program or a licence needs from those that can be dropped.

use crate::text::holds_word;

/// Openings of comments that instruct a browser, server, crawler or library.
#[rustfmt::skip]
const DIRECTIVES: [&str; 22] = [
    "[if", "[endif", "<![endif", "esi", "ko ", "/ko", "googleoff", "googleon", "google_ad",
    "noindex", "/noindex", "htdig_", "/htdig_", "email_off", "/email_off", "sse", "/sse",
    "htmlmin:", ".slide:", ".element:", "zoomstop", "zoomrestart",
];

const LEGAL_WORDS: [&str; 7] =
    ["copyright", "license", "licence", "@preserve", "(c)", "&copy;", "\u{a9}"];

/// Whether the comment means nothing to any program and carries no legal notice.
pub(super) fn is_plain(comment: &[u8]) -> bool {
    // The HTML parser also treats `<?xml …?>` and `<![endif]>` as comments. They do not start with
    // `<!--`, and are kept.
    let Some(text) = comment.strip_prefix(b"<!--") else { return false };
    let trimmed = text.trim_ascii_start();
    let opens_with = |directive: &&str| {
        let opening = trimmed.get(..directive.len());
        opening.is_some_and(|opening| opening.eq_ignore_ascii_case(directive.as_bytes()))
    };
    // `<!--!` asks minifiers to keep a comment, and `<!--#` may be for the server.
    !matches!(text, [b'!' | b'#', ..])
        && !DIRECTIVES.iter().any(opens_with)
        && !LEGAL_WORDS.iter().any(|word| holds_word(text, word))
}

/// Whether the comment is not blank. A blank comment holds no data: generators only put it into an
/// element so that the element is not empty.
pub(super) fn has_text(comment: &[u8]) -> bool {
    comment.iter().any(|byte| !byte.is_ascii_whitespace() && !b"<!->".contains(byte))
}
