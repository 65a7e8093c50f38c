//! Records what a script's names, strings, calls and assignments show of its behaviour.
//!
//! Minifiers rename variables, but not the names of the browser's APIs, so we go by those names.

use oxc_ast::ast::{Expression, MemberExpression};

use super::marks;
use super::signs::{Sign, Signs};
use super::summary::Script;
use super::syntax::{Call, last_name};

/// A longer string is text, not a URL.
const LONGEST_URL: usize = 400;

impl Script {
    /// Records the use of a variable or a property called `name`.
    pub(super) fn note_name(&mut self, name: &str) {
        let sign = match name {
            "fetch" => Sign::Fetches,
            "XMLHttpRequest" => Sign::HasXhr,
            "response" | "responseText" | "responseXML" => Sign::ReadsXhr,
            "jQuery" => Sign::HasJquery,
            "DOMParser" | "createHTMLDocument" | "parseHTMLUnsafe" => Sign::ParsesDocuments,
            "pushState" => Sign::PushesHistory,
            "scrollRestoration" => Sign::RestoresScroll,
            "onpopstate" => Sign::ListensToHistory,
            "serviceWorker" | "Workbox" => Sign::NamesServiceWorker,
            "respondWith" | "skipWaiting" | "onfetch" => Sign::IsWorker,
            "PagefindUI" => Sign::UsesPagefind,
            "hydrateRoot" | "createSSRApp" => Sign::Hydrates,
            "__next_f" | "__remixContext" | "__reactRouterContext" => Sign::Hydrates,
            "SHOW_COMMENT" | "COMMENT_NODE" => Sign::CountsNodes,
            "innerHTML" | "outerHTML" | "getHTML" => Sign::UsesMarkup,
            "createElement" | "createElementNS" => Sign::CreatesElements,
            "axios" => return self.signs |= Signs::READS_PAGES,
            "precacheAndRoute" | "__WB_MANIFEST" | "precacheEntries" => {
                self.signs.add(Sign::Precaches);
                Sign::IsWorker
            }
            _ => return,
        };
        self.signs.add(sign);
    }

    /// Records a string, or a fixed part of a template.
    pub(super) fn note_string(&mut self, text: &str) {
        match text {
            "popstate" => self.signs.add(Sign::ListensToHistory),
            "#comment" => self.signs.add(Sign::CountsNodes),
            // XPath selects comments with `comment()`.
            _ if text.contains("comment()") => self.signs.add(Sign::CountsNodes),
            _ if text.contains("stylesheet") => self.signs.add(Sign::NamesStyleSheet),
            _ => {}
        }
        if marks::names_comment_marks(text) {
            self.signs.add(Sign::NamesCommentMarks);
        }
        if text.len() > LONGEST_URL || text.contains(char::is_whitespace) {
            return;
        }
        let path = text.split(['?', '#']).next().unwrap_or(text);
        if path.ends_with(".js") || path.ends_with(".mjs") {
            self.note_script_url(path);
        }
        if path.contains("/pagefind") {
            self.signs.add(Sign::UsesPagefind);
        }
    }

    /// Records `left == right`, or any other comparison.
    pub(super) fn note_comparison(&mut self, left: &Expression, right: &Expression) {
        const COMMENT_NODE: f64 = 8.0;
        if last_name(left) == Some("nodeType") && right.is_number_value(COMMENT_NODE) {
            self.signs.add(Sign::CountsNodes);
        }
    }

    pub(super) fn note_import(&mut self, url: &str) {
        self.imports.insert(url.to_owned());
        self.note_script_url(url);
    }

    fn note_script_url(&mut self, url: &str) {
        let path = url.split(['?', '#']).next().unwrap_or(url);
        let name = path.rsplit('/').next().unwrap_or(path);
        self.named_scripts.insert(name.to_ascii_lowercase());
        let is_remote = url.starts_with("//") || url.contains("://");
        if is_remote {
            if marks::names_page_swapper(url) {
                self.signs |= Signs::READS_PAGES;
            }
            self.crawling_search = self.crawling_search.or(marks::crawling_search(url));
        }
    }

    /// Records `object.property`.
    pub(super) fn note_member(&mut self, object: &Expression, property: &str) {
        let steps_twice = matches!(
            (last_name(object).unwrap_or_default(), property),
            ("firstChild" | "nextSibling", "nextSibling")
                | ("lastChild" | "previousSibling", "previousSibling")
        );
        // The node may be a comment that carries data, as in `box.firstChild.nodeValue`.
        let reads_node =
            matches!(property, "nodeValue" | "data" | "textContent") && is_node(object);
        if steps_twice || reads_node {
            self.signs.add(Sign::CountsNodes);
        }
    }

    /// Records `object[index]`.
    pub(super) fn note_index(&mut self, object: &Expression, index: &Expression) {
        let is_past_first = index.is_number_literal() && !index.is_number_0();
        if is_past_first && last_name(object) == Some("childNodes") {
            self.signs.add(Sign::CountsNodes);
        }
    }

    /// Records `key: value` in an object.
    pub(super) fn note_property(&mut self, key: &str, value: &Expression) {
        match key {
            "hydrate" if is_true(value) => self.signs.add(Sign::Hydrates),
            // Docusaurus and its themes hold the settings of DocSearch under these keys.
            "algolia" | "docsearch" if matches!(value, Expression::ObjectExpression(_)) => {
                self.crawling_search = Some("DocSearch");
            }
            _ => {}
        }
    }

    /// Records an assignment to the variable or property `name`.
    pub(super) fn note_assignment(&mut self, name: &str, member: Option<&MemberExpression>) {
        if assigns_location(name, member) {
            self.signs.add(Sign::SetsLocation);
        }
        self.note_global(name);
    }

    /// Records that the variable `name` is given a value. Only setting such a global shows that the
    /// page uses a framework, because libraries of all kinds read the same globals to learn where
    /// they run.
    pub(super) fn note_global(&mut self, name: &str) {
        if name.starts_with(['_', '$']) {
            self.framework = self.framework.or(marks::framework_of_global(name));
        } else if name == "READTHEDOCS_DATA" {
            self.crawling_search = Some("Read the Docs");
        }
    }

    pub(super) fn note_call(&mut self, call: &Call) {
        self.note_request(call);
        self.note_worker_call(call);
        let is_method = call.receiver.is_some();
        match call.name {
            _ if calls_location(call) => self.signs.add(Sign::SetsLocation),
            "createTreeWalker" | "createNodeIterator" if walks_comments(call) => {
                self.signs.add(Sign::CountsNodes);
            }
            // jQuery's `.html()` without an argument reads `innerHTML`.
            "html" if is_method && call.argument_count() == 0 => self.signs.add(Sign::UsesMarkup),
            "closest" | "matches" | "querySelectorAll" | "getElementsByTagName"
                if selects_all_links(call.first_text()) =>
            {
                self.signs.add(Sign::SelectsLinks);
            }
            "json" if call.argument_count() == 0 => self.signs.add(Sign::LoadsData),
            "hydrate" if is_method => self.signs.add(Sign::Hydrates),
            "write" | "writeln" => self.signs.add(Sign::WritesMarkup),
            "push" => self.note_global(call.receiver_name),
            "docsearch" => self.crawling_search = Some("DocSearch"),
            // VitePress holds its settings as JSON in a string.
            "parse" if call.first_text().contains(r#""provider":"algolia""#) => {
                self.crawling_search = Some("DocSearch");
            }
            _ => {}
        }
    }

    fn note_request(&mut self, call: &Call) {
        if call.receiver.is_none() {
            if call.name == "$" {
                self.signs.add(Sign::HasJquery);
            }
            return;
        }
        match call.name {
            "text" | "arrayBuffer" | "blob" | "bytes" if call.argument_count() == 0 => {
                self.signs.add(Sign::ReadsResponse);
            }
            "getReader" => self.signs.add(Sign::ReadsResponse),
            "pipeThrough" | "pipeTo" if call.receiver_name == "body" => {
                self.signs.add(Sign::ReadsResponse);
            }
            "ajax" => self.signs |= Signs::READS_PAGES,
            "get" if matches!(call.receiver_name, "$" | "jQuery") => {
                self.signs |= Signs::READS_PAGES;
            }
            // Other methods called `get`, such as that of a `Map`, take a single key or index.
            "get" if call.argument_count() > 1 || call.first_text().contains('/') => {
                self.signs.add(Sign::CallsLikeJquery);
            }
            "load" if loads_url(call) => match call.receiver {
                Some(Expression::CallExpression(_)) => self.signs |= Signs::READS_PAGES,
                _ => self.signs.add(Sign::CallsLikeJquery),
            },
            _ => {}
        }
    }

    fn note_worker_call(&mut self, call: &Call) {
        match call.name {
            "register" => {
                self.signs.add(Sign::CallsRegister);
                if call.receiver_name == "serviceWorker" {
                    self.signs.add(Sign::CallsWorkerRegister);
                    self.note_worker_url(call.first_text());
                }
            }
            "getRegistration" | "getRegistrations" => self.signs.add(Sign::FindsWorkers),
            "unregister" => self.signs.add(Sign::CallsUnregister),
            "addEventListener" if call.first_text() == "fetch" => self.signs.add(Sign::IsWorker),
            "importScripts" if call.first_text().contains("workbox") => {
                self.signs.add(Sign::IsWorker);
            }
            "importScripts" => self.signs.add(Sign::ImportsScripts),
            "addAll" | "precache" => self.signs.add(Sign::Precaches),
            "open" if call.receiver_name == "caches" => self.signs.add(Sign::Precaches),
            _ => {}
        }
    }

    pub(super) fn note_worker_url(&mut self, url: &str) {
        if self.worker_url.is_none() && !url.is_empty() {
            self.worker_url = Some(url.to_owned());
        }
    }

    /// Draws the conclusions that need two signs in the same script.
    pub(super) fn conclude(&mut self) {
        let signs = self.signs;
        let by_xhr = signs.has(Sign::HasXhr) && signs.has(Sign::ReadsXhr);
        let by_jquery = signs.has(Sign::HasJquery) && signs.has(Sign::CallsLikeJquery);
        if by_xhr || by_jquery {
            self.signs |= Signs::READS_PAGES;
        }
        if signs.has(Sign::UsesMarkup) && signs.has(Sign::NamesCommentMarks) {
            self.signs.add(Sign::CountsNodes);
        }
    }
}

/// Whether an assignment to the variable or property `name` loads another page.
pub(super) fn assigns_location(name: &str, member: Option<&MemberExpression>) -> bool {
    let owner = member.and_then(|member| last_name(member.object()));
    let is_global = member.is_none() || owner.is_some_and(is_window);
    name == "location" && is_global || name == "href" && owner == Some("location")
}

/// Whether the call loads another page.
pub(super) fn calls_location(call: &Call) -> bool {
    call.receiver_name == "location" && matches!(call.name, "replace" | "assign")
}

/// Whether the expression may give a node of any kind, such as a comment, and not only an element.
fn is_node(expression: &Expression) -> bool {
    if let Expression::ComputedMemberExpression(item) = expression {
        return last_name(&item.object) == Some("childNodes");
    }
    let steps = ["firstChild", "lastChild", "nextSibling", "previousSibling"];
    last_name(expression).is_some_and(|name| steps.contains(&name))
}

/// Whether a call such as `createTreeWalker` asks for comments. We test for the number, because
/// minifiers write `NodeFilter.SHOW_COMMENT` as its value.
fn walks_comments(call: &Call) -> bool {
    const SHOW_COMMENT: u32 = 128;
    matches!(call.argument(1), Some(Expression::NumericLiteral(kinds))
        if kinds.value as u32 & SHOW_COMMENT != 0)
}

fn is_window(name: &str) -> bool {
    matches!(name, "window" | "self" | "globalThis" | "top" | "parent" | "document")
}

/// Minifiers write `true` as `!0`.
fn is_true(value: &Expression) -> bool {
    match value {
        Expression::BooleanLiteral(boolean) => boolean.value,
        Expression::UnaryExpression(unary) => {
            unary.operator.is_not() && unary.argument.is_number_0()
        }
        _ => false,
    }
}

/// Whether a call of `load` may be jQuery's `.load(url)`. Other methods of that name take a
/// handler, settings or a font.
fn loads_url(call: &Call) -> bool {
    let Some(first) = call.argument(0) else { return false };
    let is_settings = matches!(first, Expression::ObjectExpression(_));
    call.receiver_name != "fonts" && !first.is_function() && !is_settings
}

/// Whether the selector picks links in general, and not only the links of one widget or the links
/// to an anchor.
fn selects_all_links(selector: &str) -> bool {
    let selector = selector.to_ascii_lowercase();
    selector == "a" || selector.starts_with("a[") && !selector.contains('#')
}
