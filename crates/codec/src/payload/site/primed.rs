//! A coder that has read the shared streams, and is ready to code any number of pages on any number
//! of threads.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::ans::StreamReader;
use super::coder::{Coder, Learnt};
use super::symbols::Codes;
use super::tables::Tables;
use super::tokens::{Token, tokens};
use crate::payload::Damage;

pub struct Primed {
    tables: Arc<Tables>,
    shared: Learnt,
    /// Coders that no thread is using. They are kept because making a coder takes longer than
    /// coding a page.
    spare: Mutex<Vec<Coder>>,
}

impl Primed {
    /// A coder that knows no text yet.
    pub(super) fn blank(tables: Arc<Tables>) -> Self {
        Self { tables, shared: Learnt::new(), spare: Mutex::default() }
    }

    pub fn from_base(stream: &[u8]) -> Result<Self, Damage> {
        let mut stream = StreamReader::new(stream)?;
        Self::blank(Arc::new(Tables::read_listing(&mut stream)?)).after(stream)
    }

    /// The coder after it has also read the template's stream `stream`.
    pub fn extended(&self, stream: &[u8]) -> Result<Self, Damage> {
        self.after(StreamReader::new(stream)?)
    }

    fn after(&self, stream: StreamReader) -> Result<Self, Damage> {
        let mut shared = self.shared.clone();
        shared.read_shared(stream, &self.tables)?;
        Ok(Self { tables: Arc::clone(&self.tables), shared, spare: Mutex::default() })
    }

    pub fn decode_page(&self, stream: &[u8]) -> Result<Vec<u8>, Damage> {
        self.decode_after(None, stream)
    }

    pub fn encode_page(&self, text: &[u8]) -> Result<String, Damage> {
        self.encode_after(None, text)
    }

    /// Decodes a page that was coded against the stream `reference`, or against no reference.
    pub fn decode_after(&self, reference: Option<&[u8]>, stream: &[u8]) -> Result<Vec<u8>, Damage> {
        self.decode_sequel(reference.as_slice(), stream)
    }

    /// Decodes a page that was coded against the chain `references`, in which each stream was coded
    /// against the streams before it.
    pub fn decode_sequel(&self, references: &[&[u8]], stream: &[u8]) -> Result<Vec<u8>, Damage> {
        self.with_coder(references, |coder| coder.decode_page(stream, &self.tables))
    }

    /// Encodes a page against the stream `reference`, or against no reference. Any result of
    /// `encode_page` can serve as a reference.
    pub fn encode_after(&self, reference: Option<&[u8]>, text: &[u8]) -> Result<String, Damage> {
        self.encode_sequel(reference.as_slice(), text)
    }

    pub fn encode_sequel(&self, references: &[&[u8]], text: &[u8]) -> Result<String, Damage> {
        Ok(self.tables.write(&self.page_codes(references, text)?))
    }

    pub(super) fn page_codes(&self, references: &[&[u8]], text: &[u8]) -> Result<Codes, Damage> {
        self.with_coder(references, |coder| {
            coder.encode(&self.shared, &self.tables, tokens(text), true)
        })
    }

    pub(super) fn shared_codes(&self, text: &[Token]) -> Result<Codes, Damage> {
        let text = text.iter().copied();
        self.with_coder(&[], |coder| coder.encode(&self.shared, &self.tables, text, false))
    }

    pub(super) fn tables(&self) -> &Tables {
        &self.tables
    }

    /// The texts of the shared streams, end to end.
    pub fn shared_text(&self) -> &[u8] {
        self.shared.history.text_from(0)
    }

    fn with_coder<T>(
        &self,
        references: &[&[u8]],
        work: impl FnOnce(&mut Coder) -> Result<T, Damage>,
    ) -> Result<T, Damage> {
        let mut coder =
            self.take_spare(references).unwrap_or_else(|| Coder::new(self.shared.clone()));
        let result = coder.set_references(references, &self.tables).and_then(|()| work(&mut coder));
        self.spare().push(coder);
        result
    }

    /// Takes the spare coder that has already read most of `references`. Among equals, it takes the
    /// coder that was used last.
    fn take_spare(&self, references: &[&[u8]]) -> Option<Coder> {
        let mut spare = self.spare();
        let best = (0..spare.len()).max_by_key(|&at| spare[at].references_in_common(references))?;
        Some(spare.remove(best))
    }

    fn spare(&self) -> MutexGuard<'_, Vec<Coder>> {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
