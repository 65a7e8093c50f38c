//! UTF-16 is coded as UTF-8 and turned back on the way out. Every other encoding that XML is
//! written in spells its markup in ASCII, so its bytes are coded as they are.

use std::borrow::Cow;

use crate::wire::Decoded;
use sxhc_common::damage::Damage;

pub(crate) const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Charset {
    Bytes,
    Utf16Le,
    Utf16Be,
}

impl Charset {
    /// All charsets, in the order of the numbers that stand for them in the format.
    pub const ALL: [Self; 3] = [Self::Bytes, Self::Utf16Le, Self::Utf16Be];

    pub fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0xFF, 0xFE, ..] | [b'<', 0, ..] => Self::Utf16Le,
            [0xFE, 0xFF, ..] | [0, b'<', ..] => Self::Utf16Be,
            _ => Self::Bytes,
        }
    }

    /// Converts UTF-16 to UTF-8, so that the markup is in ASCII, and leaves other text as it is.
    /// Returns `None` for invalid UTF-16, which could not be converted back exactly.
    pub fn narrow(self, bytes: &[u8]) -> Option<Cow<'_, [u8]>> {
        let unit = match self {
            Self::Bytes => return Some(Cow::Borrowed(bytes)),
            Self::Utf16Le => u16::from_le_bytes,
            Self::Utf16Be => u16::from_be_bytes,
        };
        let (pairs, []) = bytes.as_chunks::<2>() else { return None };
        let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
        Some(Cow::Owned(text.ok()?.into_bytes()))
    }

    /// Undoes [`Self::narrow`] on `text[start..]`.
    pub fn widen(self, text: &mut Vec<u8>, start: usize) -> Decoded<()> {
        let pair = match self {
            Self::Bytes => return Ok(()),
            Self::Utf16Le => u16::to_le_bytes,
            Self::Utf16Be => u16::to_be_bytes,
        };
        let narrow = String::from_utf8(text.split_off(start)).map_err(|_| Damage::Charset)?;
        text.extend(narrow.encode_utf16().flat_map(pair));
        Ok(())
    }
}
