//! Reduces a selector to a simple test that every element it matches will pass.
//!
//! A selector's *subject* is its last compound, such as `p.a.b` in `.main p.a.b`. If the subject
//! has classes or an id, an element passes if it has any one of them, since a script may add the
//! others. If the subject has only a tag name, the nearest ancestor with a class or an id narrows
//! it down. Everything else in the selector is ignored.

use cssparser::{ParseError, Parser, ParserInput, Token};

use super::rules::{Key, PRESERVING, Reach, StyleRules, Tags};
use crate::minify::element::ElementKind;
use crate::text::is_one_of;

/// An `:is(:is(…))` that is nested deeper than this is taken to match anything. This bounds the
/// recursion.
const MAX_NESTING: usize = 8;

/// A `[class*=…]` with a longer argument than this is taken to match any class. This keeps the
/// search for those arguments linear.
const MAX_CLASS_PART: usize = 64;

#[derive(Clone)]
enum Test {
    Key(Key),
    ClassPart(String),
}

#[derive(Default)]
struct Compound {
    tag: Option<Tags>,
    names: Vec<Test>,
    /// Attribute tests. They narrow a match down less than a class or an id, so they are used only
    /// if `names` is empty.
    attributes: Vec<Test>,
    /// The selectors of an `:is()` or `:where()`.
    alternatives: Vec<Selector>,
    /// The compound matches no text that we would change: it selects a void element, an element
    /// such as `pre`, or generated content.
    harmless: bool,
    /// The compound has the `&` of a nested rule.
    is_parent_rule: bool,
}

#[derive(Default)]
struct Selector {
    ancestor: Vec<Test>,
    subject: Compound,
    /// The subject is inside an element that preserves white space anyway.
    harmless: bool,
}

/// Records a list of selectors in `rules` and `bare_tags`. Returns whether any of them has `&` as
/// its subject, and so selects the same elements as the enclosing rule.
pub(super) fn add(list: &str, nested: bool, rules: &mut StyleRules, bare_tags: &mut Tags) -> bool {
    let selectors = parse_list(&mut Parser::new(&mut ParserInput::new(list)), 0);
    let mut selects_parent = false;
    for selector in &selectors {
        if nested && selector.subject.is_parent_rule && !selector.subject.harmless {
            selects_parent = true;
        } else {
            record(selector, &[], rules, bare_tags);
        }
    }
    selects_parent
}

fn record(
    selector: &Selector,
    outer_ancestor: &[Test],
    rules: &mut StyleRules,
    bare_tags: &mut Tags,
) {
    let subject = &selector.subject;
    if selector.harmless || subject.harmless {
        return;
    }
    let tags = subject.tag.unwrap_or(Tags::ALL);
    let ancestor = if selector.ancestor.is_empty() { outer_ancestor } else { &selector.ancestor };
    let (tests, reach) = if !subject.tests().is_empty() {
        (subject.tests(), Reach { own: tags, ..Reach::default() })
    } else if subject.tag.is_none() && !subject.alternatives.is_empty() {
        // Each alternative records all of the ancestor's tests, which would be quadratic if there
        // were many of both. Dropping the tests is safe, since more elements then match.
        let ancestor = if ancestor.len() <= 8 { ancestor } else { &[] };
        for alternative in &subject.alternatives {
            record(alternative, ancestor, rules, bare_tags);
        }
        return;
    } else if !ancestor.is_empty() {
        (ancestor, Reach { descendants: tags, ..Reach::default() })
    } else {
        *bare_tags |= tags;
        return;
    };
    for test in tests {
        match test {
            Test::Key(key) => rules.add(*key, reach),
            Test::ClassPart(part) => rules.add_class_part(part.clone(), reach),
        }
    }
}

impl Compound {
    fn tests(&self) -> &[Test] {
        if self.names.is_empty() { &self.attributes } else { &self.names }
    }
}

fn parse_list(parser: &mut Parser<'_, '_>, depth: usize) -> Vec<Selector> {
    let mut list = Vec::new();
    let mut selector = Selector::default();
    // Between two compounds this is `Some(true)` if the first is an ancestor of the second, and
    // `Some(false)` if it is a sibling.
    let mut combinator = None;
    while let Ok(token) = parser.next_including_whitespace().cloned() {
        match token {
            Token::Comma => {
                list.push(std::mem::take(&mut selector));
                combinator = None;
            }
            Token::WhiteSpace(_) => combinator = combinator.or(Some(true)),
            Token::Delim('>') => combinator = Some(true),
            Token::Delim('+' | '~') => combinator = Some(false),
            token => {
                if let Some(is_ancestor) = combinator.take() {
                    let left = std::mem::take(&mut selector.subject);
                    selector.harmless |= is_ancestor && left.harmless;
                    if is_ancestor && !left.tests().is_empty() {
                        selector.ancestor = left.tests().to_vec();
                    }
                }
                parse_simple(&token, parser, depth, &mut selector.subject);
            }
        }
    }
    list.push(selector);
    list
}

fn parse_simple(token: &Token<'_>, parser: &mut Parser<'_, '_>, depth: usize, into: &mut Compound) {
    match token {
        Token::Ident(name) => {
            let name = name.as_bytes();
            into.harmless |= is_one_of(name, &PRESERVING) || ElementKind::of(name).is_void();
            // A `slot` shows the children of its shadow host, which may have any tag name.
            into.tag = (!is_one_of(name, &["slot"])).then(|| Tags::of(name));
        }
        Token::IDHash(id) => into.names.push(Test::Key(Key::id(id.as_bytes()))),
        Token::Delim('&') => into.is_parent_rule = true,
        // The name before `|` was a namespace, not a tag name.
        Token::Delim('|') => *into = Compound::default(),
        Token::Delim('.') => {
            if let Ok(Token::Ident(class)) = parser.next_including_whitespace() {
                into.names.push(Test::Key(Key::class(class.as_bytes())));
            }
        }
        Token::SquareBracketBlock => {
            into.attributes.extend(inside(parser, parse_attribute).flatten())
        }
        Token::Colon => parse_pseudo(parser, depth, into),
        _ => {}
    }
}

fn parse_pseudo(parser: &mut Parser<'_, '_>, depth: usize, into: &mut Compound) {
    const GENERATED: [&str; 5] =
        ["before", "after", "marker", "placeholder", "file-selector-button"];
    match parser.next_including_whitespace().cloned() {
        Ok(Token::Colon) if depth < MAX_NESTING => parse_pseudo(parser, depth + 1, into),
        Ok(Token::Ident(name)) => into.harmless |= is_one_of(name.as_bytes(), &GENERATED),
        Ok(Token::Function(name))
            if is_one_of(name.as_bytes(), &["is", "where"]) && depth < MAX_NESTING =>
        {
            into.alternatives =
                inside(parser, |list| parse_list(list, depth + 1)).unwrap_or_default();
        }
        _ => {}
    }
}

fn parse_attribute(parser: &mut Parser<'_, '_>) -> Option<Test> {
    let name = parser.expect_ident_cloned().ok()?;
    if parser.next().is_ok_and(|operator| *operator == Token::Delim('|')) {
        return None;
    }
    let value = parser.expect_ident_or_string().map(|value| value.to_ascii_lowercase());
    let is_plain = |value: &String| (1..=MAX_CLASS_PART).contains(&value.len()) && value.is_ascii();
    Some(match value.ok().filter(is_plain) {
        Some(part) if name.eq_ignore_ascii_case("class") => Test::ClassPart(part),
        _ => Test::Key(Key::attribute(name.as_bytes())),
    })
}

/// Runs `parse` on the block that was just opened, and skips whatever `parse` leaves unread.
fn inside<T>(
    parser: &mut Parser<'_, '_>,
    parse: impl FnOnce(&mut Parser<'_, '_>) -> T,
) -> Option<T> {
    let parsed = parser.parse_nested_block(|block| {
        let value = parse(block);
        while block.next().is_ok() {}
        Ok::<_, ParseError<'_, ()>>(value)
    });
    parsed.ok()
}
