//! Records a page's tokens in order, and reads those that lie in the gaps between known ones.

use std::ops::Range;

use lol_html::HandlerResult;
use lol_html::html_content::Element;
use memchr::memmem;

use crate::minify::element::ElementKind;
use crate::minify::token::{AttributeRecord, Purpose, Record, Span, TokenRole, Tokens};
use crate::text::holds_word;

/// The most tokens and attributes that one page may have. This many take about 150 MB; the largest
/// pages of real documentation have about a million.
pub(super) const MAX_PIECES: usize = 4_000_000;

pub(super) struct Cutter<'a> {
    pub(super) tokens: Tokens<'a>,
    /// Where the last token ends.
    pub(super) done: usize,
}

impl<'a> Cutter<'a> {
    pub(super) fn new(page: &'a [u8]) -> Self {
        let records = Vec::with_capacity((page.len() / 12).min(MAX_PIECES));
        let attributes = Vec::with_capacity((page.len() / 40).min(MAX_PIECES));
        Self { tokens: Tokens { page, records, attributes }, done: 0 }
    }

    pub(super) fn push_start(&mut self, element: &Element<'_, '_>) -> HandlerResult {
        let tag = element.source_location().bytes();
        self.push(TokenRole::Start { self_closing: element.is_self_closing() }, tag.clone())?;
        if tag.len() > MAX_PIECES && has_too_many_attributes(&self.tokens.page[tag]) {
            return Err("too many attributes".into());
        }
        let first = self.tokens.attributes.len();
        for attribute in element.attributes() {
            let name = attribute.name_source_location().ok_or("attribute without a place")?.bytes();
            let value = attribute.value_source_location().map_or(0..0, |value| value.bytes());
            self.push_attribute(Span::new(name), Span::new(value))
                .ok_or("attribute outside the page")?;
        }
        self.adopt_attributes(first).ok_or("no tag")?;
        Ok(())
    }

    #[inline]
    pub(super) fn push_attribute(&mut self, name: Span, value: Span) -> Option<()> {
        let purpose = Purpose::of(self.tokens.page.get(name.range())?);
        self.tokens.attributes.push(AttributeRecord { purpose, name, value });
        Some(())
    }

    /// Assigns the attributes from the index `first` onwards to the last token, and returns that
    /// token.
    #[inline]
    pub(super) fn adopt_attributes(&mut self, first: usize) -> Option<&Record> {
        let Tokens { records, attributes, .. } = &mut self.tokens;
        let tag = records.last_mut()?;
        if first < attributes.len() {
            tag.purposes = attributes[first..].iter().fold(0, |all, it| all | it.purpose.bit());
            tag.attributes = Span::new(first..attributes.len());
        }
        Some(tag)
    }

    pub(super) fn push(&mut self, role: TokenRole, range: Range<usize>) -> HandlerResult {
        if range.start < self.done || range.end > self.tokens.page.len() {
            return Err("tokens overlap".into());
        }
        self.fill_gap(range.start)?;
        self.record(role, range.len())
    }

    pub(super) fn fill_gap(&mut self, until: usize) -> HandlerResult {
        let page = self.tokens.page;
        if let Some(tag) = self.tokens.records.last()
            && tag.kind.is_raw()
            && matches!(tag.role, TokenRole::Start { .. })
            && let Some(length @ 1..) = raw_length(&page[self.done..until], &page[tag.name.range()])
        {
            self.record(TokenRole::RawText, length)?;
        }
        while self.done < until {
            let (role, length) = first_token(&page[self.done..until]).ok_or("unclear markup")?;
            self.record(role, length)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn record(&mut self, role: TokenRole, length: usize) -> HandlerResult {
        let Tokens { page, records, attributes } = &mut self.tokens;
        if records.len() + attributes.len() >= MAX_PIECES {
            return Err("too many tokens".into());
        }
        let range = self.done..self.done + length;
        self.done = range.end;
        let (name, kind) = match role {
            TokenRole::Start { .. } | TokenRole::End => {
                let start =
                    range.start + if role == TokenRole::End { "</".len() } else { "<".len() };
                let length = page[start..range.end].iter().take_while(|&&b| !ends_name(b)).count();
                (Span::new(start..start + length), ElementKind::of(&page[start..start + length]))
            }
            _ => (Span::default(), ElementKind::Other),
        };
        let bytes = Span::new(range);
        records.push(Record { role, kind, purposes: 0, bytes, name, attributes: Span::default() });
        Ok(())
    }
}

pub(super) fn ends_name(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b'/' | b'>')
}

/// Checks an upper bound on the number of attributes in a huge tag, before lol_html spends a
/// hundred bytes on each attribute.
fn has_too_many_attributes(tag: &[u8]) -> bool {
    let can_precede = |byte: u8| ends_name(byte) || matches!(byte, b'"' | b'\'');
    tag.iter().filter(|&&byte| can_precede(byte)).count() > MAX_PIECES / 4
}

/// The role and the length of the first token in `gap`.
#[inline]
pub(super) fn first_token(gap: &[u8]) -> Option<(TokenRole, usize)> {
    let opens_markup = |at: usize| {
        gap.get(at + 1)
            .is_some_and(|it| it.is_ascii_alphabetic() || matches!(it, b'/' | b'!' | b'?'))
    };
    match gap {
        [b'<', b'/', first, ..] if first.is_ascii_alphabetic() => {
            // An end tag may have attributes, and a `>` in their quotes would not close it.
            let close = gap.iter().position(|byte| matches!(byte, b'>' | b'"' | b'\''))?;
            (gap[close] == b'>').then_some((TokenRole::End, close + 1))
        }
        [b'<', ..] if opens_markup(0) => {
            let end = memmem::find(gap, b"]]>").filter(|_| gap.starts_with(b"<![CDATA["))?;
            Some((TokenRole::Cdata, end + "]]>".len()))
        }
        _ => {
            let end = memchr::memchr_iter(b'<', gap).find(|&at| opens_markup(at));
            Some((TokenRole::Text, end.unwrap_or(gap.len())))
        }
    }
}

/// The length of the raw text before the end tag of `name`, if `gap` holds that end tag.
pub(super) fn raw_length(gap: &[u8], name: &[u8]) -> Option<usize> {
    let length = memchr::memchr_iter(b'<', gap).find(|&at| {
        matches!(gap[at + 1..].get(..name.len() + 2), Some([b'/', found @ .., next])
            if found.eq_ignore_ascii_case(name) && ends_name(*next))
    })?;
    // After `<!--` and `<script`, a script goes on past its first end tag.
    let unclosed = &gap[memmem::rfind(&gap[..length], b"-->").unwrap_or(0)..length];
    let goes_on =
        memmem::find(unclosed, b"<!--").is_some_and(|at| holds_word(&unclosed[at..], "<script"));
    (!goes_on).then_some(length)
}
