//! Turns a text's tokens into steps, and the steps into codes.

use rustc_hash::FxHashMap;

use super::decode::MOST_TOKENS;
use super::parse::{ParseStep, Parser, TextToken};
use super::spell::{Speller, Stems};
use super::symbols::{self, Codes, DISTANCES, DISTANT, FIRST_GROUP, FOLLOW, SPELL, STEM};
use super::tables::Tables;
use super::tokens::{Token, TokenKind};
use super::vocabulary::Vocabulary;
use super::window::Window;
use crate::payload::Damage;

/// An index of the earlier streams, for finding known tokens, stems and text to copy. Texts are
/// added and removed as on a stack, each in time proportional to its own length.
pub(super) struct Encoder {
    /// Each token's identifier, by the token's key. A forged stream may define a token twice, and
    /// then the first definition counts.
    identifiers: FxHashMap<u64, u32>,
    /// Each token's key, indexed by identifier.
    keys: Vec<u64>,
    stems: Stems,
    window: Window,
}

/// The encoder's state before a text was added, for rewinding.
#[derive(Clone, Copy)]
pub(super) struct EncoderMark {
    places: usize,
    identifiers: usize,
}

/// A text whose tokens have been looked up.
#[derive(Default)]
struct Text<'a> {
    identifiers: Vec<u32>,
    tokens: Vec<TextToken>,
    new_tokens: Vec<Token<'a>>,
}

impl Encoder {
    /// An empty encoder, sized for a shared text of `shared_tokens` tokens.
    pub(super) fn new(shared_tokens: usize) -> Self {
        Self {
            identifiers: FxHashMap::default(),
            keys: vec![0],
            stems: Stems::new(),
            window: Window::new(shared_tokens),
        }
    }

    /// Indexes the part of a decoder's `history` that this encoder has not yet seen, and returns a
    /// mark for undoing that. `vocabulary` may also hold tokens from later streams, which are
    /// ignored.
    pub(super) fn catch_up(&mut self, history: &[u32], vocabulary: &Vocabulary) -> EncoderMark {
        let mark = self.mark();
        // Tokens are numbered in order of first appearance, so the highest identifier in the
        // history is the last token to index.
        let latest = history[mark.places..].iter().copied().max().unwrap_or(0);
        for identifier in mark.identifiers as u32..=latest {
            let token = vocabulary.token(identifier);
            self.stems.add(token.bytes);
            self.identifiers.entry(token.key()).or_insert(identifier);
            self.keys.push(token.key());
        }
        self.window.add_text(&history[mark.places..], self.keys.len());
        mark
    }

    fn mark(&self) -> EncoderMark {
        EncoderMark { places: self.window.history.len(), identifiers: self.keys.len() }
    }

    /// Removes the last text.
    pub(super) fn rewind(&mut self, mark: EncoderMark) {
        self.window.remove_text(mark.places);
        self.stems.truncate(mark.identifiers);
        for key in self.keys.drain(mark.identifiers..) {
            if self.identifiers.get(&key).is_some_and(|&found| found as usize >= mark.identifiers) {
                self.identifiers.remove(&key);
            }
        }
    }

    /// The codes for `text`. The encoder and `vocabulary` are left as they were.
    pub(super) fn encode<'a>(
        &mut self,
        vocabulary: &mut Vocabulary,
        tables: &Tables,
        text: impl Iterator<Item = Token<'a>>,
        in_page: bool,
    ) -> Result<Codes, Damage> {
        let mark = self.mark();
        let room = MOST_TOKENS.saturating_sub(mark.places);
        let text = self.look_up(text.take(room + 1));
        if text.tokens.len() > room {
            self.rewind(mark);
            return Err(Damage::TooLarge);
        }
        self.window.add_text(&text.identifiers, self.keys.len());

        let vocabulary_mark = vocabulary.mark();
        let writer = StepWriter {
            window: &self.window,
            stems: &mut self.stems,
            vocabulary,
            tables,
            in_page,
            new_tokens: text.new_tokens.into_iter(),
            codes: Codes::default(),
            at: mark.places,
            last_kind: TokenKind::Other,
            last_step: FOLLOW,
        };
        let codes = writer.write_all(Parser::new(&self.window, tables, &text.tokens, in_page));
        vocabulary.rewind(vocabulary_mark);
        self.rewind(mark);
        Ok(codes)
    }

    fn look_up<'a>(&mut self, tokens: impl Iterator<Item = Token<'a>>) -> Text<'a> {
        let mut text = Text::default();
        for token in tokens {
            let key = token.key();
            let next = self.keys.len() as u32;
            let identifier = *self.identifiers.entry(key).or_insert(next);
            let is_new = identifier == next;
            if is_new {
                self.keys.push(key);
                text.new_tokens.push(token);
            }
            text.identifiers.push(identifier);
            text.tokens.push(TextToken { kind: token.kind, is_new });
        }
        text
    }
}

struct StepWriter<'a> {
    window: &'a Window,
    stems: &'a mut Stems,
    vocabulary: &'a mut Vocabulary,
    tables: &'a Tables,
    in_page: bool,
    new_tokens: std::vec::IntoIter<Token<'a>>,
    codes: Codes,
    /// The place in the history at which the next step begins.
    at: usize,
    last_kind: TokenKind,
    last_step: u32,
}

impl StepWriter<'_> {
    fn write_all(mut self, mut parser: Parser) -> Codes {
        let mut stretch = Vec::new();
        // The parser reports a very long copy in parts. So each copy is held here until we know
        // whether the next step continues it.
        let mut waiting: Option<ParseStep> = None;
        while parser.next_stretch(self.vocabulary, &mut stretch) {
            while let Some(step) = stretch.pop() {
                if let Some(copy) = &mut waiting
                    && step.step < STEM
                    && step.distance == copy.distance
                {
                    copy.length += step.length;
                    continue;
                }
                if let Some(copy) = waiting.take() {
                    self.write(copy);
                }
                if step.step < STEM {
                    waiting = Some(step);
                } else {
                    self.write(step);
                }
            }
        }
        if let Some(copy) = waiting {
            self.write(copy);
        }
        self.codes
    }

    fn write(&mut self, step: ParseStep) {
        let followers = self.window.ranks[self.at] as usize;
        let steps = symbols::steps(self.in_page, self.last_kind, self.last_step, followers);
        if step.step < STEM {
            self.codes.symbol(steps, step.step);
            self.write_copy(step);
        } else if step.step == SPELL
            && let Some(token) = self.new_tokens.next()
        {
            self.write_new_token(token, steps);
        } else {
            self.write_known_token(steps);
        }
        self.at += step.length as usize;
        self.last_kind = self.vocabulary.token(self.window.history[self.at - 1]).kind;
        self.last_step = step.step;
    }

    fn write_copy(&mut self, copy: ParseStep) {
        if copy.step == FOLLOW {
            let followers = self.window.ranks[self.at];
            let back = followers - self.window.ranks[self.at - copy.distance as usize] - 1;
            self.codes.number(symbols::followers(followers as usize), back);
        } else if copy.step == DISTANT {
            self.codes.number(DISTANCES, copy.distance - 1);
        }
        self.codes.number(symbols::lengths(copy.step), copy.length - 1);
    }

    fn write_new_token(&mut self, token: Token, steps: symbols::Table) {
        let speller = Speller {
            tables: self.tables,
            vocabulary: self.vocabulary,
            stems: self.stems,
            in_page: self.in_page,
        };
        speller.spell(token, steps, &mut self.codes);
        self.stems.add(token.bytes);
        self.vocabulary.add(token, self.in_page);
    }

    fn write_known_token(&mut self, steps: symbols::Table) {
        let identifier = self.window.history[self.at];
        let (group, place) = self.vocabulary.name(identifier);
        self.codes.symbol(steps, FIRST_GROUP + group);
        self.codes.below(self.vocabulary.group(group).len() as u32, place);
        self.vocabulary.promote(identifier);
    }
}
