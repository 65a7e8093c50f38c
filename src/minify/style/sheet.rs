//! Reads a style sheet for its imports and its rules that preserve white space.

use cssparser::{ParseError, Parser, ParserInput, Token};
use encoding_rs::{Encoding, UTF_8};

use super::rules::{StyleRules, Tags};
use super::selector;
use crate::text::{holds_word, is_one_of};

/// A block that is nested deeper than this is not read, and counts as preserving white space
/// everywhere. This bounds the recursion.
const MAX_NESTING: usize = 32;

#[derive(Default)]
pub(in crate::minify) struct Sheet {
    pub(in crate::minify) rules: StyleRules,
    /// Elements that preserve white space by their name alone.
    pub(in crate::minify) tags: Tags,
    pub(in crate::minify) imports: Vec<String>,
}

impl Sheet {
    /// Adds the rules and imports of `css`.
    pub(in crate::minify) fn read(&mut self, css: &[u8]) {
        let (text, ..) = declared_encoding(css).unwrap_or(UTF_8).decode(css);
        self.read_block(&mut Parser::new(&mut ParserInput::new(&text)), 0);
    }

    /// Returns whether the block preserves white space in the elements that its rule selects.
    fn read_block(&mut self, parser: &mut Parser<'_, '_>, depth: usize) -> bool {
        let mut preserves = false;
        loop {
            parser.skip_whitespace();
            let start = parser.position();
            let Ok(first) = parser.next().cloned() else { return preserves };
            let mut last = Ok(first.clone());
            match &first {
                Token::CDO | Token::CDC => continue,
                Token::AtKeyword(name) if name.eq_ignore_ascii_case("import") => {
                    if let Ok(url) = parser.try_parse(Parser::expect_url_or_string) {
                        self.imports.push(url.to_string());
                    }
                }
                Token::Ident(name)
                    if is_one_of(name.as_bytes(), &["white-space", "white-space-collapse"])
                        && parser.try_parse(Parser::expect_colon).is_ok() =>
                {
                    preserves |= value_preserves(parser);
                    continue;
                }
                _ => {}
            }
            while !matches!(last, Ok(Token::Semicolon | Token::CurlyBracketBlock) | Err(())) {
                last = parser.next().cloned().map_err(drop);
            }
            if last != Ok(Token::CurlyBracketBlock) {
                continue;
            }
            if depth == MAX_NESTING {
                self.tags = Tags::ALL;
                continue;
            }
            let prelude = parser.slice_from(start).trim_end_matches('{');
            let inside = parser.parse_nested_block(|block| {
                Ok::<_, ParseError<'_, ()>>(self.read_block(block, depth + 1))
            });
            if inside.unwrap_or(true) {
                preserves |= match &first {
                    // `@scope (.a) { white-space: pre }` has a selector that we do not read.
                    Token::AtKeyword(name) if name.eq_ignore_ascii_case("scope") => {
                        self.tags = Tags::ALL;
                        false
                    }
                    Token::AtKeyword(_) => true,
                    _ => selector::add(prelude, depth > 0, &mut self.rules, &mut self.tags),
                };
            }
        }
    }
}

/// Whether a `style` attribute preserves white space.
pub(in crate::minify) fn declares_preserving(style: &[u8]) -> bool {
    holds_word(style, "white-space") && {
        let text = String::from_utf8_lossy(style);
        // Character references are not decoded, so they could hide anything.
        text.contains('&')
            || Sheet::default().read_block(&mut Parser::new(&mut ParserInput::new(&text)), 0)
    }
}

/// Reads a value of `white-space` to its end, and returns whether it preserves white space. Any
/// value that is not known to collapse it, such as `var(…)`, counts as preserving.
fn value_preserves(parser: &mut Parser<'_, '_>) -> bool {
    #[rustfmt::skip]
    const COLLAPSING: [&str; 11] = [
        "normal", "nowrap", "no-wrap", "none", "wrap", "collapse", "inherit", "initial", "unset",
        "revert", "important",
    ];
    let mut preserves = false;
    loop {
        match parser.next() {
            Ok(Token::Semicolon) | Err(_) => return preserves,
            Ok(Token::Delim('!')) => {}
            Ok(Token::Ident(word)) if is_one_of(word.as_bytes(), &COLLAPSING) => {}
            Ok(_) => preserves = true,
        }
    }
}

fn declared_encoding(css: &[u8]) -> Option<&'static Encoding> {
    let label = css.strip_prefix(b"@charset \"")?.split(|&byte| byte == b'"').next()?;
    Encoding::for_label(label).map(Encoding::output_encoding)
}
