//! Reads a document as a stream of events. This is the Millau paper's SAX interface.

use std::fmt;

use super::document::{Document, Name};
use super::text::{Text, TextContext};
use crate::millau::charset::UTF8_BOM;
use crate::millau::syntax::OtherMarkup;
use crate::millau::vocabulary::PieceRole;
use crate::millau::walk::{DocumentWalk, WalkItem};
use crate::wire::Decoded;
use sxhc_common::damage::Damage;
use sxhc_common::error::Error;

/// One thing in a document.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The start of an element. Its attributes follow.
    Start(Name<'a>),
    /// An attribute that is written in the latest start tag. Defaults from a DTD are not added.
    Attribute(Name<'a>, Text<'a>),
    /// The end of an element. An empty element such as `<a/>` has this event too.
    End(Name<'a>),
    /// All the text up to the next markup, white space included. It is never empty.
    Text(Text<'a>),
    /// The inside of a CDATA section.
    CData(Text<'a>),
    /// The inside of a comment.
    Comment(Text<'a>),
    /// The inside of a processing instruction or of the XML declaration.
    Instruction(Text<'a>),
    /// What stands between `<!DOCTYPE` and its `>`.
    Doctype(Text<'a>),
    /// An operator of the DTD, and how many times it is taken. A choice is taken once.
    /// This event and the next three come only from [`Tree::events`](super::Tree::events).
    OperatorStart(Operator, usize),
    /// The end of the latest operator.
    OperatorEnd,
    /// A sequence such as `(a, b)` under an operator, and how many members it has.
    ClusterStart(usize),
    /// The end of the latest cluster.
    ClusterEnd,
}

impl Event<'_> {
    pub(super) fn is_from_dtd(self) -> bool {
        matches!(
            self,
            Self::OperatorStart(..) | Self::OperatorEnd | Self::ClusterStart(_) | Self::ClusterEnd
        )
    }
}

/// An operator of a content model. It displays as its sign.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    /// `?`
    Optional,
    /// `*`, which also stands for `ANY`.
    ZeroOrMore,
    /// `+`
    OneOrMore,
    /// `|`
    Choice,
}

impl Operator {
    pub(super) const ALL: [Self; 4] =
        [Self::Optional, Self::ZeroOrMore, Self::OneOrMore, Self::Choice];

    pub(super) fn allows(self, count: usize) -> bool {
        match self {
            Self::Optional => count <= 1,
            Self::ZeroOrMore => true,
            Self::OneOrMore => count >= 1,
            Self::Choice => count == 1,
        }
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Optional => "?",
            Self::ZeroOrMore => "*",
            Self::OneOrMore => "+",
            Self::Choice => "|",
        })
    }
}

impl Document {
    /// The document from its start, as a stream of events.
    pub fn events(&self) -> Events<'_> {
        Events::new(self)
    }
}

/// The events of a [`Document`]. If the archive is damaged, the last item is an error.
pub struct Events<'a> {
    document: &'a Document,
    /// This is `Err(Some(_))` while damage is still to be reported, and `Err(None)` after that.
    walk: Result<DocumentWalk<'a>, Option<Damage>>,
    /// What is left of the gap being split into events.
    gap: &'a [u8],
}

impl<'a> Events<'a> {
    fn new(document: &'a Document) -> Self {
        let started = document.walk().and_then(|mut walk| {
            let prolog = walk.prolog()?;
            Ok((walk, prolog.strip_prefix(UTF8_BOM).unwrap_or(prolog)))
        });
        match started {
            Ok((walk, gap)) => Self { document, walk: Ok(walk), gap },
            Err(damage) => Self { document, walk: Err(Some(damage)), gap: &[] },
        }
    }

    #[inline(always)]
    fn event(&mut self) -> Decoded<Option<Event<'a>>> {
        let document = self.document;
        let name = |token: u32| Name(&document.names[token as usize]);
        let text = |raw, place| Text { raw, encoding: document.encoding, place };
        let walk = match &mut self.walk {
            Ok(walk) => walk,
            Err(damage) => return damage.take().map_or(Ok(None), Err),
        };
        while self.gap.is_empty() {
            return Ok(Some(match walk.next()? {
                None => return Ok(None),
                Some(WalkItem::Open(element)) => Event::Start(name(element)),
                Some(WalkItem::Attribute(element, piece, value)) => {
                    let token = document.attributes[element as usize][piece as usize];
                    Event::Attribute(name(token), text(value, TextContext::Attribute))
                }
                Some(WalkItem::Ending(_, ending)) if ending.role == PieceRole::Ending => continue,
                Some(WalkItem::Ending(element, _) | WalkItem::End(element, _)) => {
                    Event::End(name(element))
                }
                Some(WalkItem::Indent([])) => continue,
                Some(WalkItem::Indent(space)) => Event::Text(text(space, TextContext::Content)),
                Some(WalkItem::Gap(gap)) => {
                    self.gap = gap;
                    continue;
                }
            }));
        }
        let text_len = memchr::memchr(b'<', self.gap).unwrap_or(self.gap.len());
        if text_len > 0 {
            let (characters, rest) = self.gap.split_at(text_len);
            self.gap = rest;
            return Ok(Some(Event::Text(text(characters, TextContext::Content))));
        }
        let (markup, inside) = OtherMarkup::starting(self.gap).ok_or(Damage::Markup)?;
        self.gap = &self.gap[markup.len_around(inside)..];
        let event = match markup {
            OtherMarkup::Comment => Event::Comment,
            OtherMarkup::CData => Event::CData,
            OtherMarkup::Instruction => Event::Instruction,
            OtherMarkup::Doctype => Event::Doctype,
        };
        Ok(Some(event(text(inside, TextContext::Markup))))
    }

    #[cold]
    fn fail(&mut self, damage: Damage) -> Error {
        self.walk = Err(None);
        self.document.error(damage)
    }
}

impl<'a> Iterator for Events<'a> {
    type Item = Result<Event<'a>, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        match self.event() {
            Ok(event) => event.map(Ok),
            Err(damage) => Some(Err(self.fail(damage))),
        }
    }
}

impl fmt::Debug for Events<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Events").field("document", self.document).finish_non_exhaustive()
    }
}
