//! Reads the attributes of an element that a scan meets.

use std::borrow::Cow;

use lol_html::html_content::Element;

use crate::text::attribute_text;

/// An attribute's value, trimmed and in lower case; empty if there is none.
pub(crate) fn attribute(element: &Element, name: &str) -> String {
    element.get_attribute(name).unwrap_or_default().trim().to_ascii_lowercase()
}

/// An attribute's value as text, on the assumption that the page is in UTF-8.
pub(crate) fn text_attribute(element: &Element, name: &str) -> Option<String> {
    let value = element.get_attribute(name)?;
    if value.is_ascii() && !value.contains('&') {
        return Some(value);
    }
    Some(attribute_text(&as_in_page(&value)))
}

/// The page's own bytes for an attribute's `value`. Our scans read each byte as one character of
/// Windows-1252, and this undoes that.
pub(super) fn as_in_page(value: &str) -> Cow<'_, [u8]> {
    encoding_rs::WINDOWS_1252.encode(value).0
}
