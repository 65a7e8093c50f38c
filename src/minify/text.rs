//! Shortens each run of white space to one character.
//!
//! A run with a line break stays a line break by default, for two reasons. CSS removes a break
//! between two East Asian characters but keeps a space there, and scripts read diagrams and
//! formulas by lines. In prose, between characters that are known not to be East Asian, the run
//! becomes a space, which compresses better than breaks at arbitrary places.

/// The white space that CSS collapses. A form feed is not among it.
pub(super) fn is_space(byte: u8) -> bool {
    (byte == b' ') | (byte == b'\n') | (byte == b'\t') | (byte == b'\r')
}

pub(super) fn is_blank(text: &[u8]) -> bool {
    text.iter().all(|&byte| is_space(byte))
}

/// The text around a piece of prose, in which line breaks may become spaces.
pub(super) struct Prose<'a> {
    /// The nearest text before and after that is not blank.
    pub(super) before: &'a [u8],
    pub(super) after: &'a [u8],
    pub(super) utf8: bool,
}

pub(super) fn collapse(text: &[u8], prose: Option<&Prose<'_>>, out: &mut Vec<u8>) {
    let mut copied = 0;
    let mut at = 0;
    while let Some(found) = find_run(text, at) {
        at = found;
        let end = at + text[at..].iter().take_while(|&&byte| is_space(byte)).count();
        let breaks = text[at..end].iter().any(|byte| matches!(byte, b'\n' | b'\r'))
            && !prose.is_some_and(|prose| prose.joins(&text[..at], &text[end..]));
        out.extend_from_slice(&text[copied..at]);
        out.push(if breaks { b'\n' } else { b' ' });
        (copied, at) = (end, end);
    }
    out.extend_from_slice(&text[copied..]);
}

/// Finds the next run of white space that is not just one space. Single spaces are the commonest
/// runs, and are copied along with the words.
fn find_run(text: &[u8], mut at: usize) -> Option<usize> {
    const BLOCK: usize = 16;
    let starts_run = |byte: u8, next: u8| is_space(byte) & ((byte != b' ') | is_space(next));
    // The fold has no early exit, so the compiler can test a whole block at once.
    while let Some(block) = text[at..].first_chunk::<{ BLOCK + 1 }>()
        && !(0..BLOCK).fold(false, |found, i| found | starts_run(block[i], block[i + 1]))
    {
        at += BLOCK;
    }
    (at..text.len()).find(|&i| starts_run(text[i], text.get(i + 1).copied().unwrap_or(b'.')))
}

impl Prose<'_> {
    /// Whether a line break between `left` and `right` is shown as a space in every browser.
    fn joins(&self, left: &[u8], right: &[u8]) -> bool {
        let left = if left.is_empty() { self.before.trim_ascii_end() } else { left };
        let right = if right.is_empty() { self.after.trim_ascii_start() } else { right };
        // The two-byte characters of UTF-8 cover Latin, Greek, Cyrillic, Hebrew and Arabic, so none
        // of them is East Asian. A character reference could stand for anything, and so could a
        // byte of another encoding.
        let ends_narrow = match left {
            [.., 0xC2..=0xDF, 0x80..=0xFF] => self.utf8,
            [.., 0x80..=0xFF, _] if !self.utf8 => false,
            [.., last] => last.is_ascii() && *last != b';',
            [] => true,
        };
        let starts_narrow = match right.first() {
            Some(0xC2..=0xDF) => self.utf8,
            Some(first) => first.is_ascii() && *first != b'&',
            None => true,
        };
        ends_narrow && starts_narrow
    }
}
