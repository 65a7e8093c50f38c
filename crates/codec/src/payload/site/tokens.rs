//! Cuts a body into the sequences that get identifiers: words, tag openings, attribute names,
//! entities, and the punctuation between them.
//!
//! A single space between two words is implied. Two words that touch are parted by an empty
//! token. The decoder knows only that rule and each token's kind, so the cuts can change freely.

use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Longer tokens repeat too seldom to be worth an identifier.
const LONGEST: usize = 48;
/// Legacy East Asian text has no spaces, so a run of at least this many high bytes that is not
/// UTF-8 is cut into characters of two bytes.
const DOUBLE_BYTE_RUN: usize = 16;
/// Shorter runs of hexadecimal digits are more often words or small numbers.
const SHORTEST_HASH: usize = 6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum TokenKind {
    #[default]
    Other = 0,
    Word = 1,
    Open = 2,
    /// A word that looks like a hash, so that no character helps to predict the next.
    Hex = 3,
    Close = 4,
}

impl TokenKind {
    pub(super) const ALL: [Self; 5] = [Self::Other, Self::Word, Self::Open, Self::Hex, Self::Close];

    pub(super) fn is_word(self) -> bool {
        matches!(self, Self::Word | Self::Hex)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Token<'a> {
    pub(super) kind: TokenKind,
    pub(super) bytes: &'a [u8],
}

impl Token<'_> {
    /// A hash that stands for the token in hash tables. If two tokens ever collide, the check of
    /// the payload fails and the page stays plain.
    #[inline]
    pub(super) fn key(&self) -> u64 {
        xxh3_64_with_seed(self.bytes, self.kind as u64)
    }
}

pub(super) fn tokens(body: &[u8]) -> impl Iterator<Item = Token<'_>> {
    let (mut rest, mut after_word, mut pairs_left) = (body, false, 0);
    std::iter::from_fn(move || {
        if pairs_left == 0 && !rest.first()?.is_ascii() {
            pairs_left = double_byte_characters(rest);
        }
        let (mut kind, mut length) = if pairs_left > 0 {
            pairs_left -= 1;
            (TokenKind::Other, 2)
        } else {
            first_token(rest)
        };
        if after_word && kind.is_word() {
            (kind, length) = (TokenKind::Other, 0);
        } else if after_word && length == 1 && rest[0] == b' ' && starts_word(&rest[1..]) {
            rest = &rest[1..];
            (kind, length) = first_token(rest);
        }
        let (bytes, tail) = rest.split_at(length);
        (rest, after_word) = (tail, kind.is_word());
        Some(Token { kind, bytes })
    })
}

const LETTER: u8 = 1;
const NAME: u8 = 2;
const HEX_DIGIT: u8 = 4;
const DIGIT: u8 = 8;
/// May begin a character that is a token by itself.
const SYMBOL_LEAD: u8 = 16;

static CLASSES: [u8; 256] = {
    let (mut classes, mut byte) = ([0; 256], 0);
    while byte < 256 {
        classes[byte] = match byte as u8 {
            b'0'..=b'9' => LETTER | NAME | HEX_DIGIT | DIGIT,
            b'a'..=b'f' | b'A'..=b'F' => LETTER | NAME | HEX_DIGIT,
            b'g'..=b'z' | b'G'..=b'Z' => LETTER | NAME,
            b'-' => NAME,
            0xe2..=0xf4 => LETTER | SYMBOL_LEAD,
            0x80.. => LETTER,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

#[inline]
fn is(class: u8, byte: u8) -> bool {
    CLASSES[usize::from(byte)] & class != 0
}

fn starts_word(text: &[u8]) -> bool {
    text.first().is_some_and(|&first| {
        is(LETTER, first)
            && (first.is_ascii() || symbol(text).is_none() && double_byte_characters(text) == 0)
    })
}

/// `text` must not be empty.
#[inline]
fn first_token(text: &[u8]) -> (TokenKind, usize) {
    let text = &text[..text.len().min(LONGEST)];
    if !is(LETTER, text[0]) {
        return markup(text).unwrap_or_else(|| {
            let ends = |&at: &usize| is(LETTER, text[at]) || markup(&text[at..]).is_some();
            (TokenKind::Other, (1..text.len()).find(ends).unwrap_or(text.len()))
        });
    }
    let (mut length, mut in_all, mut in_any) = (0, u8::MAX, 0);
    for &byte in text.iter().take_while(|&&byte| is(LETTER, byte)) {
        if is(SYMBOL_LEAD, byte)
            && let Some(symbol) = symbol(&text[length..])
        {
            if length == 0 {
                return (TokenKind::Other, symbol);
            }
            break;
        }
        let class = CLASSES[usize::from(byte)];
        (length, in_all, in_any) = (length + 1, in_all & class, in_any | class);
    }
    let is_hash = length >= SHORTEST_HASH && in_all & HEX_DIGIT != 0 && in_any & DIGIT != 0;
    (if is_hash { TokenKind::Hex } else { TokenKind::Word }, length)
}

/// Matches `<name`, `<name>`, `</name>`, ` name="` and `&name;`.
#[inline]
fn markup(text: &[u8]) -> Option<(TokenKind, usize)> {
    let (kind, start) = match text {
        [b'<', b'/', ..] => (TokenKind::Close, 2),
        [b'<', ..] => (TokenKind::Open, 1),
        [b'&', b'#', ..] => (TokenKind::Other, 2),
        [b' ' | b'&', ..] => (TokenKind::Other, 1),
        _ => return None,
    };
    let end = start + text[start..].iter().take_while(|&&byte| is(NAME, byte)).count();
    match (text[0], &text[end..]) {
        _ if end == start => None,
        (b' ', [b'=', b'"', ..]) => Some((kind, end + 2)),
        (b'&', [b';', ..]) | (b'<', [b'>', ..]) => Some((kind, end + 1)),
        (b'<', _) => Some((kind, end)),
        _ => None,
    }
}

/// Matches one UTF-8 character from U+2000 up: punctuation, or a script written without spaces.
#[inline]
fn symbol(text: &[u8]) -> Option<usize> {
    match text {
        [0xe2..=0xef, 0x80..=0xbf, 0x80..=0xbf, ..] => Some(3),
        [0xf0..=0xf4, 0x80..=0xbf, 0x80..=0xbf, 0x80..=0xbf, ..] => Some(4),
        _ => None,
    }
}

fn double_byte_characters(text: &[u8]) -> usize {
    let Some(start) = text.get(..DOUBLE_BYTE_RUN) else { return 0 };
    // A long word may have been cut inside a character, so UTF-8 may begin a byte or two later.
    let is_utf8 = |skipped: usize| {
        !std::str::from_utf8(&start[skipped..]).is_err_and(|error| error.error_len().is_some())
    };
    let legacy = start.iter().all(|byte| !byte.is_ascii()) && !(0..3).any(is_utf8);
    if legacy { text.iter().take_while(|byte| !byte.is_ascii()).count() / 2 } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(body: &[u8]) -> Vec<&[u8]> {
        tokens(body).map(|token| token.bytes).collect()
    }

    #[test]
    fn markup_and_words_come_apart_and_single_spaces_are_implied() {
        let expected = ["<a", " href=\"", "x", "\">", "to", "be", ", ", "&amp;", "</a>"];
        assert_eq!(cut(b"<a href=\"x\">to be, &amp;</a>"), expected.map(str::as_bytes));
    }

    #[test]
    fn the_halves_of_a_long_word_are_parted_by_an_empty_token() {
        let lengths: Vec<_> = cut(&[b'x'; LONGEST + 5]).iter().map(|token| token.len()).collect();
        assert_eq!(lengths, [LONGEST, 0, 5]);
    }

    #[test]
    fn text_without_spaces_is_cut_into_characters() {
        assert_eq!(cut("日本語".as_bytes()), ["日", "本", "語"].map(str::as_bytes));
        let (legacy, ..) = encoding_rs::EUC_JP.encode("これは日本語の文章です");
        assert_eq!(cut(&legacy).len(), 11);
    }
}
