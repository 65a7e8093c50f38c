//! Spells a new token, either in full or as a *stem* (the start of a known token) plus the
//! remaining characters, whichever is cheaper.

use super::symbols::{self, CUTS, Codes, END_OF_SPELLING, SPELL, STEM, Table};
use super::tables::Tables;
use super::tokens::Token;
use super::vocabulary::Vocabulary;

/// Known tokens are looked up by this many of their first bytes. A shorter stem seldom saves enough
/// to pay for naming the token that it comes from.
const KEY_BYTES: usize = 4;
const KEY_BITS: u32 = 13;
/// How many known tokens are tried as a stem. A deeper search would find older tokens, which cost
/// more to name.
const DEPTH: usize = 24;

/// An index of the known tokens. Tokens whose first bytes hash to the same key form a chain.
pub(super) struct Stems {
    /// For each key, the latest token with that key, or 0.
    latest: Vec<u32>,
    /// For each token, the previous token on its chain, or 0.
    earlier: Vec<u32>,
    /// For each token, its key. A token shorter than `KEY_BYTES` has no key.
    keys: Vec<Option<u16>>,
}

fn key(bytes: &[u8]) -> Option<u16> {
    let start = u32::from_le_bytes(*bytes.first_chunk::<KEY_BYTES>()?) | 32;
    Some((start.wrapping_mul(0x9e37_79b1) >> (32 - KEY_BITS)) as u16)
}

impl Stems {
    pub(super) fn new() -> Self {
        Self { latest: vec![0; 1 << KEY_BITS], earlier: vec![0], keys: vec![None] }
    }

    /// Forgets all tokens but the first `count`.
    pub(super) fn truncate(&mut self, count: usize) {
        for (key, earlier) in self.keys.drain(count..).zip(self.earlier.drain(count..)).rev() {
            if let Some(key) = key {
                self.latest[usize::from(key)] = earlier;
            }
        }
    }

    /// Adds a token, which gets the next identifier.
    pub(super) fn add(&mut self, bytes: &[u8]) {
        let identifier = self.earlier.len() as u32;
        let key = key(bytes);
        let earlier = match key {
            Some(key) => std::mem::replace(&mut self.latest[usize::from(key)], identifier),
            None => 0,
        };
        self.earlier.push(earlier);
        self.keys.push(key);
    }

    /// The known tokens to try as a stem for `bytes`. The newest token is always tried first,
    /// because a shared vocabulary is sorted, so that each word often begins like the word before
    /// it.
    fn candidates(&self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let latest = key(bytes).map(|key| self.latest[usize::from(key)]);
        let chain = std::iter::successors(latest, |&token| Some(self.earlier[token as usize]));
        let newest = self.earlier.len() as u32 - 1;
        std::iter::once(newest).chain(chain.take_while(|&token| token > 0).take(DEPTH))
    }
}

pub(super) struct Speller<'a> {
    pub(super) tables: &'a Tables,
    pub(super) vocabulary: &'a Vocabulary,
    pub(super) stems: &'a Stems,
    pub(super) in_page: bool,
}

impl Speller<'_> {
    /// `steps` is the table for the step that announces the token.
    pub(super) fn spell(&self, token: Token, steps: Table, codes: &mut Codes) {
        let Token { kind, bytes } = token;
        let code_at = |place: usize| {
            let symbol = bytes.get(place).map_or(END_OF_SPELLING, |&byte| symbols::character(byte));
            (symbols::characters(kind, &bytes[..place]), symbol)
        };
        let (tables, stems) = (self.tables, symbols::stems(self.in_page));
        let fresh = SPELL + kind as u32;
        let (mut step, mut kept, mut numbers, mut best_saving) = (fresh, 0, None, 0);
        let (mut longest, mut spelt_price) = (0, tables.price(steps, fresh));
        for source in self.stems.candidates(bytes) {
            let Some((stem_step, length)) = stem(self.vocabulary.token(source), token) else {
                continue;
            };
            if length <= longest {
                continue;
            }
            let prices = (longest..length).map(code_at).map(|(at, code)| tables.price(at, code));
            (longest, spelt_price) = (length, spelt_price + prices.sum::<u32>());
            let back = self.vocabulary.len() - 1 - source;
            let cut = (self.vocabulary.token(source).bytes.len() - length) as u32;
            let price = tables.price(steps, stem_step)
                + tables.number_price(stems, back)
                + tables.number_price(CUTS, cut);
            if spelt_price > price + best_saving {
                (step, kept, numbers) = (stem_step, length, Some((back, cut)));
                best_saving = spelt_price - price;
            }
        }
        codes.symbol(steps, step);
        if let Some((back, cut)) = numbers {
            codes.number(stems, back);
            codes.number(CUTS, cut);
        }
        (kept..=bytes.len()).map(code_at).for_each(|(table, symbol)| codes.symbol(table, symbol));
    }
}

/// The step that takes the start of `token` from `source`, and the number of bytes that the two
/// have in common. `None` if `source` cannot serve as a stem.
fn stem(source: Token, token: Token) -> Option<(u32, usize)> {
    let ((first, rest), (wanted, more)) = (source.bytes.split_first()?, token.bytes.split_first()?);
    let length = 1 + rest.iter().zip(more).take_while(|(a, b)| a == b).count();
    let usable = source.kind == token.kind && first | 32 == wanted | 32;
    usable.then_some((STEM + u32::from(first != wanted), length))
}
