//! A file's text, as the runtime decodes it. The twin of `js-stub/single-file/contents.js`.

use std::borrow::Cow;
use std::sync::LazyLock;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use regex::bytes::Regex;

use super::format::LONGEST_DOCTYPE;

const SNIFFED_BYTES: usize = 1024;

fn first_capture<'a>(pattern: &Option<Regex>, text: &'a [u8]) -> Option<&'a [u8]> {
    Some(pattern.as_ref()?.captures(text)?.get(1)?.as_bytes())
}

fn start_of(text: &[u8]) -> &[u8] {
    &text[..text.len().min(SNIFFED_BYTES)]
}

fn declared_encoding(page: &[u8]) -> Option<&'static Encoding> {
    static META: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let declaration = r"(?i-u)(?:<meta\s[^>]*?charset|^<\?xml\s[^>]*?encoding)";
        Regex::new(&format!(r#"{declaration}\s*=\s*["']?\s*([\w:.-]+)"#)).ok()
    });
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label_no_replacement(first_capture(&META, page)?).map(Encoding::output_encoding)
}

/// The encoding of the site's text that declares none and is not UTF-8.
pub(super) fn fallback_encoding(start_page: &[u8]) -> &'static Encoding {
    declared_encoding(start_page).filter(|&encoding| encoding != UTF_8).unwrap_or(WINDOWS_1252)
}

/// A script that inherits another encoding from its page is decoded differently by the runtime,
/// which then finds that script's edits by itself.
pub(super) fn decode<'a>(
    bytes: &'a [u8],
    is_page: bool,
    fallback: &'static Encoding,
) -> Cow<'a, str> {
    let declared_in = |part| if is_page { declared_encoding(part) } else { None };
    let guess = || match str::from_utf8(bytes) {
        Ok(_) => UTF_8,
        Err(_) => declared_in(bytes).filter(|&late| late != UTF_8).unwrap_or(fallback),
    };
    // This also lets a byte order mark decide.
    declared_in(start_of(bytes)).unwrap_or_else(guess).decode(bytes).0
}

/// The page's doctype, or an empty string if the page has none. The single file will begin with
/// this doctype, so the result is one line of plain text.
pub(super) fn doctype(page: &str) -> String {
    static DOCTYPE: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"(?is-u)^(?:\s|<!--.*?-->|<\?[^>]*>)*(<!doctype[^<>]*>)").ok()
    });
    let found =
        first_capture(&DOCTYPE, start_of(page.as_bytes())).filter(|it| it.len() <= LONGEST_DOCTYPE);
    Vec::from_iter(String::from_utf8_lossy(found.unwrap_or_default()).split_whitespace()).join(" ")
}
