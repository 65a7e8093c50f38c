//! Codes the tokens of Deflate streams in fewer bits than Deflate does.
//!
//! Deflate gives a token the same code wherever it stands. Here its odds depend on the bytes before
//! it, on the tokens before it and, in an image, on the row above. Every context is part of the
//! archive format.

use std::collections::VecDeque;

use sxhc_common::damage::Damage;

use super::deflate::{
    BlockCodes, DISTANCE_SYMBOLS, DeflateToken, SHORTEST_COPY, Scale, TokenSink, TokenSource,
};
use super::symbols::{BitChannel, SymbolModel};
use crate::backend::{BitDecoder, BitEncoder};
use crate::repeats::copy_back;
use crate::wire::Decoded;

/// The farthest that a Deflate copy reaches back. An image row that is longer is of no use as a
/// context.
pub(super) const WINDOW: usize = 32 << 10;
const EVEN_ODDS: u16 = 0x8000;

/// The fields of a token, each with weights of its own.
const IS_COPY: usize = 0;
const LITERAL: usize = 1;
const DISTANCE_SYMBOL: usize = 2;
const DISTANCE_BITS: usize = 3;
const LENGTH: usize = 4;
const FIELDS: usize = 5;

/// A token that has been coded. A literal has the distance 0.
#[derive(Clone, Copy, Default)]
struct PastToken {
    /// Where its bytes end in the inflated stream.
    end: u64,
    len: u32,
    distance: u32,
}

/// What is known of the stream so far.
struct StreamHistory {
    /// The latest inflated bytes, at least [`WINDOW`] of them. At the start of a stream they are
    /// zeros.
    bytes: Vec<u8>,
    position: u64,
    row_len: usize,
    /// The tokens of the last row's worth of bytes. The first token covers the byte directly above
    /// the present position.
    last_row: VecDeque<PastToken>,
    /// One bit for each token, set if the token was a copy. The latest token has the lowest bit.
    kinds: u32,
    distances: [u32; 2],
    last_len: u32,
}

impl StreamHistory {
    fn new(row_len: usize) -> Self {
        let (bytes, last_row) = (vec![0; WINDOW], VecDeque::new());
        Self { bytes, position: 0, row_len, last_row, kinds: 0, distances: [1; 2], last_len: 0 }
    }

    fn back(&self, distance: usize) -> u32 {
        self.bytes[self.bytes.len() - distance].into()
    }

    /// Returns the token that covers the byte one row above, and how many of the token's bytes are
    /// left from that byte on.
    fn above(&self) -> (PastToken, u32) {
        let token = self.last_row.front().copied().unwrap_or_default();
        (token, (token.end + self.row_len as u64).saturating_sub(self.position) as u32)
    }

    /// For how many bytes the text at the two distances agrees, up to the longest copy.
    fn agreeing(&self, one: usize, other: usize) -> u32 {
        let [one, other] = [one, other].map(|back| &self.bytes[self.bytes.len() - back..]);
        one.iter().zip(other).take(258).take_while(|(a, b)| a == b).count() as u32
    }

    fn add(&mut self, len: u32, distance: u32) {
        self.position += u64::from(len);
        self.kinds = self.kinds << 1 | u32::from(distance > 0);
        self.last_row.push_back(PastToken { end: self.position, len, distance });
        let is_past = |token: &mut PastToken| token.end + self.row_len as u64 <= self.position;
        while self.last_row.pop_front_if(is_past).is_some() {}
        if self.bytes.len() > 16 * WINDOW {
            self.bytes.drain(..15 * WINDOW);
        }
    }
}

fn pair(one: u32, other: u32) -> u32 {
    one.wrapping_mul(0x2F0B_4C47).rotate_left(15) ^ other
}

/// The bit length of a byte that stands for a difference, such as `0xFE` for -2.
fn magnitude(byte: u32) -> u32 {
    8 - (byte as i8).unsigned_abs().leading_zeros()
}

pub(super) struct TokenModel<Channel> {
    symbols: SymbolModel<Channel>,
    history: StreamHistory,
}

impl<Channel: BitChannel> TokenModel<Channel> {
    /// `len` is the size of all the streams. What is learned from one serves the next.
    pub(super) fn new(channel: Channel, len: usize) -> Self {
        Self { symbols: SymbolModel::new(channel, len, FIELDS), history: StreamHistory::new(1) }
    }

    /// `row_len` is from 1 to [`WINDOW`]. It is 1 for a stream that is not an image.
    pub(super) fn start_stream(&mut self, row_len: usize) {
        self.history = StreamHistory::new(row_len);
    }

    pub(super) fn into_channel(self) -> Channel {
        self.symbols.channel
    }

    /// Codes `token` and returns it. When decoding, `token` is ignored and the decoded token is
    /// returned.
    fn code(&mut self, token: DeflateToken) -> DeflateToken {
        let (byte, len, distance) = match token {
            DeflateToken::Literal(byte) => (Some(byte), SHORTEST_COPY, None),
            DeflateToken::Copy { len, distance } => (None, len, Some(distance)),
            DeflateToken::EndOfBlock => (None, SHORTEST_COPY, None),
        };
        if !self.code_is_copy(byte.is_none()) {
            let byte = self.code_literal(byte.unwrap_or(0));
            self.history.bytes.push(byte);
            self.history.add(1, 0);
            return DeflateToken::Literal(byte);
        }
        let Some(distance) = self.code_distance(distance) else { return DeflateToken::EndOfBlock };
        let len = self.code_length(len, distance.into());
        let history = &mut self.history;
        copy_back(&mut history.bytes, distance.into(), len.into());
        history.add(len.into(), distance.into());
        (history.distances, history.last_len) =
            ([distance.into(), history.distances[0]], len.into());
        DeflateToken::Copy { len, distance }
    }

    fn code_is_copy(&mut self, is_copy: bool) -> bool {
        let history = &self.history;
        let (kinds, (above, left_above)) = (history.kinds, history.above());
        let [first, second, third] = [1, 2, 3].map(|distance| history.back(distance));
        let contexts = [
            kinds & 0xFF,
            (first << 16 | second << 8 | third) << 2 | kinds & 3,
            (history.last_len << 4 | kinds & 15) << 4 | history.distances[0].min(15),
            (left_above.min(7) << 3 | above.len.min(7)) << 3 | kinds & 7,
        ];
        self.symbols.code(IS_COPY, contexts, 1, is_copy.into()) == 1
    }

    fn code_literal(&mut self, byte: u8) -> u8 {
        let history = &self.history;
        let [first, third, fourth] = [1, 3, 4].map(|distance| history.back(distance));
        // After a copy, the byte that would have made the copy longer is the least likely.
        let continued = history.back(history.distances[0] as usize);
        // A stream that is not an image has no row above, so the byte before the last is used
        // instead.
        let above = history.back(history.row_len.max(2));
        let kinds = history.kinds & 3;
        let contexts = [
            if kinds & 1 == 1 {
                256 | continued
            } else {
                magnitude(third) << 4 | magnitude(fourth)
            },
            first << 2 | kinds,
            (third << 8 | fourth) << 1 | u32::from(first == 0),
            above << 8 | first,
        ];
        self.symbols.code(LITERAL, contexts, 8, byte.into()) as u8
    }

    /// Codes a copy's distance. `None` stands for the end of the Deflate block.
    fn code_distance(&mut self, distance: Option<u16>) -> Option<u16> {
        let history = &self.history;
        let [last, before_last] = history.distances;
        let (above, left_above) = history.above();
        let next_above = history.last_row.iter().skip(1).take(4).find(|token| token.distance > 0);
        let guess =
            if left_above > 2 { above.distance } else { next_above.map_or(0, |it| it.distance) };
        let row_len = history.row_len as u32;
        let contexts = [
            row_len << 2 | history.kinds & 3,
            pair(last, history.kinds & 1),
            pair(before_last, history.kinds & 1),
            guess,
        ];
        let (scale, value) = (Scale::DISTANCES, distance.map(|distance| distance - 1));
        let symbol = value.map_or(DISTANCE_SYMBOLS, |value| scale.symbol(value));
        let symbol = self.symbols.code(DISTANCE_SYMBOL, contexts, 5, symbol);
        if symbol >= DISTANCE_SYMBOLS {
            return None;
        }
        let contexts = contexts.map(|context| pair(context, symbol.into()));
        let extra = self.symbols.code(
            DISTANCE_BITS,
            contexts,
            scale.extra_bits(symbol),
            value.unwrap_or(0),
        );
        Some(1 + scale.base(symbol) + extra)
    }

    fn code_length(&mut self, len: u16, distance: usize) -> u16 {
        let history = &self.history;
        let (above, left_above) = history.above();
        let source = distance as u32;
        let rough_distance = source.ilog2();
        let contexts = [
            rough_distance << 2 | history.kinds & 3,
            pair(source, history.back(distance)),
            left_above << 1 | u32::from(above.distance == source),
            history.agreeing(distance, history.row_len) << 1 | u32::from(distance > 258),
        ];
        SHORTEST_COPY + self.symbols.code(LENGTH, contexts, 8, len - SHORTEST_COPY)
    }
}

impl TokenSink for TokenModel<BitEncoder> {
    fn bit(&mut self, bit: u8) -> Decoded<()> {
        self.symbols.channel.put(bit, EVEN_ODDS);
        Ok(())
    }

    fn token(&mut self, token: DeflateToken, _: &BlockCodes) -> Decoded<()> {
        self.code(token);
        Ok(())
    }
}

impl TokenSource for TokenModel<BitDecoder<'_>> {
    fn bit(&mut self) -> Decoded<u8> {
        Ok(self.symbols.channel.get(EVEN_ODDS))
    }

    fn token(&mut self, _: &BlockCodes) -> Decoded<DeflateToken> {
        let token = self.code(DeflateToken::EndOfBlock);
        if self.symbols.channel.is_past_the_end() { Err(Damage::CutShort) } else { Ok(token) }
    }
}
