//! Decodes a part into its steps and values. A `DocumentWalk` then turns those into text or events.

use std::ops::Range;
use std::sync::Arc;

use super::charset::Charset;
use super::coder::Compressor;
use super::content::codec::ValueCodec;
use super::content::load::{ValueLoader, ValueSpan};
use super::dtd::model::Particle;
use super::limits::{MAX_DOCUMENT, MAX_DOCUMENTS, MAX_STEPS, MAX_VOCABULARY};
use super::structure::{differential, tokens};
use super::vocabulary::{self, Element, XmlStep};
use super::{indent, part, streams};
use crate::wire::{Cursor, Decoded};
use sxhc_common::damage::Damage;

pub(crate) enum OpenedPart {
    /// The bytes, and where each document lies in them.
    Plain(Vec<u8>, Vec<Range<usize>>),
    Coded(Arc<CodedPart>),
}

pub(crate) struct CodedPart {
    /// An upper bound on the size of the documents as text.
    pub most_bytes: usize,
    /// Each document's encoding and its number of indentation levels.
    pub documents: Vec<(Charset, usize)>,
    pub elements: Vec<Element>,
    pub steps: Vec<XmlStep>,
    /// The content model of each element, if the part uses differential coding.
    pub models: Option<Vec<Particle>>,
    pub bytes: Vec<u8>,
    pub values: Vec<ValueSpan>,
    /// For each container, the range of `values` that it holds.
    pub containers: Vec<Range<u32>>,
    pub outside_container: u32,
    pub indents_container: u32,
    pub surprises: Range<usize>,
}

impl OpenedPart {
    /// `limit` is the most bytes that the part's documents can have.
    pub fn new(part: &[u8], coder: &dyn Compressor, limit: usize) -> Decoded<Self> {
        let bytes = streams::unpack(Cursor(part), coder, part::most_section_bytes(limit))?;
        match bytes.first().copied().ok_or(Damage::CutShort)? {
            part::PLAIN => Self::plain(bytes, limit),
            part::TOKENS | part::DIFFERENTIAL => {
                Ok(Self::Coded(Arc::new(CodedPart::new(bytes, limit.min(MAX_DOCUMENT))?)))
            }
            _ => Err(Damage::UnknownCode),
        }
    }

    /// The fewest bytes that the documents can have, found without putting them together.
    pub fn least_size(&self) -> usize {
        match self {
            Self::Plain(_, documents) => documents.iter().map(Range::len).sum(),
            Self::Coded(part) => part.steps.len(),
        }
    }

    fn plain(bytes: Vec<u8>, limit: usize) -> Decoded<Self> {
        let mut head = Cursor(&bytes[1..]);
        let count = head.number_up_to(MAX_DOCUMENTS)?;
        let documents = Sections::read(&mut head, count, bytes.len())?.0.collect::<Vec<_>>();
        if head.0.len() > limit {
            return Err(Damage::PastLimit);
        }
        Ok(Self::Plain(bytes, documents))
    }
}

/// The ranges of a part's sections, which lie end to end.
struct Sections(std::vec::IntoIter<Range<usize>>);

impl Sections {
    /// `head` holds the lengths of all sections but the last, and then the sections themselves. The
    /// last section ends at the offset `end`.
    fn read(head: &mut Cursor, count: usize, end: usize) -> Decoded<Self> {
        let lengths: Vec<usize> = (1..count).map(|_| head.number()).collect::<Decoded<_>>()?;
        let mut rest = *head;
        let mut ranges = Vec::with_capacity(count);
        for len in lengths {
            let start = end - rest.0.len();
            ranges.push(start..start + rest.take(len)?.len());
        }
        ranges.extend((count > 0).then_some(end - rest.0.len()..end));
        Ok(Self(ranges.into_iter()))
    }

    fn next(&mut self) -> Range<usize> {
        self.0.next().unwrap_or_default()
    }
}

impl CodedPart {
    fn new(bytes: Vec<u8>, limit: usize) -> Decoded<Self> {
        if bytes.len() > part::most_section_bytes(limit) {
            return Err(Damage::PastLimit);
        }
        let mut head = Cursor(&bytes);
        let kind = head.byte()?;
        let documents = (0..head.number_up_to(MAX_DOCUMENTS)?).map(|_| {
            let code = head.index((indent::MAX_LEVELS + 1) << 2)?;
            Ok((*Charset::ALL.get(code & 3).ok_or(Damage::UnknownCode)?, code >> 2))
        });
        let documents: Vec<(Charset, usize)> = documents.collect::<Decoded<_>>()?;
        let step_count = head.number_up_to(MAX_STEPS.min(limit))?;
        let codecs = (0..head.number_up_to(MAX_VOCABULARY + 3)?)
            .map(|_| Ok(ValueCodec::ALL[head.index(ValueCodec::ALL.len())?]));
        let codecs: Vec<ValueCodec> = codecs.collect::<Decoded<_>>()?;

        let with_tokens = codecs.iter().filter(|codec| codec.has_tokens()).count();
        let mut sections = Sections::read(&mut head, 4 + with_tokens + codecs.len(), bytes.len())?;
        let mut routes = Cursor(&bytes[sections.next()]);
        let (surprises, structure) = (sections.next(), Cursor(&bytes[sections.next()]));
        let token_sections: Vec<Range<usize>> =
            codecs.iter().map(|it| if it.has_tokens() { sections.next() } else { 0..0 }).collect();

        let outside_container = routes.index(codecs.len())? as u32;
        let indents_container = routes.index(codecs.len())? as u32;
        let elements =
            vocabulary::read(&mut routes, Cursor(&bytes[sections.next()]), codecs.len())?;
        let (steps, models) = if kind == part::TOKENS {
            (tokens::read(structure, &elements, step_count)?, None)
        } else {
            let (steps, models) =
                differential::read(structure, &elements, documents.len(), step_count)?;
            (steps, Some(models))
        };

        // Every value belongs to a step or is the indentation of one level, so there are at most
        // this many values. The limit on bytes leaves room for documents in UTF-16, which can grow
        // by half when they are converted to UTF-8.
        let most_values = step_count + documents.iter().map(|&(_, levels)| levels).sum::<usize>();
        let most_bytes = bytes.len() + 3 * limit;
        let values = Vec::with_capacity(step_count.min(bytes.len()));
        let mut loader = ValueLoader { bytes, values, most_values, most_bytes };
        let containers = (codecs.into_iter().zip(token_sections))
            .map(|(codec, tokens)| loader.load(codec, tokens, sections.next()))
            .collect::<Decoded<_>>()?;
        let ValueLoader { bytes, values, .. } = loader;
        // A repeated value takes no extra memory here, but each repeat costs its length when the
        // document is written out. So the total length needs a limit too.
        if values.iter().map(|value| value.len() as u64).sum::<u64>() > most_bytes as u64 {
            return Err(Damage::PastLimit);
        }
        Ok(Self {
            most_bytes,
            documents,
            elements,
            steps,
            models,
            bytes,
            values,
            containers,
            outside_container,
            indents_container,
            surprises,
        })
    }
}
