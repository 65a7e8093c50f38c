//! Works out whose elements a script restyles: its own, or those of the page.
//!
//! A library often builds elements and styles them, which does not touch the page's text. But the
//! same file may also restyle the page's elements. We tell the two apart by where the script got
//! the element from.

use std::collections::BTreeSet;

use oxc_ast::ast::{Expression, MemberExpression};

use super::syntax::{Call, last_name};

/// The elements that a script creates and restyles. We go by the names of variables and ignore
/// scopes, so a name that is used for both kinds of element counts as the script's own.
#[derive(Default)]
pub(super) struct Targets {
    made: BTreeSet<String>,
    /// The names of the elements whose `white-space` the script sets. An element without a name is
    /// recorded as the empty string.
    restyled: BTreeSet<String>,
}

impl Targets {
    /// Records `name = value`.
    pub(super) fn note_value(&mut self, name: &str, value: &Expression) {
        if call_name(value).is_some_and(|call| call.starts_with("createElement")) {
            self.made.insert(name.to_owned());
        }
    }

    /// Records `style.property = value`, or `style.setProperty(property, value)`.
    pub(super) fn note_style(&mut self, style: &Expression, property: &str, value: Option<&str>) {
        let collapses = matches!(value, Some("" | "normal" | "nowrap" | "collapse"));
        if is_white_space(property)
            && !collapses
            && last_name(style) == Some("style")
            && let Some(element) = owner(style)
        {
            self.restyled.insert(last_name(element).unwrap_or_default().to_owned());
        }
    }

    /// Whether the script sets `white-space` on an element that it did not create.
    pub(super) fn restyles_the_page(&self) -> bool {
        !self.restyled.is_subset(&self.made)
    }
}

/// Whether a property of this name, in CSS or in JavaScript, can preserve white space.
pub(super) fn is_white_space(name: &str) -> bool {
    matches!(name, "white-space" | "white-space-collapse" | "whiteSpace" | "whiteSpaceCollapse")
}

/// Whether the element in `element.classList` is plainly one of the page's.
pub(super) fn belongs_to_page(class_list: &Expression) -> bool {
    let Some(element) = owner(class_list) else { return false };
    matches!(last_name(element), Some("body" | "documentElement"))
        || matches!(call_name(element), Some("getElementById" | "querySelector" | "closest"))
}

/// The `a` of `a.b`.
fn owner<'n, 'a>(property: &'n Expression<'a>) -> Option<&'n Expression<'a>> {
    property.as_member_expression().map(MemberExpression::object)
}

fn call_name<'a>(expression: &Expression<'a>) -> Option<&'a str> {
    match expression {
        Expression::CallExpression(call) => Some(Call::of(call).name),
        _ => None,
    }
}
