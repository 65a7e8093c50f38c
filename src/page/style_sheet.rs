//! The URLs that a style sheet makes a browser fetch.

use cssparser::{ParseError, Parser, ParserInput, Token};

use super::references::{Load, LoadKind, Urgency};

/// Bounds the recursion into nested rules and functions.
const DEEPEST_BLOCK: usize = 16;

/// `css` is a whole sheet, or the value of a `style` attribute.
pub(crate) fn loads(css: &str) -> Vec<Load> {
    let mut loads = Vec::new();
    read_block(&mut Parser::new(&mut ParserInput::new(css)), 0, false, &mut loads);
    loads
}

/// A string is a URL only in a few functions, such as `url()`. `takes_strings` says that the block
/// holds the arguments of such a function.
fn read_block(parser: &mut Parser, depth: usize, takes_strings: bool, loads: &mut Vec<Load>) {
    let mut is_font_face = false;
    while let Ok(token) = parser.next().cloned() {
        let is_named = |name: &str| matches!(&token, Token::AtKeyword(it) | Token::Function(it) if it.eq_ignore_ascii_case(name));
        let optional = |url: &str| Load::new(url, LoadKind::Other, Urgency::Optional);
        match &token {
            Token::AtKeyword(_) if is_named("import") => {
                let url = parser.expect_url_or_string().unwrap_or_default();
                loads.extend(Load::new(&url, LoadKind::StyleSheet, Urgency::BlocksPaint));
            }
            // The URL of a namespace is only a name.
            Token::AtKeyword(_) if is_named("namespace") => {
                while parser.next().is_ok_and(|token| *token != Token::Semicolon) {}
            }
            Token::UnquotedUrl(url) => loads.extend(optional(url)),
            Token::QuotedString(url) if takes_strings => loads.extend(optional(url)),
            Token::Function(_) | Token::CurlyBracketBlock if depth < DEEPEST_BLOCK => {
                let takes_strings = ["url", "image-set", "-webkit-image-set"].map(is_named);
                let _: Result<_, ParseError<()>> = parser.parse_nested_block(|inner| {
                    let (start, first_load) = (inner.position(), loads.len());
                    read_block(inner, depth + 1, takes_strings.contains(&true), loads);
                    if is_font_face && is_common_font(inner.slice_from(start)) {
                        mark_preferred_format(&mut loads[first_load..]);
                    }
                    Ok(())
                });
            }
            _ => {}
        }
        is_font_face = is_named("font-face");
    }
}

/// Whether a `@font-face` describes a font that most pages use: upright, of regular or bold weight,
/// and for Latin text. We must guess, because a browser fetches only the fonts that a page uses,
/// which no build can know.
fn is_common_font(font_face: &str) -> bool {
    let text = font_face.to_ascii_lowercase();
    let mut descriptors = text.split(';').filter_map(|descriptor| descriptor.split_once(':'));
    descriptors.all(|(name, value)| match (name.trim(), value.trim()) {
        ("font-style", style) => style == "normal",
        // Two numbers are the range of a variable font.
        ("font-weight", weight) => {
            matches!(weight, "normal" | "400" | "bold" | "700") || weight.contains(' ')
        }
        ("unicode-range", range) => {
            ["u+0000", "u+0-", "u+00-", "u+??"].iter().any(|start| range.starts_with(start))
        }
        _ => true,
    })
}

/// Marks the one source of a font that a browser will fetch. We prefer WOFF to the first source,
/// because old sheets begin with formats that no browser takes any more.
fn mark_preferred_format(sources: &mut [Load]) {
    let preferred = sources.iter().position(|source| source.url.contains(".woff")).unwrap_or(0);
    if let Some(source) = sources.get_mut(preferred) {
        source.urgency = Urgency::EveryVisit;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_visit_needs_imports_and_common_fonts_but_not_images_and_rare_fonts() {
        let sheet = "@import 'a.css'; @import url(b.css); p { background: url(c.png) }
            @namespace url(http://name.example/); q { content: 'text' }
            @font-face { src: url(d.eot); src: url('d.woff2') format('woff2'); font-weight: 400 }
            @font-face { src: url(e.woff2); font-style: italic }
            @font-face { src: url(f.woff2); unicode-range: U+0400-045F }";
        let urls = |is_optional| {
            let loads = loads(sheet).into_iter();
            let wanted = loads.filter(|it| (it.urgency == Urgency::Optional) == is_optional);
            Vec::from_iter(wanted.map(|load| load.url))
        };
        assert_eq!(urls(false), ["a.css", "b.css", "d.woff2"]);
        assert_eq!(urls(true), ["c.png", "d.eot", "e.woff2", "f.woff2"]);
    }
}
