//! Searches in text of any ASCII-compatible encoding.

use memchr::memmem;

/// Whether `text` holds `needle`.
pub(crate) fn mentions(text: &[u8], needle: &str) -> bool {
    memmem::find(text, needle.as_bytes()).is_some()
}

/// The offset of each occurrence of `needle`, with all the text that follows it.
pub(crate) fn after_each<'a>(
    text: &'a [u8],
    needle: &'a str,
) -> impl Iterator<Item = (usize, &'a [u8])> {
    memmem::find_iter(text, needle.as_bytes()).map(move |at| (at, &text[at + needle.len()..]))
}

/// Whether `text` holds `word`, in any case. Meant for short words.
pub(crate) fn holds_word(text: &[u8], word: &str) -> bool {
    let word = word.as_bytes();
    memchr::memchr2_iter(word[0], word[0].to_ascii_uppercase(), text)
        .any(|at| text.get(at..at + word.len()).is_some_and(|here| here.eq_ignore_ascii_case(word)))
}

/// The words of a list such as `class` or `rel`.
pub(crate) fn words(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    list.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// Whether `name` is among `names`, in any case.
#[inline]
pub(crate) fn is_one_of(name: &[u8], names: &[&str]) -> bool {
    names.iter().any(|known| name.eq_ignore_ascii_case(known.as_bytes()))
}

/// The offsets at which `tag`, such as `</body`, begins in any letter case.
pub(crate) fn tag_starts<'a>(
    text: &'a [u8],
    tag: &'a str,
) -> impl DoubleEndedIterator<Item = usize> + 'a {
    memchr::memchr_iter(b'<', text).filter(move |&at| {
        text[at..].get(..tag.len()).is_some_and(|name| name.eq_ignore_ascii_case(tag.as_bytes()))
    })
}

/// The number of the line that holds the byte `at`, counted from 1.
pub(crate) fn line_of(text: &[u8], at: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &text[..at]).count()
}

/// An attribute's value, with those character references decoded that generators write in code
/// and URLs.
pub(crate) fn attribute_text(value: &[u8]) -> String {
    const NAMED: [(&str, char); 6] =
        [("amp", '&'), ("lt", '<'), ("gt", '>'), ("quot", '"'), ("apos", '\''), ("nbsp", '\u{a0}')];
    fn referenced(name: &str) -> Option<char> {
        let Some(number) = name.strip_prefix('#') else {
            return NAMED.iter().find(|(known, _)| *known == name).map(|&(_, character)| character);
        };
        let code = match number.strip_prefix(['x', 'X']) {
            Some(digits) => u32::from_str_radix(digits, 16),
            None => number.parse(),
        };
        char::from_u32(code.ok()?)
    }

    let value = String::from_utf8_lossy(value);
    let mut parts = value.split('&');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        if let Some((name, rest)) = part.split_once(';')
            && let Some(character) = referenced(name)
        {
            text.push(character);
            text.push_str(rest);
        } else {
            text.push('&');
            text.push_str(part);
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_are_decoded_once_and_other_ampersands_stay() {
        assert_eq!(attribute_text(b"a &amp;&amp; &#39;&#x3c;&quot;"), "a && '<\"");
        assert_eq!(attribute_text(b"&amp;lt; a && b; &#xd800;"), "&lt; a && b; &#xd800;");
    }
}
