//! The forward transform.
//!
//! At each position, the encoder codes the first of these that applies: an end tag from the stack,
//! the longest phrase in a dictionary, a word (or a part or prefix of a word), a number, a quote
//! pair, or one byte of text.

use super::codewords::{Codewords, Scheme};
use super::dictionary::Lexicon;
use super::elements::OpenElements;
use super::flags::{self, CAPITAL, CLOSE, CLOSE_OUTER, ESCAPE, GLUE, QUOTE, QUOTES, SHIFT, UPPER};
use super::items::{self, LONGEST_PHRASE, case_flag, implies_space, is_letter, name_at};
use super::numbers::Numbers;

/// A shorter prefix saves less than it costs to break the word.
const SHORTEST_PREFIX: usize = 4;

pub(super) fn encode(text: &[u8], lexicon: &Lexicon, scheme: Scheme, out: &mut Vec<u8>) {
    let mut encoder = WordEncoder {
        text,
        lexicon,
        codewords: Codewords::new(scheme, lexicon.len()),
        scheme,
        elements: OpenElements::default(),
        numbers: Numbers::default(),
        shifted: false,
        out,
    };
    let mut at = 0;
    while at < text.len() {
        at += encoder.step(at);
    }
}

/// A method of this encoder that returns a length has coded that many bytes of the text.
struct WordEncoder<'a> {
    text: &'a [u8],
    lexicon: &'a Lexicon<'a>,
    codewords: Codewords,
    scheme: Scheme,
    elements: OpenElements,
    numbers: Numbers,
    shifted: bool,
    out: &'a mut Vec<u8>,
}

impl WordEncoder<'_> {
    fn step(&mut self, at: usize) -> usize {
        let rest = &self.text[at..];
        let coded = match rest[0] {
            b'<' => self.end_tag(at).or_else(|| self.phrase(at)),
            b'&' | b'\n' => self.phrase(at),
            b'0'..=b'9' | b'.' => {
                self.numbers.encode(rest, self.scheme.codes_all_numbers(), self.out)
            }
            b'=' | b'"' | b'\'' => {
                QUOTES.iter().position(|pair| rest.starts_with(pair)).map(|pair| {
                    self.out.push(QUOTE + pair as u8);
                    2
                })
            }
            byte if is_letter(byte) => Some(self.word(at)),
            _ => None,
        };
        coded.unwrap_or_else(|| {
            if !flags::is_plain(rest[0]) {
                self.out.push(ESCAPE);
            }
            self.out.push(rest[0]);
            1
        })
    }

    fn end_tag(&mut self, at: usize) -> Option<usize> {
        let rest = self.text[at..].strip_prefix(b"</")?;
        let name = name_at(rest);
        if rest.get(name.len()) != Some(&b'>') {
            return None;
        }
        self.elements.catch_up(&self.text[..at]);
        let depth = self.elements.depth_of(self.text, name)?;
        match name {
            _ if *name == self.text[self.elements.name(depth)?] => {}
            _ if !name.iter().any(u8::is_ascii_lowercase) => self.out.push(UPPER),
            _ if !name.iter().any(u8::is_ascii_uppercase) => self.out.push(CAPITAL),
            _ => return None,
        }
        match depth {
            0 => self.out.push(CLOSE),
            _ => self.out.extend([CLOSE_OUTER, depth as u8]),
        }
        self.elements.close(depth, at + name.len() + 3);
        Some(name.len() + 3)
    }

    fn phrase(&mut self, at: usize) -> Option<usize> {
        items::phrases(&self.text[at..])
            .into_iter()
            .filter(|&len| len > 0)
            .find_map(|len| self.item(at, len))
    }

    fn word(&mut self, at: usize) -> usize {
        let word = items::word(&self.text[at..]);
        let may_be_phrase =
            self.text.get(at + word.len()).is_some_and(|&b| items::may_start_phrase(b));
        let phrase = if may_be_phrase { self.phrase(at) } else { None };
        if let Some(len) = phrase.or_else(|| self.item(at, word.len())) {
            return len;
        }
        let part = items::first_part(word);
        if part.len() < word.len()
            && let Some(len) = self.item(at, part.len())
        {
            return len;
        }
        let longest_prefix = if part[0] < 0x80 { part.len() - 1 } else { 0 };
        let prefix = (SHORTEST_PREFIX..=longest_prefix).rev().find_map(|len| self.item(at, len));
        prefix.unwrap_or_else(|| self.spell(part))
    }

    /// Returns the rank of `item`. If only its lower-case form is in a dictionary, returns that
    /// form's rank, and the flag that restores the capitals.
    fn look_up(&self, item: &[u8]) -> Option<(usize, Option<u8>)> {
        if let Some(rank) = self.lexicon.rank(item) {
            return Some((rank, None));
        }
        let flag = case_flag(item)?;
        let mut buffer = [0; LONGEST_PHRASE];
        let lower = buffer.get_mut(..item.len())?;
        lower.copy_from_slice(item);
        lower.make_ascii_lowercase();
        Some((self.lexicon.rank(lower)?, Some(flag)))
    }

    fn item(&mut self, at: usize, len: usize) -> Option<usize> {
        if len < 2 {
            return None;
        }
        let (before, item) = (&self.text[..at], &self.text[at..at + len]);
        let (rank, case) = self.look_up(item)?;
        let code_len = self.codewords.len_of(rank).filter(|&code_len| code_len < len)?;
        if self.scheme.is_spaceless() && is_letter(item[0]) {
            if before.strip_suffix(b" ").is_some_and(implies_space) {
                self.out.pop();
            } else if implies_space(before) {
                self.out.push(GLUE);
            }
        }
        if std::mem::take(&mut self.shifted) {
            self.out.push(SHIFT);
        }
        self.out.extend(case);
        self.codewords.put(rank, code_len, self.out);
        Some(len)
    }

    /// Spells out ASCII letters, or bytes above 127.
    fn spell(&mut self, letters: &[u8]) -> usize {
        if letters[0] >= 0x80 && !self.shifted {
            self.shifted = letters.len() > 1;
            self.out.push(if self.shifted { SHIFT } else { ESCAPE });
        }
        self.out.extend_from_slice(letters);
        letters.len()
    }
}
