//! Works out what may change at each token, from the elements that are open there.
//!
//! A *misfit* is a misnested tag, after which the [`Stack`] is only a guess. After the first misfit
//! no end tag is dropped. After a misfit inside an element that preserves white space we cannot
//! tell where that element ends, so the rest of the page keeps its white space. A misfit in SVG or
//! MathML changes how browsers tokenize what follows, so such a page is not minified.

use super::element::ElementKind;
use super::stack::{Fit, Inherited, Open, Stack};
use super::style::Tags;
use super::survey::PageTraits;
use super::token::{Token, TokenRole, Tokens};
use super::{hydration, text};
use crate::text::{holds_word, is_one_of};

/// Browsers stop nesting at about this depth. It also bounds each search of the stack.
const MAX_DEPTH: usize = 512;

/// What the writer needs to know about a token's surroundings.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub(super) keeps_space: bool,
    pub(super) keeps_comments: bool,
    pub(super) prose: bool,
    pub(super) under_foreign: bool,
    /// Before the body, where white space is never shown.
    pub(super) in_head: bool,
    /// The token may lie between table cells, where the parser keeps blank text but moves other
    /// text out of the table.
    pub(super) between_cells: bool,
    /// For an end tag that is known to close the current element: that element's parent.
    pub(super) closes_child_of: Option<ElementKind>,
}

/// One place for each token, or `None` if the page must stay as it is.
pub(super) fn places(tokens: &Tokens<'_>, survey: &PageTraits<'_>) -> Option<Vec<Place>> {
    let body = Inherited {
        keeps_space: survey.keeps_space,
        keeps_comments: survey.keeps_comments,
        preserved_tags: survey.preserved_tags,
        ..Inherited::default()
    };
    let mut walk =
        Walk { survey, stack: Stack::default(), body, exact: true, lost: false, has_table: false };
    let mut places = Vec::with_capacity(tokens.len());
    // We do not know which element is a framework's root. So a sign of hydration protects the whole
    // child of the body that holds the sign.
    let (mut section, mut hydrated, mut body_hydrated) = (0, false, false);
    for token in tokens.iter() {
        let mut place = walk.place();
        let depth = walk.stack.open.len();
        walk.step(&token, &mut place)?;
        let in_body = walk.stack.open.is_empty();
        let opens_section =
            token.is_start() && walk.stack.open.len() <= usize::from(!token.kind.is_void());
        if depth == 0 || opens_section {
            if std::mem::take(&mut hydrated) {
                freeze(&mut places[section..]);
            }
            section = places.len();
        }
        if hydration::is_sign(&token) {
            *(if in_body { &mut body_hydrated } else { &mut hydrated }) = true;
        }
        places.push(place);
    }
    places[..head_length(tokens, survey)].iter_mut().for_each(|place| place.in_head = true);
    if body_hydrated || survey.hydrated {
        freeze(&mut places);
    } else if hydrated {
        freeze(&mut places[section..]);
    }
    Some(places)
}

fn freeze(places: &mut [Place]) {
    for place in places {
        let under_foreign = place.under_foreign;
        *place =
            Place { keeps_space: true, keeps_comments: true, under_foreign, ..Place::default() };
    }
}

/// How many tokens certainly come before the body.
fn head_length(tokens: &Tokens<'_>, survey: &PageTraits<'_>) -> usize {
    const METADATA: [&str; 8] =
        ["html", "head", "title", "base", "meta", "link", "style", "script"];
    let belongs = |token: &Token<'_>| match token.role {
        TokenRole::Start { .. } | TokenRole::End if token.is_named("html") => token.is_start(),
        // White space after the head is a child of `html`, where a style can show it.
        TokenRole::End if token.is_named("head") => !survey.keeps_space,
        TokenRole::Start { .. } | TokenRole::End => is_one_of(token.name(), &METADATA),
        TokenRole::Text => {
            text::is_blank(token.bytes().strip_prefix(b"\xEF\xBB\xBF").unwrap_or(token.bytes()))
        }
        TokenRole::RawText => !holds_word(token.bytes(), "document.write"),
        TokenRole::Doctype | TokenRole::Comment => true,
        TokenRole::Cdata => false,
    };
    tokens.iter().take_while(belongs).count()
}

struct Walk<'a> {
    survey: &'a PageTraits<'a>,
    stack: Stack<'a>,
    body: Inherited,
    /// Whether our stack is known to be the same as the browser's.
    exact: bool,
    /// Whether an element that preserves white space may be open although our stack does not show
    /// it.
    lost: bool,
    has_table: bool,
}

impl<'a> Walk<'a> {
    fn inherited(&self) -> Inherited {
        self.stack.open.last().map_or(self.body, |open| open.inherited)
    }

    fn place(&self) -> Place {
        let Inherited { keeps_space, keeps_comments, prose, under_foreign, .. } = self.inherited();
        let between_cells = match self.exact {
            true => self.stack.current().holds_only_table_parts(),
            false => self.has_table,
        };
        let keeps_space = keeps_space || self.lost;
        Place {
            keeps_space,
            keeps_comments,
            prose,
            under_foreign,
            between_cells,
            ..Place::default()
        }
    }

    fn step(&mut self, token: &Token<'a>, place: &mut Place) -> Option<()> {
        let around = self.inherited();
        let in_raw = self.stack.current().is_raw();
        // The tokenizer only estimates whether it is in raw text, SVG or MathML. If our stack
        // disagrees with it, the page is not minified.
        match token.role {
            // In SVG, a `style` or `title` element does not hold raw text, and so can hold end
            // tags.
            TokenRole::RawText if !in_raw => {
                (around.under_foreign && around.keeps_space && !holds_word(token.bytes(), "</"))
                    .then_some(())
            }
            TokenRole::RawText => {
                // What a script writes opens and closes elements too.
                self.exact &= !holds_word(token.bytes(), "document.write");
                Some(())
            }
            TokenRole::End if in_raw => self
                .stack
                .open
                .pop_if(|open| open.name.eq_ignore_ascii_case(token.name()))
                .map(drop),
            _ if in_raw => None,
            TokenRole::Cdata => around.foreign.then_some(()),
            TokenRole::Comment if around.under_foreign && token.bytes().starts_with(b"<![") => None,
            TokenRole::Start { self_closing } if around.foreign => {
                self.open_foreign(token, self_closing)
            }
            TokenRole::Start { self_closing } => self.open(token, self_closing),
            TokenRole::End if token.kind == ElementKind::Root && !around.under_foreign => {
                let fits = self.stack.current() != ElementKind::ColumnGroup;
                self.judge(if fits { Fit::Exact } else { Fit::Misfit }, around)
            }
            TokenRole::End => {
                let (depth, parent) = (self.stack.open.len(), self.stack.parent());
                let fit = self.stack.end(token);
                let closed = fit == Fit::Exact && self.stack.open.len() < depth;
                if around.under_foreign && !closed {
                    return None;
                }
                place.closes_child_of = (closed && self.exact).then_some(parent);
                self.judge(fit, around)
            }
            TokenRole::Text
                if self.stack.current().holds_only_table_parts()
                    && !text::is_blank(token.bytes()) =>
            {
                self.judge(Fit::Misfit, around)
            }
            TokenRole::Text | TokenRole::Comment | TokenRole::Doctype => Some(()),
        }
    }

    /// Updates `exact` and `lost` from how a tag fitted. `around` is the state of the element that
    /// was current before the tag. Returns `None` if the page must stay as it is.
    fn judge(&mut self, fit: Fit, around: Inherited) -> Option<()> {
        if fit == Fit::Misfit || fit == Fit::Implied && !self.exact {
            self.exact = false;
            self.lost |= around.keeps_space || around.preserved_tags != self.body.preserved_tags;
            if around.under_foreign {
                return None;
            }
        }
        Some(())
    }

    fn open(&mut self, token: &Token<'a>, self_closing: bool) -> Option<()> {
        let before = self.inherited();
        let fit = match token.kind {
            ElementKind::Frameset => return None,
            // lol_html wrongly treats everything after `<svg/>` as SVG.
            ElementKind::ForeignRoot if self_closing => return None,
            ElementKind::Root if self.stack.open.is_empty() => return Some(()),
            ElementKind::Root => return self.judge(Fit::Misfit, before),
            _ => self.stack.make_room(token),
        };
        if before.under_foreign && fit != Fit::Exact {
            return None;
        }
        self.judge(fit, before)?;
        if token.kind.is_void() {
            return Some(());
        }
        let mut inherited = self.inherit(token);
        inherited.foreign = token.kind == ElementKind::ForeignRoot;
        inherited.under_foreign |= inherited.foreign;
        self.has_table |= matches!(token.kind, ElementKind::Table | ElementKind::Template);
        // The parser may ignore a form's end tag, and may ignore a misfit's start tag altogether.
        if fit == Fit::Misfit || token.kind == ElementKind::Form && !self.exact {
            self.judge(Fit::Misfit, inherited)?;
        }
        self.push(Open { name: token.name(), kind: token.kind, inherited })
    }

    fn open_foreign(&mut self, token: &Token<'a>, self_closing: bool) -> Option<()> {
        let stays_foreign = match token.kind {
            ElementKind::Other | ElementKind::Raw => true,
            ElementKind::ForeignRoot => !self_closing,
            _ => is_one_of(token.name(), &["a", "image"]),
        };
        if !stays_foreign || token.is_named("annotation-xml") {
            return None;
        }
        if self_closing {
            return Some(());
        }
        let root = self.stack.open.iter().rfind(|open| open.kind == ElementKind::ForeignRoot)?;
        let holds_html = match is_one_of(root.name, &["svg"]) {
            true => is_one_of(token.name(), &["foreignObject", "desc", "title"]),
            false => is_one_of(token.name(), &["mi", "mo", "mn", "ms", "mtext"]),
        };
        let mut inherited = self.inherit(token);
        inherited.foreign = !holds_html;
        inherited.keeps_space |= token.kind == ElementKind::Raw || token.is_named("text");
        inherited.keeps_comments |= token.kind == ElementKind::Raw;
        let kind = if holds_html { ElementKind::Enclosure } else { ElementKind::Other };
        self.push(Open { name: token.name(), kind, inherited })
    }

    fn inherit(&self, token: &Token<'_>) -> Inherited {
        let mut inherited = self.inherited();
        if !inherited.keeps_space {
            let reach = self.survey.reach(token);
            inherited.keeps_space = (reach.own | inherited.preserved_tags).contains(token.name());
            inherited.preserved_tags |= reach.descendants;
            // To mend misnesting, the parser copies open inline elements into the elements that
            // follow them.
            let could_be_copied_in =
                |open: &Open<'_>| open.kind.is_inline() && reach.descendants.contains(open.name);
            inherited.keeps_space |= reach.descendants != Tags::default()
                && (!self.exact || self.stack.open.iter().any(could_be_copied_in));
        }
        // A script clones a template, and may count its nodes.
        inherited.keeps_comments |= token.kind == ElementKind::Template;
        if !token.kind.is_inline() {
            inherited.prose = token.kind.holds_prose();
        }
        inherited
    }

    fn push(&mut self, open: Open<'a>) -> Option<()> {
        self.stack.open.push(open);
        (self.stack.open.len() <= MAX_DEPTH).then_some(())
    }
}
