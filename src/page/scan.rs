//! Reads a page once, as a browser's tokenizer would, and notes all that a build needs to know.
//!
//! The body may be cut only where the tokenizer is between tokens. The last `</body>` is usually
//! such a place, but it may also lie in a comment or a script. To find out, the scan inserts a
//! probe tag before it. If the tokenizer reports the probe as a tag, the place is between tokens.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use encoding_rs::{Encoding, UTF_8};
use lol_html::html_content::Element;
use lol_html::{Settings, doctype, element, end_tag};

use super::element::{attribute, text_attribute};
use super::facts::Facts;
use super::parser::{Ambiguity, parse};
use super::reason::Reason;
use super::{code, encoding, head, references};
use crate::script::{ScriptCache, ScriptType, Signs};
use crate::text::{mentions, tag_starts};

const HTML_NAMESPACE: &str = "http://www.w3.org/1999/xhtml";
const PROBE: &str = "<sxhc-probe>";
/// The elements that the scan must see, besides those that can name a URL.
const TAGS: &str = "html,head,title,body,frameset,style,picture,template,sxhc-probe";

/// The most characters of a title that are kept. Tabs and search results show fewer.
const LONGEST_TITLE: usize = 200;

/// Scans a page in the encoding that it was saved in.
pub(crate) fn scan(page: &[u8], scripts: &ScriptCache) -> Result<Facts, Reason> {
    if encoding::is_utf16(page) {
        return Err(Reason::UnsupportedEncoding);
    }
    scan_whole(page, scripts, None)
}

/// Scans a page that has been decoded to UTF-8, whichever encoding its markup declares.
pub(crate) fn scan_decoded(page: &[u8], scripts: &ScriptCache) -> Result<Facts, Reason> {
    scan_whole(page, scripts, Some(UTF_8))
}

fn scan_whole(
    page: &[u8],
    scripts: &ScriptCache,
    known_encoding: Option<&'static Encoding>,
) -> Result<Facts, Reason> {
    let mut facts = scan_to_end(page, scripts, None)?;
    let lacks_body_tag = facts.is_document && facts.body_tag.is_none() && !facts.is_frameset;
    if lacks_body_tag && let Some(start) = head::implied_body(page) {
        facts = scan_to_end(page, scripts, Some(start))?;
    }
    let encoding = known_encoding.unwrap_or_else(|| facts.text_encoding(page));
    if let Some(start) = facts.title_start {
        let (title, _) = encoding.decode_without_bom_handling(raw_text(&page[start..], "</title"));
        let words = Vec::from_iter(title.split_ascii_whitespace().take(LONGEST_TITLE));
        facts.title = words.join(" ").chars().take(LONGEST_TITLE).collect();
    }
    let found_tags = std::mem::take(&mut facts.found_tags);
    facts.head_tags = found_tags.finish(encoding, facts.references.base_url.as_deref());
    Ok(facts)
}

/// The start of `rest`, up to `end_tag`.
fn raw_text<'a>(rest: &'a [u8], end_tag: &str) -> &'a [u8] {
    &rest[..tag_starts(rest, end_tag).next().unwrap_or(rest.len())]
}

fn scan_to_end(
    page: &[u8],
    scripts: &ScriptCache,
    implied_body: Option<usize>,
) -> Result<Facts, Reason> {
    // A probe that lands inside a tag closes that tag, and so changes what the scan sees. If the
    // probe fails, the facts are therefore dropped and the page is scanned again.
    let last = tag_starts(page, "</body").next_back().filter(|&cut| Some(cut) >= implied_body);
    if let Some(cut) = last.filter(|&cut| !ends_raw_text(&page[cut..])) {
        let facts = scan_with_cut(page, scripts, cut, implied_body)?;
        if facts.body_end.is_some() {
            return Ok(facts);
        }
    }
    scan_with_cut(page, scripts, page.len(), implied_body)
}

/// Whether `rest` closes a raw text element, such as a script, that it did not open. lol_html
/// misses some start tags of such elements, for example after `<svg/>`, and would then take a probe
/// inside the raw text for a tag.
fn ends_raw_text(rest: &[u8]) -> bool {
    const RAW: [&str; 8] =
        ["script", "style", "textarea", "title", "xmp", "iframe", "noembed", "noscript"];
    let first = |tag: String| tag_starts(rest, &tag).next();
    RAW.iter().any(|name| {
        first(format!("</{name}"))
            .is_some_and(|end| first(format!("<{name}")).is_none_or(|start| end < start))
    })
}

fn scan_with_cut(
    page: &[u8],
    scripts: &ScriptCache,
    cut: usize,
    implied_body: Option<usize>,
) -> Result<Facts, Reason> {
    let mut scanner = Scanner {
        page,
        scripts,
        cut,
        facts: Facts { body_start: implied_body, ..Facts::default() },
        templates: Rc::default(),
        raw_text_end: 0,
        reads_handlers: code::may_have_handlers(page, scripts),
        reads_styling: mentions(page, "url(") || mentions(page, "background="),
        style_is_pending: false,
    };
    // Looking at every element is slow, so it is done only for a page where that can matter.
    let selector = match scanner.reads_handlers || scanner.reads_styling {
        true => "*".to_owned(),
        false => format!("{TAGS},{}", references::TAGS),
    };
    let has_doctype = Cell::new(false);
    let handlers = Settings::new()
        .append_element_content_handler(element!(selector, |element| scanner.visit(element)))
        .append_document_content_handler(doctype!(|_| {
            has_doctype.set(true);
            Ok(())
        }));
    let parts = [&page[..cut], PROBE.as_bytes(), &page[cut..]];
    parse(&parts, handlers, Ambiguity::Guess).map_err(|_| Reason::Unparsed)?;
    scanner.facts.is_document |= has_doctype.get();
    Ok(scanner.facts)
}

struct Scanner<'a> {
    page: &'a [u8],
    scripts: &'a ScriptCache,
    cut: usize,
    facts: Facts,
    /// The number of open `<template>` elements, whose content is inert.
    templates: Rc<Cell<usize>>,
    /// Where the text of the last script or style ends.
    raw_text_end: usize,
    reads_handlers: bool,
    reads_styling: bool,
    /// Whether there is a style sheet that no script has waited for yet.
    style_is_pending: bool,
}

impl<'a> Scanner<'a> {
    fn visit(&mut self, element: &mut Element) -> lol_html::HandlerResult {
        let name = element.tag_name();
        let fed = element.source_location().bytes();
        if fed == (self.cut..self.cut + PROBE.len()) {
            self.facts.body_end = self.facts.body_start.is_some().then_some(self.cut);
            return Ok(());
        }
        let in_page = |at: usize| if at > self.cut { at.saturating_sub(PROBE.len()) } else { at };
        let tag = in_page(fed.start)..in_page(fed.end);
        let facts = &mut self.facts;
        let templates = Rc::clone(&self.templates);
        let in_head = facts.body_start.is_none_or(|start| tag.start < start);
        let is_inert = templates.get() > 0;
        // The URLs and the code in a template count too, since a script will show them.
        facts.references.consider(&name, element, in_head && !is_inert);
        facts.code.consider_marks(&name, element);
        if !is_inert {
            let url = facts.found_tags.consider(&name, element, in_head);
            facts.references.for_programs.extend(url);
        }
        if self.reads_styling {
            facts.references.consider_styling(element);
        }
        if self.reads_handlers {
            facts.code.add_handlers(element, self.scripts);
        }
        match name.as_str() {
            "template" if element.can_have_content() => {
                templates.set(templates.get() + 1);
                element.on_end_tag(end_tag!(move |_| {
                    templates.set(templates.get().saturating_sub(1));
                    Ok(())
                }))?;
            }
            "style" => self.visit_style(tag, is_inert),
            "script" if is_inert => drop(self.read_inline_script(element, tag.end)),
            _ if is_inert => {}
            "title" if element.namespace_uri() == HTML_NAMESPACE => {
                facts.title_start.get_or_insert(tag.end);
            }
            "html" | "head" => {
                facts.is_document = true;
                // The last mark is "⚡" in UTF-8, as it appears when the scan reads each byte as one
                // character.
                let marks = ["amp", "amp4email", "\u{e2}\u{161}\u{a1}"];
                facts.is_amp |= marks.iter().any(|mark| element.has_attribute(mark));
            }
            "body" if in_head => {
                facts.body_start = Some(tag.end);
                facts.body_tag = Some(tag);
            }
            "frameset" => facts.is_frameset |= in_head,
            "form" => {
                let marks = ["netlify", "data-netlify"];
                facts.has_host_form |= marks.iter().any(|mark| element.has_attribute(mark));
            }
            "meta" => self.visit_meta(element, in_head),
            "link" if attribute(element, "rel") == "canonical" => facts.has_canonical |= in_head,
            "link" if attribute(element, "rel").contains("stylesheet") => {
                self.style_is_pending |= attribute(element, "media") != "print";
            }
            "script" => self.visit_script(element, tag),
            _ => {}
        }
        if !in_head && self.facts.body_end.is_none() && self.templates.get() == 0 {
            self.facts.hints.consider(&name, element);
        }
        Ok(())
    }

    fn visit_meta(&mut self, element: &Element, in_head: bool) {
        let declared = encoding::declared_by(element);
        let facts = &mut self.facts;
        if in_head {
            facts.head_encoding = facts.head_encoding.or(declared);
        } else {
            facts.body_declares_encoding |= declared.is_some();
        }
        if in_head && attribute(element, "http-equiv") == "content-security-policy" {
            facts.policies.extend(text_attribute(element, "content"));
        }
    }

    fn visit_style(&mut self, tag: Range<usize>, is_inert: bool) {
        let Some(css) = self.take_raw_text(tag.end, "</style") else { return };
        let has_imports = mentions(css, "@import");
        self.style_is_pending |= has_imports && !is_inert;
        if has_imports || self.reads_styling {
            self.facts.references.add_style(&String::from_utf8_lossy(css));
        }
    }

    fn visit_script(&mut self, element: &Element, tag: Range<usize>) {
        self.facts.first_script.get_or_insert(tag.start);
        let is_classic = ScriptType::of(&attribute(element, "type")) == ScriptType::Classic;
        if element.has_attribute("src") {
            let blocks = !element.has_attribute("defer") && !element.has_attribute("async");
            self.style_is_pending &= !(is_classic && blocks);
            return;
        }
        if self.style_is_pending && is_classic && element.namespace_uri() == HTML_NAMESPACE {
            self.facts.waiting_scripts.push(tag.start);
            self.style_is_pending = false;
        }
        let signs = self.read_inline_script(element, tag.end);
        self.style_is_pending |= signs.is_some_and(Signs::writes_style_sheet);
    }

    /// Reads the inline script whose text begins at `start`. Returns what the script does, or
    /// `None` if the element holds no code.
    fn read_inline_script(&mut self, element: &Element, start: usize) -> Option<Signs> {
        let text =
            (!element.has_attribute("src")).then(|| self.take_raw_text(start, "</script"))??;
        let code =
            if element.namespace_uri() == HTML_NAMESPACE { text } else { without_cdata(text) };
        let script =
            self.scripts.read_element(ScriptType::of(&attribute(element, "type")), code)?;
        let signs = script.signs;
        self.facts.code.inline.push(script);
        Some(signs)
    }

    /// The text from `start` up to `end_tag`. In SVG, the parser reports the tags inside a script
    /// or style, which could make us read the same text again and again. So this gives `None` if
    /// `start` lies inside the text that was taken last.
    fn take_raw_text(&mut self, start: usize, end_tag: &str) -> Option<&'a [u8]> {
        let text = (start >= self.raw_text_end).then(|| raw_text(&self.page[start..], end_tag))?;
        self.raw_text_end = start + text.len();
        Some(text)
    }
}

fn without_cdata(content: &[u8]) -> &[u8] {
    let opened = content.trim_ascii().strip_prefix(b"<![CDATA[");
    opened.and_then(|rest| rest.strip_suffix(b"]]>")).unwrap_or(content)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn body(page: &str) -> Option<&str> {
        scan(page.as_bytes(), &ScriptCache::default()).unwrap().body().map(|body| &page[body])
    }

    #[test]
    fn a_policy_is_read_with_its_character_references_decoded() {
        let page =
            b"<meta http-equiv=Content-Security-Policy content='default-src &#x27;self&#x27;'>";
        assert_eq!(scan(page, &ScriptCache::default()).unwrap().policies, ["default-src 'self'"]);
    }

    #[test]
    fn the_body_lies_between_the_real_tags() {
        assert_eq!(body("<!--<body>--><BODY a='>'>x<body>y</Body></html>"), Some("x<body>y"));
        assert_eq!(body("<script>'<body>'</script><body>x"), Some("x"));
        assert_eq!(body("<template><body></template><body>x</body>"), Some("x"));
        assert_eq!(body("<body><select><style></style></body>"), Some("<select><style></style>"));
    }

    #[test]
    fn without_a_body_tag_the_body_begins_where_the_parser_implies_one() {
        assert_eq!(body("<!doctype html><title>a<p></title><h1>x</h1>"), Some("<h1>x</h1>"));
        assert_eq!(body("<html><template><p>a</template>\n text</body>"), Some("text"));
        assert_eq!(body("<html><script>'<body>'</script><p>"), Some("<p>"));
        assert_eq!(body("<html><title>Nothing else</title>"), None);
    }

    #[test]
    fn an_end_tag_that_is_text_stays_in_the_body() {
        for inside in
            ["<!-- </body> -->", "<p title=\"</body>\">", "<a </body>", "<xmp></body></xmp>"]
        {
            assert_eq!(body(&format!("<body>{inside}")), Some(inside));
        }
    }

    #[test]
    fn raw_text_that_the_scanner_misses_is_not_cut() {
        for inside in ["<svg/><script>'</body>'</script>", "<textarea a=></body></textarea>"] {
            assert_eq!(body(&format!("<body>{inside}")), Some(inside));
        }
        assert_eq!(body("<body>x</body><script></script>"), Some("x"));
    }

    #[test]
    fn a_page_that_ends_inside_a_token_has_no_place_to_cut() {
        for open in ["<!-- x", "<textarea>x</body>", "<a href=", "</", "<plaintext></body>"] {
            assert_eq!(body(&format!("<body>{open}")), None, "{open}");
        }
    }
}
