//! Joins the contexts, the match models and the network into one prediction for each bit.

use super::contexts::{CONTEXTS, MixerContexts, ORDERS, mix};
use super::history::{HISTORIES, Histories, HistoryTable};
use super::logistic::{Probability, stretch};
use super::matches::{GRADES, MatchModel};
use super::network::{INPUTS, Network, NetworkInputs};

/// How many bytes must agree to start a match, for the long and for the short match model.
const MATCH_CONTEXTS: [usize; 2] = [16, 4];
/// A match of at least this length is *sure*: it predicts the next byte without the network, which
/// is many times faster and nearly as good.
const SURE_MATCH: usize = 128;

pub(super) struct MixerModel {
    histories: &'static Histories,
    contexts: MixerContexts,
    table: HistoryTable,
    /// For each context and each bit history, the learned probability that the next bit is 1.
    meanings: Box<[[Probability; 256]; CONTEXTS]>,
    /// Predicts from the higher bits of the byte alone.
    order_zero: [Probability; 256],
    /// The probability that a sure match is right, for each byte that it may predict.
    holds: [Probability; 256],
    matches: [MatchModel; 2],
    network: Network,
}

impl MixerModel {
    pub(super) fn new(len: usize) -> Self {
        let histories = &*HISTORIES;
        let first_guess = histories.counts.map(|counts| {
            let [zeros, ones] = counts.map(u32::from);
            Probability::new(((3 * ones + 1) * 0xFFFF / (3 * (zeros + ones) + 2)) as u16, 2)
        });
        Self {
            histories,
            contexts: MixerContexts::new(),
            table: HistoryTable::new(len),
            meanings: Box::new([first_guess; CONTEXTS]),
            order_zero: [Probability::new(0x8000, 0); 256],
            holds: [Probability::new(0xFF00, 60); 256],
            matches: MATCH_CONTEXTS.map(|context| MatchModel::new(context, len)),
            network: Network::new([256, GRADES * GRADES, (ORDERS + 1) * 32, 256]),
        }
    }

    /// Codes the byte after `before` and returns it. `code` gets a question about the byte and
    /// the probability that the answer is 1, and returns the answer.
    pub(super) fn code_byte(
        &mut self,
        before: &[u8],
        mut code: impl FnMut(Question, u16) -> u8,
    ) -> u8 {
        let candidates = self.matches.each_mut().map(|found| found.look_up(before));
        for (found, candidate) in self.matches.iter_mut().zip(candidates) {
            found.advance(before, candidate);
        }
        let [long, short] = self.matches.each_ref().map(MatchModel::expected);
        if self.matches[0].len() >= SURE_MATCH {
            let (byte, holds) = (long as u8, &mut self.holds[long as usize & 0xFF]);
            let held = code(Question::Is(byte), holds.one().max(1));
            holds.learn(held);
            if held == 1 {
                self.contexts.push(byte);
                return byte;
            }
            self.matches.iter_mut().for_each(|found| found.rule_out(long));
        }
        self.network.pace(before.len());
        let hashes = self.contexts.hashes(if long == 0 { short } else { long });
        let mut partial = 1;
        for places in [[7, 6, 5, 4], [3, 2, 1, 0]] {
            let slots = self.table.find_all(hashes.map(|hash| mix(hash, partial.into())));
            let mut node = 1;
            for place in places {
                let bit = self.code_bit(&slots, node, partial, place, &mut code);
                node = node << 1 | usize::from(bit);
                partial = partial << 1 | u32::from(bit);
            }
        }
        self.contexts.push(partial as u8);
        partial as u8
    }

    /// `partial` is a 1 bit followed by the bits of this byte that are already coded. `node` has
    /// the same form, but covers only the current half of the byte.
    fn code_bit(
        &mut self,
        slots: &[usize; CONTEXTS],
        node: usize,
        partial: u32,
        place: u32,
        code: &mut impl FnMut(Question, u16) -> u8,
    ) -> u8 {
        let (table, node) = (&mut self.table.slots[..], node & 15);
        let mut seen = [0; CONTEXTS];
        let mut inputs: NetworkInputs = [0; INPUTS];
        let mut known_contexts = 0usize;
        for (context, &slot) in slots.iter().enumerate() {
            seen[context] = table[slot][node];
            let one = self.meanings[context][usize::from(seen[context])].one();
            let known = i16::from(seen[context] != 0);
            inputs[2 * context] = stretch(one) * known;
            inputs[2 * context + 1] = ((one >> 6) as i16 - 512) * known;
            known_contexts |= (known as usize) << context;
        }
        let (long, long_grade) = self.matches[0].predict(partial, place);
        let (short, short_grade) = self.matches[1].predict(partial, place);
        let order_zero = &mut self.order_zero[partial as usize & 0xFF];
        let others = [long[0], long[1], short[0], short[1], stretch(order_zero.one()), 256];
        inputs[2 * CONTEXTS..].copy_from_slice(&others);
        let orders = (known_contexts.trailing_ones() as usize).min(ORDERS);
        let position = usize::from(self.contexts.in_word()) * 2 + usize::from(place == 7);
        let picks = [
            partial as usize,
            long_grade * GRADES + short_grade,
            orders * 32 + (known_contexts >> ORDERS & 7) * 4 + position,
            self.contexts.last_byte().into(),
        ];

        let bit = code(Question::Bit(place), self.network.mix(&inputs, picks)) & 1;

        self.network.learn(&inputs, bit);
        order_zero.learn(bit);
        self.matches.iter_mut().for_each(|found| found.learn(bit));
        for (context, &slot) in slots.iter().enumerate() {
            let history = usize::from(seen[context]);
            self.meanings[context][history].learn(bit);
            table[slot][node] = self.histories.next[history][usize::from(bit)];
        }
        bit
    }
}

/// A question about the next byte.
pub(super) enum Question {
    /// What is its bit at this place?
    Bit(u32),
    /// Is it this byte?
    Is(u8),
}
