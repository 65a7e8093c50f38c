//! A shortcut for pages whose markup is regular, which about halves the minifier's time.
//!
//! The shortcut handles none of the HTML parser's special cases, and leaves the page to lol_html at
//! the first sign of one. Tests check that it gives the same tokens as lol_html for every page that
//! it accepts.

use memchr::memmem;

use super::cutter::{Cutter, MAX_PIECES, ends_name, first_token, raw_length};
use crate::minify::element::ElementKind;
use crate::minify::token::{Span, TokenRole, Tokens};
use crate::text::is_one_of;

/// Inside these, whether an element holds raw text depends on more than its name.
const UNSURE: [&str; 3] = ["svg", "math", "select"];

pub(super) fn tokens(page: &[u8]) -> Option<Tokens<'_>> {
    let mut cutter = Cutter::new(page);
    let mut unsure = [0usize; UNSURE.len()];
    while cutter.done < page.len() {
        let rest = &page[cutter.done..];
        let first_attribute = cutter.tokens.attributes.len();
        let (role, length) = match rest {
            [b'<', first, ..] if first.is_ascii_alphabetic() => start_tag(&mut cutter)?,
            [b'<', b'!' | b'?', ..] => declaration(rest)?,
            _ => first_token(rest)?,
        };
        cutter.record(role, length).ok()?;
        if !matches!(role, TokenRole::Start { .. } | TokenRole::End) {
            continue;
        }
        let tag = cutter.adopt_attributes(first_attribute)?;
        let (kind, name) = (tag.kind, &page[tag.name.range()]);
        match (kind, role) {
            (ElementKind::Frameset | ElementKind::RawBlock, _) => return None,
            (ElementKind::ForeignRoot | ElementKind::Select, _) => {
                let open = &mut unsure[UNSURE.iter().position(|it| is_one_of(name, &[it]))?];
                *open = if role == TokenRole::End { open.checked_sub(1)? } else { *open + 1 };
            }
            (ElementKind::Raw, TokenRole::Start { .. }) if unsure != [0; UNSURE.len()] => {
                return None;
            }
            (ElementKind::Raw, TokenRole::Start { .. }) => {
                if let length @ 1.. = raw_length(&page[cutter.done..], name)? {
                    cutter.record(TokenRole::RawText, length).ok()?;
                }
            }
            _ => {}
        }
    }
    Some(cutter.tokens)
}

/// A doctype, a comment or an XML declaration.
fn declaration(text: &[u8]) -> Option<(TokenRole, usize)> {
    if let Some(inside) = text.strip_prefix(b"<!--") {
        let length = memmem::find(inside, b"-->")?;
        let ends_early = inside.starts_with(b">")
            || inside.starts_with(b"->")
            || memmem::find(&inside[..length], b"--!").is_some();
        return (!ends_early).then_some((TokenRole::Comment, "<!---->".len() + length));
    }
    let role = match text {
        [b'<', b'?', ..] => TokenRole::Comment,
        _ if text.get(..9)?.eq_ignore_ascii_case(b"<!doctype") => TokenRole::Doctype,
        _ => return None,
    };
    Some((role, memchr::memchr(b'>', text)? + 1))
}

/// Reads the start tag that comes next, and notes its attributes.
#[inline]
fn start_tag(cutter: &mut Cutter) -> Option<(TokenRole, usize)> {
    let (page, start) = (cutter.tokens.page, cutter.done);
    let skip = |from: usize, ends: fn(u8) -> bool| {
        Some(from + page[from..].iter().position(|&byte| ends(byte))?)
    };
    let is_visible = |byte: u8| !byte.is_ascii_whitespace();
    let mut at = skip(start, ends_name)?;
    while cutter.tokens.attributes.len() < MAX_PIECES {
        let name = skip(at, is_visible)?;
        match page[name..] {
            [b'>', ..] => {
                return Some((TokenRole::Start { self_closing: false }, name + 1 - start));
            }
            [b'/', b'>', ..] => {
                return Some((TokenRole::Start { self_closing: true }, name + 2 - start));
            }
            [b'/' | b'=', ..] => return None,
            _ => {}
        }
        let name_end = skip(name, |byte| ends_name(byte) || byte == b'=')?;
        let (sign, mut value) = (skip(name_end, is_visible)?, 0..0);
        at = sign;
        if page[sign] == b'=' {
            let first = skip(sign + 1, is_visible)?;
            (value, at) = match page[first] {
                b'>' => return None,
                quote @ (b'"' | b'\'') => {
                    let end = first + 1 + memchr::memchr(quote, &page[first + 1..])?;
                    (first + 1..end, end + 1)
                }
                _ => {
                    let end = skip(first, |byte| byte.is_ascii_whitespace() || byte == b'>')?;
                    (first..end, end)
                }
            };
        }
        cutter.push_attribute(Span::new(name..name_end), Span::new(value))?;
    }
    None
}
