//! The format's alphabet: the steps that exist, and the table that codes each kind of symbol.

use super::tokens::TokenKind;

// A stream is a row of steps. The first three copy tokens from the history.
/// Copy from an earlier place that comes after the same token as the current place does. Such
/// places are few, so naming one of them is far cheaper than stating a distance.
pub(super) const FOLLOW: u32 = 0;
/// Copy from the same distance as the last copy did. This resumes a layout after a part that
/// differs, such as a title.
pub(super) const REPEAT: u32 = 1;
/// Copy from a stated distance.
pub(super) const DISTANT: u32 = 2;
/// Spell a new token that begins like a known token. The step `STEM + 1` does so too, but flips the
/// case of the first letter.
pub(super) const STEM: u32 = 3;
/// Spell a new token in full. There is one such step for each kind of token.
pub(super) const SPELL: u32 = 5;
/// Name a known token. There is one such step for each group of the vocabulary.
pub(super) const FIRST_GROUP: u32 = 10;

pub(super) type Table = usize;

// The first two tables have fixed contents, and are used to code the listing of the other tables.
pub(super) const GAPS: Table = 0;
pub(super) const WEIGHTS: Table = 1;
/// The first of three tables that code the symbols which another table lacks: for numbers, for
/// steps and for characters.
pub(super) const FALLBACKS: Table = 2;
pub(super) const DISTANCES: Table = 5;
const LENGTHS: Table = 6;
const STEMS: Table = 9;
pub(super) const CUTS: Table = 11;
const FOLLOWERS: Table = 12;
const STEPS: Table = 24;
const CHARACTERS: Table = 84;
const FIRST_CHARACTERS: Table = 341;
pub(super) const TABLES: usize = 346;

/// No symbol is as large as this.
pub(super) const SYMBOLS: usize = 257;
pub(super) const END_OF_SPELLING: u32 = 0;

/// The table in which a symbol is sought if `table` lacks it. A symbol that the fallback lacks too
/// is sent as plain bits.
pub(super) fn fallback(table: Table) -> Option<Table> {
    let family = usize::from(table >= STEPS) + usize::from(table >= CHARACTERS);
    (table >= DISTANCES).then_some(FALLBACKS + family)
}

#[inline]
pub(super) fn steps(
    in_page: bool,
    last_kind: TokenKind,
    last_step: u32,
    followers: usize,
) -> Table {
    let last_step = usize::from(last_step >= STEM) + usize::from(last_step >= FIRST_GROUP);
    let context = last_kind as usize * 6 + last_step * 2 + usize::from(followers == 0);
    STEPS + usize::from(in_page) * 30 + context
}

pub(super) fn lengths(step: u32) -> Table {
    LENGTHS + step as usize
}

pub(super) fn followers(count: usize) -> Table {
    FOLLOWERS + count.max(1).ilog2().min(11) as usize
}

pub(super) fn stems(in_page: bool) -> Table {
    STEMS + usize::from(in_page)
}

/// The table for the character after `so_far`.
#[inline]
pub(super) fn characters(kind: TokenKind, so_far: &[u8]) -> Table {
    match so_far.last() {
        Some(&byte) if kind != TokenKind::Hex => CHARACTERS + character(byte) as usize,
        _ => FIRST_CHARACTERS + kind as usize,
    }
}

/// The symbol for a byte. The XOR puts lower-case letters first, which makes the tables cheaper to
/// list.
pub(super) fn character(byte: u8) -> u32 {
    u32::from(byte ^ 96) + 1
}

pub(super) fn byte_of(character: u32) -> Option<u8> {
    u8::try_from(character.checked_sub(1)?).ok().map(|byte| byte ^ 96)
}

/// Splits a number into a symbol and a count of plain bits. The symbol gives the number's two
/// highest bits and its magnitude, and the remaining bits follow it uncoded.
#[inline]
pub(super) fn scale(number: u32) -> (u32, u32) {
    if number < 4 {
        return (number, 0);
    }
    let extra = number.ilog2() - 1;
    (2 * extra + (number >> extra), extra)
}

/// One item of an encoder's output, before the tables turn it into digits.
#[derive(Clone, Copy)]
pub(super) enum Code {
    Symbol { table: u16, symbol: u16 },
    Bits { count: u8, value: u32 },
}

#[derive(Default)]
pub(super) struct Codes(pub(super) Vec<Code>);

impl Codes {
    pub(super) fn symbol(&mut self, table: Table, symbol: u32) {
        self.0.push(Code::Symbol { table: table as u16, symbol: symbol as u16 });
    }

    pub(super) fn bits(&mut self, count: u32, value: u32) {
        if count > 0 {
            self.0.push(Code::Bits { count: count as u8, value: value & ((1 << count) - 1) });
        }
    }

    pub(super) fn number(&mut self, table: Table, number: u32) {
        let (symbol, extra) = scale(number);
        self.symbol(table, symbol);
        self.bits(extra, number);
    }

    /// A number below `count`, in truncated binary.
    pub(super) fn below(&mut self, count: u32, value: u32) {
        let bits = count.ilog2();
        let short = (2 << bits) - count;
        if value < short {
            self.bits(bits, value);
        } else {
            self.bits(bits, (value + short) >> 1);
            self.bits(1, value + short);
        }
    }
}
