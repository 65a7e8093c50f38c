//! What a script means for a page's white space and comments.
//!
//! No analysis can tell all that a script does. This module looks for the common ways in which
//! scripts depend on white space and comments.

use super::style::{Key, Sheet, StyleRules, Tags, declares_preserving};
use crate::script::{Changes, Script, Sign};
use crate::text::{attribute_text, holds_word};

#[derive(Clone, Default, PartialEq)]
pub(super) struct Effect {
    /// The script depends on every node, as a framework that hydrates does, or it could not be
    /// parsed.
    pub(super) needs_every_node: bool,
    pub(super) counts_nodes: bool,
    /// The script sets `white-space` on elements that it did not create.
    pub(super) restyles: bool,
    /// The tag names for which CSS rules in the script's strings preserve white space.
    pub(super) tags: Tags,
    /// The classes that the script gives to elements that it did not create.
    pub(super) classes: Vec<Vec<u8>>,
    /// The ids and attributes that the script gives to such elements.
    pub(super) keys: Vec<Key>,
}

impl Effect {
    pub(super) fn of_file(script: &Script) -> Self {
        let mut effect = Self::of_switches(script);
        // A library that creates elements mostly styles its own elements, so its settings are
        // ignored. Nearly all libraries create elements.
        if !script.signs.has(Sign::CreatesElements) {
            effect.add(&script.settings);
        }
        effect
    }

    /// The effect of an inline script. Such code was written for the page's own elements, so all of
    /// its settings count.
    pub(super) fn of_inline(script: &Script) -> Self {
        let mut effect = Self::of_switches(script);
        effect.add(&script.settings);
        effect
    }

    /// The effect of a directive such as Alpine's `:class`, which sets an attribute from its value.
    pub(super) fn of_binding(name: &[u8], value: &[u8]) -> Self {
        let value = attribute_text(value);
        let attribute = name.rsplit(|&byte| byte == b':').next().unwrap_or(name);
        let mut effect = Self {
            restyles: holds_word(value.as_bytes(), "white-space"),
            keys: vec![Key::attribute(attribute)],
            ..Self::default()
        };
        // Any word in any directive may be a class or an id, because one directive can hold the
        // data that another binds.
        effect.add_classes(&value);
        effect.keys.extend(effect.classes.iter().map(|word| Key::id(word)));
        effect
    }

    fn of_switches(script: &Script) -> Self {
        let mut effect = Self {
            needs_every_node: script.signs.has(Sign::Hydrates) || !script.parsed(),
            counts_nodes: script.signs.has(Sign::CountsNodes),
            tags: carried_tags(script),
            ..Self::default()
        };
        effect.add(&script.switches);
        effect
    }

    fn add(&mut self, changes: &Changes) {
        self.restyles |= changes.affects_white_space;
        self.restyles |= changes.styles.iter().any(|css| declares_preserving(css.as_bytes()));
        self.keys.extend(changes.ids.iter().map(|id| Key::id(id.as_bytes())));
        self.keys.extend(changes.attributes.iter().map(|name| Key::attribute(name.as_bytes())));
        for text in &changes.classes {
            self.add_classes(text);
        }
    }

    /// Adds whatever could be a class in `text`: a word, or a bare key as in `{raw:1}`.
    fn add_classes(&mut self, text: &str) {
        let ends_word = |letter: char| letter.is_ascii_whitespace() || "\"'`${}".contains(letter);
        for word in text.split(ends_word).filter(|word| !word.is_empty()) {
            self.classes.push(word.into());
            let parts = word.split([':', ',', ';', '(', ')', '?']);
            let parts = parts.filter(|part| !part.is_empty() && part.len() < word.len());
            self.classes.extend(parts.map(Vec::from));
        }
    }
}

/// The CSS rules for classes, ids and attributes that a script carries in its strings.
pub(super) fn carried_rules(script: &Script) -> StyleRules {
    let mut sheet = Sheet::default();
    for rule in &script.style_rules {
        sheet.read(rule);
    }
    sheet.rules
}

/// The elements that a script's rules select by name alone, as in `main p{white-space:pre}`.
fn carried_tags(script: &Script) -> Tags {
    // Text with any other character is more likely to be code than a selector.
    let in_selector = |byte: &u8| byte.is_ascii_alphanumeric() || b" ,>*:".contains(byte);
    let mut sheet = Sheet::default();
    for rule in &script.style_rules {
        let selector = rule.split(|&byte| byte == b'{').next().unwrap_or_default();
        if !selector.trim_ascii().is_empty() && selector.iter().all(in_selector) {
            sheet.read(rule);
        }
    }
    sheet.tags
}

/// The URLs of the modules that a script imports. Bare module names are skipped, because resolving
/// them would need the import map.
pub(super) fn imported_urls(script: &Script) -> impl Iterator<Item = &str> {
    let is_url = |name: &&str| ["./", "../", "/", "http"].iter().any(|it| name.starts_with(it));
    script.imports.iter().map(String::as_str).filter(is_url)
}
