//! Learns the odds of small numbers, each from one of many tables, for the arithmetic coder.

// The constants of the model are part of the format.
/// The odds of all tables share one hash table with this many index bits. A larger table would take
/// longer to clear.
const PLACE_BITS: u32 = 14;
/// Each bit moves the odds by at least one part in this many. A lower number adapts sooner, but
/// predicts a steady source worse.
const SLOWEST_RATE: u16 = 255;
/// A table's previous value is the context for its next value. All values from this one up share
/// one context, because more contexts would each see too few values to learn from.
const LARGEST_CONTEXT: u32 = 3;
/// No table has more entries than a part has steps, so no code has more bits than this.
const LONGEST: u32 = 24;

#[derive(Clone, Copy)]
struct Odds {
    /// The probability of a 1 bit, in 65,536ths.
    one: u16,
    rate: u16,
}

pub(crate) struct OddsModel {
    odds: Vec<Odds>,
    /// The previous value of each table, capped at [`LARGEST_CONTEXT`].
    previous: Vec<u32>,
}

impl OddsModel {
    pub fn new(tables: usize) -> Self {
        Self {
            odds: vec![Odds { one: 1 << 15, rate: 2 }; 1 << PLACE_BITS],
            previous: vec![0; tables],
        }
    }

    /// Adds a table, and returns its number.
    pub fn add_table(&mut self) -> usize {
        self.previous.push(0);
        self.previous.len() - 1
    }

    /// Codes `value + 1` as Elias's gamma code does: its length in unary, then its lower bits.
    /// `code_bit` is given each bit and its odds, and returns the true bit, so that one function
    /// serves both to write and to read. When reading, `value` is ignored.
    #[inline]
    pub fn code(
        &mut self,
        table: usize,
        value: u32,
        mut code_bit: impl FnMut(u8, u16) -> u8,
    ) -> u32 {
        let context = (table as u32).wrapping_mul(LARGEST_CONTEXT + 1) | self.previous[table];
        let mut code = |node: u32, bit: u32| {
            let key = context.wrapping_mul(0x85EB_CA6B).wrapping_add(node);
            let odds =
                &mut self.odds[(key.wrapping_mul(0x9E37_79B1) >> (32 - PLACE_BITS)) as usize];
            let bit = code_bit(bit as u8, odds.one);
            match bit {
                0 => odds.one -= odds.one / odds.rate,
                _ => odds.one += (u16::MAX - odds.one) / odds.rate,
            }
            odds.rate = SLOWEST_RATE.min(odds.rate + 1);
            u32::from(bit)
        };
        let number = value + 1;
        let mut len = 0;
        while len < LONGEST && code(len, u32::from(len < number.ilog2())) == 1 {
            len += 1;
        }
        let mut read = 1;
        for shift in (0..len).rev() {
            read = read << 1 | code(read << 5 | len, number >> shift & 1);
        }
        self.previous[table] = LARGEST_CONTEXT.min(read - 1);
        read - 1
    }
}
