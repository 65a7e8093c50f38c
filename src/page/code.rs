//! The code that a page runs: its scripts and its event handlers.

use std::sync::Arc;

use lol_html::html_content::Element;

use super::element::{as_in_page, attribute, text_attribute};
use crate::script::{Bypasses, Script, ScriptCache, is_handler};
use crate::text::{attribute_text, holds_word, mentions};

/// Code can request a page, or register a service worker, only if it contains one of these words.
const REQUEST_WORDS: [&str; 6] =
    ["fetch(", "XMLHttpRequest", ".load(", ".ajax(", "$.get(", "serviceWorker"];

/// The generators whose sites always have a router, by how their `<meta name=generator>` begins.
/// Docusaurus 1 has no router, and its tag names no version, so the `v` leaves it out. VitePress is
/// not listed, because it can build a site without a router. Its scripts decide instead.
const GENERATORS_WITH_ROUTER: [(&str, &str); 6] = [
    ("docusaurus v", "Docusaurus"),
    ("gatsby", "Gatsby"),
    ("gridsome", "Gridsome"),
    ("nuxt", "Nuxt"),
    ("rspress", "Rspress"),
    ("vuepress", "VuePress"),
];

/// The ids of the data blocks from which routers start.
const ROUTER_DATA: [(&str, &str); 3] =
    [("__next_data__", "Next.js"), ("__nuxt_data__", "Nuxt"), ("ng-state", "Angular")];

#[derive(Clone, Default)]
pub(crate) struct Code {
    pub(crate) inline: Vec<Arc<Script>>,
    /// The framework that the markup names, if that framework has a router.
    pub(crate) framework: Option<&'static str>,
}

impl Code {
    pub(super) fn consider_marks(&mut self, name: &str, element: &Element) {
        // A frame with `srcdoc` loads its files in the same way as a frame that a script has
        // written.
        if name == "iframe"
            && let Some(markup) = text_attribute(element, "srcdoc")
        {
            let bypasses = Bypasses::of_written_frame(markup);
            self.inline.push(Arc::new(Script { bypasses, ..Script::default() }));
        }
        let found = match name {
            "meta" if attribute(element, "name") == "generator" => {
                let content = attribute(element, "content");
                GENERATORS_WITH_ROUTER.iter().find(|(start, _)| content.starts_with(start))
            }
            "script" => {
                let id = attribute(element, "id");
                ROUTER_DATA.iter().find(|(known, _)| id == *known)
            }
            _ => None,
        };
        if let Some(&(_, framework)) = found {
            self.framework = Some(framework);
        }
    }

    /// Reads the code in an element's attributes, if that code can matter.
    pub(super) fn add_handlers(&mut self, element: &Element, cache: &ScriptCache) {
        for attribute in element.attributes() {
            let name = attribute.name();
            let is_directive =
                ["@", ":", "x-", "v-", "hx-on"].iter().any(|it| name.starts_with(it));
            if !is_directive && !is_handler(name.as_bytes()) && name != "href" {
                continue;
            }
            let value = attribute.value();
            let value = as_in_page(&value);
            if !may_request(&value) && (is_directive || !cache.finds_edits()) {
                continue;
            }
            if name != "href" {
                self.inline.extend(cache.read_attribute(name.as_bytes(), &value));
            } else if let Some((scheme, code)) = attribute_text(&value).trim_start().split_once(':')
                && scheme.eq_ignore_ascii_case("javascript")
            {
                self.inline.push(cache.read(code.as_bytes()));
            }
        }
    }
}

/// Whether an attribute of the page may hold code that [`Code::add_handlers`] would read.
pub(super) fn may_have_handlers(page: &[u8], cache: &ScriptCache) -> bool {
    let ends_name_of_handler = |at: usize| {
        let mut names = page[..at].trim_ascii_end().rsplit(|byte| !byte.is_ascii_alphabetic());
        names.next().is_some_and(is_handler)
    };
    may_request(page)
        || cache.finds_edits()
            && (memchr::memchr_iter(b'=', page).any(ends_name_of_handler)
                || holds_word(page, "javascript:"))
}

fn may_request(text: &[u8]) -> bool {
    REQUEST_WORDS.iter().any(|word| mentions(text, word))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reads_pages(page: &str) -> bool {
        let code = crate::page::scan(page.as_bytes(), &ScriptCache::default()).unwrap().code;
        code.inline.iter().any(|script| script.signs.reads_pages())
    }

    #[test]
    fn handlers_and_directives_count_but_prose_does_not() {
        assert!(reads_pages("<a onclick=\"fetch('a').then(r =&gt; r.text())\">"));
        assert!(reads_pages("<template><div x-init=\"a = await (await fetch('a')).text()\">"));
        assert!(reads_pages("<a href=\"javascript:$('p').load('a.html')\">"));
        assert!(!reads_pages("<p title='fetch(a).text()'>Go on=\"fetch(a).then(r => r.text())\""));
    }
}
