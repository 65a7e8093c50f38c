//! What holds for a whole page, given the style sheets and scripts that it uses.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::assets::{Assets, MAX_ADDRESS_BYTES};
use super::cut;
use super::element::ElementKind;
use super::script::{Effect, carried_rules, imported_urls};
use super::style::{self, Reach, Sheet, StyleRules, Tags};
use super::token::{Purpose, Token, TokenRole, Tokens};
use crate::page::Location;
use crate::script::{Script, ScriptCache, ScriptType, is_handler};
use crate::text::{attribute_text, holds_word, is_one_of, words};

/// The most addresses of sheets and scripts that are resolved for one page. A page with more keeps
/// its white space and comments.
const MAX_ADDRESSES: usize = 2048;

pub(super) struct PageTraits<'a> {
    site_rules: &'a StyleRules,
    page_rules: StyleRules,
    /// Elements that preserve white space by their name alone.
    pub(super) preserved_tags: Tags,
    pub(super) keeps_space: bool,
    pub(super) keeps_comments: bool,
    pub(super) hydrated: bool,
    pub(super) declares_encoding: bool,
}

/// What the page's own markup says.
#[derive(Default)]
struct Signs {
    styles: Sheet,
    script_cache: ScriptCache,
    sheets: Vec<String>,
    script_addresses: Vec<String>,
    /// The file names of the scripts that the page's inline scripts may load.
    script_names: Vec<String>,
    effects: Vec<Effect>,
    base: Option<String>,
    canonical: String,
    /// Whether the page declares a shadow root. The text of a shadow host shows in a slot, under
    /// styles that do not inherit from that host.
    has_shadow_root: bool,
    declares_encoding: bool,
}

impl<'a> PageTraits<'a> {
    pub(super) fn of(tokens: &Tokens<'_>, path: &Path, assets: &'a Assets) -> Self {
        let mut found = Signs { script_cache: assets.script_cache.clone(), ..Signs::default() };
        found.read(tokens, true);
        found.sheets.append(&mut found.styles.imports);
        let base_address = found.base.unwrap_or_default();
        let too_much = found.sheets.len() + found.script_addresses.len() > MAX_ADDRESSES
            || base_address.len() > MAX_ADDRESS_BYTES;
        let base = Location::of_file(path).join(&base_address);
        let resolve = |addresses: &[String]| -> Vec<Location> {
            addresses.iter().filter(|_| !too_much).map(|address| base.join(address)).collect()
        };
        let canonical = base.join(&found.canonical);
        let own_host = canonical.host();
        let mut survey = Self {
            site_rules: &assets.rules,
            page_rules: found.styles.rules,
            preserved_tags: found.styles.tags
                | assets.preserved_tags(&resolve(&found.sheets), own_host),
            keeps_space: found.has_shadow_root,
            keeps_comments: false,
            hydrated: too_much,
            declares_encoding: found.declares_encoding || tokens.page.starts_with(b"\xEF\xBB\xBF"),
        };
        let linked =
            assets.effects(&resolve(&found.script_addresses), &found.script_names, own_host);
        survey.hydrated |= linked.is_none();
        for effect in linked.into_iter().flatten().chain(&found.effects) {
            survey.heed(effect);
        }
        for root in tokens.iter().filter(|it| it.kind == ElementKind::Root && it.is_start()) {
            let reach = survey.reach(&root);
            survey.keeps_space |= reach.own.contains(root.name());
            survey.preserved_tags |= reach.descendants;
        }
        survey.keeps_space |= survey.preserved_tags.contains(b"body");
        survey
    }

    /// Where the element makes white space significant.
    pub(super) fn reach(&self, element: &Token<'_>) -> Reach {
        let mut reach = style::intrinsic_reach(element);
        reach |= self.site_rules.reach(element);
        reach |= self.page_rules.reach(element);
        reach
    }

    fn heed(&mut self, script: &Effect) {
        self.hydrated |= script.needs_every_node;
        self.keeps_comments |= script.counts_nodes;
        self.keeps_space |= script.restyles;
        self.preserved_tags |= script.tags;
        self.keeps_space |= script.classes.iter().any(|class| style::is_utility(class));
        for rules in [self.site_rules, &self.page_rules] {
            let by_class = script.classes.iter().map(|class| rules.of_classes(class));
            for reach in by_class.chain(script.keys.iter().map(|&key| rules.get(key))) {
                self.preserved_tags |= reach.own | reach.descendants;
            }
        }
    }
}

impl Signs {
    fn read(&mut self, tokens: &Tokens<'_>, enters_noscript: bool) {
        // Read each distinct handler only once, because generators give the same handler to every
        // row of a table.
        let mut handlers = FxHashSet::default();
        for (index, tag) in tokens.iter().enumerate().filter(|(_, token)| token.is_start()) {
            if tag.has(Purpose::Code) {
                let code = tag.attributes().filter(|it| it.purpose == Purpose::Code);
                for it in code.filter(|it| handlers.insert((it.name, it.value))) {
                    self.read_attribute(it.name, it.value);
                }
            }
            match tag.kind {
                ElementKind::Template => {
                    let names = ["shadowrootmode", "shadowroot"];
                    self.has_shadow_root |= tag.attributes().any(|it| is_one_of(it.name, &names));
                }
                ElementKind::Void => self.read_metadata(&tag),
                ElementKind::Raw if tag.is_named("style") => {
                    self.styles.read(&content(tokens, index))
                }
                ElementKind::Raw if tag.is_named("script") => {
                    self.read_script(&tag, &content(tokens, index))
                }
                ElementKind::Raw if tag.is_named("noscript") && enters_noscript => {
                    match cut::tokens(&content(tokens, index)) {
                        Some(inner) => self.read(&inner, false),
                        None => self.styles.tags = Tags::ALL,
                    }
                }
                _ => {}
            }
        }
    }

    fn read_metadata(&mut self, tag: &Token<'_>) {
        if tag.is_named("link") {
            let is = |relation| words(tag.value("rel")).any(|word| is_one_of(word, &[relation]));
            let href = attribute_text(tag.value("href"));
            if href.is_empty() {
                return;
            }
            // A preloaded sheet counts too, because a script may turn it into a real one.
            if is("stylesheet") || is_one_of(tag.value("as"), &["style"]) {
                self.sheets.push(href);
            } else if is("modulepreload") {
                self.script_addresses.push(href);
            } else if is("canonical") {
                self.canonical = href;
            }
        } else if tag.is_named("meta") {
            self.declares_encoding |= holds_word(tag.bytes(), "charset");
            if is_one_of(tag.value("property"), &["og:url"]) && self.canonical.is_empty() {
                self.canonical = attribute_text(tag.value("content"));
            }
        } else if tag.is_named("base") && !tag.value("href").is_empty() {
            self.base.get_or_insert_with(|| attribute_text(tag.value("href")));
        }
    }

    fn read_script(&mut self, tag: &Token<'_>, source: &[u8]) {
        let address = tag.value("src");
        if !address.is_empty() {
            self.script_addresses.push(attribute_text(address));
            return;
        }
        let kind = ScriptType::of(&attribute_text(tag.value("type")));
        if let Some(script) = self.script_cache.read_element(kind, source) {
            self.add_script(&script);
        }
    }

    fn read_attribute(&mut self, name: &[u8], value: &[u8]) {
        if let Some(script) = self.script_cache.read_attribute(name, value) {
            self.add_script(&script);
        }
        if !is_handler(name) {
            self.effects.push(Effect::of_binding(name, value));
        }
    }

    fn add_script(&mut self, script: &Script) {
        self.script_addresses.extend(imported_urls(script).map(str::to_owned));
        self.script_names.extend(script.named_scripts.iter().cloned());
        self.styles.rules.merge(carried_rules(script));
        let effect = Effect::of_inline(script);
        if effect != Effect::default() {
            self.effects.push(effect);
        }
    }
}

/// The text in the element that starts at `index`. In SVG it can come in several tokens.
fn content(tokens: &Tokens<'_>, index: usize) -> Vec<u8> {
    let inside = (index + 1..).map_while(|next| tokens.get(next));
    let inside = inside.take_while(|it| !it.is_start() && it.role != TokenRole::End);
    let mut text = Vec::new();
    for token in inside.filter(|it| it.role != TokenRole::Comment) {
        let bytes = token.bytes().trim_ascii();
        let cdata = bytes.strip_prefix(b"<![CDATA[").and_then(|rest| rest.strip_suffix(b"]]>"));
        text.extend_from_slice(cdata.unwrap_or(token.bytes()));
    }
    text
}
