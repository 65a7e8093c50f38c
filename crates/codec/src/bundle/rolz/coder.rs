//! Turns bits with known probabilities into bytes and back, by asymmetric numeral systems (rANS).
//!
//! The state stays below 2³⁰, so that JavaScript engines can keep it as a small integer.

use sxhc_common::damage::Damage;

pub(super) const PROBABILITY_BITS: u32 = 12;
/// A probability is a count of slots out of this many.
pub(super) const CERTAIN: u32 = 1 << PROBABILITY_BITS;
const LEAST_STATE: u32 = 1 << 22;

/// The first slot and the number of slots that stand for `bit`. A one has the lower slots.
fn slots(probability_of_one: u32, bit: bool) -> (u32, u32) {
    if bit { (0, probability_of_one) } else { (probability_of_one, CERTAIN - probability_of_one) }
}

/// The decoder takes bits out of the state in the reverse of the order in which the encoder puts
/// them in. So the writer only lists the bits, and codes them from last to first in the end.
#[derive(Default)]
pub(super) struct Writer {
    /// For each bit, twice its probability of being one, plus the bit.
    bits: Vec<u16>,
}

impl Writer {
    pub(super) fn write(&mut self, probability_of_one: u32, bit: bool) {
        self.bits.push(2 * probability_of_one as u16 + u16::from(bit));
    }

    pub(super) fn finish(self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut state = LEAST_STATE;
        for &entry in self.bits.iter().rev() {
            let (first, count) = slots(u32::from(entry / 2), entry % 2 == 1);
            while state >= (LEAST_STATE >> PROBABILITY_BITS << u8::BITS) * count {
                bytes.push(state as u8);
                state >>= u8::BITS;
            }
            state = state / count * CERTAIN + state % count + first;
        }
        while state > 0 {
            bytes.push(state as u8);
            state >>= u8::BITS;
        }
        bytes.reverse();
        bytes
    }
}

pub(super) struct Reader<'a> {
    rest: &'a [u8],
    state: u32,
}

impl<'a> Reader<'a> {
    pub(super) fn new(stream: &'a [u8]) -> Self {
        Self { rest: stream, state: 0 }
    }

    fn refill(&mut self) -> Result<(), Damage> {
        while self.state < LEAST_STATE {
            let byte = *self.rest.split_off_first().ok_or(Damage::CutShort)?;
            self.state = self.state << u8::BITS | u32::from(byte);
        }
        Ok(())
    }

    pub(super) fn read(&mut self, probability_of_one: u32) -> Result<bool, Damage> {
        self.refill()?;
        let slot = self.state % CERTAIN;
        let bit = slot < probability_of_one;
        let (first, count) = slots(probability_of_one, bit);
        self.state = self.state / CERTAIN * count + slot - first;
        Ok(bit)
    }

    /// A whole stream ends in the state in which the writer began.
    pub(super) fn finish(mut self) -> Result<(), Damage> {
        self.refill()?;
        if self.state == LEAST_STATE && self.rest.is_empty() { Ok(()) } else { Err(Damage::Stream) }
    }
}
