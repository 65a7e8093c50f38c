//! Writes tags without needless space, quotes and slashes, and knows which end tags can go.

use super::element::ElementKind;
use super::token::{Attribute, Purpose, Token, TokenRole};
use crate::text::is_one_of;

pub(super) fn write_start(tag: &Token<'_>, under_foreign: bool, out: &mut Vec<u8>) {
    // Copy a tag that has only a name, or that is malformed. In a malformed tag, any change could
    // alter the meaning of what a template language or broken quoting has left there.
    if tag.has(Purpose::Malformed) || tag.bytes().len() == tag.name().len() + "<>".len() {
        return out.extend_from_slice(tag.bytes());
    }
    let keeps_quotes = is_read_by_crawlers(tag);
    out.push(b'<');
    out.extend_from_slice(tag.name());
    let mut ends_in_bare_value = false;
    for Attribute { name, value, quote, .. } in tag.attributes() {
        out.push(b' ');
        out.extend_from_slice(name);
        let quote = quote.filter(|_| keeps_quotes || needs_quotes(value));
        ends_in_bare_value = quote.is_none() && !value.is_empty();
        if quote.is_some() || !value.is_empty() {
            out.push(b'=');
            out.extend(quote);
            out.extend_from_slice(value);
            out.extend(quote);
        }
    }
    let closes_itself = tag.role == TokenRole::Start { self_closing: true };
    if closes_itself && (under_foreign || !tag.kind.is_void()) {
        out.extend_from_slice(if ends_in_bare_value { b" /" } else { b"/" });
    }
    out.push(b'>');
}

pub(super) fn write_end(tag: &Token<'_>, out: &mut Vec<u8>) {
    if tag.bytes().len() == tag.name().len() + "</>".len() {
        return out.extend_from_slice(tag.bytes());
    }
    out.extend_from_slice(b"</");
    out.extend_from_slice(tag.name());
    out.push(b'>');
}

/// Whether the tag must keep its quotes. Link previews, feed readers and search engines often find
/// these tags with a text pattern rather than a parser.
fn is_read_by_crawlers(tag: &Token<'_>) -> bool {
    const FOR_BROWSERS: [&str; 4] = ["stylesheet", "preload", "modulepreload", "prefetch"];
    match tag.kind {
        ElementKind::Root => tag.is_named("html"),
        ElementKind::Void if tag.is_named("link") => !is_one_of(tag.value("rel"), &FOR_BROWSERS),
        ElementKind::Void => tag.is_named("meta"),
        ElementKind::Raw => is_one_of(tag.value("type"), &["application/ld+json"]),
        _ => false,
    }
}

fn needs_quotes(value: &[u8]) -> bool {
    // A brace may be a placeholder that something later replaces with several words.
    let is_special =
        |b: &u8| matches!(b, 0..=b' ' | b'"' | b'\'' | b'=' | b'<' | b'>' | b'`' | b'{');
    value.ends_with(b"/") || value.iter().fold(false, |found, byte| found | is_special(byte))
}

/// Whether the end tag `end` can be dropped, because the token `next` right after it would close
/// the element in the same way.
///
/// If `next` is an end tag, it must be the parent's. Text never qualifies, not even white
/// space, since it would move into the element.
pub(super) fn is_implied(end: &Token<'_>, parent: ElementKind, next: &Token<'_>) -> bool {
    use ElementKind::*;
    let starts = |kind| next.is_start() && next.kind == kind;
    let parent_ends = next.role == TokenRole::End;
    match (end.kind, parent) {
        (ListItem, List) | (Cell, Row) | (Row, RowGroup | Table) => starts(end.kind) || parent_ends,
        (Definition, DefinitionList) => starts(Definition) || parent_ends && end.is_named("dd"),
        (RowGroup, Table) => {
            starts(RowGroup) && !next.is_named("thead") || parent_ends && !end.is_named("thead")
        }
        (Paragraph, Division | Block | ListItem | Definition | Cell) if parent_ends => true,
        // Rely only on the blocks that old browsers also know to close a paragraph.
        (Paragraph, _) if next.is_start() => {
            matches!(next.kind, Paragraph | Heading | DefinitionList | Rule)
                || is_one_of(next.name(), &["div", "pre", "ul", "ol", "blockquote"])
        }
        _ => false,
    }
}
