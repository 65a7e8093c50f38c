//! Mixes predictions by weights that it learns as it goes.
//!
//! The first layer has several neurons, each with many sets of weights, from which a context picks
//! one. They work on 16-bit numbers in arrays of fixed length, which the compiler turns into vector
//! code. One more neuron mixes their outputs.

use super::logistic::{MOST_ODDS, squash};

pub(super) const INPUTS: usize = 24;
pub(super) const NEURONS: usize = 4;
/// A weight of 1.0 is `1 << UNIT_BITS`. More bits would learn more exactly, but a 16-bit weight
/// must still be able to reach 2.0.
const UNIT_BITS: u32 = 14;

/// The value that each weight starts with, about 0.15. The first predictions are then a little more
/// than the mean of the inputs.
const FIRST_WEIGHT: i16 = 2400;
/// The network does not learn from a bit if its prediction was off by less than this many
/// 65,536ths. That skips most of the training. A threshold four times as high would cost 0.5% in
/// size.
const NEAR_ENOUGH: i32 = 256;

pub(super) type NetworkInputs = [i16; INPUTS];

pub(super) struct Network {
    weights: Vec<NetworkInputs>,
    firsts: [usize; NEURONS],
    picked: [usize; NEURONS],
    odds: [i32; NEURONS],
    last_weights: [i32; NEURONS],
    one: u16,
    rate: i32,
}

impl Network {
    /// `sets` holds the number of weight sets of each neuron.
    pub(super) fn new(sets: [usize; NEURONS]) -> Self {
        Self {
            weights: vec![[FIRST_WEIGHT; INPUTS]; sets.iter().sum()],
            firsts: std::array::from_fn(|neuron| sets[..neuron].iter().sum()),
            picked: [0; NEURONS],
            odds: [0; NEURONS],
            last_weights: [(1 << 16) / NEURONS as i32; NEURONS],
            one: 0,
            rate: 0,
        }
    }

    /// Learning is quick at first and slows as `position`, in bytes, grows. A rate above 64 would
    /// overflow a step.
    pub(super) fn pace(&mut self, position: usize) {
        self.rate = 24 + (40 * 65536 / (65536 + position)) as i32;
    }

    pub(super) fn mix(&mut self, inputs: &NetworkInputs, picks: [usize; NEURONS]) -> u16 {
        let mut sum = 0;
        for (neuron, pick) in picks.into_iter().enumerate() {
            self.picked[neuron] = self.firsts[neuron] + pick;
            let dot = dot(&self.weights[self.picked[neuron]], inputs);
            self.odds[neuron] = (dot >> UNIT_BITS).clamp(-MOST_ODDS, MOST_ODDS);
            sum += (self.odds[neuron] * self.last_weights[neuron]) >> 8;
        }
        self.one = squash(sum >> 8);
        self.one
    }

    pub(super) fn learn(&mut self, inputs: &NetworkInputs, bit: u8) {
        let target = i32::from(bit) << 16;
        let miss = target - i32::from(self.one);
        if miss.abs() < NEAR_ENOUGH {
            return;
        }
        for neuron in 0..NEURONS {
            let odds = self.odds[neuron];
            let weight = &mut self.last_weights[neuron];
            *weight = (*weight + ((miss * odds + (1 << 17)) >> 18)).clamp(-1 << 18, 1 << 18);
            let step = ((target - i32::from(squash(odds))) * self.rate) >> 7;
            train(&mut self.weights[self.picked[neuron]], inputs, step as i16);
        }
    }
}

// If this function or `train` is inlined, the compiler no longer turns it into vector code.
#[inline(never)]
fn dot(weights: &NetworkInputs, inputs: &NetworkInputs) -> i32 {
    let products = weights.iter().zip(inputs).map(|(&w, &x)| i32::from(w) * i32::from(x));
    products.fold(0, i32::wrapping_add)
}

#[inline(never)]
fn train(weights: &mut NetworkInputs, inputs: &NetworkInputs, step: i16) {
    for (weight, &input) in weights.iter_mut().zip(inputs) {
        let twice = ((i32::from(input) * i32::from(step)) >> 16) as i16;
        *weight = weight.saturating_add((twice + 1) >> 1);
    }
}
