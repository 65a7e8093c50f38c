//! An rANS entropy coder whose digits are ASCII characters.
//!
//! The coder counts in base 120, so its output is already text and needs no wasteful second step
//! such as Base64. The eight characters that a script string or an HTML attribute cannot carry are
//! written as the codes 120 to 127. Unlike a Huffman code, rANS can spend a fraction of a bit on a
//! symbol, and still decodes each symbol with one lookup. A stream ends in three check digits.

use crate::payload::Damage;

const RADIX: u32 = 120;
const DISPLACED: [u8; 8] = [0, b'\n', b'\r', 0x1b, b'"', b'&', b'<', b'\\'];
/// The coder's lowest state. This times the radix stays below 2^30, the limit of the integers that
/// V8 keeps unboxed.
const LEAST_STATE: u32 = 1 << MOST_BITS;
const CHECK_DIGITS: usize = 3;
/// The largest prime that three digits can hold.
const CHECK_PRIME: u32 = 1727989;
const MOST_BITS: u32 = 23;

/// A symbol's share of the coder's `1 << bits` slots: `count` slots, beginning at the slot `first`.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) first: u32,
    pub(super) count: u16,
    pub(super) bits: u8,
}

impl Span {
    pub(super) fn raw(bits: u32, value: u32) -> Self {
        Self { first: value, count: 1, bits: bits as u8 }
    }
}

fn check(digits: &[u8]) -> u32 {
    // A remainder with six more digits appended still fits in 64 bits, so one division serves six
    // digits.
    let append = |number: u64, &digit: &u8| number * u64::from(RADIX) + u64::from(digit);
    let remainder = |check, six: &[u8]| six.iter().fold(check, append) % u64::from(CHECK_PRIME);
    digits.chunks(6).fold(1, remainder) as u32
}

pub(super) fn write(spans: &[Span]) -> String {
    // rANS decodes symbols in the reverse order of encoding, so the encoder starts with the last
    // symbol.
    let (mut state, mut digits) = (LEAST_STATE, Vec::new());
    let mut spill = |state: &mut u32, below: u32| {
        while *state >= below {
            digits.push((*state % RADIX) as u8);
            *state /= RADIX;
        }
    };
    for span in spans.iter().rev() {
        let count = u32::from(span.count);
        spill(&mut state, (LEAST_STATE >> span.bits) * RADIX * count);
        state = ((state / count) << span.bits) + state % count + span.first;
    }
    spill(&mut state, 1);
    digits.reverse();

    digits.extend([0; CHECK_DIGITS]);
    let mut missing = CHECK_PRIME - check(&digits);
    for digit in digits.iter_mut().rev().take(CHECK_DIGITS) {
        *digit = (missing % RADIX) as u8;
        missing /= RADIX;
    }
    let mut characters: [u8; 256] = std::array::from_fn(|digit| digit as u8);
    (RADIX as u8..).zip(DISPLACED).for_each(|(code, digit)| characters[usize::from(digit)] = code);
    digits.into_iter().map(|digit| char::from(characters[usize::from(digit)])).collect()
}

pub(super) struct StreamReader {
    digits: std::vec::IntoIter<u8>,
    state: u32,
}

impl StreamReader {
    pub(super) fn new(stream: &[u8]) -> Result<Self, Damage> {
        let digit = |&character: &u8| match character.checked_sub(RADIX as u8) {
            Some(place) => DISPLACED.get(usize::from(place)).copied().ok_or(Damage::Garbled),
            None => Ok(character),
        };
        let mut digits = stream.iter().map(digit).collect::<Result<Vec<_>, _>>()?;
        // A fuzzer could hardly get past the check, and would learn nothing of what lies behind.
        if check(&digits) != 0 && !cfg!(fuzzing) {
            return Err(Damage::Garbled);
        }
        digits.truncate(digits.len().saturating_sub(CHECK_DIGITS));
        let mut reader = Self { digits: digits.into_iter(), state: 0 };
        reader.bits(0)?;
        Ok(reader)
    }

    /// Whether all that the encoder wrote has been read.
    pub(super) fn is_done(&self) -> bool {
        self.digits.len() == 0 && self.state == LEAST_STATE
    }

    /// The slot that the stream points at, out of `1 << bits`.
    #[inline]
    pub(super) fn slot(&self, bits: u32) -> u32 {
        self.state & ((1 << bits) - 1)
    }

    /// Moves past `span`, which must hold the slot pointed at.
    #[inline]
    pub(super) fn pass(&mut self, span: Span) -> Result<(), Damage> {
        let within = self.slot(span.bits.into()) - span.first;
        self.state = u32::from(span.count) * (self.state >> span.bits) + within;
        while self.state < LEAST_STATE {
            self.state = self.state * RADIX + u32::from(self.digits.next().ok_or(Damage::Garbled)?);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn bits(&mut self, bits: u32) -> Result<u32, Damage> {
        if bits > MOST_BITS {
            return Err(Damage::Garbled);
        }
        let value = self.slot(bits);
        self.pass(Span::raw(bits, value))?;
        Ok(value)
    }
}
