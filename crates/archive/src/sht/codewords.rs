//! The four codeword schemes, one for each family of back end.
//!
//! A codeword is an item's rank written with mixed radices. Codewords of one length form a tier, in
//! which each byte has its own range. Ranges are counted from byte 128 and wrap round, so the wide
//! alphabet is 128 to 255 and then 0 to 8. In the table, `A` to `D` each stand for one byte from a
//! range.
//!
//! | scheme | alphabet | tiers |
//! |---|---|---|
//! | LZ77 | wide | `A`, `B *`, `C * *`, where `*` is any byte: the shortest output |
//! | LZMA and BWT | 128 to 255 | `A`, `B A`, `B B A` |
//! | PPM | wide | `A`, `B A`, `C B A`, `D C B A`, sized to the dictionary |
//! | PAQ | 128 to 255 | the same, with ranges of 64, 32, 16 and 16, which suit coding by bits |

use crate::wire::Cursor;
use sxhc_common::damage::Damage;

const NARROW: usize = 128;
const WIDE: usize = 137;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scheme {
    Lz77,
    Lzma,
    Ppm,
    Paq,
}

impl Scheme {
    /// Whether the space before a word is implied. The paper keeps the spaces for PPM, but that
    /// makes single pages 1 to 2% larger. The table in this crate's README has the figures.
    pub(super) fn is_spaceless(self) -> bool {
        self != Self::Paq
    }

    /// Whether all numbers become binary, or only dates and times. The back ends that model
    /// contexts mostly do better on digits than on binary numbers, by up to 0.7%.
    pub(super) fn codes_all_numbers(self) -> bool {
        matches!(self, Self::Lz77 | Self::Lzma)
    }
}

#[derive(Clone, Copy)]
struct Digit {
    start: usize,
    radix: usize,
}

struct Tier {
    first_rank: usize,
    count: usize,
    digits: Vec<Digit>,
}

pub(super) struct Codewords(Vec<Tier>);

/// Cuts the alphabet into consecutive ranges.
fn ranges<const N: usize>(radices: [usize; N]) -> [Digit; N] {
    std::array::from_fn(|at| Digit { start: radices[..at].iter().sum(), radix: radices[at] })
}

impl Codewords {
    /// Makes the codewords for a dictionary of `items` entries. The range `B` grows until every
    /// item has a codeword of at most two bytes. Its growth is capped, because each byte value that
    /// `B` gains takes away a one-byte codeword.
    pub(super) fn new(scheme: Scheme, items: usize) -> Self {
        let second = |alphabet: usize, most: usize| {
            (1..most).find(|b| (alphabet - b) * (b + 1) >= items).unwrap_or(most)
        };
        let four_tiers =
            |[a, b, c, d]: [Digit; 4]| vec![vec![a], vec![b, a], vec![c, b, a], vec![d, c, b, a]];
        let shapes = match scheme {
            Scheme::Lz77 => {
                let b = items.div_ceil(256).min(48);
                let [a, b, c] = ranges([WIDE - b - 2, b, 2]);
                let any = Digit { start: 0, radix: 256 };
                vec![vec![a], vec![b, any], vec![c, any, any]]
            }
            Scheme::Lzma => {
                let b = second(NARROW, 56);
                let [a, b] = ranges([NARROW - b, b]);
                vec![vec![a], vec![b, a], vec![b, b, a]]
            }
            Scheme::Ppm => {
                let (c, d) = (14, 2);
                let b = second(WIDE - c - d, 40);
                four_tiers(ranges([WIDE - b - c - d, b, c, d]))
            }
            Scheme::Paq => four_tiers(ranges([64, 32, 16, 16])),
        };
        let mut next_rank = 0;
        let tiers = shapes.into_iter().map(|digits| {
            let count = digits.iter().map(|digit| digit.radix).product();
            next_rank += count;
            Tier { first_rank: next_rank - count, count, digits }
        });
        Self(tiers.collect())
    }

    /// The rank at which each tier ends.
    pub(super) fn tier_ends(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|tier| tier.first_rank + tier.count)
    }

    /// The length of the codeword of `rank`, if it has one.
    pub(super) fn len_of(&self, rank: usize) -> Option<usize> {
        self.tier_ends().position(|end| rank < end).map(|tier| tier + 1)
    }

    /// Appends the codeword of `rank`, whose length is `len`.
    pub(super) fn put(&self, rank: usize, len: usize, out: &mut Vec<u8>) {
        let tier = &self.0[len - 1];
        let mut rest = (rank - tier.first_rank) as u32;
        let mut word = 0;
        for digit in tier.digits[1..].iter().rev() {
            word = word << 8 | (digit.start as u32 + rest % digit.radix as u32);
            rest /= digit.radix as u32;
        }
        word = word << 8 | (tier.digits[0].start as u32 + rest);
        // Copying four bytes and then truncating is much faster than copying `len` bytes.
        out.extend((word ^ 0x8080_8080).to_le_bytes());
        out.truncate(out.len() - 4 + len);
    }

    pub(super) fn read(&self, coded: &mut Cursor) -> Result<usize, Damage> {
        for tier in &self.0 {
            let bytes = coded.0.get(..tier.digits.len()).ok_or(Damage::CutShort)?;
            let offset = bytes.iter().zip(&tier.digits).try_fold(0, |offset, (byte, digit)| {
                let value = usize::from(byte ^ 0x80).wrapping_sub(digit.start);
                (value < digit.radix).then(|| offset * digit.radix + value)
            });
            if let Some(offset) = offset {
                coded.take(bytes.len())?;
                return Ok(tier.first_rank + offset);
            }
        }
        Err(Damage::UnknownCode)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_item_has_a_codeword_that_reads_back() {
        for scheme in [Scheme::Lz77, Scheme::Lzma, Scheme::Ppm, Scheme::Paq] {
            for items in [1, 200, 3000, 80_000 + super::super::learn::MOST_ITEMS] {
                let codewords = Codewords::new(scheme, items);
                let mut coded = Vec::new();
                for rank in 0..items {
                    codewords.put(rank, codewords.len_of(rank).unwrap(), &mut coded);
                }
                let mut cursor = Cursor(&coded);
                assert!((0..items).all(|rank| codewords.read(&mut cursor) == Ok(rank)));
            }
        }
    }
}
