//! Finds the tags of a document and checks that they nest.
//!
//! Whatever lies between two tags (text, comments, CDATA, processing instructions, the DOCTYPE)
//! is one *gap*, which the codec carries as it is. So the check is only as strict as the codec
//! needs: it does not look at references, duplicate attributes or the letters of a name.
//! A general XML parser does not serve here, because it hides how each tag was spelled.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use super::charset::{Charset, UTF8_BOM};
use super::limits::{MAX_DOCUMENT, MAX_STEPS};
use super::syntax::{self, LineColumn, OtherMarkup};

/// A well-formed document.
pub(crate) struct Scanned<'a> {
    pub text: Cow<'a, [u8]>,
    pub charset: Charset,
    /// The number of steps in the document's structure.
    pub steps: usize,
    tags: Vec<Range<u32>>,
    doctype: Range<usize>,
}

/// A tag and the gap before it.
pub(crate) struct Tag<'a> {
    pub gap: &'a [u8],
    pub kind: TagKind,
    pub name: &'a [u8],
    /// The rest of the tag, from the end of the name up to and including `>`.
    pub rest: &'a [u8],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TagKind {
    Start,
    Empty,
    End,
}

/// Why a document cannot be coded as XML.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Malformed {
    cause: &'static str,
    place: Option<LineColumn>,
}

impl Malformed {
    pub const PAST_LIMIT: Self =
        Self { cause: "it is past the limits on size, tags or distinct names", place: None };
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "cannot be read as XML: {}", self.cause)?;
        if let Some(place) = self.place {
            write!(f, " ({place})")?;
        }
        Ok(())
    }
}

impl<'a> Scanned<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Malformed> {
        if bytes.len() > MAX_DOCUMENT {
            return Err(Malformed::PAST_LIMIT);
        }
        let charset = Charset::of(bytes);
        let text =
            charset.narrow(bytes).ok_or(Malformed { cause: "invalid UTF-16", place: None })?;
        let mut scanner = TagScanner { text: &text, ..TagScanner::default() };
        if let Err(cause) = scanner.run() {
            return Err(Malformed { cause, place: Some(LineColumn::after(&text[..scanner.at])) });
        }
        let TagScanner { steps, tags, doctype, .. } = scanner;
        Ok(Self { text, charset, steps, tags, doctype })
    }

    pub fn tags(&self) -> impl Iterator<Item = Tag<'_>> {
        let mut gap_start = 0;
        self.tags.iter().map(move |range| {
            let (start, end) = (range.start as usize, range.end as usize);
            let gap = &self.text[std::mem::replace(&mut gap_start, end)..start];
            let (kind, inner) = match &self.text[start + 1..end] {
                [b'/', inner @ ..] => (TagKind::End, inner),
                inner @ [.., b'/', _] => (TagKind::Empty, inner),
                inner => (TagKind::Start, inner),
            };
            let name = syntax::name(inner);
            Tag { gap, kind, name, rest: &inner[name.len()..] }
        })
    }

    /// The gap after the last tag.
    pub fn epilog(&self) -> &[u8] {
        &self.text[self.tags.last().map_or(0, |tag| tag.end as usize)..]
    }

    /// What stands between `<!DOCTYPE` and its `>`, or nothing.
    pub fn doctype(&self) -> &[u8] {
        &self.text[self.doctype.clone()]
    }
}

#[derive(Default)]
struct TagScanner<'a> {
    text: &'a [u8],
    at: usize,
    open: Vec<&'a [u8]>,
    steps: usize,
    tags: Vec<Range<u32>>,
    doctype: Range<usize>,
}

impl<'a> TagScanner<'a> {
    fn run(&mut self) -> Result<(), &'static str> {
        // XML forbids these bytes, and the content codecs use them as codes.
        if let Some(at) = self.text.iter().position(|&byte| byte < b'\t') {
            self.at = at;
            return Err("a control character");
        }
        self.at = if self.text.starts_with(UTF8_BOM) { UTF8_BOM.len() } else { 0 };
        loop {
            let rest = &self.text[self.at..];
            self.at += if self.open.is_empty() {
                syntax::space_len(rest)
            } else {
                memchr::memchr(b'<', rest).ok_or("an element is never closed")?
            };
            let rest = &self.text[self.at..];
            self.at += match rest {
                [] if self.tags.is_empty() => return Err("no root element"),
                [] => return Ok(()),
                [b'<', b'!' | b'?', ..] => self.markup(rest)?,
                [b'<', ..] => self.tag(rest)?,
                _ => return Err("text outside the root element"),
            };
        }
    }

    fn markup(&mut self, rest: &[u8]) -> Result<usize, &'static str> {
        let (markup, inside) = OtherMarkup::starting(rest).ok_or("unknown or unfinished markup")?;
        match markup {
            OtherMarkup::CData if self.open.is_empty() => {
                return Err("text outside the root element");
            }
            OtherMarkup::Doctype if !self.tags.is_empty() => return Err("a misplaced DOCTYPE"),
            OtherMarkup::Doctype => {
                let start = self.at + markup.delimiters().0.len();
                self.doctype = start..start + inside.len();
            }
            _ => {}
        }
        Ok(markup.len_around(inside))
    }

    fn tag(&mut self, tag: &'a [u8]) -> Result<usize, &'static str> {
        let after = match tag.strip_prefix(b"</") {
            Some(inner) => self.end_tag(inner)?,
            None => self.start_tag(&tag[1..])?,
        };
        if self.steps > MAX_STEPS {
            return Err(Malformed::PAST_LIMIT.cause);
        }
        let len = tag.len() - after.len();
        self.tags.push(self.at as u32..(self.at + len) as u32);
        Ok(len)
    }

    fn start_tag(&mut self, inner: &'a [u8]) -> Result<&'a [u8], &'static str> {
        if self.open.is_empty() && !self.tags.is_empty() {
            return Err("a second root element");
        }
        let name = syntax::name(inner);
        let mut rest = &inner[name.len()..];
        self.steps += 2;
        while syntax::take_attribute(&mut rest).is_some() {
            self.steps += 1;
        }
        match &rest[syntax::space_len(rest)..] {
            [b'/', b'>', after @ ..] if !name.is_empty() => Ok(after),
            [b'>', after @ ..] if !name.is_empty() => {
                self.open.push(name);
                Ok(after)
            }
            _ => Err("a malformed start tag"),
        }
    }

    fn end_tag(&mut self, inner: &'a [u8]) -> Result<&'a [u8], &'static str> {
        let name = syntax::name(inner);
        if self.open.pop() != Some(name) {
            return Err("an end tag that does not match its start tag");
        }
        self.steps += 1;
        let rest = &inner[name.len()..];
        rest[syntax::space_len(rest)..].strip_prefix(b">").ok_or("a malformed end tag")
    }
}
