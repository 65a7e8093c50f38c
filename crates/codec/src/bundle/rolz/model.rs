//! Predicts each bit of a stream, and learns from the bits that it has seen.
//!
//! Every bit answers a [`Question`], which has three contexts. Each context has a weight for the
//! bit, and the sum of the three weights gives the odds that the bit is one. A context that has not
//! been seen before has the weight zero, and so leaves the prediction to the other two.

use std::sync::LazyLock;

use super::coder::CERTAIN;

/// A copy says after each of its bytes whether it goes on, until it has this many. The rest of its
/// length is a number, which is quicker to decode.
pub(super) const LONG_COPY: usize = 32;
/// A number starts with the count of its binary digits, less one, in this many bits.
pub(super) const SCALE_BITS: u32 = 5;
/// Odds are logarithms in steps of 1/64, from `-ODDS_LIMIT` up to `ODDS_LIMIT`.
const ODDS_LIMIT: i32 = 600;
/// The bits of a weight below this many are a fraction of one step of the odds.
const WEIGHT_SHIFT: u32 = 17;
/// The lowest bits of a weight count how often it has been used, up to this many times.
const MOST_USES: i32 = 63;
/// The bits of a gain below this many are too fine to apply.
const GAIN_SHIFT: u32 = 16;
/// A gain of this size doubles the odds' logarithm.
const GAIN_BITS: u32 = 10;
/// The table of weights takes 2 MB. A larger table would save little, and miss the processor's cache.
const HASH_BITS: u32 = 19;
const HASH_FACTOR: u32 = 0x2C9277B5;
/// Prices are in this fraction of a bit.
pub(super) const PRICE_OF_A_BIT: u32 = 256;

/// The probability of a one for each value of the odds. Floating-point products and quotients are
/// exact by IEEE 754, so JavaScript gets the same table. `exp` would give no such promise.
static PROBABILITIES: LazyLock<Vec<u16>> = LazyLock::new(|| {
    let odds = std::iter::successors(Some(9e-5), |odds| Some(odds * (65.0 / 64.0)));
    let probability =
        |odds: f64| (f64::from(CERTAIN) - f64::from(CERTAIN - 1) / (1.0 + odds)) as u16;
    odds.skip(1).take(2 * ODDS_LIMIT as usize + 1).map(probability).collect()
});

/// The price of a zero and of a one for each value of the odds.
static PRICES: LazyLock<Vec<[u16; 2]>> = LazyLock::new(|| {
    // An integer logarithm keeps the encoder's choices the same on every platform.
    let price = |slots: u32| {
        let (mut rest, mut logarithm) = (u64::from(slots) << 20 >> slots.ilog2(), slots.ilog2());
        for _ in 0..PRICE_OF_A_BIT.ilog2() {
            rest = (rest * rest) >> 20;
            let next_digit = (rest >> 21) as u32;
            logarithm = 2 * logarithm + next_digit;
            rest >>= next_digit;
        }
        (CERTAIN.ilog2() * PRICE_OF_A_BIT - logarithm) as u16
    };
    PROBABILITIES.iter().map(|&one| [price(CERTAIN - u32::from(one)), price(one.into())]).collect()
});

/// How fast a weight learns, by how often it has been used.
const RATES: [i32; MOST_USES as usize + 1] = {
    let mut rates = [0; MOST_USES as usize + 1];
    let mut uses = 0;
    while uses < rates.len() {
        rates[uses] = (330 / (uses as i32 + 14)) * (MOST_USES + 1);
        uses += 1;
    }
    rates
};

/// One step in writing a text. The numbers are part of the format.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Step {
    #[default]
    Literal = 0,
    /// A copy from as far back as the last copy was. Only a literal can come before it.
    Repeat = 1,
    /// A copy that names its source.
    Copy = 2,
}

/// What the steps so far leave behind for the next step.
#[derive(Clone, Copy)]
pub(super) struct History {
    /// The last two steps in two bits each, with the latest in the low bits.
    steps: u8,
    /// How far back the source of the last copy was.
    pub(super) distance: usize,
}

impl History {
    pub(super) const START: Self = Self { steps: 0, distance: 1 };

    pub(super) fn after(self, step: Step, distance: usize) -> Self {
        Self { steps: self.steps % 4 * 4 + step as u8, distance }
    }

    pub(super) fn may_repeat(self) -> bool {
        self.steps % 4 == Step::Literal as u8
    }
}

/// What a group of bits tells. The numbers are part of the format.
#[derive(Clone, Copy)]
enum Topic {
    Literal = 0,
    IsCopy = 1,
    NamesSource = 2,
    Source = 3,
    GoesOn = 4,
    RestOfLength = 5,
}
const TOPICS: usize = 6;

/// A topic with its contexts. `before` is always the text up to the place that the question is about.
#[derive(Clone, Copy)]
pub(super) struct Question(Topic, [usize; 3]);

fn last_byte(before: &[u8]) -> usize {
    before[before.len() - 1].into()
}

fn last_pair(before: &[u8]) -> usize {
    last_byte(before) << 8 | usize::from(before[before.len() - 2])
}

/// The count of a number's binary digits.
pub(super) fn digits(number: usize) -> usize {
    (usize::BITS - number.leading_zeros()) as usize
}

impl Question {
    pub(super) fn literal(before: &[u8]) -> Self {
        Self(Topic::Literal, [0, last_byte(before), last_pair(before)])
    }

    pub(super) fn is_copy(before: &[u8], history: History) -> Self {
        let steps = usize::from(history.steps);
        Self(Topic::IsCopy, [steps, 4 * last_byte(before) + steps % 4, last_pair(before)])
    }

    /// Whether a copy names its source, or else is a repeat.
    pub(super) fn names_source(before: &[u8], history: History) -> Self {
        let first_repeated = before[before.len() - history.distance].into();
        Self(Topic::NamesSource, [history.steps.into(), first_repeated, last_pair(before)])
    }

    /// Which of the `count` possible sources a copy has, counted from the latest.
    pub(super) fn source(before: &[u8], count: usize) -> Self {
        Self(Topic::Source, [0, digits(count), last_byte(before)])
    }

    /// Whether a copy takes one more byte after the `length` bytes that it has. `age` is the number
    /// that named its source, or 0 for a repeat.
    pub(super) fn goes_on(before: &[u8], distance: usize, age: usize, length: usize) -> Self {
        let source = &before[..=before.len() - distance];
        let progress = digits(age) * LONG_COPY + length;
        let copied_pair = last_pair(&source[..source.len() - 1]);
        Self(Topic::GoesOn, [progress, last_pair(source), copied_pair])
    }

    pub(super) const REST_OF_LENGTH: Self = Self(Topic::RestOfLength, [0; 3]);
}

/// Where the weights for a question lie. The bits of an answer form a tree, whose root is node 1 and
/// in which node `n` leads to `2n` and `2n + 1`. Each node has its weight that far into each row.
#[derive(Clone, Copy)]
pub(super) struct Rows {
    topic: usize,
    starts: [usize; 3],
}

pub(super) struct Model {
    /// Rows start at hashed places and may overlap, since most rows use few of their nodes.
    weights: Vec<i32>,
    /// For each topic, how much to strengthen or weaken the weights' sum. In bytes that are nearly
    /// random, the weights learn mostly noise, and the gain learns to ignore them.
    gains: [i32; TOPICS],
    probabilities: &'static [u16],
    prices: &'static [[u16; 2]],
}

impl Model {
    pub(super) fn new() -> Self {
        Self {
            weights: vec![0; (1 << HASH_BITS) + 256],
            gains: [0; TOPICS],
            probabilities: &PROBABILITIES,
            prices: &PRICES,
        }
    }

    #[inline]
    pub(super) fn rows(&self, Question(topic, contexts): Question) -> Rows {
        let topic = topic as usize;
        let start = |row: usize| {
            let key = (contexts[row] << 5 | topic << 2 | row) as u32;
            (key.wrapping_mul(HASH_FACTOR) >> (u32::BITS - HASH_BITS)) as usize
        };
        Rows { topic, starts: [start(0), start(1), start(2)] }
    }

    #[inline]
    fn weights_at(&self, rows: Rows, node: usize) -> [i32; 3] {
        rows.starts.map(|start| self.weights[start + node])
    }

    /// The weights' sum, and the place in the tables of the odds that it gives.
    #[inline]
    fn odds(&self, rows: Rows, node: usize) -> (i32, usize) {
        let [first, second, third] = self.weights_at(rows, node);
        let sum = first.wrapping_add(second).wrapping_add(third) >> WEIGHT_SHIFT;
        let odds = sum + ((sum * (self.gains[rows.topic] >> GAIN_SHIFT)) >> GAIN_BITS);
        (sum, (odds.clamp(-ODDS_LIMIT, ODDS_LIMIT) + ODDS_LIMIT) as usize)
    }

    /// What a zero and a one would cost at `node`.
    #[inline]
    pub(super) fn prices(&self, rows: Rows, node: usize) -> [u32; 2] {
        self.prices[self.odds(rows, node).1].map(u32::from)
    }

    /// Gives `code` the probability that the bit at `node` is one, and learns from the bit that
    /// `code` has then written or read.
    #[inline]
    pub(super) fn code<E>(
        &mut self,
        rows: Rows,
        node: usize,
        code: impl FnOnce(u32) -> Result<bool, E>,
    ) -> Result<bool, E> {
        let (sum, odds) = self.odds(rows, node);
        let probability = self.probabilities[odds];
        let bit = code(probability.into())?;
        let error = i32::from(bit) * CERTAIN as i32 - i32::from(probability);
        self.gains[rows.topic] = self.gains[rows.topic].wrapping_add((error * sum) >> 3);
        for (start, weight) in rows.starts.into_iter().zip(self.weights_at(rows, node)) {
            let uses = weight & MOST_USES;
            let change = error * RATES[uses as usize] + i32::from(uses < MOST_USES);
            self.weights[start + node] = weight.wrapping_add(change);
        }
        Ok(bit)
    }
}
