//! One thread's coder. It has read the shared streams, and then a chain of references.
//!
//! After a page or a reference has been used, the coder rewinds to its earlier state. Rewinding
//! takes time in proportion to the length of that page or reference, however large the shared file
//! is.

use super::ans::StreamReader;
use super::decode::{Decoder, History, HistoryMark};
use super::encode::{Encoder, EncoderMark};
use super::symbols::Codes;
use super::tables::Tables;
use super::tokens::Token;
use super::vocabulary::{Vocabulary, VocabularyMark};
use crate::payload::Damage;

/// The decoder's state after the streams that it has read so far.
#[derive(Clone)]
pub(super) struct Learnt {
    pub(super) history: History,
    vocabulary: Vocabulary,
}

#[derive(Clone, Copy)]
struct Mark {
    history: HistoryMark,
    vocabulary: VocabularyMark,
}

impl Learnt {
    pub(super) fn new() -> Self {
        Self { history: History::new(), vocabulary: Vocabulary::new() }
    }

    /// Reads one more stream, and returns a mark for rewinding to the state before it. A damaged
    /// stream leaves the state unchanged.
    fn read(
        &mut self,
        stream: StreamReader,
        tables: &Tables,
        in_page: bool,
    ) -> Result<Mark, Damage> {
        let mark = Mark { history: self.history.mark(), vocabulary: self.vocabulary.mark() };
        let Self { history, vocabulary } = self;
        let result = Decoder { stream, tables, history, vocabulary, in_page }.read_all();
        if result.is_err() {
            self.rewind(mark);
        }
        result.map(|()| mark)
    }

    pub(super) fn read_shared(
        &mut self,
        stream: StreamReader,
        tables: &Tables,
    ) -> Result<(), Damage> {
        self.read(stream, tables, false).map(|_| ())
    }

    fn rewind(&mut self, mark: Mark) {
        self.history.rewind(mark.history);
        self.vocabulary.rewind(mark.vocabulary);
    }
}

struct LoadedReference {
    stream: Vec<u8>,
    before: Mark,
    /// The length of the history after this reference was read.
    tokens_after: usize,
    /// The encoder's state before this reference. `None` until the encoder has indexed the
    /// reference.
    encoder_before: Option<EncoderMark>,
}

pub(super) struct Coder {
    learnt: Learnt,
    /// The encoder is made only when it is first needed, because restoring a site never needs it.
    encoder: Option<Encoder>,
    references: Vec<LoadedReference>,
}

impl Coder {
    pub(super) fn new(shared: Learnt) -> Self {
        Self { learnt: shared, encoder: None, references: Vec::new() }
    }

    /// How many of `streams`, from the first on, this coder has read already.
    pub(super) fn references_in_common(&self, streams: &[&[u8]]) -> usize {
        let pairs = self.references.iter().zip(streams);
        pairs.take_while(|(loaded, stream)| loaded.stream == **stream).count()
    }

    /// Loads the references `streams`, so that the next pages are coded against them. Each
    /// reference was itself coded against the references before it.
    pub(super) fn set_references(
        &mut self,
        streams: &[&[u8]],
        tables: &Tables,
    ) -> Result<(), Damage> {
        let kept = self.references_in_common(streams);
        for old in self.references.drain(kept..).rev() {
            self.learnt.rewind(old.before);
            if let Some((encoder, mark)) = self.encoder.as_mut().zip(old.encoder_before) {
                encoder.rewind(mark);
            }
        }
        for stream in &streams[kept..] {
            let before = self.learnt.read(StreamReader::new(stream)?, tables, true)?;
            let tokens_after = self.learnt.history.tokens.len();
            let stream = stream.to_vec();
            self.references.push(LoadedReference {
                stream,
                before,
                tokens_after,
                encoder_before: None,
            });
        }
        Ok(())
    }

    pub(super) fn decode_page(
        &mut self,
        stream: &[u8],
        tables: &Tables,
    ) -> Result<Vec<u8>, Damage> {
        let before = self.learnt.read(StreamReader::new(stream)?, tables, true)?;
        let text = self.learnt.history.text_from(before.history.tokens).to_vec();
        self.learnt.rewind(before);
        Ok(text)
    }

    /// Encodes `text`. `shared` must be the state from which this coder was made.
    pub(super) fn encode<'a>(
        &mut self,
        shared: &Learnt,
        tables: &Tables,
        text: impl Iterator<Item = Token<'a>>,
        in_page: bool,
    ) -> Result<Codes, Damage> {
        let encoder = self.encoder.get_or_insert_with(|| {
            let mut encoder = Encoder::new(shared.history.tokens.len());
            encoder.catch_up(&shared.history.tokens, &shared.vocabulary);
            encoder
        });
        let Learnt { history, vocabulary } = &mut self.learnt;
        for reference in self.references.iter_mut().filter(|one| one.encoder_before.is_none()) {
            let tokens = &history.tokens[..reference.tokens_after];
            reference.encoder_before = Some(encoder.catch_up(tokens, vocabulary));
        }
        encoder.encode(vocabulary, tables, text, in_page)
    }
}
