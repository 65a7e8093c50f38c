//! Finds where XML's constructs end. Each function measures the construct at the start of a slice.

use std::fmt;

use memchr::{memchr, memchr2, memmem};

pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

pub(crate) fn is_blank(text: &[u8]) -> bool {
    space_len(text) == text.len()
}

pub(crate) fn space_len(text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| is_space(byte)).count()
}

pub(crate) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'_' | b'-' | b'.' | 0x80..)
}

/// The name at the start of `text`, which is empty if there is none.
pub(crate) fn name(text: &[u8]) -> &[u8] {
    &text[..text.iter().take_while(|&&byte| is_name_byte(byte)).count()]
}

/// What stands between the quotes at the start of `text`.
pub(crate) fn quoted(text: &[u8]) -> Option<&[u8]> {
    let [quote @ (b'"' | b'\''), rest @ ..] = text else { return None };
    Some(&rest[..memchr(*quote, rest)?])
}

/// An attribute as it is written: `start`, then `value`, then the quote that `start` ends with.
pub(crate) struct WrittenAttribute<'a> {
    /// From the white space before the name up to and including the opening quote.
    pub start: &'a [u8],
    pub value: &'a [u8],
}

/// Takes the next attribute off the rest of a start tag.
pub(crate) fn take_attribute<'a>(rest: &mut &'a [u8]) -> Option<WrittenAttribute<'a>> {
    let text = *rest;
    let lead = space_len(text);
    let name = name(&text[lead..]);
    let mut at = lead + name.len();
    at += space_len(&text[at..]);
    if lead == 0 || name.is_empty() || text.get(at) != Some(&b'=') {
        return None;
    }
    at += 1 + space_len(&text[at + 1..]);
    let [quote @ (b'"' | b'\''), tail @ ..] = &text[at..] else { return None };
    let len = memchr2(*quote, b'<', tail).filter(|&len| tail[len] != b'<')?;
    *rest = &tail[len + 1..];
    Some(WrittenAttribute { start: &text[..=at], value: &tail[..len] })
}

/// Markup other than a tag.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OtherMarkup {
    Comment,
    CData,
    Instruction,
    Doctype,
}

impl OtherMarkup {
    pub fn delimiters(self) -> (&'static [u8], &'static [u8]) {
        match self {
            Self::Comment => (b"<!--", b"-->"),
            Self::CData => (b"<![CDATA[", b"]]>"),
            Self::Instruction => (b"<?", b"?>"),
            Self::Doctype => (b"<!DOCTYPE", b">"),
        }
    }

    /// What stands between the delimiters, if `text` starts with a complete one of this kind.
    pub fn inside(self, text: &[u8]) -> Option<&[u8]> {
        let (open, close) = self.delimiters();
        let rest = text.strip_prefix(open)?;
        let len = if self == Self::Doctype { doctype_len(rest) } else { memmem::find(rest, close) };
        Some(&rest[..len?])
    }

    /// The length of the markup with its delimiters, given the text between them.
    pub fn len_around(self, inside: &[u8]) -> usize {
        let (open, close) = self.delimiters();
        open.len() + inside.len() + close.len()
    }

    pub fn starting(text: &[u8]) -> Option<(Self, &[u8])> {
        [Self::Comment, Self::CData, Self::Instruction, Self::Doctype]
            .into_iter()
            .find_map(|markup| Some((markup, markup.inside(text)?)))
    }
}

/// The offset of the `>` that ends a DOCTYPE. Any `>` inside its literals or its internal subset is
/// skipped.
fn doctype_len(text: &[u8]) -> Option<usize> {
    let (mut at, mut in_subset) = (0, false);
    loop {
        let rest = &text[at..];
        at += match rest {
            [] => return None,
            [b'>', ..] if !in_subset => return Some(at),
            [b'"' | b'\'', ..] => quoted(rest)?.len() + 2,
            [b'<', b'!', b'-', b'-', ..] => {
                OtherMarkup::Comment.len_around(OtherMarkup::Comment.inside(rest)?)
            }
            [b'<', b'?', ..] => {
                OtherMarkup::Instruction.len_around(OtherMarkup::Instruction.inside(rest)?)
            }
            [bracket @ (b'[' | b']'), ..] => {
                in_subset = *bracket == b'[';
                1
            }
            _ => 1,
        };
    }
}

/// Takes `SYSTEM "id"` or `PUBLIC "name" "id"` off `rest`, and returns the id.
pub(crate) fn take_system_id<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let mut text = rest.trim_ascii_start();
    let literals = match name(text) {
        b"SYSTEM" => 1,
        b"PUBLIC" => 2,
        _ => return None,
    };
    text = &text[b"SYSTEM".len()..];
    let mut id = None;
    for _ in 0..literals {
        text = text.trim_ascii_start();
        let literal = quoted(text)?;
        text = &text[literal.len() + 2..];
        id = Some(literal);
    }
    *rest = text;
    id
}

/// The character of the `&#65;` or `&#x41;` at the start of `text`, and the reference's length.
pub(crate) fn character_reference(text: &[u8]) -> Option<(char, usize)> {
    let number = name(text.strip_prefix(b"&#")?);
    if text.get(number.len() + 2) != Some(&b';') {
        return None;
    }
    let (digits, radix) = number.strip_prefix(b"x").map_or((number, 10), |hex| (hex, 16));
    let code = u32::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()?;
    Some((char::from_u32(code)?, number.len() + 3))
}

/// A line and a column, both from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct LineColumn {
    line: usize,
    column: usize,
}

impl LineColumn {
    /// The place that follows `before`. Columns count characters, as editors do.
    pub fn after(before: &[u8]) -> Self {
        let before = String::from_utf8_lossy(before).replace("\r\n", "\n");
        let last_line = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        Self {
            line: before.matches(['\n', '\r']).count() + 1,
            column: last_line.trim_start_matches('\u{feff}').chars().count() + 1,
        }
    }
}

impl fmt::Display for LineColumn {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}
