//! Codes a document in every way, so that the benchmark can compare the coding that `compose` picks
//! with the best one.

use crate::millau::block::frame;
use crate::millau::block::{BatchFile, encode};
use crate::millau::dtd::Dtds;
use crate::millau::every_way::{self, with_draft};
use crate::millau::part;
use crate::millau::part::StructureMethod;
use crate::options::Backend;

/// Sizes in bytes. Not part of the API.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trials {
    /// What `pack` stores.
    pub composed: usize,
    /// The smallest of every method with every grouping, and of no transform at all.
    pub best: usize,
    /// The structure as tokens ranked by frequency, before and after the back end.
    pub tokens: (usize, usize),
    /// The structure with differential coding, before and after the back end, with the content
    /// models included. `None` unless the document is valid.
    pub differential: Option<(usize, usize)>,
}

impl Trials {
    /// `None` unless the document is well-formed.
    pub fn new(bytes: &[u8], dtd: Option<&[u8]>, backend: Backend) -> Option<Self> {
        with_draft(bytes, dtd, |draft| {
            let plain = frame(&[part::write_plain(&[bytes], &backend)], &[0]);
            let structure = |method| {
                let bytes = draft.structure(method, &backend)?.bytes;
                Some((bytes.len(), backend.compress(&bytes).len()))
            };
            Some(Self {
                composed: encode(&[BatchFile { path: "", bytes }], &Dtds::given(dtd), &backend)
                    .bytes
                    .len(),
                best: every_way::blocks(draft, &backend)
                    .iter()
                    .chain([&plain])
                    .map(Vec::len)
                    .min()?,
                tokens: structure(StructureMethod::ByFrequency)?,
                differential: structure(StructureMethod::Differential),
            })
        })?
    }
}
