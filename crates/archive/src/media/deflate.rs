//! Reads a Deflate stream (RFC 1951) as its tokens, and writes the very same bits from them.
//!
//! No inflating library exposes the tokens. Nothing is searched for or chosen here: a block's
//! header is passed on bit by bit, and given the header, each token has exactly one spelling.

use sxhc_common::damage::Damage;

use super::huffman::HuffmanCode;
use crate::wire::Decoded;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DeflateToken {
    Literal(u8),
    Copy { len: u16, distance: u16 },
    EndOfBlock,
}

/// How the tokens of one block are spelled.
#[expect(clippy::large_enum_variant, reason = "only one exists at a time")]
pub(super) enum BlockCodes {
    /// Literals alone, each as a byte.
    Stored,
    /// `main` has the literals, the end of the block and the lengths.
    Huffman { main: HuffmanCode, distances: HuffmanCode },
}

pub(super) trait TokenSource {
    /// A bit of a header or of padding.
    fn bit(&mut self) -> Decoded<u8>;
    fn token(&mut self, codes: &BlockCodes) -> Decoded<DeflateToken>;
}

pub(super) trait TokenSink {
    fn bit(&mut self, bit: u8) -> Decoded<()>;
    fn token(&mut self, token: DeflateToken, codes: &BlockCodes) -> Decoded<()>;
}

const END_OF_BLOCK: u16 = 256;
const FIRST_LENGTH: u16 = 257;
/// The length of the longest copy, and its own symbol. The previous symbol can also spell this
/// length, with extra bits. We could not write that spelling back, so a stream that uses it is
/// refused.
const LONGEST_COPY: (u16, u16) = (258, 285);
pub(super) const SHORTEST_COPY: u16 = 3;
pub(super) const DISTANCE_SYMBOLS: u16 = 30;

/// Deflate spells a length or a distance as a symbol and extra bits. Symbols come in groups of
/// `2^group_bits`, and each group after the second has one extra bit more.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    group_bits: u32,
}

impl Scale {
    const LENGTHS: Self = Self { group_bits: 2 };
    pub(super) const DISTANCES: Self = Self { group_bits: 1 };

    pub(super) fn extra_bits(self, symbol: u16) -> u32 {
        u32::from(symbol >> self.group_bits).saturating_sub(1)
    }

    /// The least value that has this symbol. Values count from 0.
    pub(super) fn base(self, symbol: u16) -> u16 {
        let extra_bits = self.extra_bits(symbol);
        (symbol - ((extra_bits as u16) << self.group_bits)) << extra_bits
    }

    pub(super) fn symbol(self, value: u16) -> u16 {
        let extra_bits = value.max(1).ilog2().saturating_sub(self.group_bits);
        ((extra_bits as u16) << self.group_bits) + (value >> extra_bits)
    }
}

/// Passes one whole stream from `source` to `sink`. One of the two reads or writes real Deflate
/// bits. `bits_so_far` asks that side how many bits have passed, which decides how much padding
/// follows.
pub(super) fn pass<Source: TokenSource, Sink: TokenSink>(
    source: &mut Source,
    sink: &mut Sink,
    bits_so_far: fn(&Source, &Sink) -> usize,
) -> Decoded<()> {
    let mut passage = Transfer { source, sink, bits_so_far };
    loop {
        let is_last = passage.number(1)? == 1;
        match passage.number(2)? {
            0 => passage.stored_block()?,
            1 => passage.tokens(&fixed_codes()?)?,
            2 => passage.dynamic_codes().and_then(|codes| passage.tokens(&codes))?,
            _ => return Err(Damage::UnknownCode),
        }
        if is_last {
            return passage.padding();
        }
    }
}

struct Transfer<'a, Source, Sink> {
    source: &'a mut Source,
    sink: &'a mut Sink,
    bits_so_far: fn(&Source, &Sink) -> usize,
}

impl<Source: TokenSource, Sink: TokenSink> Transfer<'_, Source, Sink> {
    fn bit(&mut self) -> Decoded<u8> {
        let bit = self.source.bit()?;
        self.sink.bit(bit).map(|()| bit)
    }

    fn number(&mut self, bits: u32) -> Decoded<usize> {
        (0..bits).try_fold(0, |number, place| Ok(number | usize::from(self.bit()?) << place))
    }

    fn padding(&mut self) -> Decoded<()> {
        let bits = (self.bits_so_far)(self.source, self.sink).wrapping_neg() % 8;
        self.number(bits as u32).map(drop)
    }

    fn token(&mut self, codes: &BlockCodes) -> Decoded<DeflateToken> {
        let token = self.source.token(codes)?;
        self.sink.token(token, codes).map(|()| token)
    }

    fn tokens(&mut self, codes: &BlockCodes) -> Decoded<()> {
        while self.token(codes)? != DeflateToken::EndOfBlock {}
        Ok(())
    }

    fn stored_block(&mut self) -> Decoded<()> {
        self.padding()?;
        let len = self.number(16)?;
        if self.number(16)? != len ^ 0xFFFF {
            return Err(Damage::Checksum);
        }
        (0..len).try_for_each(|_| self.token(&BlockCodes::Stored).map(drop))
    }

    fn dynamic_codes(&mut self) -> Decoded<BlockCodes> {
        const ORDER: [usize; 19] =
            [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
        let main_count = 257 + self.number(5)?;
        let count = main_count + 1 + self.number(5)?;
        let mut header_lengths = [0; 19];
        for &symbol in &ORDER[..4 + self.number(4)?] {
            header_lengths[symbol] = self.number(3)? as u8;
        }
        let header_code = HuffmanCode::new(&header_lengths)?;
        let mut lengths: Vec<u8> = Vec::new();
        while lengths.len() < count {
            let (length, times) = match header_code.read(|| self.bit())? {
                16 => (*lengths.last().ok_or(Damage::UnknownCode)?, 3 + self.number(2)?),
                17 => (0, 3 + self.number(3)?),
                18 => (0, 11 + self.number(7)?),
                length => (length as u8, 1),
            };
            lengths.extend(std::iter::repeat_n(length, times));
        }
        if lengths.len() > count {
            return Err(Damage::WrongSize);
        }
        huffman_codes(&lengths[..main_count], &lengths[main_count..])
    }
}

fn fixed_codes() -> Decoded<BlockCodes> {
    huffman_codes(&[&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat(), &[5; 32])
}

fn huffman_codes(main: &[u8], distances: &[u8]) -> Decoded<BlockCodes> {
    Ok(BlockCodes::Huffman {
        main: HuffmanCode::new(main)?,
        distances: HuffmanCode::new(distances)?,
    })
}

pub(super) struct DeflateReader<'a> {
    bytes: &'a [u8],
    pub(super) bits_read: usize,
    /// How many bytes the tokens so far stand for, and how many of those were in stored blocks.
    inflated: u64,
    pub(super) stored: usize,
}

impl<'a> DeflateReader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, bits_read: 0, inflated: 0, stored: 0 }
    }

    fn number(&mut self, bits: u32) -> Decoded<u16> {
        (0..bits).try_fold(0, |number, place| Ok(number | u16::from(self.bit()?) << place))
    }

    fn scaled(&mut self, scale: Scale, symbol: u16) -> Decoded<u16> {
        Ok(scale.base(symbol) + self.number(scale.extra_bits(symbol))?)
    }
}

impl TokenSource for DeflateReader<'_> {
    fn bit(&mut self) -> Decoded<u8> {
        let byte = self.bytes.get(self.bits_read / 8).ok_or(Damage::CutShort)?;
        let bit = byte >> (self.bits_read % 8) & 1;
        self.bits_read += 1;
        Ok(bit)
    }

    fn token(&mut self, codes: &BlockCodes) -> Decoded<DeflateToken> {
        let BlockCodes::Huffman { main, distances } = codes else {
            (self.inflated, self.stored) = (self.inflated + 1, self.stored + 1);
            return Ok(DeflateToken::Literal(self.number(8)? as u8));
        };
        let len = match main.read(|| self.bit())? {
            literal @ ..END_OF_BLOCK => {
                self.inflated += 1;
                return Ok(DeflateToken::Literal(literal as u8));
            }
            END_OF_BLOCK => return Ok(DeflateToken::EndOfBlock),
            symbol if symbol == LONGEST_COPY.1 => LONGEST_COPY.0,
            symbol => match SHORTEST_COPY + self.scaled(Scale::LENGTHS, symbol - FIRST_LENGTH)? {
                len if len < LONGEST_COPY.0 => len,
                _ => return Err(Damage::UnknownCode),
            },
        };
        let distance = match distances.read(|| self.bit())? {
            symbol @ ..DISTANCE_SYMBOLS => 1 + self.scaled(Scale::DISTANCES, symbol)?,
            _ => return Err(Damage::UnknownCode),
        };
        if u64::from(distance) > self.inflated {
            return Err(Damage::PastLimit);
        }
        self.inflated += u64::from(len);
        Ok(DeflateToken::Copy { len, distance })
    }
}

pub(super) struct DeflateWriter {
    pub(super) bytes: Vec<u8>,
    pub(super) bits_written: usize,
    most_bytes: usize,
}

impl DeflateWriter {
    pub(super) fn new(most_bytes: usize) -> Self {
        Self { bytes: Vec::new(), bits_written: 0, most_bytes }
    }

    /// Writes the low `bits` of `number`, lowest first.
    fn number(&mut self, (number, bits): (u16, u32)) -> Decoded<()> {
        let (first, shifted) =
            (self.bits_written / 8, u32::from(number) << (self.bits_written % 8));
        self.bits_written += bits as usize;
        if self.bits_written.div_ceil(8) > self.most_bytes {
            return Err(Damage::WrongSize);
        }
        self.bytes.resize(self.bits_written.div_ceil(8), 0);
        self.bytes[first..].iter_mut().zip(shifted.to_le_bytes()).for_each(|(to, new)| *to |= new);
        Ok(())
    }

    fn scaled(&mut self, scale: Scale, value: u16, code: &HuffmanCode, first: u16) -> Decoded<()> {
        let symbol = scale.symbol(value);
        self.number(code.spelling(first + symbol)?)?;
        self.number((value - scale.base(symbol), scale.extra_bits(symbol)))
    }
}

impl TokenSink for DeflateWriter {
    fn bit(&mut self, bit: u8) -> Decoded<()> {
        self.number((bit.into(), 1))
    }

    fn token(&mut self, token: DeflateToken, codes: &BlockCodes) -> Decoded<()> {
        let BlockCodes::Huffman { main, distances } = codes else {
            let DeflateToken::Literal(byte) = token else { return Err(Damage::UnknownCode) };
            return self.number((byte.into(), 8));
        };
        match token {
            DeflateToken::Literal(byte) => self.number(main.spelling(byte.into())?),
            DeflateToken::EndOfBlock => self.number(main.spelling(END_OF_BLOCK)?),
            DeflateToken::Copy { len, distance } => {
                if len == LONGEST_COPY.0 {
                    self.number(main.spelling(LONGEST_COPY.1)?)?;
                } else {
                    self.scaled(Scale::LENGTHS, len - SHORTEST_COPY, main, FIRST_LENGTH)?;
                }
                self.scaled(Scale::DISTANCES, distance - 1, distances, 0)
            }
        }
    }
}
