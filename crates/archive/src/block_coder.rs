//! Reads the files of one block, and codes them in the way that suits their class.

use super::block::{BlockInput, BlockMethod, Rewrite};
use super::choose::{self, CodedBlock};
use super::class::FileClass;
use super::delta::Delta;
use super::job::PackJob;
use super::millau::{self, BatchFile, Dtds, EncodedBatch};
use super::options::{PackOptions, Transform};
use super::prepass::Prepass;
use super::scan::InputFile;
use super::shortage::short_of_memory;
use super::summary::{PlainXml, XmlFallback};
use super::{container, media, repeats};
use sxhc_common::error::Result;
use sxhc_common::memory::Shortage;

const LARGEST_PREPASS_TRIAL: usize = 256 << 10;

/// A block as it is stored.
pub(super) struct SealedBlock {
    /// The payload in this field already has the checksums appended.
    pub(super) coded: CodedBlock,
    pub(super) payload_len: usize,
    pub(super) plain_xml: PlainXml,
}

pub(super) struct BlockCoder<'a> {
    pub(super) files: &'a [InputFile],
    pub(super) jobs: &'a [PackJob],
    pub(super) options: &'a PackOptions,
    pub(super) dtds: Dtds<'a>,
}

impl BlockCoder<'_> {
    fn content(&self, job: &PackJob) -> Result<Vec<u8>> {
        let mut content = Vec::with_capacity(job.len);
        for (file, part) in &job.parts {
            content.extend(self.files[*file].read(part.clone())?);
        }
        Ok(content)
    }

    pub(super) fn sealed(&self, job: &PackJob) -> Result<SealedBlock> {
        let content = self.content(job)?;
        let reference = job.reference.map(|job| self.content(&self.jobs[job])).transpose()?;
        let delta = reference.as_ref().and_then(|reference| Delta::new(reference, &content));
        let input = BlockInput { content: &content, delta: delta.as_ref() };
        let coded = match job.class {
            FileClass::Xml => self.code_xml(job, input),
            _ => self.code(job, input).map(|coded| (coded, PlainXml::default())),
        };
        let (coded, plain_xml) =
            coded.map_err(short_of_memory(&self.files[job.parts[0].0].path))?;
        let payload_len = coded.payload.len();
        let coded = CodedBlock { payload: container::seal(coded.payload, &content), ..coded };
        Ok(SealedBlock { coded, payload_len, plain_xml })
    }

    /// Codes a block without Millau. The prepass, which takes out repeats and base64, is used where
    /// it makes the block smaller.
    fn code(&self, job: &PackJob, input: BlockInput) -> std::result::Result<CodedBlock, Shortage> {
        let content = input.content;
        let Some(prepass) = self.prepass(job, input)? else { return self.code_text(job, input) };
        let mut coded = self.code_text(job, BlockInput { content: &prepass.text, delta: None })?;
        coded.payload.splice(..0, prepass.to_bytes(coded.method.backend));
        coded.taken_out = content.len() - prepass.text.len();
        // In a small or repetitive block, the prepass can cost more than it saves, and a trial is
        // cheap.
        let is_cheap =
            content.len() <= LARGEST_PREPASS_TRIAL || choose::is_repetitive(input, &coded.payload);
        if is_cheap || coded.payload.len() > content.len() {
            let whole = self.code_text(job, input)?;
            return Ok(std::cmp::min_by_key(whole, coded, |coded| coded.payload.len()));
        }
        Ok(coded)
    }

    fn prepass(
        &self,
        job: &PackJob,
        input: BlockInput,
    ) -> std::result::Result<Option<Prepass>, Shortage> {
        if !self.options.finds_repeats() {
            return Ok(None);
        }
        let is_media = job.class == FileClass::Compressed;
        let mut repeats = repeats::find(input.content, &job.near_copies);
        if is_media && self.options.codes_media() {
            media::spare_embedded(input.content, &mut repeats);
        }
        Prepass::new(input.content, &repeats, !is_media && self.options.codes_media())
    }

    fn code_text(
        &self,
        job: &PackJob,
        input: BlockInput,
    ) -> std::result::Result<CodedBlock, Shortage> {
        let PackOptions { transform, backend, .. } = *self.options;
        match job.class {
            FileClass::Compressed if self.options.codes_media() => {
                choose::code_media(input.content, backend)
            }
            FileClass::Compressed => Ok(choose::code_compressed(input.content, backend)),
            _ => Ok(choose::code(input, transform, backend)),
        }
    }

    /// Codes a block with Millau, unless the result is longer than the content or does not decode
    /// to the same content. Unless the user asked for Millau, the block is also tried as text, and
    /// the smaller result wins.
    fn code_xml(
        &self,
        job: &PackJob,
        input: BlockInput,
    ) -> std::result::Result<(CodedBlock, PlainXml), Shortage> {
        let PackOptions { transform, backend, .. } = *self.options;
        let xml = self.encode_xml(job, input.content);
        let mut plain =
            PlainXml { causes: vec![None; job.parts.len()], payload_len: xml.fallback_bytes };
        for (document, cause) in xml.fallbacks {
            plain.causes[document] = Some(XmlFallback::NotCoded(cause));
        }
        let method = BlockMethod { rewrite: Rewrite::Millau, backend: Some(backend) };
        let is_usable = xml.bytes.len() <= job.len
            && method.decode(&xml.bytes, job.len, None).as_deref() == Ok(input.content);
        if !is_usable || transform != Transform::Millau {
            let text = self.code(job, input)?;
            if !is_usable || text.payload.len() < xml.bytes.len() {
                for cause in &mut plain.causes {
                    cause.get_or_insert(XmlFallback::NoGain);
                }
                return Ok((text, plain));
            }
        }
        Ok((CodedBlock::new(method, xml.bytes), plain))
    }

    fn encode_xml(&self, job: &PackJob, content: &[u8]) -> EncodedBatch {
        let names = job.parts.iter().map(|(file, _)| &self.files[*file].name);
        let paths: Vec<_> = names.map(|name| String::from_utf8_lossy(name)).collect();
        let mut sources = Vec::new();
        let mut rest = content;
        for ((_, part), path) in job.parts.iter().zip(&paths) {
            let (bytes, after) = rest.split_at(rest.len().min(part.end as usize));
            sources.push(BatchFile { path, bytes });
            rest = after;
        }
        millau::encode(&sources, &self.dtds, &self.options.backend)
    }
}
