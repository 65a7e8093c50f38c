//! Adds up what `pack` did, block by block.

use std::collections::BTreeMap;

use super::block::{BlockMethod, Rewrite};
use super::class::FileClass;
use super::index::Block;
use super::job::{LARGEST_WHOLE_FILE, PackJob};
use super::millau::NotCoded;
use super::name;
use super::options::Transform;
use super::report::{MethodTotal, Packed, Problem};
use super::scan::InputTree;

/// Why an XML file is stored without Millau.
#[derive(Debug, Clone, Copy, thiserror::Error)]
pub(super) enum XmlFallback {
    #[error(transparent)]
    NotCoded(NotCoded),
    #[error("it is over {} MiB", LARGEST_WHOLE_FILE >> 20)]
    TooLarge,
    #[error("Millau does not make it smaller")]
    NoGain,
}

/// The XML files of a block that Millau did not code.
#[derive(Default)]
pub(super) struct PlainXml {
    /// For each file of the block, why Millau did not code it, or `None` if Millau did.
    pub(super) causes: Vec<Option<XmlFallback>>,
    /// How many bytes of a Millau block these files take.
    pub(super) payload_len: usize,
}

pub(super) struct PackSummary<'a> {
    scan: &'a InputTree,
    transform: Transform,
    /// The totals for each method, keyed by the byte that stands for the method.
    totals: BTreeMap<u8, MethodTotal>,
    fallbacks: Vec<Problem>,
}

impl<'a> PackSummary<'a> {
    pub(super) fn new(scan: &'a InputTree, transform: Transform) -> Self {
        Self { scan, transform, totals: BTreeMap::new(), fallbacks: Vec::new() }
    }

    pub(super) fn add(&mut self, job: &PackJob, block: &Block, plain: &PlainXml) {
        let mut plain_len = 0;
        for ((file, part), cause) in job.parts.iter().zip(&plain.causes) {
            if let Some(cause) = cause {
                plain_len += part.end as usize;
                self.add_fallback(*file, *cause);
            }
        }

        // A Millau block can hold files as plain bytes, and those files must not count as
        // transformed.
        let mut method = block.method;
        let mut len = block.len;
        let mut payload_len = block.payload_len;
        if method.rewrite == Rewrite::Millau && plain_len > 0 {
            let untransformed = BlockMethod { rewrite: Rewrite::None, ..method };
            if plain_len == len {
                method = untransformed;
            } else {
                self.add_bytes(untransformed, plain_len, plain.payload_len);
                len -= plain_len;
                payload_len -= plain.payload_len;
            }
        }
        let total = self.add_bytes(method, len, payload_len);
        total.blocks += 1;
        total.deltas += usize::from(block.reference.is_some());
    }

    fn add_bytes(
        &mut self,
        method: BlockMethod,
        len: usize,
        payload_len: usize,
    ) -> &mut MethodTotal {
        let total = self.totals.entry(method.to_byte()).or_insert_with(|| {
            let (transform, backend) = method.names();
            MethodTotal { transform, backend, ..MethodTotal::default() }
        });
        total.original_bytes += len as u64;
        total.payload_bytes += payload_len as u64;
        total
    }

    /// Only a user who asked for Millau is told where it was not used.
    fn add_fallback(&mut self, file: usize, cause: XmlFallback) {
        if self.transform == Transform::Millau {
            let path = name::to_path(&self.scan.files[file].name);
            self.fallbacks.push(Problem { path, cause: cause.to_string() });
        }
    }

    pub(super) fn finish(mut self, archive_bytes: u64) -> Packed {
        let files = &self.scan.files;
        for (number, file) in files.iter().enumerate() {
            if file.class == FileClass::Xml && file.size > LARGEST_WHOLE_FILE {
                self.add_fallback(number, XmlFallback::TooLarge);
            }
        }
        self.fallbacks.sort_by(|left, right| left.path.cmp(&right.path));
        let methods: Vec<MethodTotal> = self.totals.into_values().collect();
        Packed {
            files: files.len(),
            duplicates: files.iter().filter(|file| file.original.is_some()).count(),
            original_bytes: files.iter().map(|file| file.size).sum(),
            archive_bytes,
            payload_bytes: methods.iter().map(|method| method.payload_bytes).sum(),
            methods,
            skipped: self.scan.skipped.clone(),
            fallbacks: self.fallbacks,
        }
    }
}
