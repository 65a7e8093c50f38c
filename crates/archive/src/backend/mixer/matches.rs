//! The match model. It finds where the latest bytes last occurred, and predicts that the text goes
//! on as it did there.

use xxhash_rust::xxh3::xxh3_64;

use super::logistic::{Probability, stretch};

/// Match lengths up to 16 have a class each. Longer matches share ever wider classes.
const LENGTH_CLASSES: usize = 28;
pub(super) const GRADES: usize = 8;
/// A match survives this many wrong bytes, because a page's template goes on after a changed word.
const MOST_MISSES: u8 = 4;
/// How far back a candidate is compared. It bounds the work for each byte.
const LONGEST_CHECK: usize = 48;

pub(super) struct MatchModel {
    context: usize,
    latest: Vec<u32>,
    /// Where the predicted byte is, or 0 for no match.
    from: usize,
    len: usize,
    misses: u8,
    /// The predicted byte plus `0x100`, or 0 if there is no prediction.
    expected: u32,
    estimates: [Probability; LENGTH_CLASSES * 8],
    class: usize,
    used: usize,
}

impl MatchModel {
    /// Finds repeats of `context` bytes or more in data of `len` bytes.
    pub(super) fn new(context: usize, len: usize) -> Self {
        Self {
            context,
            latest: vec![0; 1 << len.max(1).ilog2().clamp(8, 22)],
            from: 0,
            len: 0,
            misses: 0,
            expected: 0,
            estimates: std::array::from_fn(|at| Probability::new([0x4000, 0xC000][at % 2], 1)),
            class: 0,
            used: 0,
        }
    }

    /// Records the context that consists of the last bytes of `before`. Returns the position just
    /// after the previous context with the same hash, or 0.
    pub(super) fn look_up(&mut self, before: &[u8]) -> usize {
        let Some(start) = before.len().checked_sub(self.context) else { return 0 };
        let slot = xxh3_64(&before[start..]) as usize & (self.latest.len() - 1);
        std::mem::replace(&mut self.latest[slot], before.len() as u32) as usize
    }

    /// Prepares to predict the byte that follows `before`. Switches to the match at `candidate` if
    /// that is longer than the current match.
    pub(super) fn advance(&mut self, before: &[u8], candidate: usize) {
        if self.from > 0 {
            if before.last() == Some(&before[self.from]) {
                self.len += 1;
                self.misses -= u8::from(self.misses > 0 && self.len.is_multiple_of(16));
            } else {
                (self.len, self.misses) = (0, self.misses + 1);
            }
            self.from = if self.misses > MOST_MISSES { 0 } else { self.from + 1 };
        }
        if self.len < LONGEST_CHECK && candidate != self.from {
            let pairs = before[..candidate].iter().rev().zip(before.iter().rev());
            let len = pairs.take(LONGEST_CHECK).take_while(|(old, new)| old == new).count();
            if len >= self.context && len > self.len {
                (self.from, self.len, self.misses) = (candidate, len, 0);
            }
        }
        self.expected = if self.from > 0 { 0x100 | u32::from(before[self.from]) } else { 0 };
        let length = match self.len {
            ..16 => self.len,
            len => (2 * len.ilog2() as usize + 8 + (len >> (len.ilog2() - 1) & 1))
                .min(LENGTH_CLASSES - 1),
        };
        self.class = length * 4 + usize::from(self.misses.min(3));
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Withdraws the prediction if the predicted byte is `wrong`, which the caller has ruled out.
    pub(super) fn rule_out(&mut self, wrong: u32) {
        if self.expected == wrong {
            self.expected = 0;
        }
    }

    pub(super) fn expected(&self) -> u32 {
        self.expected
    }

    /// Predicts the bit at `place`. Returns two inputs for the network, and a grade of the match
    /// from 0 (no match) to 7. `partial` is a 1 bit followed by the bits of this byte that are
    /// already coded.
    pub(super) fn predict(&mut self, partial: u32, place: u32) -> ([i16; 2], usize) {
        if self.expected >> (place + 1) != partial {
            self.used = usize::MAX;
            return ([0; 2], 0);
        }
        self.used = self.class * 2 + (self.expected >> place & 1) as usize;
        let one = self.estimates[self.used].one();
        ([stretch(one), (one >> 6) as i16 - 512], 1 + self.class / 16)
    }

    pub(super) fn learn(&mut self, bit: u8) {
        if let Some(estimate) = self.estimates.get_mut(self.used) {
            estimate.learn(bit);
        }
    }
}
