//! Reads one page, style sheet or script: for its code, for what it loads, and for what cannot work.

use std::cell::RefCell;
use std::collections::BTreeSet;

use cssparser::{ParseError, Parser, ParserInput, Token};
use encoding_rs::WINDOWS_1252;
use lol_html::html_content::{Element, TextChunk};
use lol_html::{Settings, element, text};

use super::edits::Edits;
use crate::page::parser::{self, Ambiguity};
use crate::page::{attribute, text_attribute};

/// Bounds the recursion in a style sheet.
const DEEPEST_BLOCK: usize = 16;

/// What a site does that a single file cannot.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trouble {
    UnparsedScript,
    ServiceWorker,
    SharedWorker,
    PostedForm,
    ServerPage,
    XmlPage,
}

impl Trouble {
    pub(super) fn explanation(self) -> &'static str {
        match self {
            Self::UnparsedScript => {
                "a script that cannot be parsed sees the single file's address as `location`"
            }
            Self::ServiceWorker => "a service worker cannot start from a single file",
            Self::SharedWorker => "a shared worker cannot start from a single file",
            Self::PostedForm => "no server will answer a form that is sent with POST",
            Self::ServerPage => {
                "no server will run a page's program, and readers can see its source"
            }
            Self::XmlPage => {
                "an XHTML page is shown in a frame, where its scripts cannot load the site's files"
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Found {
    /// The addresses, as they are written, of all that the browser loads with the file.
    pub(super) loads: BTreeSet<String>,
    pub(super) troubles: BTreeSet<Trouble>,
    /// With its character references.
    pub(super) title: Option<String>,
}

pub(super) struct Scanner<'a> {
    edits: &'a Edits,
    pub(super) found: Found,
    /// Of the script, style or title that is open, as far as it has come.
    open_text: String,
    is_in_javascript: bool,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(edits: &'a Edits) -> Self {
        Self { edits, found: Found::default(), open_text: String::new(), is_in_javascript: false }
    }

    pub(super) fn script(&mut self, code: &str) {
        let script = self.edits.add(code);
        self.found.loads.extend(script.imports);
        let signs = [
            (script.is_unparsed && code.contains("location"), Trouble::UnparsedScript),
            (code.contains("serviceWorker.register("), Trouble::ServiceWorker),
            (code.contains("new SharedWorker("), Trouble::SharedWorker),
        ];
        self.found
            .troubles
            .extend(signs.into_iter().filter_map(|(is_there, it)| is_there.then_some(it)));
    }

    pub(super) fn style_sheet(&mut self, css: &str) {
        self.style_block(&mut Parser::new(&mut ParserInput::new(css)), 0, false);
    }

    fn style_block(&mut self, parser: &mut Parser, depth: usize, mut expects_address: bool) {
        let mut is_in_namespace = false;
        while let Ok(token) = parser.next().cloned() {
            let is_named = |name: &str| matches!(&token, Token::AtKeyword(it) | Token::Function(it) if it.eq_ignore_ascii_case(name));
            is_in_namespace = is_named("namespace") || is_in_namespace && token != Token::Semicolon;
            match &token {
                _ if is_in_namespace => {}
                Token::UnquotedUrl(address) => self.load(address),
                Token::QuotedString(address) if expects_address => self.load(address),
                Token::Function(_) | Token::CurlyBracketBlock if depth < DEEPEST_BLOCK => {
                    let _: Result<_, ParseError<()>> = parser.parse_nested_block(|inner| {
                        self.style_block(
                            inner,
                            depth + 1,
                            is_named("url") || is_named("image-set"),
                        );
                        Ok(())
                    });
                }
                _ => {}
            }
            expects_address = is_named("import");
        }
    }

    pub(super) fn page(&mut self, markup: &str) {
        let scanner = RefCell::new(self);
        let on_text = |tag: &'static str| {
            let scanner = &scanner;
            text!(tag, move |chunk| {
                scanner.borrow_mut().text(tag, chunk);
                Ok(())
            })
        };
        let on_element = element!("*", |element| {
            scanner.borrow_mut().element(element);
            Ok(())
        });
        let handlers = [on_element, on_text("script"), on_text("style"), on_text("title")];
        let settings =
            handlers.into_iter().fold(Settings::new(), Settings::append_element_content_handler);
        if parser::parse(&[markup.as_bytes()], settings, Ambiguity::Guess).is_err() {
            scanner.borrow_mut().found.troubles.insert(Trouble::UnparsedScript);
        }
    }

    fn text(&mut self, tag: &str, chunk: &TextChunk) {
        self.open_text += chunk.as_str();
        if !chunk.last_in_text_node() {
            return;
        }
        // The parser has read each byte as one character of this encoding.
        let text = String::from_utf8_lossy(&WINDOWS_1252.encode(&self.open_text).0).into_owned();
        self.open_text.clear();
        match tag {
            "script" if self.is_in_javascript => self.script(&text),
            "style" => self.style_sheet(&text),
            "title" => drop(self.found.title.get_or_insert(text)),
            _ => {}
        }
    }

    fn element(&mut self, element: &Element) {
        let tag = element.tag_name();
        if tag == "script" {
            let kind = attribute(element, "type");
            self.is_in_javascript = matches!(&*kind, "" | "module")
                || ["javascript", "ecmascript", "jscript"].iter().any(|name| kind.contains(name));
        }
        if tag == "form"
            && attribute(element, "method") == "post"
            && !is_outside(&attribute(element, "action"))
        {
            self.found.troubles.insert(Trouble::PostedForm);
        }
        for name in element.attributes().iter().map(|it| it.name()) {
            let value = || text_attribute(element, &name).unwrap_or_default();
            match (&*tag, &*name) {
                (_, "src" | "poster" | "background") | ("object", "data") => self.load(&value()),
                ("use" | "image", "href" | "xlink:href") => self.load(&value()),
                ("link", "href") if loads_its_target(element) => self.load(&value()),
                (_, "srcset") => value()
                    .split(", ")
                    .filter_map(|it| it.split_whitespace().next())
                    .for_each(|it| self.load(it)),
                (_, "style") => self.style_sheet(&value()),
                (_, "href") => {
                    if let Some((scheme, code)) = value().trim_start().split_once(':')
                        && scheme.eq_ignore_ascii_case("javascript")
                    {
                        self.script(code);
                    }
                }
                _ if name.starts_with("on") => self.script(&value()),
                _ => {}
            }
        }
    }

    fn load(&mut self, address: &str) {
        if !address.starts_with("data:") {
            self.found.loads.insert(address.trim().to_owned());
        }
    }
}

fn loads_its_target(link: &Element) -> bool {
    let relations = attribute(link, "rel");
    ["stylesheet", "icon", "preload"].iter().any(|name| relations.contains(name))
}

pub(super) fn is_outside(address: &str) -> bool {
    let begins_with =
        |start: &&str| address.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start));
    ["//", "http:", "https:", "file:"].iter().any(begins_with)
}
