//! The entropy tables, trained on the site and sent once at the start of the base stream.
//!
//! A table gives some symbols a weight, whose square is their number of slots out of 1024. The
//! slots left over are the escape, which hands the symbol on to the table's fallback.

use super::ans::{self, Span, StreamReader};
use super::symbols::{self, Code, Codes, FALLBACKS, GAPS, SYMBOLS, TABLES, Table, WEIGHTS};
use crate::payload::Damage;

const SLOT_BITS: u32 = 10;
pub(super) const SLOTS: u32 = 1 << SLOT_BITS;
pub(super) const PLAIN_BITS: u32 = 9;
const ESCAPE: usize = SYMBOLS;
/// Prices are in sixteenths of a bit.
pub(super) const BIT: u32 = 16;
/// What any symbol is taken to cost before there are tables.
const UNTRAINED_PRICE: u32 = 3 * BIT;

/// The price of one of `count` choices that are equally likely. Between powers of two it rises
/// evenly, which is off by less than a tenth of a bit.
#[inline]
pub(super) fn price_of_one_in(count: u32) -> u32 {
    let bits = count.ilog2();
    bits * BIT + (((count - (1 << bits)) * BIT) >> bits)
}

/// A table as it is sent: symbols in rising order, each with its weight.
pub(super) type Weights = Vec<(u32, u32)>;

pub(super) struct Tables {
    weights: Vec<Weights>,
    /// The slots of each symbol in each table. A symbol that the table lacks has no slots.
    spans: Vec<[Span; SYMBOLS + 1]>,
    /// The symbol at each slot of each table. The list is empty for a table that leaves every
    /// symbol to its fallback.
    symbols: Vec<Vec<u16>>,
    prices: Vec<[u16; SYMBOLS]>,
}

impl Tables {
    pub(super) fn untrained() -> Self {
        let mut tables = Self::new(vec![Weights::new(); TABLES - FALLBACKS]);
        tables.prices.fill([UNTRAINED_PRICE as u16; SYMBOLS]);
        tables
    }

    /// `weights` lists the tables from the first fallback table on, which leaves out the two fixed
    /// tables. Each table must leave a slot for its escape.
    pub(super) fn new(weights: Vec<Weights>) -> Self {
        let mut tables = Self { weights: vec![], spans: vec![], symbols: vec![], prices: vec![] };
        // The two fixed tables, for gaps and weights, fall off geometrically, and gaps do so
        // faster.
        for shift in [1, 3] {
            let mut left = 1000;
            tables.push((0..32).map(|symbol| {
                let count = (left >> shift) + 1;
                left -= count;
                (symbol, count as u32)
            }));
        }
        for table in &weights {
            tables.push(table.iter().map(|&(symbol, weight)| (symbol, weight * weight)));
        }
        Self { weights, ..tables }
    }

    fn push(&mut self, counts: impl Iterator<Item = (u32, u32)>) {
        let mut spans = [Span { first: 0, count: 0, bits: SLOT_BITS as u8 }; SYMBOLS + 1];
        let mut by_slot = Vec::new();
        let mut add = |symbol: usize, count: u32, by_slot: &mut Vec<u16>| {
            (spans[symbol].first, spans[symbol].count) = (by_slot.len() as u32, count as u16);
            by_slot.extend(std::iter::repeat_n(symbol as u16, count as usize));
        };
        counts.for_each(|(symbol, count)| add(symbol as usize, count, &mut by_slot));
        if !by_slot.is_empty() {
            add(ESCAPE, SLOTS - by_slot.len() as u32, &mut by_slot);
        }
        let price = |span: Span| {
            ((f64::from(SLOTS) / f64::from(span.count)).log2() * f64::from(BIT)).round() as u16
        };
        let escape = if by_slot.is_empty() { 0 } else { price(spans[ESCAPE]) };
        let fallback = symbols::fallback(self.spans.len());
        self.prices.push(std::array::from_fn(|symbol| match (spans[symbol].count, fallback) {
            (0, Some(fallback)) => escape + self.prices[fallback][symbol],
            (0, None) => escape + (PLAIN_BITS * BIT) as u16,
            _ => price(spans[symbol]),
        }));
        self.spans.push(spans);
        self.symbols.push(by_slot);
    }

    /// The codes that begin a base stream.
    pub(super) fn listing(&self) -> Codes {
        let mut codes = Codes::default();
        for table in &self.weights {
            codes.symbol(GAPS, table.len() as u32);
            let mut next = 0;
            for &(symbol, weight) in table {
                codes.symbol(GAPS, symbol - next);
                codes.symbol(WEIGHTS, weight - 1);
                next = symbol + 1;
            }
        }
        codes
    }

    pub(super) fn read_listing(reader: &mut StreamReader) -> Result<Self, Damage> {
        let fixed = Self::new(Vec::new());
        let mut read_table = |_| {
            let (mut table, mut next, mut slots) = (Weights::new(), 0, 0);
            for _ in 0..fixed.read(reader, GAPS)? {
                let symbol = next + fixed.read(reader, GAPS)?;
                let weight = fixed.read(reader, WEIGHTS)? + 1;
                (next, slots) = (symbol + 1, slots + weight * weight);
                if symbol as usize >= SYMBOLS || slots >= SLOTS {
                    return Err(Damage::Garbled);
                }
                table.push((symbol, weight));
            }
            Ok(table)
        };
        (FALLBACKS..TABLES).map(&mut read_table).collect::<Result<_, _>>().map(Self::new)
    }

    pub(super) fn write(&self, codes: &Codes) -> String {
        let mut spans = Vec::with_capacity(codes.0.len());
        for &code in &codes.0 {
            match code {
                Code::Bits { count, value } => spans.push(Span::raw(count.into(), value)),
                Code::Symbol { table, symbol } => self.spans_of(table.into(), symbol, &mut spans),
            }
        }
        ans::write(&spans)
    }

    fn spans_of(&self, table: Table, symbol: u16, spans: &mut Vec<Span>) {
        let own = self.spans[table][usize::from(symbol)];
        if own.count > 0 {
            return spans.push(own);
        }
        spans.extend(Some(self.spans[table][ESCAPE]).filter(|escape| escape.count > 0));
        match symbols::fallback(table) {
            Some(fallback) => self.spans_of(fallback, symbol, spans),
            None => spans.push(Span::raw(PLAIN_BITS, symbol.into())),
        }
    }

    #[inline]
    pub(super) fn read(&self, reader: &mut StreamReader, mut table: Table) -> Result<u32, Damage> {
        loop {
            if let Some(&symbol) = self.symbols[table].get(reader.slot(SLOT_BITS) as usize) {
                reader.pass(self.spans[table][usize::from(symbol)])?;
                if usize::from(symbol) != ESCAPE {
                    return Ok(symbol.into());
                }
            }
            match symbols::fallback(table) {
                Some(fallback) => table = fallback,
                None => return reader.bits(PLAIN_BITS),
            }
        }
    }

    pub(super) fn read_number(
        &self,
        reader: &mut StreamReader,
        table: Table,
    ) -> Result<usize, Damage> {
        let scale = self.read(reader, table)?;
        if scale < 4 {
            return Ok(scale as usize);
        }
        let extra = scale / 2 - 1;
        Ok((reader.bits(extra)? + ((2 | scale & 1) << extra)) as usize)
    }

    #[inline]
    pub(super) fn price(&self, table: Table, symbol: u32) -> u32 {
        self.prices[table][symbol as usize].into()
    }

    #[inline]
    pub(super) fn number_price(&self, table: Table, number: u32) -> u32 {
        let (symbol, extra) = symbols::scale(number);
        self.price(table, symbol) + extra * BIT
    }
}
