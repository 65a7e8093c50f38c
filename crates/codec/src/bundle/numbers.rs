//! Numbers of any size in few bytes: seven bits a byte, low bits first.

use sxhc_common::damage::Damage;

pub(super) fn put(out: &mut Vec<u8>, mut number: usize) {
    while number > 0x7F {
        out.push(0x80 | number as u8);
        number >>= 7;
    }
    out.push(number as u8);
}

/// Writes `actual` as its distance from `expected`: 0, -1, 1, -2 and so on become 0, 1, 2, 3.
pub(super) fn put_near(out: &mut Vec<u8>, expected: usize, actual: usize) {
    put(out, 2 * actual.abs_diff(expected) - usize::from(actual < expected));
}

/// The bytes that are still to be read.
pub(super) struct Numbers<'a>(pub(super) &'a [u8]);

impl<'a> Numbers<'a> {
    /// Reads a number. It must be below 2³¹, so that JavaScript can shift it and the sum of two
    /// numbers fits any `usize`.
    pub(super) fn number(&mut self) -> Result<usize, Damage> {
        let mut number = 0u64;
        for shift in [0, 7, 14, 21, 28] {
            let byte = *self.0.split_off_first().ok_or(Damage::CutShort)?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte <= 0x7F && number < 1 << 31 {
                return Ok(number as usize);
            }
        }
        Err(Damage::PastLimit)
    }

    pub(super) fn near(&mut self, expected: usize) -> Result<usize, Damage> {
        let code = self.number()?;
        let actual = match code % 2 {
            0 => expected.checked_add(code / 2),
            _ => expected.checked_sub(code.div_ceil(2)),
        };
        actual.ok_or(Damage::Garbled)
    }

    /// Reads a count of things that each take at least a byte, and refuses a count that is larger
    /// than the bytes that are left.
    pub(super) fn count(&mut self) -> Result<usize, Damage> {
        let count = self.number()?;
        if count <= self.0.len() { Ok(count) } else { Err(Damage::CutShort) }
    }

    pub(super) fn bytes(&mut self, length: usize) -> Result<&'a [u8], Damage> {
        self.0.split_off(..length).ok_or(Damage::CutShort)
    }
}
