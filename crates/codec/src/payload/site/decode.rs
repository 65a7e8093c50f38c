//! Reads a stream's steps and rebuilds its text.

use super::ans::StreamReader;
use super::symbols::{self, CUTS, DISTANCES, FIRST_GROUP, FOLLOW, REPEAT, SPELL, STEM};
use super::tables::Tables;
use super::tokens::{Token, TokenKind};
use super::vocabulary::Vocabulary;
use crate::payload::{Damage, LARGEST_BODY};

/// The most tokens in a history. With this limit, every distance, length and place fits in the
/// uncoded bits that one step can carry.
pub(super) const MOST_TOKENS: usize = 1 << 23;

/// Tokens are limited in length, because the decoder in the browser reserves room for a token
/// before it knows the token's length.
const LONGEST_TOKEN: usize = 255;

/// The tokens of all streams read so far, in order. A *place* is an index into `tokens`.
#[derive(Clone)]
pub(super) struct History {
    pub(super) tokens: Vec<u32>,
    /// The streams' texts, end to end, so that a copy moves its bytes all at once.
    text: Vec<u8>,
    /// For each place, where its token starts in the text.
    starts: Vec<u32>,
    /// For each token, the places that directly follow its occurrences. Rewinding keeps the lists
    /// that it empties, so that they can be filled again.
    followers: Vec<Vec<u32>>,
}

/// A moment that a history can be rewound to.
#[derive(Clone, Copy)]
pub(super) struct HistoryMark {
    pub(super) tokens: usize,
    bytes: usize,
}

impl History {
    pub(super) fn new() -> Self {
        Self { tokens: vec![0], text: Vec::new(), starts: vec![0], followers: vec![Vec::new()] }
    }

    pub(super) fn mark(&self) -> HistoryMark {
        HistoryMark { tokens: self.tokens.len(), bytes: self.text.len() }
    }

    /// Forgets what was read since `mark`.
    pub(super) fn rewind(&mut self, mark: HistoryMark) {
        for &token in &self.tokens[mark.tokens - 1..self.tokens.len() - 1] {
            self.followers[token as usize].pop();
        }
        self.tokens.truncate(mark.tokens);
        self.starts.truncate(mark.tokens);
        self.text.truncate(mark.bytes);
    }

    /// The text from `place` on. If a stream ends with a word and the next begins with a word, the
    /// history has a space between them for the sake of copies. That space belongs to neither
    /// stream's text.
    pub(super) fn text_from(&self, place: usize) -> &[u8] {
        self.starts.get(place).map_or(&[], |&start| &self.text[start as usize..])
    }

    fn last_token(&self) -> u32 {
        self.tokens[self.tokens.len() - 1]
    }
}

/// Reads one stream into a history and a vocabulary.
pub(super) struct Decoder<'a> {
    pub(super) stream: StreamReader,
    pub(super) tables: &'a Tables,
    pub(super) history: &'a mut History,
    pub(super) vocabulary: &'a mut Vocabulary,
    pub(super) in_page: bool,
}

impl Decoder<'_> {
    pub(super) fn read_all(mut self) -> Result<(), Damage> {
        let first = self.history.tokens.len();
        let mut last_kind = TokenKind::Other;
        let mut step = FOLLOW;
        let mut distance = 0;
        while !self.stream.is_done() {
            let followers = self.followers().len();
            step = self.symbol(symbols::steps(self.in_page, last_kind, step, followers))?;
            if step < STEM {
                if step != REPEAT {
                    distance = self.read_distance(step)?;
                }
                let length = self.number(symbols::lengths(step))? + 1;
                self.copy(distance, length, first)?;
            } else {
                let identifier = if step < FIRST_GROUP {
                    self.read_new_token(step)?
                } else {
                    self.read_known_token(step)?
                };
                self.append(identifier);
                self.check_size(first)?;
            }
            last_kind = self.last_kind();
        }
        Ok(())
    }

    #[inline]
    fn symbol(&mut self, table: symbols::Table) -> Result<u32, Damage> {
        self.tables.read(&mut self.stream, table)
    }

    #[inline]
    fn number(&mut self, table: symbols::Table) -> Result<usize, Damage> {
        self.tables.read_number(&mut self.stream, table)
    }

    fn followers(&self) -> &[u32] {
        &self.history.followers[self.history.last_token() as usize]
    }

    fn last_kind(&self) -> TokenKind {
        self.vocabulary.token(self.history.last_token()).kind
    }

    /// Fails if the history or this stream's text has grown too large. `first` is the place at
    /// which this stream began.
    fn check_size(&self, first: usize) -> Result<(), Damage> {
        let bytes = self.history.text_from(first).len();
        if self.history.tokens.len() > MOST_TOKENS || bytes > LARGEST_BODY {
            return Err(Damage::TooLarge);
        }
        Ok(())
    }

    fn read_distance(&mut self, step: u32) -> Result<usize, Damage> {
        if step != FOLLOW {
            return Ok(self.number(DISTANCES)? + 1);
        }
        let back = self.number(symbols::followers(self.followers().len()))?;
        let source = self.followers().iter().nth_back(back).ok_or(Damage::Garbled)?;
        Ok(self.history.tokens.len() - *source as usize)
    }

    fn copy(&mut self, distance: usize, length: usize, first: usize) -> Result<(), Damage> {
        if !(1..self.history.tokens.len()).contains(&distance) {
            return Err(Damage::Garbled);
        }
        // A copy that overlaps its own output is made in rounds of at most `distance` tokens.
        let mut left = length;
        while left > 0 {
            let count = left.min(distance);
            self.copy_places(self.history.tokens.len() - distance, count);
            self.check_size(first)?;
            left -= count;
        }
        Ok(())
    }

    fn copy_places(&mut self, source: usize, count: usize) {
        self.part_words(self.vocabulary.token(self.history.tokens[source]).kind);
        let mut previous = self.history.last_token();
        let History { tokens, text, starts, followers } = &mut *self.history;
        let last = source + count - 1;
        let from = starts[source];
        let to = starts[last] as usize + self.vocabulary.token(tokens[last]).bytes.len();
        let shift = text.len() as u32 - from;
        text.extend_from_within(from as usize..to);

        let now = tokens.len();
        tokens.extend_from_within(source..=last);
        starts.extend_from_within(source..=last);
        for start in &mut starts[now..] {
            *start += shift;
        }
        for (&token, place) in tokens[now..].iter().zip(now as u32..) {
            followers[previous as usize].push(place);
            previous = token;
        }
    }

    #[inline]
    fn part_words(&mut self, next: TokenKind) {
        if next.is_word() && self.last_kind().is_word() {
            self.history.text.push(b' ');
        }
    }

    #[inline]
    fn append(&mut self, identifier: u32) {
        self.part_words(self.vocabulary.token(identifier).kind);
        let history = &mut *self.history;
        let previous = history.last_token();
        history.followers[previous as usize].push(history.tokens.len() as u32);
        history.tokens.push(identifier);
        history.starts.push(history.text.len() as u32);
        history.text.extend_from_slice(self.vocabulary.token(identifier).bytes);
    }

    fn read_known_token(&mut self, step: u32) -> Result<u32, Damage> {
        let group = self.vocabulary.group(step - FIRST_GROUP);
        let bits = group.len().checked_ilog2().ok_or(Damage::Garbled)?;
        let short = (2 << bits) - group.len() as u32;
        let mut place = self.stream.bits(bits)?;
        if place >= short {
            place += place - short + self.stream.bits(1)?;
        }
        let identifier = group[place as usize];
        self.vocabulary.promote(identifier);
        Ok(identifier)
    }

    fn read_new_token(&mut self, step: u32) -> Result<u32, Damage> {
        let (kind, mut bytes) = match step.checked_sub(SPELL) {
            Some(kind) => (TokenKind::ALL[kind as usize], Vec::with_capacity(32)),
            None => self.read_stem(step > STEM)?,
        };
        while let Some(byte) = symbols::byte_of(self.symbol(symbols::characters(kind, &bytes))?) {
            bytes.push(byte);
            if bytes.len() > LONGEST_TOKEN {
                return Err(Damage::Garbled);
            }
        }
        let identifier = self.vocabulary.add(Token { kind, bytes: &bytes }, self.in_page);
        if identifier as usize == self.history.followers.len() {
            self.history.followers.push(Vec::new());
        }
        Ok(identifier)
    }

    fn read_stem(&mut self, flipped: bool) -> Result<(TokenKind, Vec<u8>), Damage> {
        let back = self.number(symbols::stems(self.in_page))?;
        let source = (0..self.vocabulary.len()).nth_back(back).ok_or(Damage::Garbled)?;
        let cut = self.number(CUTS)?;
        let Token { kind, bytes } = self.vocabulary.token(source);
        let mut stem = bytes[..bytes.len().saturating_sub(cut)].to_vec();
        *stem.first_mut().ok_or(Damage::Garbled)? ^= 32 * u8::from(flipped);
        Ok((kind, stem))
    }
}
