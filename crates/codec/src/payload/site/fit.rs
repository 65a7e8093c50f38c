//! Fits the entropy tables to the symbols that a visit is expected to meet.
//!
//! Listing a symbol costs bytes in the shared file, so a table holds only the symbols that save
//! more than their listing costs. Any other symbol *escapes* to a fallback table. The tables that
//! share a fallback form a *family*.

use super::symbols::{self, Code, Codes, DISTANCES, FALLBACKS, SYMBOLS, TABLES};
use super::tables::{PLAIN_BITS, SLOTS, Tables, Weights};

/// The approximate cost of one symbol in a table's listing.
const LISTING_BITS: f64 = 10.0;

type Counts = [f64; SYMBOLS];

/// How often a visit is expected to meet each symbol, by table.
pub(super) struct Expected(Vec<Counts>);

impl Expected {
    pub(super) fn new() -> Self {
        Self(vec![[0.0; SYMBOLS]; TABLES])
    }

    pub(super) fn add(&mut self, codes: &Codes, times: f64) {
        for &code in &codes.0 {
            if let Code::Symbol { table, symbol } = code {
                self.0[usize::from(table)][usize::from(symbol)] += times;
            }
        }
    }

    pub(super) fn fit(mut self) -> Tables {
        let mut families = vec![[0.0; SYMBOLS]; DISTANCES];
        let tables = || (0..TABLES).filter_map(|table| Some((table, symbols::fallback(table)?)));
        for (table, fallback) in tables() {
            (0..SYMBOLS).for_each(|symbol| families[fallback][symbol] += self.0[table][symbol]);
        }
        let mut weights = vec![Weights::new(); TABLES];
        for (table, fallback) in tables() {
            let (counts, family) = (self.0[table], &families[fallback]);
            let total: f64 = family.iter().sum();
            // Estimate an escaped symbol's bits from its share of the family. The estimate is
            // clamped, because the fallback is fitted only to escaped symbols, whose frequencies
            // are more even.
            let elsewhere = |symbol: usize| (total / family[symbol]).log2().clamp(3.0, 9.0);
            weights[table] = choose(&counts, elsewhere);
            let mut escaped = counts;
            weights[table].iter().for_each(|&(symbol, _)| escaped[symbol as usize] = 0.0);
            (0..SYMBOLS).for_each(|symbol| self.0[fallback][symbol] += escaped[symbol]);
        }
        for (weights, counts) in weights.iter_mut().zip(&self.0).take(DISTANCES).skip(FALLBACKS) {
            *weights = choose(counts, |_| PLAIN_BITS.into());
        }
        Tables::new(weights.split_off(FALLBACKS))
    }
}

/// Chooses the symbols for one table. It takes the commonest symbols, and stops at the number that
/// gives the fewest bits in all. `elsewhere` gives the bits that a symbol costs if it escapes.
fn choose(counts: &Counts, elsewhere: impl Fn(usize) -> f64) -> Weights {
    let mut ranked: Vec<usize> = (0..SYMBOLS).filter(|&symbol| counts[symbol] > 0.0).collect();
    ranked.sort_by(|&a, &b| counts[b].total_cmp(&counts[a]));
    let total: f64 = counts.iter().sum();
    let bits_for = |count: f64| count * (total / count).clamp(1.0, SLOTS.into()).log2();
    let (mut escaping, mut change, mut best) = (total, 0.0, (0.0, 0, total));
    for (listed, &symbol) in (1..).zip(&ranked) {
        let count = counts[symbol];
        escaping = (escaping - count).max(0.0);
        change += LISTING_BITS + bits_for(count) - count * elsewhere(symbol);
        if change + bits_for(escaping) < best.0 {
            best = (change + bits_for(escaping), listed, escaping);
        }
    }
    ranked.truncate(best.1);
    ranked.sort_unstable();
    // The escape gets some extra weight, because pages outside the sample will have symbols that
    // the sample lacks.
    share_out(&ranked, counts, best.2 + total / f64::from(SLOTS))
}

/// Shares a table's slots between the `listed` symbols and the escape. It raises one weight at a
/// time, always the weight that saves the most for each slot that it takes.
fn share_out(listed: &[usize], counts: &Counts, escaping: f64) -> Weights {
    let mut weights: Weights = listed.iter().map(|&symbol| (symbol as u32, 1)).collect();
    let mut left = SLOTS - listed.len() as u32;
    let gain = |&(symbol, weight): &(u32, u32)| {
        2.0 * counts[symbol as usize] * (1.0 + 1.0 / f64::from(weight)).ln()
    };
    let mut gains: Vec<f64> = weights.iter().map(gain).collect();
    loop {
        let slots = |index: usize| 2 * weights[index].1 + 1;
        let loss = |index| -escaping * (1.0 - f64::from(slots(index)) / f64::from(left)).ln();
        let yield_of = |index: usize| gains[index] / f64::from(slots(index));
        let affordable = (0..weights.len()).filter(|&index| slots(index) < left);
        let best = affordable.max_by(|&a, &b| yield_of(a).total_cmp(&yield_of(b)));
        match best {
            Some(index) if gains[index] > loss(index) => {
                left -= slots(index);
                weights[index].1 += 1;
                gains[index] = gain(&weights[index]);
            }
            Some(index) if gains[index] > 0.0 => gains[index] = 0.0,
            _ => return weights,
        }
    }
}
