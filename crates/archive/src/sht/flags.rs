//! The control bytes that have a meaning in transformed text.
//!
//! Tab, line feed, carriage return and printable ASCII stand for themselves. Bytes 0 to 8 and 128
//! to 255 are left for codewords.

/// The next byte is text.
pub(super) const ESCAPE: u8 = 0x0B;
/// Switches whether bytes above 127 are codewords or text, so that text in a non-Latin script needs
/// few escapes.
pub(super) const SHIFT: u8 = 0x0C;
/// The next item starts with a capital. Before an end tag, this flag means that the tag's name is
/// in lower case.
pub(super) const CAPITAL: u8 = 0x0E;
/// The next item or end tag is in capitals.
pub(super) const UPPER: u8 = 0x0F;
/// No space comes before the next word, where the spaceless model would put one.
pub(super) const GLUE: u8 = 0x10;
/// The end tag of the innermost open element.
pub(super) const CLOSE: u8 = 0x11;
/// The end tag of an outer element. The next byte is its depth.
pub(super) const CLOSE_OUTER: u8 = 0x12;
/// The first of the four flags for [`QUOTES`].
pub(super) const QUOTE: u8 = 0x13;
pub(super) const LAST_QUOTE: u8 = QUOTE + 3;
/// The first of four flags for integers of one to four bytes.
pub(super) const INTEGER: u8 = 0x17;
pub(super) const LAST_INTEGER: u8 = INTEGER + 3;
pub(super) const YEAR: u8 = 0x1B;
pub(super) const RANGE: u8 = 0x1C;
pub(super) const TENTHS: u8 = 0x1D;
pub(super) const HUNDREDTHS: u8 = 0x1E;
pub(super) const DATE: u8 = 0x1F;
pub(super) const TIME: u8 = 0x7F;

pub(super) const QUOTES: [&[u8]; 4] = [b"=\"", b"\">", b"='", b"'>"];

pub(super) fn is_plain(byte: u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r')
}
