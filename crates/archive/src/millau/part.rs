//! Writes a *part*: documents that are coded together, with one method for their structure and one
//! grouping for their content.

use rayon::prelude::*;

use super::coder::Compressor;
use super::content::codec::Container;
use super::content::group::{SlotGrouping, SlotGroups};
use super::dtd::Grammar;
use super::dtd::model::Particle;
use super::outline::{INDENTS, OUTSIDE, XmlOutline};
use super::structure::differential::{self, Difference};
use super::structure::{rank, tokens};
use super::{streams, vocabulary};
use crate::wire::put_number;

/// The first byte of a part.
pub(crate) const PLAIN: u8 = 0;
pub(crate) const TOKENS: u8 = 1;
pub(crate) const DIFFERENTIAL: u8 = 2;

/// How the structure is coded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum StructureMethod {
    OnTheFly,
    ByFrequency,
    ByDtd,
    Differential,
}

impl StructureMethod {
    pub const ALL: [Self; 4] = [Self::OnTheFly, Self::ByFrequency, Self::ByDtd, Self::Differential];
}

/// The most bytes that a part's sections may take, if its documents have `size` bytes. The reader
/// refuses a larger part.
pub(crate) fn most_section_bytes(size: usize) -> usize {
    size.saturating_mul(4).saturating_add(1 << 20)
}

/// Writes a part that holds the documents as plain bytes, without taking them apart.
pub(crate) fn write_plain(documents: &[&[u8]], coder: &dyn Compressor) -> Vec<u8> {
    let mut head = vec![PLAIN];
    put_number(&mut head, documents.len());
    put_lengths(&mut head, documents);
    documents.iter().for_each(|document| head.extend_from_slice(document));
    streams::pack(&[&head], coder)
}

/// The last section runs to the end, and needs no length.
fn put_lengths(head: &mut Vec<u8>, sections: &[&[u8]]) {
    let all_but_last = &sections[..sections.len().saturating_sub(1)];
    all_but_last.iter().for_each(|section| put_number(head, section.len()));
}

/// Documents that have been taken apart, and can be written with any method and grouping.
pub(crate) struct PartDraft<'a> {
    pub outline: XmlOutline<'a>,
    /// The content models and the structure's difference from them, if the documents follow a DTD.
    pub schema: Option<(Vec<Particle>, Difference)>,
    /// The total size of the documents, in bytes.
    pub size: usize,
}

/// A coded structure, and the order in which it numbers the elements.
pub(crate) struct CodedStructure {
    pub bytes: Vec<u8>,
    kind: u8,
    order: Vec<u32>,
}

/// Coded containers, from the smallest up, so that small ones can share a stream.
pub(crate) struct CodedContent {
    containers: Vec<Container>,
    container_of_slot: Vec<u32>,
}

impl<'a> PartDraft<'a> {
    pub fn new(outline: XmlOutline<'a>, grammar: Option<&Grammar>, size: usize) -> Self {
        let schema = grammar.and_then(|grammar| {
            let names = outline.elements.iter().map(|element| &element.name[..]);
            let models: Vec<Particle> =
                grammar.models_of(names).into_iter().collect::<Option<_>>()?;
            let difference = differential::write(&outline.steps, &outline.elements, &models)?;
            Some((models, difference))
        });
        Self { outline, schema, size }
    }

    /// `None` if the method needs a DTD that the documents do not follow.
    pub fn structure(
        &self,
        method: StructureMethod,
        coder: &dyn Compressor,
    ) -> Option<CodedStructure> {
        let XmlOutline { steps, elements, .. } = &self.outline;
        let as_they_appear = (0..elements.len() as u32).collect();
        let ranked = |order: Vec<u32>| {
            (TOKENS, tokens::write(steps, elements, Some(&rank::places(&order))), order)
        };
        let (kind, bytes, order) = match method {
            StructureMethod::OnTheFly => {
                (TOKENS, tokens::write(steps, elements, None), as_they_appear)
            }
            StructureMethod::ByFrequency => ranked(rank::by_frequency(steps, elements.len())),
            StructureMethod::ByDtd => ranked(rank::by_estimate(&self.schema.as_ref()?.0)),
            StructureMethod::Differential => {
                (DIFFERENTIAL, self.schema.as_ref()?.1.to_bytes(coder), as_they_appear)
            }
        };
        Some(CodedStructure { bytes, kind, order })
    }

    pub fn content(&self, grouping: SlotGrouping, coder: &dyn Compressor) -> CodedContent {
        let SlotGroups { mut container_of_slot, containers } =
            SlotGroups::new(&self.outline, grouping);
        let code =
            |(number, values): (usize, Vec<&[u8]>)| (number as u32, Container::new(&values, coder));
        let mut containers: Vec<_> = containers.into_par_iter().enumerate().map(code).collect();
        containers.sort_by_key(|(_, container)| container.text.len());
        let (order, containers): (Vec<u32>, _) = containers.into_iter().unzip();
        let places = rank::places(&order);
        container_of_slot.iter_mut().for_each(|container| *container = places[*container as usize]);
        CodedContent { containers, container_of_slot }
    }

    /// Writes the part. Returns `None` if the reader would refuse it as too large.
    pub fn write(
        &self,
        structure: &CodedStructure,
        content: &CodedContent,
        coder: &dyn Compressor,
    ) -> Option<Vec<u8>> {
        let CodedContent { containers, container_of_slot } = content;
        let (mut routes, mut names) = (Vec::new(), Vec::new());
        for slot in [OUTSIDE, INDENTS] {
            put_number(&mut routes, container_of_slot[slot as usize] as usize);
        }
        let elements = structure.order.iter().map(|&at| &self.outline.elements[at as usize]);
        vocabulary::write(elements, container_of_slot, &mut routes, &mut names);

        let mut head = vec![structure.kind];
        put_number(&mut head, self.outline.documents.len());
        for &(charset, levels) in &self.outline.documents {
            put_number(&mut head, levels << 2 | charset as usize);
        }
        put_number(&mut head, self.outline.steps.len());
        put_number(&mut head, containers.len());
        head.extend(containers.iter().map(|container| container.codec as u8));

        let mut sections: Vec<&[u8]> = vec![&routes, &self.outline.surprises, &structure.bytes];
        sections
            .extend(containers.iter().filter(|it| it.codec.has_tokens()).map(|it| &it.tokens[..]));
        sections.push(&names);
        sections.extend(containers.iter().map(|container| &container.text[..]));
        put_lengths(&mut head, &sections);
        sections.insert(0, &head);
        let total: usize = sections.iter().map(|section| section.len()).sum();
        (total <= most_section_bytes(self.size)).then(|| streams::pack(&sections, coder))
    }
}
