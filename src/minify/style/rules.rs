//! What the rules that preserve white space boil down to, and how an element is matched with them.

use std::ops::{BitOr, BitOrAssign};

use rustc_hash::FxHashMap;

use crate::minify::token::{Purpose, Token};
use crate::text::{holds_word, is_one_of, words};

/// The most `[class*=…]` selectors that are matched one by one. Any further selector is taken to
/// match every element that has a class.
const MAX_CLASS_PARTS: usize = 32;

/// Elements that keep their white space whatever the style sheets say.
pub(super) const PRESERVING: [&str; 9] =
    ["pre", "code", "kbd", "samp", "listing", "textarea", "template", "script", "math"];

/// A set of tag names. All rare names share one bit, so a set that holds one rare name holds them
/// all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::minify) struct Tags(u64);

impl Tags {
    pub(in crate::minify) const ALL: Self = Self(u64::MAX);

    pub(super) fn of(name: &[u8]) -> Self {
        #[rustfmt::skip]
        const COMMON: [&str; 44] = [
            "span", "a", "div", "p", "li", "td", "th", "table", "ul", "ol", "dl", "dt", "dd", "em",
            "strong", "b", "i", "tt", "var", "small", "font", "h1", "h2", "h3", "h4", "h5", "h6",
            "body", "main", "section", "article", "nav", "header", "footer", "aside", "blockquote",
            "figure", "details", "summary", "form", "label", "button", "select", "svg",
        ];
        // The parser supplies `tbody`, `tr` and `html` even if their tags are not written, so they
        // share a bit with `table` or `body`.
        let name: &[u8] = match name {
            _ if is_one_of(name, &["tbody", "tr"]) => b"table",
            _ if is_one_of(name, &["html"]) => b"body",
            _ => name,
        };
        let index = COMMON.iter().position(|common| name.eq_ignore_ascii_case(common.as_bytes()));
        Self(1 << index.unwrap_or(COMMON.len()))
    }

    pub(in crate::minify) fn contains(self, name: &[u8]) -> bool {
        self == Self::ALL || self.0 != 0 && self.0 & Self::of(name).0 != 0
    }
}

impl BitOr for Tags {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Tags {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// A class, an id or an attribute's name, hashed. A collision only keeps more white space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::minify) enum Key {
    Class(u64),
    Id(u64),
    Attribute(u64),
}

impl Key {
    pub(in crate::minify) fn class(name: &[u8]) -> Self {
        Self::Class(hash(name))
    }

    pub(in crate::minify) fn id(name: &[u8]) -> Self {
        Self::Id(hash(name))
    }

    pub(in crate::minify) fn attribute(name: &[u8]) -> Self {
        Self::Attribute(hash(name))
    }
}

/// FNV-1a. It ignores case, as quirks mode does. All names beyond ASCII get the same hash,
/// since the page and the sheet may differ in encoding.
fn hash(name: &[u8]) -> u64 {
    let mix = |hash: u64, byte: &u8| (hash ^ u64::from(byte | 0x20)).wrapping_mul(0x100_0000_01b3);
    if name.is_ascii() { name.iter().fold(0xcbf2_9ce4_8422_2325, mix) } else { 0 }
}

/// Where a rule preserves white space, relative to an element that has the rule's [`Key`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::minify) struct Reach {
    /// In the element itself, if it has one of these names.
    pub(in crate::minify) own: Tags,
    /// In those of the element's descendants that have one of these names.
    pub(in crate::minify) descendants: Tags,
}

impl Reach {
    pub(super) const WHOLE: Self = Self { own: Tags::ALL, descendants: Tags(0) };
}

impl BitOrAssign for Reach {
    fn bitor_assign(&mut self, other: Self) {
        self.own |= other.own;
        self.descendants |= other.descendants;
    }
}

/// The rules that depend on a class, an id or an attribute.
#[derive(Default)]
pub(in crate::minify) struct StyleRules {
    by_key: FxHashMap<Key, Reach>,
    by_class_part: Vec<(String, Reach)>,
    tests_attributes: bool,
}

impl StyleRules {
    pub(in crate::minify) fn merge(&mut self, other: Self) {
        other.by_key.into_iter().for_each(|(key, reach)| self.add(key, reach));
        other.by_class_part.into_iter().for_each(|(part, reach)| self.add_class_part(part, reach));
    }

    pub(in crate::minify) fn get(&self, key: Key) -> Reach {
        self.by_key.get(&key).copied().unwrap_or_default()
    }

    /// What these rules preserve for an element with this list of classes.
    pub(in crate::minify) fn of_classes(&self, list: &[u8]) -> Reach {
        let mut reach = Reach::default();
        words(list).for_each(|class| reach |= self.get(Key::class(class)));
        let found = self.by_class_part.iter().filter(|(part, _)| holds_word(list, part));
        found.for_each(|(_, more)| reach |= *more);
        reach
    }

    /// What these rules preserve in and below the element.
    pub(in crate::minify) fn reach(&self, element: &Token<'_>) -> Reach {
        let mut reach = Reach::default();
        if self.by_key.is_empty() && self.by_class_part.is_empty() {
            return reach;
        }
        // A visitor can open these elements, and so give them the attribute `open`, without any
        // script.
        if self.tests_attributes && is_one_of(element.name(), &["details", "dialog"]) {
            reach |= self.get(Key::attribute(b"open"));
        }
        for attribute in element.attributes() {
            let value = attribute.value;
            if self.tests_attributes {
                reach |= self.get(Key::attribute(attribute.name));
            }
            match attribute.purpose {
                Purpose::Id => reach |= self.get(Key::id(value)),
                Purpose::Class => reach |= self.of_classes(value),
                _ => continue,
            }
            // Character references are not decoded, so this could be any name.
            if value.contains(&b'&') {
                reach |= Reach::WHOLE;
            }
        }
        reach
    }

    pub(super) fn add(&mut self, key: Key, reach: Reach) {
        self.tests_attributes |= matches!(key, Key::Attribute(_));
        *self.by_key.entry(key).or_default() |= reach;
    }

    pub(super) fn add_class_part(&mut self, part: String, reach: Reach) {
        if let Some((_, known)) = self.by_class_part.iter_mut().find(|(known, _)| *known == part) {
            *known |= reach;
        } else if self.by_class_part.len() < MAX_CLASS_PARTS {
            self.by_class_part.push((part, reach));
        } else {
            self.add(Key::attribute(b"class"), reach);
        }
    }
}
