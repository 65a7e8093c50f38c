//! Takes documents apart into a vocabulary, a structure and a list of values.

use std::borrow::Cow;
use std::collections::HashMap;

use super::charset::Charset;
use super::limits::MAX_VOCABULARY;
use super::scan::{Scanned, Tag, TagKind};
use super::vocabulary::{Element, PLAIN_ENDING, PieceRole, TagPiece, XmlStep};
use super::{indent, syntax};
use crate::wire::put_number;

/// The slot of the gaps before and after the root element.
pub(crate) const OUTSIDE: u32 = 0;
/// The slot of each document's usual indentation.
pub(crate) const INDENTS: u32 = 1;

/// A *surprise* is a gap that differs from the usual indentation at its depth. An element counts as
/// indented if at most one gap in this many is a surprise. Predicting its gaps then pays: a right
/// prediction saves about a third of a byte, and a wrong one costs about a byte.
const GAPS_PER_SURPRISE: usize = 4;

/// An attribute value or a gap.
pub(crate) struct SlotValue<'a> {
    pub bytes: &'a [u8],
    /// Values share a slot if they are gaps inside elements of one name, or values of one attribute
    /// of such elements with the same spelling.
    pub slot: u32,
    is_expected: bool,
}

#[derive(Default)]
pub(crate) struct ValueSlot<'a> {
    /// The attribute's name, unless the slot holds gaps.
    pub attribute: Option<&'a [u8]>,
    gaps: usize,
    surprises: usize,
}

impl ValueSlot<'_> {
    fn is_indented(&self) -> bool {
        self.gaps > 0 && self.surprises * GAPS_PER_SURPRISE <= self.gaps
    }
}

#[derive(Default)]
pub(crate) struct XmlOutline<'a> {
    /// The distinct elements, in order of first appearance.
    pub elements: Vec<Element>,
    pub steps: Vec<XmlStep>,
    pub slots: Vec<ValueSlot<'a>>,
    /// The values in document order, without the gaps that indentation predicts.
    pub values: Vec<SlotValue<'a>>,
    /// For each surprise in an indented element, how many gaps were as expected since the previous
    /// surprise.
    pub surprises: Vec<u8>,
    /// Each document's encoding and its number of indentation levels.
    pub documents: Vec<(Charset, usize)>,
}

impl<'a> XmlOutline<'a> {
    /// `None` if the documents have too many distinct names.
    pub fn new(documents: impl IntoIterator<Item = &'a Scanned<'a>>) -> Option<Self> {
        let mut builder = OutlineBuilder::default();
        builder.outline.slots.resize_with(INDENTS as usize + 1, ValueSlot::default);
        for document in documents {
            builder.add(document)?;
        }
        builder.outline.drop_expected_gaps();
        Some(builder.outline)
    }

    fn drop_expected_gaps(&mut self) {
        for element in &mut self.elements {
            element.is_indented = self.slots[element.values as usize].is_indented();
        }
        let mut run = 0;
        self.values.retain(|value| {
            if !self.slots[value.slot as usize].is_indented() {
                return true;
            }
            if value.is_expected {
                run += 1;
            } else {
                put_number(&mut self.surprises, std::mem::take(&mut run));
            }
            !value.is_expected
        });
    }

    fn add_slot(&mut self, attribute: Option<&'a [u8]>) -> u32 {
        self.slots.push(ValueSlot { attribute, ..ValueSlot::default() });
        self.slots.len() as u32 - 1
    }

    fn add_value(&mut self, slot: u32, bytes: &'a [u8]) {
        self.values.push(SlotValue { bytes, slot, is_expected: false });
    }
}

#[derive(Default)]
struct OutlineBuilder<'a> {
    outline: XmlOutline<'a>,
    elements: HashMap<&'a [u8], u32>,
    pieces: HashMap<(u32, Cow<'a, [u8]>), u32>,
    open: Vec<UnclosedElement<'a>>,
}

struct UnclosedElement<'a> {
    element: u32,
    ending: &'a [u8],
    /// The index of the step that holds the start tag's ending. That step is replaced if the end
    /// tag turns out to contain white space.
    ending_step: usize,
}

impl<'a> OutlineBuilder<'a> {
    fn add(&mut self, document: &'a Scanned) -> Option<()> {
        let indents = indent::usual(document);
        self.outline.documents.push((document.charset, indents.len()));
        for &indent in &indents {
            self.outline.add_value(INDENTS, indent);
        }
        for (tag, level) in document.tags().zip(indent::levels(document)) {
            self.gap(tag.gap, indent::expected(&indents, level));
            if tag.kind == TagKind::End { self.end_tag(&tag) } else { self.start_tag(&tag) }?;
        }
        self.outline.add_value(OUTSIDE, document.epilog());
        Some(())
    }

    fn gap(&mut self, bytes: &'a [u8], expected: &[u8]) {
        let Some(parent) = self.open.last() else { return self.outline.add_value(OUTSIDE, bytes) };
        let slot = self.outline.elements[parent.element as usize].values;
        let is_expected = bytes == expected;
        self.outline.slots[slot as usize].gaps += 1;
        self.outline.slots[slot as usize].surprises += usize::from(!is_expected);
        self.outline.values.push(SlotValue { bytes, slot, is_expected });
    }

    fn start_tag(&mut self, tag: &Tag<'a>) -> Option<()> {
        let outline = &mut self.outline;
        let element = *self.elements.entry(tag.name).or_insert_with(|| {
            let slot = outline.add_slot(None);
            outline.elements.push(Element::new(tag.name, slot));
            outline.elements.len() as u32 - 1
        });
        outline.steps.push(XmlStep::Open(element));
        let mut rest = tag.rest;
        while let Some(attribute) = syntax::take_attribute(&mut rest) {
            let piece = self.piece(element, attribute.start.into())?;
            let slot = self.outline.elements[element as usize].pieces[piece as usize].values;
            self.outline.steps.push(XmlStep::Piece(piece));
            self.outline.add_value(slot, attribute.value);
        }
        let (ending, ending_step) = (self.piece(element, rest.into())?, self.outline.steps.len());
        self.outline.steps.push(XmlStep::Piece(ending));
        if tag.kind == TagKind::Start {
            self.open.push(UnclosedElement { element, ending: rest, ending_step });
        }
        Some(())
    }

    fn end_tag(&mut self, tag: &Tag) -> Option<()> {
        let open = self.open.pop()?;
        if let [space @ .., _] = tag.rest
            && !space.is_empty()
        {
            let ending = self.piece(open.element, [open.ending, space].concat().into())?;
            self.outline.steps[open.ending_step] = XmlStep::Piece(ending);
        }
        self.outline.steps.push(XmlStep::End);
        Some(())
    }

    /// The token of a piece on its element's code page, or `None` once the vocabulary is full.
    fn piece(&mut self, element: u32, text: Cow<'a, [u8]>) -> Option<u32> {
        let token = if *text == *b">" {
            PLAIN_ENDING
        } else {
            let outline = &mut self.outline;
            *self.pieces.entry((element, text)).or_insert_with_key(|(_, text)| {
                let mut piece = TagPiece::new(text);
                if let (PieceRole::Attribute, Cow::Borrowed(start)) = (piece.role, text) {
                    piece.values = outline.add_slot(Some(syntax::name(start.trim_ascii_start())));
                }
                let page = &mut outline.elements[element as usize].pieces;
                page.push(piece);
                page.len() as u32 - 1
            })
        };
        (self.elements.len() + self.pieces.len() <= MAX_VOCABULARY).then_some(token)
    }
}
