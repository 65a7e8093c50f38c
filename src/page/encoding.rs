//! Whether a browser will read a shell in the same encoding as the original page.
//!
//! The payload carries the body's bytes, and the browser decodes them in the encoding that it chose
//! for the shell's head. That fails if the original's encoding was declared in the body or guessed
//! from it, and in an encoding whose markup is not ASCII.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use lol_html::html_content::Element;

use super::element::attribute;
use super::facts::Facts;
use super::reason::{Obstacle, Reason};
use crate::text::line_of;

const ESCAPE: u8 = 0x1b;

pub(super) fn is_utf16(page: &[u8]) -> bool {
    match Encoding::for_bom(page) {
        Some((encoding, _)) => encoding != UTF_8,
        None => matches!(page, [b'<', 0, ..] | [0, b'<', ..]),
    }
}

/// The encoding that a `<meta>` declares, if browsers know it.
pub(crate) fn declared_by(meta: &Element) -> Option<&'static Encoding> {
    match meta.get_attribute("charset") {
        Some(label) => Encoding::for_label(label.as_bytes()),
        None if attribute(meta, "http-equiv") == "content-type" => {
            named_after("charset", &attribute(meta, "content"))
        }
        None => None,
    }
}

/// The encoding that `key=` names in `text`, which is in lower case. This follows the HTML
/// standard's algorithm for extracting an encoding from a `<meta>`.
fn named_after(key: &str, text: &str) -> Option<&'static Encoding> {
    let mut after_keys = text.split(key).skip(1);
    let value = after_keys.find_map(|rest| rest.trim_ascii_start().strip_prefix('='))?;
    let value = value.trim_ascii_start();
    let label = match value.chars().next()? {
        // If the quote is never closed, the standard says that no encoding is declared.
        quote @ ('"' | '\'') => value[1..].split_once(quote)?.0,
        _ => value.split(|letter: char| letter == ';' || letter.is_ascii_whitespace()).next()?,
    };
    Encoding::for_label(label.as_bytes())
}

fn in_xml_declaration(page: &[u8]) -> Option<&'static Encoding> {
    let declaration = page.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    named_after("encoding", &String::from_utf8_lossy(declaration)).map(as_declared)
}

/// The encoding that browsers use when a page declares `encoding`. A page whose declaration could
/// be read as ASCII cannot be in UTF-16, so browsers take a declaration of UTF-16 to mean UTF-8.
fn as_declared(encoding: &'static Encoding) -> &'static Encoding {
    if [UTF_16LE, UTF_16BE].contains(&encoding) { UTF_8 } else { encoding }
}

/// The obstacle that the page's encoding puts in the way of converting, if any. `from_host` is the
/// encoding in the page's `Content-Type`, if we know of one.
pub(super) fn obstacle(
    page: &[u8],
    facts: &Facts,
    from_host: Option<&'static Encoding>,
) -> Option<Obstacle> {
    let from_mark = Encoding::for_bom(page).map(|(encoding, _)| encoding);
    let declared = from_mark.or(from_host).or(facts.head_encoding.map(as_declared));
    if declared.is_none() && facts.body_declares_encoding {
        return Some(Reason::GuessedEncoding.because("its <meta charset> stands in the body"));
    }
    if let Some(encoding) = declared.or_else(|| in_xml_declaration(page)) {
        let is_supported = encoding.is_ascii_compatible();
        return (!is_supported).then(|| Reason::UnsupportedEncoding.because(encoding.name()));
    }
    let at = page.iter().position(|&byte| !byte.is_ascii() || byte == ESCAPE)?;
    Some(Reason::GuessedEncoding.because(format!("line {} is not ASCII", line_of(page, at))))
}
