//! Chooses the literals and copies that write a text in the fewest bits.
//!
//! The parser takes a stretch of the text at a time. It goes through the stretch place by place, and
//! keeps for each later place the cheapest way to get there, at the model's present prices.

use super::Effort;
use super::matches::Matches;
use super::model::{History, LONG_COPY, Model, PRICE_OF_A_BIT, Question, SCALE_BITS, Step};

/// A stretch ends where no copy reaches across, or at the latest after this many bytes.
const LONGEST_STRETCH: usize = 1024;
/// In choosing between two long copies, each further byte is taken to save this much.
const WORTH_OF_A_BYTE: i64 = 2 * PRICE_OF_A_BIT as i64;
/// A copy is not tried if it could start earlier for at least this much less. With a smaller lead,
/// the byte that the earlier copy must also take may cost more than the lead.
const CLEAR_LEAD: u32 = 3 * PRICE_OF_A_BIT;

#[derive(Clone, Copy, Default)]
pub(super) struct Choice {
    pub(super) step: Step,
    pub(super) length: usize,
    /// A literal keeps the distance of the last copy.
    pub(super) distance: usize,
}

/// The cheapest known way from the start of the stretch to some place.
#[derive(Clone, Copy)]
struct Arrival {
    price: u32,
    last: Choice,
    history: History,
}

/// A copy that could start at the present place, with the price of the way up to its first byte.
#[derive(Clone, Copy)]
struct Offer {
    choice: Choice,
    age: usize,
    price: u32,
}

pub(super) struct Parser<'a> {
    text: &'a [u8],
    matches: &'a Matches<'a>,
    /// A copy of this length is taken at once, and ends the stretch.
    long_enough: usize,
    /// An entry for each place from the start of the stretch on.
    arrivals: Vec<Arrival>,
    offers: Vec<Offer>,
    /// The offers at the place before the present one.
    last_offers: Vec<Offer>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a [u8], matches: &'a Matches, effort: Effort) -> Self {
        let long_enough = match effort {
            Effort::Quick => 4,
            Effort::Thorough => 96,
        };
        let (arrivals, offers, last_offers) = Default::default();
        Self { text, matches, long_enough, arrivals, offers, last_offers }
    }

    /// Returns the choices for the stretch that begins at `start`. There is at least one.
    pub(super) fn next_choices(
        &mut self,
        model: &Model,
        start: usize,
        history: History,
    ) -> Vec<Choice> {
        self.arrivals.clear();
        self.arrivals.push(Arrival { price: 0, last: Choice::default(), history });
        self.offers.clear();
        let mut choices = Vec::new();
        let mut done = 0;
        while done == 0 || done + 1 < self.arrivals.len() && done < LONGEST_STRETCH {
            self.find_offers(model, start + done, self.arrivals[done]);
            if let Some(long) = self.best_long_offer() {
                choices.push(long);
                break;
            }
            self.try_literal(model, start + done, done);
            self.try_offers(model, start + done, done);
            done += 1;
        }
        while done > 0 {
            choices.push(self.arrivals[done].last);
            done -= self.arrivals[done].last.length;
        }
        choices.reverse();
        choices
    }

    fn find_offers(&mut self, model: &Model, at: usize, Arrival { price, history, .. }: Arrival) {
        std::mem::swap(&mut self.offers, &mut self.last_offers);
        self.offers.clear();
        let (before, matches) = (&self.text[..at], self.matches);
        let price = price + yes_or_no_prices(model, Question::is_copy(before, history))[1];
        let mut step_prices = [0; 2];
        if history.may_repeat() {
            step_prices = yes_or_no_prices(model, Question::names_source(before, history));
            let (distance, length) = (history.distance, matches.length(at, history.distance));
            let choice = Choice { step: Step::Repeat, length, distance };
            let offer = Offer { choice, age: 0, price: price + step_prices[0] };
            self.offers.extend((length > 0).then_some(offer));
        }
        let question = Question::source(before, matches.source_count(at));
        matches.search(at, self.long_enough.max(LONG_COPY), |distance, length| {
            let age = matches.age(at, distance);
            let price = price + step_prices[1] + number_price(model, question, age);
            let choice = Choice { step: Step::Copy, length, distance };
            self.offers.push(Offer { choice, age, price });
        });
    }

    fn best_long_offer(&self) -> Option<Choice> {
        let long = self.offers.iter().filter(|offer| offer.choice.length >= self.long_enough);
        let worth = |it: &&Offer| it.choice.length as i64 * WORTH_OF_A_BYTE - i64::from(it.price);
        long.max_by_key(worth).map(|offer| offer.choice)
    }

    /// `done` is how far `at` lies from the start of the stretch.
    fn try_literal(&mut self, model: &Model, at: usize, done: usize) {
        let (before, Arrival { price, history, .. }) = (&self.text[..at], self.arrivals[done]);
        let price = price
            + yes_or_no_prices(model, Question::is_copy(before, history))[0]
            + bits_price(model, Question::literal(before), u8::BITS, self.text[at].into());
        self.arrive(
            done,
            Choice { step: Step::Literal, length: 1, distance: history.distance },
            price,
        );
    }

    /// Tries each offer at each of its lengths.
    fn try_offers(&mut self, model: &Model, at: usize, done: usize) {
        for number in 0..self.offers.len() {
            let Offer { choice, age, mut price } = self.offers[number];
            // Most offers are only the tail of a copy that could start a byte earlier for less.
            let is_better = |it: &&Offer| {
                it.choice.distance == choice.distance && it.price + CLEAR_LEAD <= price
            };
            if let Some(earlier) = self.last_offers.iter().find(is_better) {
                self.offers[number].price = earlier.price;
                continue;
            }
            for length in 1..=choice.length.min(LONG_COPY - 1) {
                let before = &self.text[..at + length];
                let question = Question::goes_on(before, choice.distance, age, length);
                let [stopping, going_on] = yes_or_no_prices(model, question);
                self.arrive(done, Choice { length, ..choice }, price + stopping);
                price += going_on;
            }
            for length in LONG_COPY..=choice.length {
                let rest = number_price(model, Question::REST_OF_LENGTH, length - (LONG_COPY - 1));
                self.arrive(done, Choice { length, ..choice }, price + rest);
            }
        }
    }

    /// Keeps `last` as the way to the place where it ends, unless a cheaper way is known. A copy's
    /// lengths are tried in rising order, so that place is at most one beyond all known places.
    fn arrive(&mut self, done: usize, last: Choice, price: u32) {
        let history = self.arrivals[done].history.after(last.step, last.distance);
        let arrival = Arrival { price, last, history };
        match self.arrivals.get_mut(done + last.length) {
            Some(known) if known.price <= price => {}
            Some(known) => *known = arrival,
            None => self.arrivals.push(arrival),
        }
    }
}

/// The price of a no, and then the price of a yes.
fn yes_or_no_prices(model: &Model, question: Question) -> [u32; 2] {
    model.prices(model.rows(question), 1)
}

fn bits_price(model: &Model, question: Question, count: u32, value: usize) -> u32 {
    let (rows, leaf) = (model.rows(question), 1 << count | value);
    (0..count).map(|below| model.prices(rows, leaf >> (below + 1))[(leaf >> below) % 2]).sum()
}

fn number_price(model: &Model, question: Question, number: usize) -> u32 {
    let lower_digits = number.ilog2();
    bits_price(model, question, SCALE_BITS, lower_digits as usize) + lower_digits * PRICE_OF_A_BIT
}
