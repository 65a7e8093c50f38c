//! Puts the minified page together.

use std::borrow::Cow;

use super::element::ElementKind;
use super::survey::PageTraits;
use super::text::{self, Prose};
use super::token::{Token, TokenRole, Tokens};
use super::tree::Place;
use super::{comment, tag};

pub(super) fn minified(tokens: &Tokens<'_>, places: &[Place], survey: &PageTraits<'_>) -> Vec<u8> {
    let writer = Writer {
        tokens,
        places,
        survey,
        utf8: encoding_rs::Encoding::utf8_valid_up_to(tokens.page) == tokens.page.len(),
    };
    let mut out = Vec::with_capacity(tokens.page.len());
    let mut last_words = Cow::default();
    let mut index = 0;
    while let Some(token) = tokens.get(index) {
        let place = places[index];
        let mut next = index + 1;
        match token.role {
            TokenRole::Start { .. } => tag::write_start(&token, place.under_foreign, &mut out),
            TokenRole::End if writer.is_implied(index, &token) => {}
            TokenRole::End => tag::write_end(&token, &mut out),
            TokenRole::Comment if writer.drops_comment(index, None) => {}
            TokenRole::Text => {
                let text;
                (text, next) = writer.join_text(index, token.bytes());
                writer.write_text(&text, place, &last_words, next, &mut out);
                if !text::is_blank(&text) {
                    last_words = text;
                }
                // If `join_text` stopped at a comment, that comment must stay, even if only to keep
                // the texts on its two sides apart.
                if let Some(comment) = tokens.get(next).filter(|it| it.role == TokenRole::Comment) {
                    out.extend_from_slice(comment.bytes());
                    next += 1;
                }
            }
            _ => out.extend_from_slice(token.bytes()),
        }
        index = next;
    }
    out
}

/// The text just before a comment.
#[derive(Clone, Copy)]
struct Before {
    last: u8,
    blank: bool,
}

struct Writer<'a> {
    tokens: &'a Tokens<'a>,
    places: &'a [Place],
    survey: &'a PageTraits<'a>,
    utf8: bool,
}

impl Writer<'_> {
    fn is_implied(&self, index: usize, end: &Token<'_>) -> bool {
        let Some(parent) = self.places[index].closes_child_of else { return false };
        if !end.kind.ends_by_itself() || self.places[index].under_foreign {
            return false;
        }
        // If an element holds nothing but a comment, keep its end tag. Without the end tag, a
        // second pass would not see that the comment is the element's only content, and would drop
        // it.
        if self.skip_blank((0..index).rev()).is_some_and(|last| self.is_sole_content(last)) {
            return false;
        }
        let mut next = index + 1;
        while self.drops_comment(next, None) {
            next += 1;
        }
        self.tokens.get(next).is_some_and(|token| {
            let is_stray =
                token.role == TokenRole::End && self.places[next].closes_child_of.is_none();
            !is_stray && tag::is_implied(end, parent, &token)
        })
    }

    /// Appends to `first` the following texts that only dropped comments separate from it. Returns
    /// the joined text and the index of the next token.
    fn join_text<'t>(&self, index: usize, first: &'t [u8]) -> (Cow<'t, [u8]>, usize) {
        let mut joined = Cow::Borrowed(first);
        let mut blank = text::is_blank(first);
        let mut next = index + 1;
        while let Some(token) = self.tokens.get(next) {
            let before = joined.last().map(|&last| Before { last, blank });
            match token.role {
                TokenRole::Comment if self.drops_comment(next, before) => {}
                TokenRole::Text => {
                    joined.to_mut().extend_from_slice(token.bytes());
                    blank &= text::is_blank(token.bytes());
                }
                _ => break,
            }
            next += 1;
        }
        (joined, next)
    }

    /// Whether the token at `index` is a comment that can go.
    fn drops_comment(&self, index: usize, before: Option<Before>) -> bool {
        let Some(token) = self.tokens.get(index).filter(|it| it.role == TokenRole::Comment) else {
            return false;
        };
        let place = self.places[index];
        // Without a declared encoding, browsers guess the encoding from the page's bytes, including
        // the bytes in comments.
        let hints_encoding = !self.survey.declares_encoding && !token.bytes().is_ascii();
        if place.keeps_comments || hints_encoding || !comment::is_plain(token.bytes()) {
            return false;
        }
        if self.is_sole_content(index) {
            return false;
        }
        // The parser drops a line break that comes first in `pre`, and a BOM that comes first in
        // the file. Removing the comment must not move either of them into first place.
        let previous = index.checked_sub(1).and_then(|previous| self.tokens.get(previous));
        if previous.is_some_and(|it| it.is_start() && it.kind == ElementKind::Preformatted) {
            return false;
        }
        let Some(after) = self.tokens.get(index + 1).filter(|it| it.role == TokenRole::Text) else {
            return true;
        };
        let Some(Before { last, blank }) = before else {
            return !after.bytes().starts_with(b"\xEF\xBB\xBF");
        };
        // The texts on both sides of the comment must not fuse into a tag, a character reference, a
        // multi-byte character or a CRLF.
        let stay_apart = (text::is_space(last) || text::is_space(after.bytes()[0]))
            && !(last == b'\r' && place.keeps_space);
        stay_apart && !(place.between_cells && blank != text::is_blank(after.bytes()))
    }

    /// Whether the token at `index` is a comment that has text and is all that its element holds.
    /// Pages keep markup and data for later that way, perhaps for scripts that we cannot read.
    fn is_sole_content(&self, index: usize) -> bool {
        let token = |at: Option<usize>| self.tokens.get(at?);
        token(Some(index))
            .is_some_and(|it| it.role == TokenRole::Comment && comment::has_text(it.bytes()))
            && token(self.skip_blank((0..index).rev())).is_some_and(|start| {
                let end = token(self.skip_blank(index + 1..));
                start.is_start()
                    && start.kind != ElementKind::Root
                    && end.is_some_and(|end| {
                        end.role == TokenRole::End && end.name().eq_ignore_ascii_case(start.name())
                    })
            })
    }

    /// The first of these indices whose token is not blank text.
    fn skip_blank(&self, mut indices: impl Iterator<Item = usize>) -> Option<usize> {
        let is_blank =
            |token: Token<'_>| token.role == TokenRole::Text && text::is_blank(token.bytes());
        indices.find(|&index| !self.tokens.get(index).is_some_and(is_blank))
    }

    fn write_text(&self, text: &[u8], place: Place, before: &[u8], next: usize, out: &mut Vec<u8>) {
        if place.in_head {
            // In the head, the only text that is not white space is the byte order mark.
            out.extend(text.iter().filter(|&&byte| !text::is_space(byte)));
        } else if place.keeps_space {
            out.extend_from_slice(text);
        } else {
            // Text with a `%` keeps its line breaks, because in TeX a `%` starts a comment that the
            // line break ends.
            let is_prose = place.prose
                && memchr::memchr2(b'\n', b'\r', text).is_some()
                && !text::is_blank(text)
                && !text.contains(&b'%');
            let prose =
                is_prose.then(|| Prose { before, after: self.next_words(next), utf8: self.utf8 });
            text::collapse(text, prose.as_ref(), out);
        }
    }

    fn next_words(&self, from: usize) -> &[u8] {
        let mut rest = (from..).map_while(|index| self.tokens.get(index));
        rest.find(|it| it.role == TokenRole::Text && !text::is_blank(it.bytes()))
            .map_or(&[], |it| it.bytes())
    }
}
