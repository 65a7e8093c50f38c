//! One token of a page, as a view of its bytes.

use std::ops::Range;

use super::element::ElementKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenRole {
    Doctype,
    Comment,
    Start {
        self_closing: bool,
    },
    End,
    Text,
    /// The content of a script, style, textarea or the like.
    RawText,
    Cdata,
}

/// What an attribute means to the minifier. Each name is classified once, as tokens are cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Class,
    Id,
    Style,
    /// An event handler, or a directive of Alpine, Vue or the like.
    Code,
    /// An attribute whose presence makes the element's white space significant.
    Preserving,
    /// An attribute that a framework puts on the elements that it hydrates.
    Hydration,
    /// The name comes from a template language or from broken quoting.
    Malformed,
    Other,
}

impl Purpose {
    pub(super) fn of(name: &[u8]) -> Self {
        let mut buffer = [0; 24];
        for (at, byte) in name.iter().enumerate() {
            if matches!(byte, b'<' | b'=' | b'"' | b'\'' | b'{') {
                return Self::Malformed;
            }
            buffer[at.min(buffer.len() - 1)] = byte.to_ascii_lowercase();
        }
        match &buffer[..name.len().min(buffer.len())] {
            b"class" => Self::Class,
            b"id" => Self::Id,
            b"style" => Self::Style,
            b"contenteditable" | b"xml:space" | b"data-markdown" | b"v-pre" => Self::Preserving,
            b"data-reactroot" | b"data-reactid" | b"data-server-rendered" | b"data-v-app" => {
                Self::Hydration
            }
            b"data-svelte-h" | b"data-sveltekit-hydrate" | b"data-hk" => Self::Hydration,
            b"ng-version" | b"ngh" | b"q:container" => Self::Hydration,
            [b'o', b'n', ..] | [b':' | b'@', ..] | [b'x' | b'v', b'-', ..] => Self::Code,
            b"ng-class" | b"ng-style" | b"data-bind" => Self::Code,
            _ => Self::Other,
        }
    }

    pub(super) fn bit(self) -> u8 {
        1 << self as u8
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span(u32, u32);

impl Span {
    /// Pages are limited to far less than 4 GB.
    pub(super) fn new(range: Range<usize>) -> Self {
        Self(range.start as u32, range.end as u32)
    }

    pub(super) fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

pub(super) struct Record {
    pub(super) role: TokenRole,
    pub(super) kind: ElementKind,
    /// One bit for each [`Purpose`] among the tag's attributes. Most passes can test these bits
    /// instead of looking at the attributes.
    pub(super) purposes: u8,
    pub(super) bytes: Span,
    pub(super) name: Span,
    /// Indexes into the page's attributes.
    pub(super) attributes: Span,
}

pub(super) struct AttributeRecord {
    pub(super) purpose: Purpose,
    pub(super) name: Span,
    pub(super) value: Span,
}

/// The tokens of a page, which cover it without gaps.
pub(super) struct Tokens<'a> {
    pub(super) page: &'a [u8],
    pub(super) records: Vec<Record>,
    pub(super) attributes: Vec<AttributeRecord>,
}

impl Tokens<'_> {
    pub(super) fn len(&self) -> usize {
        self.records.len()
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Option<Token<'_>> {
        self.records.get(index).map(|record| self.view(record))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Token<'_>> {
        self.records.iter().map(|record| self.view(record))
    }

    /// Whether the page is a whole document rather than a fragment. We cannot know where a script
    /// will put a fragment, or under what styles.
    pub(super) fn is_document(&self) -> bool {
        self.iter().any(|it| {
            it.role == TokenRole::Doctype || it.is_start() && it.kind == ElementKind::Root
        })
    }

    #[inline]
    fn view<'a>(&'a self, record: &'a Record) -> Token<'a> {
        Token { role: record.role, kind: record.kind, record, tokens: self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) role: TokenRole,
    pub(super) kind: ElementKind,
    record: &'a Record,
    tokens: &'a Tokens<'a>,
}

pub(super) struct Attribute<'a> {
    pub(super) purpose: Purpose,
    pub(super) name: &'a [u8],
    /// As written: character references are not decoded.
    pub(super) value: &'a [u8],
    pub(super) quote: Option<u8>,
}

impl<'a> Token<'a> {
    #[inline]
    pub(super) fn bytes(&self) -> &'a [u8] {
        &self.tokens.page[self.record.bytes.range()]
    }

    /// The name of a tag, as written.
    #[inline]
    pub(super) fn name(&self) -> &'a [u8] {
        &self.tokens.page[self.record.name.range()]
    }

    pub(super) fn is_start(&self) -> bool {
        matches!(self.role, TokenRole::Start { .. })
    }

    #[inline]
    pub(super) fn is_named(&self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name.as_bytes())
    }

    pub(super) fn has(&self, purpose: Purpose) -> bool {
        self.record.purposes & purpose.bit() != 0
    }

    #[inline]
    pub(super) fn attributes(&self) -> impl Iterator<Item = Attribute<'a>> + use<'a> {
        let page = self.tokens.page;
        self.tokens.attributes[self.record.attributes.range()].iter().map(move |it| Attribute {
            purpose: it.purpose,
            name: &page[it.name.range()],
            value: &page[it.value.range()],
            quote: page[..it.value.0 as usize]
                .last()
                .copied()
                .filter(|b| matches!(b, b'"' | b'\'')),
        })
    }

    /// The values of the attributes that have this purpose.
    #[inline]
    pub(super) fn values(&self, purpose: Purpose) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let Tokens { page, attributes, .. } = self.tokens;
        let range = if self.has(purpose) { self.record.attributes.range() } else { 0..0 };
        let found = attributes[range].iter().filter(move |it| it.purpose == purpose);
        found.map(|it| &page[it.value.range()])
    }

    /// The value of the attribute `name`, or nothing if there is none.
    pub(super) fn value(&self, name: &str) -> &'a [u8] {
        let mut all = self.attributes();
        all.find(|one| one.name.eq_ignore_ascii_case(name.as_bytes())).map_or(&[], |one| one.value)
    }
}
