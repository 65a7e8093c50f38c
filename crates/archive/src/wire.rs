//! The numbers and strings that archives and coded XML are made of, read with bounds checked.

use sxhc_common::damage::Damage;
use sxhc_common::memory;

use super::options::Backend;

pub(crate) type Decoded<T> = Result<T, Damage>;

/// A decoder returns this when memory is short. It does not mean that the data is damaged, so
/// callers turn it into an error of its own.
pub(crate) const OUT_OF_MEMORY: Damage = Damage::Unreadable(std::io::ErrorKind::OutOfMemory);

pub(crate) fn require_memory(bytes: usize) -> Decoded<()> {
    memory::require(bytes).map_err(|_| OUT_OF_MEMORY)
}

/// Appends `value` with seven bits in each byte, low bits first.
pub(crate) fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

pub(crate) fn put_number(out: &mut Vec<u8>, number: usize) {
    put_varint(out, number as u64);
}

/// Appends `value` so that small values of either sign are short: 0, -1, 1, -2 become 0, 1, 2, 3.
pub(crate) fn put_signed(out: &mut Vec<u8>, value: i64) {
    put_varint(out, (value << 1 ^ value >> 63) as u64);
}

/// Appends the length of `bytes`, their compressed length, and the compressed bytes.
pub(crate) fn put_compressed(out: &mut Vec<u8>, bytes: &[u8], backend: Backend) {
    let packed = backend.compress(bytes);
    put_number(out, bytes.len());
    put_number(out, packed.len());
    out.extend(packed);
}

/// Appends a string and its terminator. Neither names nor well-formed XML have a zero byte.
pub(crate) fn put_string(out: &mut Vec<u8>, string: &[u8]) {
    out.extend_from_slice(string);
    out.push(0);
}

/// The bytes that are still to be read.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cursor<'a>(pub(crate) &'a [u8]);

impl<'a> Cursor<'a> {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(crate) fn byte(&mut self) -> Decoded<u8> {
        self.0.split_off_first().copied().ok_or(Damage::CutShort)
    }

    #[inline]
    pub(crate) fn take(&mut self, len: usize) -> Decoded<&'a [u8]> {
        self.0.split_off(..len).ok_or(Damage::CutShort)
    }

    /// The bytes before the next zero, which is skipped.
    #[inline]
    pub(crate) fn string(&mut self) -> Decoded<&'a [u8]> {
        let len = memchr::memchr(0, self.0).ok_or(Damage::CutShort)?;
        Ok(&self.take(len + 1)?[..len])
    }

    /// Reads a number of at most 63 bits, so that the sum of two such numbers cannot overflow.
    #[inline]
    pub(crate) fn varint(&mut self) -> Decoded<u64> {
        let mut value = 0;
        for shift in (0..63).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(Damage::PastLimit)
    }

    pub(crate) fn signed(&mut self) -> Decoded<i64> {
        self.varint().map(|code| (code >> 1) as i64 ^ -((code & 1) as i64))
    }

    /// Reads and decompresses what [`put_compressed`] wrote. Fails if the result would have more
    /// than `limit` bytes.
    pub(crate) fn compressed(&mut self, limit: usize, backend: Backend) -> Decoded<Vec<u8>> {
        let len = self.number_up_to(limit)?;
        let packed = self.number().and_then(|packed_len| self.take(packed_len))?;
        require_memory(2 * len + backend.tables(len))?;
        backend.decompress(packed, len)
    }

    #[inline]
    pub(crate) fn number(&mut self) -> Decoded<usize> {
        self.number_up_to(usize::MAX >> 1)
    }

    /// Reads a number, and fails if it is above `limit`. Use this for any number that will size a
    /// loop or an allocation.
    #[inline]
    pub(crate) fn number_up_to(&mut self, limit: usize) -> Decoded<usize> {
        match usize::try_from(self.varint()?) {
            Ok(number) if number <= limit => Ok(number),
            _ => Err(Damage::PastLimit),
        }
    }

    /// A number that is an index into a table of `len` entries.
    #[inline]
    pub(crate) fn index(&mut self, len: usize) -> Decoded<usize> {
        let index = self.number()?;
        if index < len { Ok(index) } else { Err(Damage::UnknownCode) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn varints_round_trip_up_to_63_bits() {
        for value in [0, 127, 128, 300, 1 << 32, u64::MAX >> 1] {
            let mut bytes = Vec::new();
            put_varint(&mut bytes, value);
            assert_eq!(Cursor(&bytes).varint(), Ok(value));
        }
    }

    #[test]
    fn short_overlong_and_oversized_numbers_are_damage() {
        assert_eq!(Cursor(&[0x80]).varint(), Err(Damage::CutShort));
        assert_eq!(Cursor(&[0xFF; 12]).varint(), Err(Damage::PastLimit));
        assert_eq!(Cursor(&[9]).number_up_to(8), Err(Damage::PastLimit));
        assert_eq!(Cursor(&[8]).index(8), Err(Damage::UnknownCode));
    }
}
