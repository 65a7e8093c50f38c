//! Converts between probabilities and log odds. Predictions are mixed as log odds.
//!
//! A probability has 16 bits. Log odds are natural logarithms, in units of 1/256.

/// The largest log odds: 11, which means odds of about 60,000 to 1. A probability of 16 bits can
/// hardly express more certainty.
pub(super) const MOST_ODDS: i32 = 11 * 256;
/// `exp(-1/256)`, as a fixed-point number with 32 bits after the point.
const DECAY: u64 = 4_278_222_805;

static SQUASH: [u16; 2 * MOST_ODDS as usize + 1] = squash_table();
static STRETCH: [i16; 4096] = stretch_table();

const fn squash_table() -> [u16; 2 * MOST_ODDS as usize + 1] {
    let middle = MOST_ODDS as usize;
    let mut table = [0; 2 * MOST_ODDS as usize + 1];
    let (mut odds, mut power) = (0, 1u64 << 32);
    while odds <= middle {
        let one = (1 << 48) / ((1 << 32) + power);
        let one = if one > 65534 { 65534 } else { one };
        (table[middle + odds], table[middle - odds]) = (one as u16, (65536 - one) as u16);
        (odds, power) = (odds + 1, (power * DECAY) >> 32);
    }
    table
}

const fn stretch_table() -> [i16; 4096] {
    let squash = squash_table();
    let mut table = [0; 4096];
    let (mut step, mut odds) = (0, 0);
    while step < 4096 {
        while (squash[odds] as usize) < step * 16 + 8 {
            odds += 1;
        }
        table[step] = (odds as i32 - MOST_ODDS) as i16;
        step += 1;
    }
    table
}

pub(crate) fn squash(odds: i32) -> u16 {
    SQUASH[(odds.clamp(-MOST_ODDS, MOST_ODDS) + MOST_ODDS) as usize]
}

pub(crate) fn stretch(one: u16) -> i16 {
    STRETCH[usize::from(one >> 4)]
}

/// The probability that the next bit is 1. It is the mean of all bits seen at first, and later a
/// moving average.
#[derive(Clone, Copy)]
pub(super) struct Probability(u32);

/// Masks the low bits of a [`Probability`], which count its updates. The count stops at this value,
/// which is therefore the length of the moving average.
const COUNT: u32 = 1023;

static RATES: [i32; COUNT as usize + 1] = {
    let mut rates = [0; COUNT as usize + 1];
    let mut count = 0;
    while count < rates.len() {
        rates[count] = (2 << 16) / (2 * count as i32 + 3);
        count += 1;
    }
    rates
};

impl Probability {
    /// Starts with the probability `one` of a 1 bit, held as firmly as if it had been learned from
    /// `count` bits.
    pub(super) const fn new(one: u16, count: u32) -> Self {
        Self((one as u32) << 16 | count)
    }

    pub(super) fn one(self) -> u16 {
        (self.0 >> 16) as u16
    }

    pub(super) fn learn(&mut self, bit: u8) {
        let count = self.0 & COUNT;
        let miss = i64::from(bit) * 0x3F_FFFF - i64::from(self.0 >> 10);
        let step = (miss * i64::from(RATES[count as usize])) >> 16;
        self.0 = self.0.wrapping_add((step << 10) as u32) + u32::from(count < COUNT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_follow_the_logistic_function() {
        for odds in (-1200..1200).step_by(37) {
            let exact = 65536.0 / (1.0 + (-f64::from(odds) / 256.0).exp());
            assert!((f64::from(squash(odds)) - exact).abs() < 1.5);
            assert!((i32::from(stretch(squash(odds))) - odds).abs() <= 5);
        }
    }
}
