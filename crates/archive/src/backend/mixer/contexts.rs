//! The contexts from which the next byte is predicted.
//!
//! They suit plain HTML and the transforms' output alike: a codeword counts as a word.

pub(super) const CONTEXTS: usize = 9;
/// The first contexts are the last 1, 2, 3 and 6 bytes. The match models cover longer ones.
pub(super) const ORDERS: usize = 4;

pub(super) fn mix(hash: u64, value: u64) -> u64 {
    (hash.rotate_left(29) ^ value).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

pub(super) struct MixerContexts {
    bytes: u64,
    /// A hash of the word so far, or 0 between words.
    word: u64,
    last_word: u64,
    /// The latest four bytes that are neither part of a word nor a space: the shape of the markup.
    marks: u32,
    /// For each pair of bytes, what followed it the last two times.
    followers: Vec<u16>,
}

impl MixerContexts {
    pub(super) fn new() -> Self {
        Self { bytes: 0, word: 0, last_word: 0, marks: 0, followers: vec![0; 1 << 16] }
    }

    pub(super) fn last_byte(&self) -> u8 {
        self.bytes as u8
    }

    pub(super) fn in_word(&self) -> bool {
        self.word != 0
    }

    pub(super) fn push(&mut self, byte: u8) {
        let followers = &mut self.followers[self.bytes as usize & 0xFFFF];
        *followers = *followers << 8 | u16::from(byte);
        self.bytes = self.bytes << 8 | u64::from(byte);
        if byte.is_ascii_alphabetic() || byte >= 0x80 {
            self.word = mix(self.word, byte.to_ascii_lowercase().into());
        } else if byte != b' ' {
            self.marks = self.marks << 8 | u32::from(byte);
        }
        // Bytes from 0x80 to 0xBF end a codeword of the PAQ scheme.
        if !byte.is_ascii_alphabetic() && byte < 0xC0 && self.word != 0 {
            self.last_word = std::mem::take(&mut self.word);
        }
    }

    /// Returns a hash for each context. `expected` is the byte that a match model predicts.
    pub(super) fn hashes(&self, expected: u32) -> [u64; CONTEXTS] {
        let last = |count: u32| self.bytes & (u64::MAX >> (64 - 8 * count));
        let followers = self.followers[last(2) as usize];
        let contexts = [
            last(1),
            last(2),
            last(3),
            last(6),
            mix(self.word, self.last_word),
            self.word,
            last(1) << 16 | u64::from(followers),
            last(1) << 16 | u64::from(expected),
            mix(self.word, last(1) << 32 | u64::from(self.marks)),
        ];
        std::array::from_fn(|number| mix(mix(0, number as u64), contexts[number]))
    }
}
