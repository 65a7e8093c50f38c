//! The classes, ids, attributes and styles that a script gives to elements.
//!
//! Any string in `x.className = …` or `x.classList.add(…)` could end up as a class. So each call or
//! assignment may have a [`ChangeTarget`], such as a class or an id, and every string inside it is
//! recorded as a possible value of that kind.

use std::collections::BTreeSet;

use super::syntax::Call;
use super::targets::belongs_to_page;

#[derive(Debug, Default)]
pub(crate) struct Changes {
    /// Strings that may hold classes.
    pub(crate) classes: BTreeSet<String>,
    pub(crate) ids: BTreeSet<String>,
    /// The names of attributes.
    pub(crate) attributes: BTreeSet<String>,
    /// Strings that may hold declarations of CSS.
    pub(crate) styles: BTreeSet<String>,
    /// Whether the script sets `white-space`, or puts text under an element that may preserve white
    /// space.
    pub(crate) affects_white_space: bool,
}

/// What a string may become.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ChangeTarget {
    SwitchedClass,
    SwitchedAttribute,
    Class,
    Id,
    Style,
}

impl ChangeTarget {
    /// What the strings in a call's arguments may become.
    pub(super) fn of_call(call: &Call) -> Option<Self> {
        match (call.receiver_name, call.name) {
            ("classList", "toggle" | "replace") | (_, "toggleClass") => Some(Self::SwitchedClass),
            ("classList", "add") if call.receiver.is_some_and(belongs_to_page) => {
                Some(Self::SwitchedClass)
            }
            ("classList", "add") | (_, "addClass") => Some(Self::Class),
            (_, "toggleAttribute") => Some(Self::SwitchedAttribute),
            (_, "setAttribute" | "attr") => match call.first_text() {
                "class" => Some(Self::Class),
                "id" => Some(Self::Id),
                "style" => Some(Self::Style),
                _ => None,
            },
            (_, "style") => Some(Self::Style),
            _ => None,
        }
    }

    /// What the strings in the `value` of `owner.name = value` may become.
    pub(super) fn of_assignment(owner: Option<&str>, name: &str) -> Option<Self> {
        match (owner, name) {
            (_, "className" | "classList") | (Some("classList"), "value") => Some(Self::Class),
            (_, "id") => Some(Self::Id),
            (_, "cssText" | "style") => Some(Self::Style),
            _ => None,
        }
    }
}

/// The attribute that `element.dataset[name]` stands for.
pub(super) fn data_attribute(name: &str) -> String {
    let mut attribute = String::from("data-");
    for character in name.chars() {
        if character.is_ascii_uppercase() {
            attribute.push('-');
        }
        attribute.push(character.to_ascii_lowercase());
    }
    attribute
}
