//! Finds a cheap row of steps for a text: a shortest path over its tokens, at the tables' prices.
//!
//! Each place remembers only the cheapest way to reach it, along with that way's last step and
//! distance, on which the next step's price depends.
//!
//! The path is settled stretch by stretch. A stretch ends at a place that no step leaps over, so
//! that every path goes through it. The encoder writes each stretch before the next is parsed,
//! which keeps the vocabulary, and so the price of naming a token, up to date.

use super::symbols::{self, DISTANCES, DISTANT, FIRST_GROUP, FOLLOW, REPEAT, SPELL, Table};
use super::tables::{BIT, Tables, price_of_one_in};
use super::tokens::TokenKind;
use super::vocabulary::{Vocabulary, first_group};
use super::window::{LONGEST_MATCH, Match, Window};

/// Inside a match, only this many places before its end are tried as the start of a better match.
/// Trying more saves bytes on markup, and costs time in proportion. The gain is largest after a
/// long shared text, and a user who asks for such a text wants the smallest site. So
/// `THOROUGH_OVERLAP` applies there.
const OVERLAP: usize = 4;
const THOROUGH_OVERLAP: usize = 16;
const LONG_SHARED_TEXT: usize = 30_000;

/// The first places after a copy's end are always worth trying, and this is their number. A copy
/// often ends at a part of a template that differs from page to page, and the template goes on
/// right after that part.
const AFTER_COPY: usize = 2;
/// Inside one match, the search gives up after this many places from which no copy led farther.
const MOST_VAIN_TRIES: usize = 16;

/// Few copies cost less than this. A copy to a place that is already reached helps only if it is
/// cheaper than the known way there. Assuming this lowest price lets us rule out most such copies
/// without searching for them.
const CHEAPEST_COPY: u32 = 8 * BIT;

/// An extra price for naming a token. Naming moves the token into a smaller group, which makes that
/// group's other members cost more.
const NAMING_BIAS: u32 = BIT * 3 / 8;

/// What the parser needs to know of a token of the text.
#[derive(Clone, Copy)]
pub(super) struct TextToken {
    pub(super) kind: TokenKind,
    /// Whether this is the token's first occurrence.
    pub(super) is_new: bool,
}

#[derive(Clone, Copy)]
pub(super) struct ParseStep {
    /// The kind of step: one of the copying steps, or `SPELL` for a new token, or `FIRST_GROUP` for
    /// a known token of any group.
    pub(super) step: u32,
    pub(super) length: u32,
    /// The distance of this copy. For a step that is no copy, this is the distance of the last
    /// copy.
    pub(super) distance: u32,
    /// The price of the whole way from the start of the stretch.
    price: u32,
}

const UNREACHED: ParseStep = ParseStep { step: FOLLOW, length: 0, distance: 0, price: u32::MAX };

/// Parses a text, whose tokens must be the last ones in the window's history.
pub(super) struct Parser<'a> {
    window: &'a Window,
    tables: &'a Tables,
    text: &'a [TextToken],
    in_page: bool,
    /// The text's first place in the window. All other places here count from it.
    start: usize,
    overlap: usize,
    /// For each place, the last step of the cheapest way to it.
    arrivals: Vec<ParseStep>,
    /// Places just past a copy's natural end. They are tried even inside a longer match.
    promising: Vec<bool>,
    /// The place to try next.
    from: usize,
    /// The farthest place that any step reaches.
    farthest: usize,
    /// The farthest place that a near copy reaches, and how many places have been tried in vain
    /// since a copy first reached it.
    covered: usize,
    vain_tries: usize,
    /// A copy that starts more than this many places before `covered` cannot lead past `covered`.
    lead: usize,
    /// The twins of the place being tried and of the next place. A twin is an earlier place with
    /// the same token after the same token. The next place's twins give this place's distant
    /// matches.
    twins: Vec<Match>,
    next_twins: Vec<Match>,
    next_twins_place: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn new(
        window: &'a Window,
        tables: &'a Tables,
        text: &'a [TextToken],
        in_page: bool,
    ) -> Self {
        let start = window.history.len() - text.len();
        Self {
            window,
            tables,
            text,
            in_page,
            start,
            overlap: if start > LONG_SHARED_TEXT { THOROUGH_OVERLAP } else { OVERLAP },
            arrivals: vec![UNREACHED; text.len() + 1],
            promising: vec![false; text.len() + AFTER_COPY + 1],
            from: 0,
            farthest: 0,
            covered: 0,
            vain_tries: 0,
            lead: 0,
            twins: Vec::new(),
            next_twins: Vec::new(),
            next_twins_place: usize::MAX,
        }
    }

    /// Puts the next stretch's steps into `steps`, last first. Returns false at the text's end.
    pub(super) fn next_stretch(
        &mut self,
        vocabulary: &Vocabulary,
        steps: &mut Vec<ParseStep>,
    ) -> bool {
        let first = self.from;
        if first == self.text.len() {
            return false;
        }
        self.arrivals[first].price = 0;
        loop {
            let end = self.from + self.try_place(vocabulary);
            if end > self.covered {
                self.covered = end;
                self.vain_tries = 0;
                self.lead = self.window.longest_lead(self.start + end);
            } else {
                self.vain_tries += 1;
            }
            self.from += 1;
            while !self.is_worth_trying() {
                self.from += 1;
            }
            if self.from == self.farthest {
                break;
            }
        }
        let mut end = self.from;
        while end > first {
            steps.push(self.arrivals[end]);
            end -= self.arrivals[end].length as usize;
        }
        true
    }

    #[inline]
    fn is_worth_trying(&self) -> bool {
        if self.arrivals[self.from].price == u32::MAX {
            return false;
        }
        let ahead = self.covered.saturating_sub(self.from);
        // A match that was cut off at `LONGEST_MATCH` would seem to be beaten from every later
        // place, so the places far from its end are not tried.
        let may_try_more = self.vain_tries < MOST_VAIN_TRIES && ahead <= LONGEST_MATCH / 2;
        let may_gain = || {
            let price = self.arrivals[self.from].price + CHEAPEST_COPY;
            ahead <= self.lead || price <= self.arrivals[self.covered].price
        };
        ahead <= self.overlap.min(self.lead)
            || may_try_more && self.promising[self.from] && may_gain()
    }

    /// Offers every step that can start at `self.from`, and returns how many tokens the longest
    /// near copy covers. A distant copy does not count, because it is often cheaper to name its
    /// first token and then take a `FOLLOW` step.
    #[inline]
    fn try_place(&mut self, vocabulary: &Vocabulary) -> usize {
        let window = self.window;
        let at = self.start + self.from;
        let arrival = self.arrivals[self.from];
        if self.text[self.from].is_new {
            // No copy can give this token, so every path pays the same for it.
            self.offer(ParseStep { step: SPELL, length: 1, ..arrival });
            return 0;
        }
        let rank = window.ranks[at];
        let last_kind =
            self.from.checked_sub(1).map_or(TokenKind::Other, |last| self.text[last].kind);
        let steps = symbols::steps(self.in_page, last_kind, arrival.step, rank as usize);
        let price = arrival.price + self.naming_price(vocabulary, steps);
        self.offer(ParseStep { step: FIRST_GROUP, length: 1, price, ..arrival });

        let mut repeated = 0;
        if arrival.distance > 0 {
            let source = at - arrival.distance as usize;
            repeated = window.match_length(source, at);
            let price = arrival.price + self.tables.price(steps, REPEAT);
            self.offer_copy(REPEAT, Match { source, length: repeated }, price, 0);
        }

        self.find_twins(at);
        let mut beaten = 0;
        let follow_price = arrival.price + self.tables.price(steps, FOLLOW);
        for index in 0..self.twins.len() {
            let twin = self.twins[index];
            let back = rank - window.ranks[twin.source] - 1;
            let price = self.tables.number_price(symbols::followers(rank as usize), back);
            self.offer_copy(FOLLOW, twin, follow_price + price, beaten);
            beaten = twin.length;
        }
        let longest = repeated.max(beaten);

        let distant_price = arrival.price + self.tables.price(steps, DISTANT);
        for index in 0..self.next_twins.len() {
            let Match { source, length } = self.next_twins[index];
            // Token 0 stands only at place 0, which no copy may start from.
            if source > 1 && length + 1 > beaten {
                let price = self.tables.number_price(DISTANCES, (at - source) as u32);
                let found = Match { source: source - 1, length: length + 1 };
                self.offer_copy(DISTANT, found, distant_price + price, beaten.max(1));
                beaten = found.length;
            }
        }
        longest
    }

    #[inline]
    fn find_twins(&mut self, at: usize) {
        if self.next_twins_place == at {
            std::mem::swap(&mut self.twins, &mut self.next_twins);
        } else {
            self.window.matches(at, &mut self.twins);
        }
        self.next_twins_place = at + 1;
        self.window.matches(at + 1, &mut self.next_twins);
    }

    #[inline]
    fn naming_price(&self, vocabulary: &Vocabulary, steps: Table) -> u32 {
        let identifier = self.window.history[self.start + self.from];
        let group = if identifier < vocabulary.len() {
            vocabulary.name(identifier).0
        } else {
            // The token is first spelled earlier in this stretch, so the vocabulary lacks it yet.
            first_group(self.text[self.from].kind, self.in_page)
        };
        let members = vocabulary.group(group).len() as u32;
        let price = self.tables.price(steps, FIRST_GROUP + group) + price_of_one_in(members.max(1));
        price + NAMING_BIAS
    }

    #[inline]
    fn offer(&mut self, step: ParseStep) {
        let end = self.from + step.length as usize;
        self.farthest = self.farthest.max(end);
        if step.price < self.arrivals[end].price {
            self.arrivals[end] = step;
        }
    }

    /// Offers a copy at its full length, and also at a few shorter lengths. Lengths up to `beaten`
    /// are left out, because another copy has already been offered for them.
    #[inline]
    fn offer_copy(&mut self, step: u32, found: Match, price: u32, beaten: usize) {
        if found.length == 0 {
            return;
        }
        let end = self.from + found.length;
        self.promising[end..end + AFTER_COPY].fill(true);
        let distance = (self.start + self.from - found.source) as u32;
        let shortest = found.length.saturating_sub(self.overlap).max(beaten + 1);
        for length in shortest as u32..=found.length as u32 {
            let price = price + self.tables.number_price(symbols::lengths(step), length - 1);
            self.offer(ParseStep { step, length, distance, price });
        }
    }
}
