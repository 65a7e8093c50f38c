//! Puts structure and content back together, in document order.

use std::ops::Range;

use super::charset::Charset;
use super::indent;
use super::opened::CodedPart;
use super::vocabulary::{PieceRole, TagPiece, XmlStep};
use crate::wire::{Cursor, Decoded};
use sxhc_common::damage::Damage;

pub(crate) enum WalkItem<'a> {
    /// Text and any markup but tags.
    Gap(&'a [u8]),
    /// A gap that is known to be white space or empty.
    Indent(&'a [u8]),
    Open(u32),
    /// The element, the piece's index in the element's code page, and the attribute's value.
    Attribute(u32, u32, &'a [u8]),
    /// The end of a start tag.
    Ending(u32, &'a TagPiece),
    /// An end tag, with the ending of its start tag.
    End(u32, &'a TagPiece),
}

/// Where a walk stands between two documents.
#[derive(Clone)]
pub(crate) struct WalkPosition {
    document: usize,
    step: usize,
    /// For each container, the values that have not been read yet.
    containers: Vec<Range<u32>>,
    /// How many more gaps are the expected indentation before the next surprise. The counts after
    /// that surprise are still unread in `surprises`.
    expected_gaps: usize,
    surprises: Range<usize>,
}

impl WalkPosition {
    pub fn first(part: &CodedPart) -> Decoded<Self> {
        let (containers, surprises) = (part.containers.clone(), part.surprises.clone());
        let mut first = Self { document: 0, step: 0, containers, expected_gaps: 0, surprises };
        first.next_run(part)?;
        Ok(first)
    }

    fn next_run(&mut self, part: &CodedPart) -> Decoded<()> {
        let mut input = Cursor(&part.bytes[self.surprises.clone()]);
        self.expected_gaps = if input.is_empty() { usize::MAX } else { input.number()? };
        self.surprises.start = self.surprises.end - input.0.len();
        Ok(())
    }

    #[inline]
    fn value<'a>(&mut self, part: &'a CodedPart, container: u32) -> Decoded<&'a [u8]> {
        let value = self.containers[container as usize].next().ok_or(Damage::MissingValue)?;
        Ok(part.values[value as usize].of(&part.bytes))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum NextItem {
    Prolog,
    Gap,
    Step,
    Nothing,
}

/// A walk through one document.
pub(crate) struct DocumentWalk<'a> {
    part: &'a CodedPart,
    at: WalkPosition,
    pub charset: Charset,
    indents: Vec<&'a [u8]>,
    next_item: NextItem,
    /// The element of the latest start tag.
    element: u32,
    open: Vec<(u32, &'a TagPiece)>,
    is_childless: bool,
}

impl<'a> DocumentWalk<'a> {
    pub fn new(part: &'a CodedPart, mut at: WalkPosition) -> Decoded<Self> {
        let &(charset, levels) = part.documents.get(at.document).ok_or(Damage::CutShort)?;
        at.document += 1;
        let indents = (0..levels).map(|_| at.value(part, part.indents_container));
        let indents = indents.collect::<Decoded<_>>()?;
        let (next_item, open) = (NextItem::Prolog, Vec::new());
        Ok(Self { part, at, charset, indents, next_item, element: 0, open, is_childless: false })
    }

    /// Takes the first item, which is the gap before the root element.
    pub fn prolog(&mut self) -> Decoded<&'a [u8]> {
        self.next_item = NextItem::Step;
        self.at.value(self.part, self.part.outside_container)
    }

    /// Skips the rest of this document, and returns where the next document starts.
    pub fn finish(mut self) -> Decoded<WalkPosition> {
        while self.next()?.is_some() {}
        Ok(self.at)
    }

    #[inline(always)]
    pub fn next(&mut self) -> Decoded<Option<WalkItem<'a>>> {
        match self.next_item {
            NextItem::Step => self.step().map(Some),
            NextItem::Gap => self.gap().map(Some),
            NextItem::Prolog => self.prolog().map(|prolog| Some(WalkItem::Gap(prolog))),
            NextItem::Nothing => Ok(None),
        }
    }

    #[inline(always)]
    fn gap(&mut self) -> Decoded<WalkItem<'a>> {
        let Some(&(parent, _)) = self.open.last() else {
            self.next_item = NextItem::Nothing;
            return self.at.value(self.part, self.part.outside_container).map(WalkItem::Gap);
        };
        self.next_item = NextItem::Step;
        let parent = &self.part.elements[parent as usize];
        if parent.is_indented {
            if self.at.expected_gaps > 0 {
                self.at.expected_gaps -= 1;
                let level = match self.part.steps.get(self.at.step) {
                    Some(XmlStep::End) => (!self.is_childless).then_some(self.open.len() - 1),
                    _ => Some(self.open.len()),
                };
                return Ok(WalkItem::Indent(indent::expected(&self.indents, level)));
            }
            self.at.next_run(self.part)?;
        }
        self.at.value(self.part, parent.values).map(WalkItem::Gap)
    }

    #[inline(always)]
    fn step(&mut self) -> Decoded<WalkItem<'a>> {
        let step = *self.part.steps.get(self.at.step).ok_or(Damage::CutShort)?;
        self.at.step += 1;
        Ok(match step {
            XmlStep::Open(element) => {
                self.element = element;
                WalkItem::Open(element)
            }
            XmlStep::Piece(token) => {
                let piece = &self.part.elements[self.element as usize].pieces[token as usize];
                if piece.role == PieceRole::Attribute {
                    let value = self.at.value(self.part, piece.values)?;
                    return Ok(WalkItem::Attribute(self.element, token, value));
                }
                (self.next_item, self.is_childless) =
                    (NextItem::Gap, piece.role == PieceRole::Ending);
                if piece.role == PieceRole::Ending {
                    self.open.push((self.element, piece));
                }
                WalkItem::Ending(self.element, piece)
            }
            XmlStep::End => {
                (self.next_item, self.is_childless) = (NextItem::Gap, false);
                let (element, ending) = self.open.pop().ok_or(Damage::UnknownCode)?;
                WalkItem::End(element, ending)
            }
        })
    }

    /// Appends the document's bytes to `out`, which may grow to `limit`.
    pub fn write(mut self, out: &mut Vec<u8>, limit: usize) -> Decoded<WalkPosition> {
        let start = out.len();
        let narrow_limit =
            if self.charset == Charset::Bytes { limit } else { limit.saturating_mul(2) };
        let elements = &self.part.elements;
        while let Some(item) = self.next()? {
            let mut put = |parts: &[&[u8]]| parts.iter().for_each(|it| out.extend_from_slice(it));
            match item {
                WalkItem::Gap(text) | WalkItem::Indent(text) => put(&[text]),
                WalkItem::Open(element) => put(&[b"<", &elements[element as usize].name]),
                WalkItem::Attribute(element, token, value) => {
                    let start = &elements[element as usize].pieces[token as usize].spelling;
                    put(&[start, value, &start[start.len() - 1..]]);
                }
                WalkItem::Ending(_, ending) => put(&[&ending.spelling]),
                WalkItem::End(element, ending) => {
                    put(&[b"</", &elements[element as usize].name, &ending.end_space, b">"]);
                }
            }
            if out.len() > narrow_limit {
                return Err(Damage::PastLimit);
            }
        }
        self.charset.widen(out, start)?;
        if out.len() <= limit { Ok(self.at) } else { Err(Damage::PastLimit) }
    }
}
