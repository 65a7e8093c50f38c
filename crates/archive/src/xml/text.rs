//! Text as a document spells it, and what it means.

use std::borrow::Cow;
use std::fmt;

use encoding_rs::{Encoding, UTF_8};

use crate::millau::charset::Charset;
use crate::millau::syntax::{self, OtherMarkup};

/// Character data, an attribute's value, or the inside of a comment or other markup.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Text<'a> {
    pub(super) raw: &'a [u8],
    pub(super) encoding: &'static Encoding,
    pub(super) place: TextContext,
}

/// Where a text stands, which decides how it is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TextContext {
    Content,
    Attribute,
    /// Inside a comment, CDATA or other markup, where references such as `&amp;` are not replaced.
    Markup,
}

impl<'a> Text<'a> {
    /// The bytes as they are written, in the document's encoding. UTF-16 is given as UTF-8.
    pub fn raw(&self) -> &'a [u8] {
        self.raw
    }

    /// The text as an XML parser reports it: in Unicode, with line ends and the white space of
    /// attribute values normalised, and with character references and the five predefined
    /// entities replaced. Any other entity stays as it is written.
    pub fn decode(&self) -> Cow<'a, str> {
        let text = self.encoding.decode_without_bom_handling(self.raw).0;
        let special: &[char] = match self.place {
            TextContext::Content => &['\r', '&'],
            TextContext::Attribute => &['\r', '&', '\n', '\t'],
            TextContext::Markup => &['\r'],
        };
        if !text.contains(special) {
            return text;
        }
        let line_end = if self.place == TextContext::Attribute { ' ' } else { '\n' };
        let (mut out, mut rest) = (String::with_capacity(text.len()), &*text);
        while let Some(at) = rest.find(special) {
            out.push_str(&rest[..at]);
            let (character, len) = match &rest.as_bytes()[at..] {
                reference @ [b'&', ..] => referent(reference).unwrap_or(('&', 1)),
                [b'\r', b'\n', ..] => (line_end, 2),
                _ => (line_end, 1),
            };
            out.push(character);
            rest = &rest[at + len..];
        }
        Cow::Owned(out + rest)
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.encoding.decode_without_bom_handling(self.raw).0.fmt(f)
    }
}

fn referent(text: &[u8]) -> Option<(char, usize)> {
    const PREDEFINED: [(&str, char); 5] =
        [("&amp;", '&'), ("&lt;", '<'), ("&gt;", '>'), ("&quot;", '"'), ("&apos;", '\'')];
    let predefined = PREDEFINED.into_iter().find(|(name, _)| text.starts_with(name.as_bytes()));
    predefined.map(|(name, it)| (it, name.len())).or_else(|| syntax::character_reference(text))
}

/// The encoding of a document's bytes, after any UTF-16 has been converted to UTF-8. A byte order
/// mark overrules the encoding that the XML declaration names.
pub(super) fn encoding(charset: Charset, prolog: &[u8]) -> &'static Encoding {
    let declared = || {
        let mut rest = OtherMarkup::Instruction.inside(prolog)?.strip_prefix(b"xml")?;
        let mut attributes = std::iter::from_fn(|| syntax::take_attribute(&mut rest));
        let label = attributes.find(|it| it.start.trim_ascii_start().starts_with(b"encoding"))?;
        Encoding::for_label_no_replacement(label.value)
    };
    declared().filter(|_| charset == Charset::Bytes).map_or(UTF_8, Encoding::output_encoding)
}
