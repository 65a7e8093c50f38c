//! The canonical Huffman codes of Deflate.

use sxhc_common::damage::Damage;

use crate::wire::Decoded;

const LONGEST: usize = 15;

pub(super) struct HuffmanCode {
    /// How many symbols have a code of each length.
    counts: [u32; LONGEST + 1],
    /// The symbols, in the order of their codes.
    symbols: Vec<u16>,
    /// For each symbol, the bits of its code in the order in which they are written, and the number
    /// of those bits.
    spellings: Vec<(u16, u32)>,
}

impl HuffmanCode {
    /// `lengths` has a code length of up to 15 for each symbol, and 0 for a symbol without a code.
    pub(super) fn new(lengths: &[u8]) -> Decoded<Self> {
        let length_of = |symbol: u16| u32::from(lengths[usize::from(symbol)]);
        let mut symbols: Vec<u16> =
            (0..lengths.len() as u16).filter(|&it| length_of(it) > 0).collect();
        symbols.sort_by_key(|&symbol| length_of(symbol));
        let (mut counts, mut spellings) = ([0; LONGEST + 1], vec![(0, 0); lengths.len()]);
        let (mut code, mut last_length) = (0u32, 0);
        for &symbol in &symbols {
            let length = length_of(symbol);
            code <<= length - last_length;
            if code >> length != 0 {
                return Err(Damage::UnknownCode);
            }
            counts[length as usize] += 1;
            spellings[usize::from(symbol)] =
                ((code.reverse_bits() >> (32 - length)) as u16, length);
            (code, last_length) = (code + 1, length);
        }
        Ok(Self { counts, symbols, spellings })
    }

    pub(super) fn read(&self, mut next_bit: impl FnMut() -> Decoded<u8>) -> Decoded<u16> {
        // `place` is the index of the bits read so far among the codes of that length. `shorter`
        // counts the symbols that have shorter codes.
        let (mut place, mut shorter) = (0, 0);
        for &count in &self.counts[1..] {
            place = place << 1 | u32::from(next_bit()?);
            if place < count {
                return Ok(self.symbols[(shorter + place) as usize]);
            }
            (place, shorter) = (place - count, shorter + count);
        }
        Err(Damage::UnknownCode)
    }

    pub(super) fn spelling(&self, symbol: u16) -> Decoded<(u16, u32)> {
        let spelling = self.spellings.get(usize::from(symbol)).filter(|(_, length)| *length > 0);
        spelling.copied().ok_or(Damage::UnknownCode)
    }
}
