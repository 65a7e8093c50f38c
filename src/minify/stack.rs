//! The stack of open elements, for markup that nests as it should.
//!
//! This follows the HTML parser through proper nesting and optional end tags. It does not
//! imitate error recovery. Instead it reports each tag that needs recovery as a [`Fit::Misfit`],
//! and goes on with a rough guess, so that its caller can stop relying on it.

use super::element::ElementKind;
use super::style::Tags;
use super::token::Token;
use crate::text::is_one_of;

/// How well a tag fits the elements that are open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Exact,
    /// The tag also closes elements whose end tags are optional.
    Implied,
    Misfit,
}

/// What an element hands down to its content.
#[derive(Clone, Copy, Default)]
pub(super) struct Inherited {
    pub(super) keeps_space: bool,
    pub(super) keeps_comments: bool,
    pub(super) prose: bool,
    /// Anywhere inside `svg` or `math`, even where these hold HTML again.
    pub(super) under_foreign: bool,
    /// Directly inside an SVG or MathML element that cannot hold HTML.
    pub(super) foreign: bool,
    /// Descendants with these names keep their white space.
    pub(super) preserved_tags: Tags,
}

pub(super) struct Open<'a> {
    pub(super) name: &'a [u8],
    pub(super) kind: ElementKind,
    pub(super) inherited: Inherited,
}

#[derive(Default)]
pub(super) struct Stack<'a> {
    pub(super) open: Vec<Open<'a>>,
}

impl Stack<'_> {
    /// The kind of the innermost element, which is the body if none is open.
    pub(super) fn current(&self) -> ElementKind {
        self.open.last().map_or(ElementKind::Root, |open| open.kind)
    }

    /// The kind of the innermost element's parent.
    pub(super) fn parent(&self) -> ElementKind {
        self.open.iter().rev().nth(1).map_or(ElementKind::Root, |open| open.kind)
    }

    /// Closes the elements that this start tag implicitly closes, as a new `<li>` closes the
    /// previous `<li>`.
    pub(super) fn make_room(&mut self, tag: &Token<'_>) -> Fit {
        use ElementKind::*;
        let kind = tag.kind;
        let closed = match kind {
            _ if kind.is_table_part() => return self.make_room_in_table(kind),
            ListItem | Definition => {
                let passes = |it: ElementKind| it.is_inline() || matches!(it, Division | Paragraph);
                self.close(self.find(|it| it.kind == kind, |it| !passes(it)))
            }
            Option | RubyPart => self.close(self.find(|it| it.kind == kind, |_| true)),
            OptionGroup => {
                let option = self.close(self.find(|it| it.kind == Option, |_| true));
                option.max(self.close(self.find(|it| it.kind == kind, |_| true)))
            }
            _ => Fit::Exact,
        };
        let paragraph = match kind.closes_paragraph() {
            true => self.close(self.paragraph()),
            false => Fit::Exact,
        };
        if self.accepts(tag) { closed.max(paragraph) } else { Fit::Misfit }
    }

    /// Closes the element that this end tag names, and any elements that are still open inside it.
    pub(super) fn end(&mut self, tag: &Token<'_>) -> Fit {
        let in_table = tag.kind == ElementKind::Table || tag.kind.is_table_part();
        let stops = |kind: ElementKind| match in_table {
            true => matches!(kind, ElementKind::Table | ElementKind::Template),
            false => kind.is_barrier(),
        };
        let Some(index) = self.find(|open| open.name.eq_ignore_ascii_case(tag.name()), stops)
        else {
            // A stray `</p>` makes an empty paragraph and leaves all else as it is.
            let harmless = tag.kind == ElementKind::Paragraph && self.holds_anything();
            return if harmless { Fit::Exact } else { Fit::Misfit };
        };
        let inside = &self.open[index + 1..];
        if inside.is_empty() {
            self.open.pop();
            return Fit::Exact;
        }
        if tag.kind.is_inline() && inside.iter().any(|open| !open.kind.is_inline()) {
            self.open.remove(index);
            return Fit::Misfit;
        }
        let fit = self.truncate(index + 1);
        self.open.pop();
        if tag.kind.is_inline() || tag.kind == ElementKind::Form { Fit::Misfit } else { fit }
    }

    /// Whether the parser simply appends this element to the current element, with no error
    /// recovery.
    fn accepts(&self, tag: &Token<'_>) -> bool {
        use ElementKind::*;
        let current = self.current();
        let nested = || self.open.iter().any(|open| open.name.eq_ignore_ascii_case(tag.name()));
        match tag.kind {
            Option => {
                matches!(current, Select | OptionGroup)
                    || self.open.last().is_some_and(|open| is_one_of(open.name, &["datalist"]))
            }
            OptionGroup => current == Select,
            RubyPart => self.open.last().is_some_and(|open| is_one_of(open.name, &["ruby"])),
            _ if !self.holds_anything() => {
                current != ColumnGroup && is_one_of(tag.name(), &["script", "template"])
            }
            Link | Form | Enclosure | Select => !nested(),
            Heading => current != Heading,
            Table => self.paragraph().is_none(),
            // With scripting off, the content is markup that may close the paragraph.
            Raw if tag.is_named("noscript") => self.paragraph().is_none(),
            _ => true,
        }
    }

    fn holds_anything(&self) -> bool {
        let current = self.current();
        !current.holds_only_table_parts()
            && !matches!(
                current,
                ElementKind::Select | ElementKind::OptionGroup | ElementKind::Option
            )
    }

    fn make_room_in_table(&mut self, kind: ElementKind) -> Fit {
        let is_parent = |open: &Open<'_>| {
            matches!(
                (open.kind, kind),
                (ElementKind::Table, _)
                    | (ElementKind::RowGroup, ElementKind::Row | ElementKind::Cell)
                    | (ElementKind::Row, ElementKind::Cell)
                    | (ElementKind::ColumnGroup, ElementKind::Column)
            )
        };
        let Some(parent) = self.find(is_parent, |it| it == ElementKind::Template) else {
            return Fit::Misfit;
        };
        let fit = self.truncate(parent + 1);
        if kind == ElementKind::Cell && self.current() != ElementKind::Row {
            Fit::Misfit
        } else {
            fit
        }
    }

    fn paragraph(&self) -> Option<usize> {
        self.find(|open| open.kind == ElementKind::Paragraph, ElementKind::is_barrier)
    }

    /// The index of the innermost open element that is `wanted`. The search gives up at an element
    /// for which `stops` is true.
    fn find(
        &self,
        wanted: impl Fn(&Open<'_>) -> bool,
        stops: impl Fn(ElementKind) -> bool,
    ) -> Option<usize> {
        let index = self.open.iter().rposition(|open| wanted(open) || stops(open.kind))?;
        wanted(&self.open[index]).then_some(index)
    }

    fn close(&mut self, index: Option<usize>) -> Fit {
        index.map_or(Fit::Exact, |index| self.truncate(index))
    }

    fn truncate(&mut self, depth: usize) -> Fit {
        let fit = |open: Open<'_>| match open.kind.ends_by_itself() {
            true => Fit::Implied,
            false => Fit::Misfit,
        };
        self.open.drain(depth..).map(fit).max().unwrap_or(Fit::Exact)
    }
}
