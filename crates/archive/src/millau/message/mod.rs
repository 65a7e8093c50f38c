//! A *message*: one document for the network, with its version, size and checksum.
//!
//! A document that follows a DTD which both ends know is coded against it, by `write` and `read`.
//! Any other document travels as a block, as in an archive. `docs/formats/xml-message.md` has the
//! format.

mod fields;
mod read;
mod write;

use super::block::{self, BatchFile};
use super::coder::Uncompressed;
use super::dtd::{Dtds, Grammar, parse_dtd};
use super::part;
use super::scan::Scanned;
use super::structure::models;
use crate::options::Backend;
use crate::wire::{Cursor, Decoded, put_number, put_string};
use sxhc_common::damage::Damage;

/// No text in UTF-8 or UTF-16 starts with this byte.
const SIGNATURE: u8 = 0xF9;
const VERSION: u8 = 1;
/// The lowest bit of the second byte, whose other bits hold the version. It is set if the reader
/// needs the DTD.
const USES_DTD: u8 = 1;

/// From this size on, a document is also tried as a block. A block must carry its own tables, but
/// it groups the content, and in a large document that may gain more.
const BLOCK_TRIAL_FROM: usize = 16 << 10;

/// A DTD that the sender and the receiver of messages both know.
///
/// Their two copies must agree on the declarations and their order, but not on comments or white
/// space.
pub struct Dtd {
    text: Vec<u8>,
    pub(crate) grammar: Grammar,
    fingerprint: [u8; 2],
}

impl Dtd {
    /// Reads the text of a DTD. Files that it includes are not read.
    ///
    /// # Errors
    /// Fails if the text is not a DTD. The error's message gives the line and the column.
    pub fn parse(text: &[u8]) -> Result<Self, sxhc_common::error::Error> {
        let grammar = parse_dtd(text).map_err(sxhc_common::error::Error::Usage)?;
        Ok(Self { text: text.to_vec(), fingerprint: fingerprint(&grammar), grammar })
    }
}

impl std::fmt::Debug for Dtd {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Dtd").field("fingerprint", &self.fingerprint).finish_non_exhaustive()
    }
}

/// A short hash of the DTD. It only serves to give a clear error when the two ends have different
/// DTDs. The document's checksum is what rules out a wrong result.
fn fingerprint(grammar: &Grammar) -> [u8; 2] {
    let mut canonical = Vec::new();
    for (element, name) in (0..).zip(&grammar.names) {
        put_string(&mut canonical, name);
        if let Some(model) = grammar.model(element) {
            let mut previous = element as usize;
            models::write_particle(&mut canonical, model, &mut previous, grammar.names.len());
        }
        for attribute in grammar.attributes(element) {
            put_string(&mut canonical, attribute);
        }
    }
    (crc32fast::hash(&canonical) as u16).to_le_bytes()
}

/// Why [`decode`] refused a message.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The document is larger than the caller allows. Nothing of it was decoded.
    #[error("the XML message holds {len} bytes, and the limit is {limit}")]
    TooLarge {
        /// The size that the message states.
        len: usize,
        /// The caller's limit.
        limit: usize,
    },
    /// The message needs a DTD, but the caller gave no DTD or a different one.
    #[error("the XML message was coded against a DTD that the receiver does not have")]
    WrongDtd,
    /// The message is damaged, of a newer version, or no message at all.
    #[error("the XML message cannot be decoded: {0}")]
    Invalid(String),
}

fn invalid(damage: Damage) -> DecodeError {
    DecodeError::Invalid(damage.to_string())
}

/// Codes a document as a message, from which [`decode`] returns the very same bytes.
///
/// If the document follows `dtd`, the names and content models need not travel, and the receiver
/// needs the same DTD. Any other input is coded without the DTD, even if it is not XML.
///
/// ```
/// # mod sxhc { pub use sxhc_archive::xml; }
/// use sxhc::xml::{self, Dtd};
///
/// let dtd = Dtd::parse(b"<!ELEMENT list (item*)> <!ELEMENT item (#PCDATA)>")?;
/// let document = b"<list><item>1</item><item>2</item></list>";
/// let message = xml::encode(document, Some(&dtd));
/// assert!(message.len() < document.len() / 2);
/// assert_eq!(xml::decode(&message, Some(&dtd), 1 << 20)?, document);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn encode(document: &[u8], dtd: Option<&Dtd>) -> Vec<u8> {
    let Some(message) = dtd.and_then(|dtd| against_dtd(document, dtd)) else {
        return as_block(document, None);
    };
    if document.len() < BLOCK_TRIAL_FROM {
        return message;
    }
    std::cmp::min_by_key(message, as_block(document, dtd), Vec::len)
}

fn against_dtd(document: &[u8], dtd: &Dtd) -> Option<Vec<u8>> {
    let scanned = Scanned::new(document).ok()?;
    with_records(document, &scanned, dtd, &dtd.grammar.records(&scanned)?)
}

/// `records` holds the choices of each element, in the order of their start tags.
pub(crate) fn with_records(
    document: &[u8],
    scanned: &Scanned,
    dtd: &Dtd,
    records: &[Vec<u32>],
) -> Option<Vec<u8>> {
    let mut message = header(document, USES_DTD);
    message.extend(dtd.fingerprint);
    write::write(scanned, &dtd.grammar, records, &mut message)?;
    Some(message)
}

fn as_block(document: &[u8], dtd: Option<&Dtd>) -> Vec<u8> {
    let dtds = Dtds::given(dtd.map(|dtd| &dtd.text[..]));
    let source = BatchFile { path: "", bytes: document };
    let mut coded = block::encode(&[source], &dtds, &Backend::Deflate).bytes;
    // As in an archive, a block is only trusted once it has given the document back.
    if block::decode(&coded, &Backend::Deflate, document.len()).as_deref() != Ok(document) {
        coded = block::frame(&[part::write_plain(&[document], &Uncompressed)], &[0]);
    }
    [header(document, 0), coded].concat()
}

fn header(document: &[u8], flags: u8) -> Vec<u8> {
    let mut header = vec![SIGNATURE, VERSION << 1 | flags];
    put_number(&mut header, document.len());
    header.extend(crc32fast::hash(document).to_le_bytes());
    header
}

struct MessageHeader<'a> {
    len: usize,
    checksum: &'a [u8],
    fingerprint: Option<&'a [u8]>,
}

impl<'a> MessageHeader<'a> {
    fn read(input: &mut Cursor<'a>) -> Decoded<Self> {
        if input.byte()? != SIGNATURE {
            return Err(Damage::Foreign);
        }
        let kind = input.byte()?;
        match kind >> 1 {
            0 => return Err(Damage::Foreign),
            VERSION => {}
            newer => return Err(Damage::Newer(newer)),
        }
        let len = input.number()?;
        let checksum = input.take(4)?;
        let fingerprint = if kind & USES_DTD == 0 { None } else { Some(input.take(2)?) };
        Ok(Self { len, checksum, fingerprint })
    }
}

/// Decodes a message and returns its document, which may have at most `limit` bytes.
///
/// A short message can stand for a long document, so `limit` is what bounds time and memory.
///
/// # Errors
/// Fails if the document is too large, or if the message is damaged or was coded against a DTD
/// other than `dtd`.
pub fn decode(message: &[u8], dtd: Option<&Dtd>, limit: usize) -> Result<Vec<u8>, DecodeError> {
    let mut input = Cursor(message);
    let MessageHeader { len, checksum, fingerprint } =
        MessageHeader::read(&mut input).map_err(invalid)?;
    if len > limit {
        return Err(DecodeError::TooLarge { len, limit });
    }
    let document = match (fingerprint, dtd) {
        (None, _) => block::decode(input.0, &Backend::Deflate, len),
        (Some(wanted), Some(dtd)) if wanted == dtd.fingerprint => {
            read::read(input, &dtd.grammar, len)
        }
        (Some(_), _) => return Err(DecodeError::WrongDtd),
    };
    let document = document.map_err(invalid)?;
    if document.len() != len || crc32fast::hash(&document).to_le_bytes() != checksum {
        return Err(invalid(Damage::DecodedChecksum));
    }
    Ok(document)
}
