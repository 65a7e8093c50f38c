//! What is kept of a script once it has been read.

use std::collections::BTreeSet;

use super::bypass::Bypasses;
use super::changes::Changes;
use super::edits::ScriptEdits;
use super::signs::{Sign, Signs};
use crate::text::{after_each, mentions};

/// How far before and after `white-space` the rule that holds it is looked for.
const RULE_START_WITHIN: usize = 400;
const RULE_END_WITHIN: usize = 40;

#[derive(Debug, Default)]
pub(crate) struct Script {
    pub(crate) signs: Signs,
    /// What it imports, as it spells it.
    pub(crate) imports: BTreeSet<String>,
    /// The file names of the scripts that its strings name, in lower case. It may load any of them.
    pub(crate) named_scripts: BTreeSet<String>,
    /// The first service worker that it registers by a fixed URL.
    pub(crate) worker_url: Option<String>,
    /// The framework with a router whose start-up data it sets.
    pub(crate) framework: Option<&'static str>,
    /// The search service that it uses, if that one crawls the deployed pages.
    pub(crate) crawling_search: Option<&'static str>,
    /// Changes of the kind that scripts make to elements that are already there, such as toggling.
    pub(crate) switches: Changes,
    /// Changes of the kind that scripts also make to elements of their own.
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
        // These would leave pages plain, so the text must at least hold the word.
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

    /// Works on the text and not on the tree, since a rule is often joined from several strings.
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
    /// Browsers skip it, but a script may run it: MathJax and consent tools do.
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
