//! The Millau transform for XML, after Sundaresan and Moussa (WWW 2001), made lossless.
//!
//! `scan` finds the tags, and `outline` separates the structure from the content. `structure` codes
//! the structure, as tokens or as its difference from a DTD. `content` codes the content, grouped
//! into containers. `compose` picks among these codings, and `part` and `block` frame the result.
//! On the way back, `opened` reads a part and `walk` joins it into text, or into the events of the
//! `xml` module. `message` codes one document for the network, against a DTD that both ends know.
//!
//! These words are used throughout:
//!
//! - The *structure* is the tags and the names of attributes, as a list of *steps*.
//! - A *gap* is whatever lies between two tags.
//! - The *content* is the gaps and the attribute values. Each of them is a *value*.
//! - A *slot* holds the gaps inside one element type, or the values of one of its attributes.
//! - A *container* holds the values of one or more slots, which are coded together.
//! - A *part* is a group of documents that are coded together. A *block* has one or more parts.
//!
//! `docs/formats/millau.md` and `docs/formats/xml-message.md` specify the formats.

pub(crate) mod block;
pub(crate) mod charset;
pub(crate) mod coder;
mod compose;
pub(crate) mod content;
pub(crate) mod dtd;
pub(crate) mod every_way;
mod file_kind;
mod indent;
mod limits;
pub(crate) mod message;
mod odds;
pub(crate) mod opened;
pub(crate) mod outline;
pub(crate) mod part;
mod phrases;
pub(crate) mod scan;
mod streams;
mod structure;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
pub(crate) mod vocabulary;
pub(crate) mod walk;

pub(crate) use self::block::{BatchFile, EncodedBatch, NotCoded, decode, encode};
pub(crate) use self::dtd::{Dtds, check_dtd};
pub(crate) use self::file_kind::looks_like_xml;
pub(crate) use self::limits::MAX_DOCUMENTS;
