//! Finds the elements to which a style sheet may give a value of `white-space` that preserves white
//! space, such as `pre`. In this module, "preserves" always means that.
//!
//! The answer errs on the safe side only. Media queries, specificity, overriding rules and
//! states such as `:hover` are ignored, so a rule counts if it could ever apply. Each selector
//! is boiled down to one [`Key`] and a set of tag names, which makes matching an element cost
//! the same however many rules there are.

mod rules;
mod selector;
mod sheet;

use rules::PRESERVING;
pub(super) use rules::{Key, Reach, StyleRules, Tags};
pub(super) use sheet::{Sheet, declares_preserving};

use super::element::ElementKind;
use super::token::{Purpose, Token};
use crate::text::{holds_word, is_one_of, words};

/// Where the element preserves white space because of its name and attributes alone, without any
/// style sheet.
pub(super) fn intrinsic_reach(element: &Token<'_>) -> Reach {
    /// Libraries read the text of elements with these classes as source code.
    #[rustfmt::skip]
    const SOURCE_CLASSES: [&str; 9] = [
        "mermaid", "math", "arithmatex", "katex", "plantuml", "graphviz", "wavedrom", "abc",
        "prettyprint",
    ];
    // A custom element may have styles of its own, or may read its text.
    let is_custom = element.kind == ElementKind::Other && element.name().contains(&b'-');
    let mut classes = element.values(Purpose::Class).flat_map(words);
    let preserves = is_custom
        || is_one_of(element.name(), &PRESERVING)
        || element.has(Purpose::Preserving)
        || element.values(Purpose::Style).any(declares_preserving)
        || classes.any(|class| is_one_of(class, &SOURCE_CLASSES) || is_utility(class));
    if preserves { Reach::WHOLE } else { Reach::default() }
}

/// Whether this is one of Tailwind's classes that preserve white space. Tailwind can generate its
/// rules in the browser, so no style sheet need mention the class.
pub(super) fn is_utility(class: &[u8]) -> bool {
    class.len() >= "whitespace-pre".len()
        && (holds_word(class, "whitespace-pre") || holds_word(class, "whitespace-break"))
}
