//! What is kept of a script once it has been read.

use std::collections::BTreeSet;

use super::bypass::Bypasses;
use super::changes::Changes;
use super::edits::ScriptEdits;
use super::signs::{Sign, Signs};
use crate::text::{after_each, mentions};

/// How many bytes before and after `white-space` are searched for the rest of its CSS rule.
const RULE_START_WITHIN: usize = 400;
const RULE_END_WITHIN: usize = 40;

#[derive(Debug, Default)]
pub(crate) struct Script {
    pub(crate) signs: Signs,
    /// The modules that the script imports, spelt as in its text.
    pub(crate) imports: BTreeSet<String>,
    /// The file names of the scripts that this script's strings mention, in lower case. It may load
    /// any of them.
    pub(crate) named_scripts: BTreeSet<String>,
    /// The first service worker that it registers by a fixed URL.
    pub(crate) worker_url: Option<String>,
    /// The framework whose start-up data the script sets, if that framework has a router.
    pub(crate) framework: Option<&'static str>,
    /// The search service that the script uses, if that service crawls the deployed pages.
    pub(crate) crawling_search: Option<&'static str>,
    /// Changes that scripts typically make to elements that are already in the page, such as
    /// toggling a class.
    pub(crate) switches: Changes,
    /// Changes that scripts also make to elements that they have created themselves, such as
    /// setting an id.
    pub(crate) settings: Changes,
    /// Its requests that no service worker sees.
    pub(crate) bypasses: Bypasses,
    /// The CSS rules about `white-space` that it carries as text.
    pub(crate) style_rules: BTreeSet<Vec<u8>>,
    /// The edits that a single file makes to the script. They are found only for a single file.
    pub(crate) edits: Option<ScriptEdits>,
}

impl Script {
    /// The cautious answer, for a script that does not parse. A browser might still run it.
    pub(super) fn unparsed(source: &[u8]) -> Self {
        let mut script = Self { signs: Signs::READS_PAGES, ..Self::default() };
        script.signs.add(Sign::Unparsed);
        // Each of these signs can keep pages plain, so it is assumed only if the script's text
        // contains the matching word.
        let words = [
            ("location", Sign::SetsLocation),
            ("serviceWorker", Sign::NamesServiceWorker),
            ("register", Sign::CallsRegister),
            (".write", Sign::WritesMarkup),
            ("stylesheet", Sign::NamesStyleSheet),
        ];
        for (word, sign) in words {
            if mentions(source, word) {
                script.signs.add(sign);
            }
        }
        script.find_style_rules(source);
        script
    }

    pub(crate) fn parsed(&self) -> bool {
        !self.signs.has(Sign::Unparsed)
    }

    pub(crate) fn registers_worker(&self) -> bool {
        self.signs.has(Sign::NamesServiceWorker) && self.signs.has(Sign::CallsRegister)
    }

    /// Collects the CSS rules about `white-space` in `code`. This searches the text and not the
    /// syntax tree, since a rule is often joined from several strings.
    pub(super) fn find_style_rules(&mut self, code: &[u8]) {
        const PROPERTY: &str = "white-space";
        let mut searched_to = 0;
        for (at, rest) in after_each(code, PROPERTY) {
            let before = &code[at.saturating_sub(RULE_START_WITHIN).max(searched_to)..at];
            searched_to = at;
            if let Some(selector) = open_selector(before) {
                let rest = &rest[..rest.len().min(RULE_END_WITHIN)];
                let value = rest.split(|byte| b"};\"'`\\".contains(byte)).next().unwrap_or(rest);
                self.style_rules.insert([selector, b"{", PROPERTY.as_bytes(), value].concat());
            }
        }
    }
}

/// The selector of the rule that is open at the end of `text`.
fn open_selector(text: &[u8]) -> Option<&[u8]> {
    let brace = memchr::memrchr2(b'{', b'}', text)?;
    if text[brace] == b'}' {
        return None;
    }
    let mut selector = text[..brace].rsplit(|byte| b"{};\"'`".contains(byte)).next()?;
    // In a string, the line breaks between rules are escaped.
    while let [b'\\', b'n' | b'r' | b't', rest @ ..] = selector.trim_ascii_start() {
        selector = rest;
    }
    Some(selector)
}

/// What the `type` of a `<script>` makes of its content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ScriptType {
    Classic,
    Module,
    ImportMap,
    /// JSON, or a template of markup.
    Data,
    /// Any other type. Browsers skip the content, but another script may run it, as MathJax and
    /// consent tools do.
    Other,
}

impl ScriptType {
    pub(crate) fn of(attribute: &str) -> Self {
        let name = attribute.trim().to_ascii_lowercase();
        let holds_any = |words: &[&str]| words.iter().any(|word| name.contains(word));
        match name.as_str() {
            "" => Self::Classic,
            "module" => Self::Module,
            "importmap" => Self::ImportMap,
            _ if holds_any(&["javascript", "ecmascript", "jscript"]) => Self::Classic,
            _ if holds_any(&["json", "template", "html", "math/", "speculationrules"]) => {
                Self::Data
            }
            _ => Self::Other,
        }
    }
}
