//! Parses a `web.config`, and reads its elements.

use roxmltree::{Document, Node};

use crate::settings::file::{SettingsFile, SettingsResult};

/// How deeply elements may nest. The XML parser calls itself for each level, so without a limit a
/// file could exhaust the stack.
const DEEPEST: usize = 64;

pub(super) fn parse(file: &SettingsFile) -> SettingsResult<Document<'_>> {
    if let Some(offset) = too_deep(&file.text) {
        return Err(format!("{}: elements are nested too deeply", file.line_at(offset)));
    }
    Document::parse(&file.text).map_err(|error| {
        let line = match error {
            // The parser gives no position for these errors, so we point at the end of the file.
            roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
                file.line_at(file.text.trim_end().len())
            }
            _ => file.line(error.pos().row as usize),
        };
        format!("{line}: {error}")
    })
}

/// The offset of the first tag that is nested deeper than [`DEEPEST`], if there is one. Comments,
/// CDATA sections and processing instructions are skipped.
fn too_deep(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let mut resume = 0;
    for (at, _) in text.match_indices('<') {
        if at < resume {
            continue;
        }
        let tag = &text[at..];
        let skipped = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        if let Some((_, end)) = skipped.iter().find(|(start, _)| tag.starts_with(start)) {
            resume = at + tag.find(end)?;
        } else if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !closes_itself(tag) {
            depth += 1;
        }
        if depth > DEEPEST {
            return Some(at);
        }
    }
    None
}

fn closes_itself(tag: &str) -> bool {
    let mut quote = None;
    for (at, character) in tag.char_indices().skip(1) {
        match (quote, character) {
            (_, '<') => break,
            (None, '>') => return tag[..at].ends_with('/'),
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            _ => {}
        }
    }
    false
}

pub(super) fn children<'a, 'i>(element: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    element.children().filter(Node::is_element)
}

pub(super) fn child<'a, 'i>(element: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    children(element).find(|node| node.has_tag_name(name))
}

pub(super) fn is_true(element: Node, attribute: &str) -> bool {
    element.attribute(attribute).is_some_and(|value| value.eq_ignore_ascii_case("true"))
}

pub(super) fn is_false(element: Node, attribute: &str) -> bool {
    element.attribute(attribute).is_some_and(|value| value.eq_ignore_ascii_case("false"))
}

/// The element as it is written.
pub(super) fn text_of(element: Node) -> String {
    element.document().input_text()[element.range()].to_owned()
}
