//! Finds the items that a dictionary may hold: words, and phrases of markup.

use super::flags::{CAPITAL, UPPER};

/// The most bytes of a phrase. Longer phrases seldom repeat, and cost time, because every
/// occurrence is hashed.
pub(super) const LONGEST_PHRASE: usize = 128;
const LONGEST_WORD: usize = 48;
const LONGEST_NAME: usize = 32;
const LONGEST_INDENT: usize = 256;

const LETTER: u8 = 1;
const ADDRESS: u8 = 2;
const NAME: u8 = 4;

/// The classes of each byte. This is a table because a chain of comparisons would cause many branch
/// mispredictions.
static CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0;
    while byte < classes.len() {
        classes[byte] = match byte as u8 {
            b'a'..=b'z' | b'A'..=b'Z' => LETTER | ADDRESS | NAME,
            b'0'..=b'9' | b'.' | b'-' => ADDRESS | NAME,
            b'_' | b':' => NAME,
            0x80.. => LETTER,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

/// Bytes above 127 count as letters, which covers every script in any encoding.
pub(super) fn is_letter(byte: u8) -> bool {
    CLASSES[usize::from(byte)] & LETTER != 0
}

fn in_address(byte: u8) -> bool {
    CLASSES[usize::from(byte)] & ADDRESS != 0
}

fn run(text: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    text.iter().position(|&byte| !belongs(byte)).unwrap_or(text.len())
}

/// The element name that `text` starts with, which may be empty.
pub(super) fn name_at(text: &[u8]) -> &[u8] {
    if !text.first().is_some_and(u8::is_ascii_alphabetic) {
        return &[];
    }
    let in_name = |byte| CLASSES[usize::from(byte)] & NAME != 0;
    &text[..run(&text[..text.len().min(LONGEST_NAME)], in_name)]
}

/// Whether a word that is followed by the byte `next` may be the start of a phrase.
pub(super) fn may_start_phrase(next: u8) -> bool {
    CLASSES[usize::from(next)] & NAME != 0 || next == b'=' || next == b'@'
}

/// The run of letters that `text` starts with.
pub(super) fn word(text: &[u8]) -> &[u8] {
    &text[..run(&text[..text.len().min(LONGEST_WORD)], is_letter)]
}

/// The first part of a word that changes case or script, as in `XMLHttpRequest`.
pub(super) fn first_part(word: &[u8]) -> &[u8] {
    let capitals = run(word, |byte| byte.is_ascii_uppercase());
    let small = run(&word[capitals..], |byte| byte.is_ascii_lowercase());
    &word[..match (capitals, small) {
        (0, 0) => run(word, |byte| byte >= 0x80),
        (0 | 1, _) | (_, 0) => capitals + small,
        _ => capitals - 1,
    }]
}

/// The lengths of up to three phrases that `text` starts with, longest first. A length of 0 means
/// that there is no such phrase.
pub(super) fn phrases(text: &[u8]) -> [usize; 3] {
    let near = &text[..text.len().min(LONGEST_PHRASE)];
    match near {
        [b'<', ..] => tag(near),
        [b'&', name @ ..] => {
            let len = run(name, |byte| byte.is_ascii_alphanumeric() || byte == b'#');
            [if name.get(len) == Some(&b';') { len + 2 } else { 0 }, 0, 0]
        }
        [b'\n', blank @ (b' ' | b'\t'), ..] => {
            [1 + run(&text[1..text.len().min(LONGEST_INDENT + 1)], |byte| byte == *blank), 0, 0]
        }
        [first, ..] if first.is_ascii_alphabetic() => attribute_or_address(near),
        _ => [0; 3],
    }
}

/// Returns three lengths: of the whole tag, of the tag up to its first value, and of the tag up to
/// the end of its name.
fn tag(text: &[u8]) -> [usize; 3] {
    let inside = 1 + run(&text[1..], |byte| byte >= b' ' && byte != b'<' && byte != b'>');
    let whole = if text.get(inside) == Some(&b'>') { inside + 1 } else { 0 };
    let name = match name_at(&text[1..]).len() {
        0 if text.starts_with(b"<!--") => return [whole, 4, 0],
        0 => return [whole, 0, 0],
        len => len + 1,
    };
    let attribute = text[name..].strip_prefix(b" ").map_or(0, |rest| run(rest, in_address));
    let opens_value = attribute > 0 && text[name + 1 + attribute..].starts_with(b"=\"");
    [whole, if opens_value { name + attribute + 3 } else { 0 }, name]
}

/// Returns the lengths of an attribute with and without its value, of a URL with and without its
/// host, or of an e-mail address.
fn attribute_or_address(text: &[u8]) -> [usize; 3] {
    let name = run(text, in_address);
    let through = |start: usize, len: usize, end: u8| {
        if text.get(start + len) == Some(&end) { start + len + 1 } else { 0 }
    };
    match &text[name..] {
        [b'=', b'"', value @ ..] => {
            let len = run(value, |byte| byte >= b' ' && !b"\"<>".contains(&byte));
            [through(name + 2, len, b'"'), name + 2, 0]
        }
        [b':', b'/', b'/', host @ ..] => {
            [through(name + 3, run(host, in_address), b'/'), name + 3, 0]
        }
        [b'@', host @ ..] => [name + 1 + run(host, in_address), 0, 0],
        _ => [0; 3],
    }
}

/// The flag that turns the lower-case form of `item` back into `item`. Returns `None` if `item` has
/// no capitals, or has a mix of cases that no flag can restore.
pub(super) fn case_flag(item: &[u8]) -> Option<u8> {
    let first = item.iter().position(u8::is_ascii_alphabetic)?;
    let rest = &item[first + 1..];
    match item[first] {
        b'a'..=b'z' => None,
        _ if !rest.iter().any(u8::is_ascii_lowercase) => Some(UPPER),
        _ => (!rest.iter().any(u8::is_ascii_uppercase)).then_some(CAPITAL),
    }
}

/// Whether a space is implied between the text `before` and a word that follows it. Most codeword
/// schemes leave such a space out of the transformed text.
pub(super) fn implies_space(before: &[u8]) -> bool {
    match before {
        [.., b'=', b'"'] => false,
        [.., last] => is_letter(*last) || last.is_ascii_digit() || b",\")".contains(last),
        [] => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(text: &str) -> Vec<&str> {
        phrases(text.as_bytes())
            .into_iter()
            .filter(|&len| len > 0)
            .map(|len| &text[..len])
            .collect()
    }

    #[test]
    fn each_class_of_phrase_is_found() {
        assert_eq!(found("<a href=\"x\">y"), ["<a href=\"x\">", "<a href=\"", "<a"]);
        assert_eq!(found("data-id=\"7\" b"), ["data-id=\"7\"", "data-id=\""]);
        assert_eq!(found("https://example.org/a"), ["https://example.org/", "https://"]);
        assert_eq!(found("web.master@example.org>"), ["web.master@example.org"]);
        assert_eq!(found("&nbsp;a"), ["&nbsp;"]);
        assert_eq!(found("\n    a"), ["\n    "]);
        assert!(found("plain words").is_empty());
    }

    #[test]
    fn words_part_where_case_or_script_changes() {
        for (word, part) in [("XMLHttp", "XML"), ("HttpGet", "Http"), ("café", "caf"), ("éa", "é")]
        {
            assert_eq!(first_part(word.as_bytes()), part.as_bytes());
        }
    }
}
