//! Sorts the tags of a head into the leading tags that stay before the stub, the tags that crawlers
//! read, and the tags that load files.

use std::ops::{ControlFlow, Range};

use lol_html::html_content::Element;

use super::frame::{can_be_inert, has_mark};
use crate::page::head::{Token, content_start, raw_text_end, walk};
use crate::page::{Hints, attribute, declared_by};
use crate::text::mentions;

/// Shorter comments before `<head>` are not worth moving into the payload.
const LONG_COMMENTS: usize = 150;

const KEPT_EQUIVALENTS: [&str; 4] =
    ["content-type", "content-security-policy", "content-language", "refresh"];
const KEPT_NAMES: [&str; 7] =
    ["viewport", "description", "robots", "referrer", "theme-color", "go-import", "go-source"];
/// A `<meta>` whose name contains one of these strings is meant for link previews or crawlers, or
/// proves who owns the site.
const KEPT_NAME_PARTS: [&str; 5] = [":", "bot", "verif", "validate", "citation_"];
const KEPT_RELATIONS: [&str; 5] = ["canonical", "alternate", "me", "webmention", "image_src"];
/// Links to neighbouring pages, which manuals repeat in their bodies.
const NAVIGATION: [&str; 9] =
    ["prev", "next", "up", "home", "first", "last", "chapter", "contents", "index"];

/// What is to go into the payload besides the body.
#[derive(Clone, Copy, Default)]
pub(super) struct Moves {
    /// Whether the head moves, except for the tags that crawlers read.
    pub(super) head: bool,
    /// Whether long comments before the head move.
    pub(super) comments: bool,
    /// The `<body>` tag moves if it has more bytes than this. With `None`, it stays.
    pub(super) body_tag_over: Option<usize>,
}

/// What a walk through the head finds.
#[derive(Default)]
pub(super) struct Outline {
    /// The end of the leading tags, which stay before the stub. No leading tag runs or loads
    /// anything that the stub depends on, so none of the page's scripts comes before ours.
    pub(super) stub_start: usize,
    is_head_open: bool,
    /// The end of the first `<html>` tag, including the white space after it.
    after_html_tag: Option<usize>,
    /// Long comments between `<html>` and a `<head>` without attributes. The stub opens before
    /// these comments, so that they can move into the payload.
    pub(super) early_comments: Option<Range<usize>>,
    /// The tags after `stub_start` that crawlers and link previews read.
    pub(super) kept: Vec<Range<usize>>,
    /// The bytes after the leading tags that nothing needs before the page is written: comments,
    /// inline styles and scripts, links to neighbouring pages, and style sheets that are not in use.
    pub(super) ballast_bytes: usize,
    /// The tags after `stub_start` that are not ballast, and that a shell can repeat.
    pub(super) without_ballast: Vec<Range<usize>>,
    /// Whether the head has other content, which a shell can neither drop nor simply repeat.
    pub(super) must_stay: bool,
    pub(super) encoding: Option<Range<usize>>,
    pub(super) hints: Hints,
    pub(super) has_base: bool,
    pub(super) has_policy: bool,
    pub(super) files: usize,
}

impl Outline {
    pub(super) fn of(page: &[u8], end: usize, moves: Moves) -> Self {
        let head = &page[..end];
        let mut outline = Self::default();
        outline.lead_to(head, content_start(head));
        let mut last_end = 0;
        walk(head, |token, place| {
            // `walk` does not report end tags, so a stray end tag leaves a gap before this token.
            // Until the head is open, such a gap must not end the leading tags.
            if !outline.is_head_open
                && last_end <= outline.stub_start
                && (matches!(token, Token::Note) || opens_document(&head[place.clone()]))
            {
                outline.stub_start = place.start;
            }
            last_end = place.end;
            let is_next = place.start == outline.stub_start;
            match token {
                Token::Tag(tag) => outline.visit(head, tag, place, moves),
                // A comment before `<head>` counts as leading. If it came after our script, which
                // opens the head, it would become a child of the head.
                Token::Note if is_next && !outline.is_head_open => outline.lead_to(head, place.end),
                Token::Note => outline.ballast_bytes += place.len(),
                Token::Text => outline.must_stay = true,
            }
            ControlFlow::Continue(())
        });
        outline
    }

    /// Extends the leading tags to `end`, and over the white space that follows, so that the stub
    /// does not split a text node.
    fn lead_to(&mut self, head: &[u8], end: usize) {
        self.stub_start = head.len() - head[end..].trim_ascii_start().len();
    }

    fn sort_ballast(&mut self, head: &[u8], tag: &Element, place: &Range<usize>, is_kept: bool) {
        let name = &*tag.tag_name();
        if is_ballast(name, tag, &head[place.clone()]) {
            self.ballast_bytes += place.len();
        } else if is_kept || matches!(name, "meta" | "link") || loads_file(name, tag) {
            self.without_ballast.push(place.clone());
        } else {
            self.must_stay |= name != "head";
        }
    }

    /// Puts the stub before long comments that precede `<head>`, and returns whether it did so.
    ///
    /// Some generators put a whole licence between `<html>` and `<head>`. To move the licence into
    /// the payload, the stub's script must open the head in place of the `<head>` tag, which works
    /// only if that tag has no attributes. The comments must be ASCII, because we state their
    /// length in bytes and the loader counts characters.
    fn stop_before_comments(&mut self, head: &[u8], tag: &Range<usize>) -> bool {
        let Some(start) = self.after_html_tag.filter(|_| !self.is_head_open) else { return false };
        let comments = head[start..tag.start].trim_ascii_end();
        let is_bare = head[tag.clone()].eq_ignore_ascii_case(b"<head>");
        if !is_bare || comments.len() < LONG_COMMENTS || !comments.is_ascii() || has_mark(comments)
        {
            return false;
        }
        self.early_comments = Some(start..start + comments.len());
        self.stub_start = start;
        true
    }

    fn visit(&mut self, head: &[u8], tag: &Element, mut place: Range<usize>, moves: Moves) {
        let name = tag.tag_name();
        let is_kept = is_kept(&name, tag);
        if matches!(&*name, "title" | "script" | "style") {
            let Some(end) = raw_text_end(head, place.end, &name) else { return };
            place.end = end;
        }
        let may_lead =
            is_kept || matches!(&*name, "html" | "head") || name == "meta" && !moves.head;
        if may_lead && place.start == self.stub_start {
            if moves.comments && self.stop_before_comments(head, &place) {
                return;
            }
            self.lead_to(head, place.end);
            if name == "html" {
                self.after_html_tag.get_or_insert(self.stub_start);
            } else {
                self.is_head_open = true;
            }
            return;
        }

        self.sort_ballast(head, tag, &place, is_kept);
        if name == "meta" && declared_by(tag).is_some() {
            self.encoding.get_or_insert(place.clone());
        }
        // The shell has no `<base>`, so a crawler would resolve a relative link to the wrong
        // address.
        let needs_base = self.has_base && name == "link" && is_relative(&attribute(tag, "href"));
        if is_kept && !needs_base && can_be_inert(&head[place.clone()]) {
            self.kept.push(place);
        }
        self.hints.consider(&name, tag);
        self.has_base |= name == "base" && tag.has_attribute("href");
        self.has_policy |= attribute(tag, "http-equiv") == "content-security-policy";
        self.files += usize::from(!is_kept && loads_file(&name, tag));
    }
}

fn is_relative(url: &str) -> bool {
    !url.starts_with('/') && !url.contains(':')
}

fn opens_document(token: &[u8]) -> bool {
    let name = token.split(|byte| byte.is_ascii_whitespace() || *byte == b'>').next();
    let name = name.unwrap_or_default().to_ascii_lowercase();
    matches!(&*name, b"<html" | b"<head")
}

/// Whether crawlers, link previews or the browser itself read this tag before any script runs.
fn is_kept(name: &str, tag: &Element) -> bool {
    match name {
        "title" => tag.namespace_uri().ends_with("xhtml"),
        "script" => attribute(tag, "type") == "application/ld+json",
        "meta" => {
            let name = attribute(tag, "name");
            ["charset", "property", "itemprop"].iter().any(|mark| tag.has_attribute(mark))
                || KEPT_EQUIVALENTS.contains(&&*attribute(tag, "http-equiv"))
                || KEPT_NAMES.contains(&&*name)
                || KEPT_NAME_PARTS.iter().any(|part| name.contains(part))
        }
        "link" => {
            let relation = attribute(tag, "rel");
            let is_read = |word: &str| KEPT_RELATIONS.contains(&word) || word.contains("icon");
            relation.split_ascii_whitespace().any(is_read) && !relation.contains("stylesheet")
        }
        _ => false,
    }
}

/// Whether nothing needs this element before the page is written. `markup` is the whole element.
fn is_ballast(name: &str, tag: &Element, markup: &[u8]) -> bool {
    match name {
        "style" => true,
        "link" => {
            let relation = attribute(tag, "rel");
            let is_unused = relation.contains("alternate") || attribute(tag, "media") == "print";
            NAVIGATION.contains(&&*relation) || relation.contains("stylesheet") && is_unused
        }
        "script" if !tag.has_attribute("src") => {
            // Some inline scripts must stay in the shell. The preload scanner uses an import map,
            // and Google takes its own snippets as proof of who owns the site.
            attribute(tag, "type") != "importmap"
                && !is_kept(name, tag)
                && !mentions(markup, "google")
                && !mentions(markup, "gtag")
        }
        _ => false,
    }
}

fn loads_file(name: &str, tag: &Element) -> bool {
    let relation = attribute(tag, "rel");
    name == "script" && tag.has_attribute("src")
        || name == "link" && (relation.contains("stylesheet") || relation.contains("preload"))
}
