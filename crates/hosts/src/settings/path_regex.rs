//! Regular expressions from settings files, which are written for PCRE, .NET or JavaScript.

use std::sync::OnceLock;

use regex::{Regex, RegexBuilder};
use regex_syntax::hir::{Hir, HirKind};

/// The most memory, in bytes, that a compiled expression may take. No real rule comes near this
/// limit, but a hostile rule could.
const LARGEST_REGEX: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Case {
    Matters,
    Ignored,
}

/// A regular expression that is compiled only when a path is first tried on it. In a long list of
/// redirects, most expressions are never tried.
pub(super) struct PathRegex {
    source: String,
    case: Case,
    required_texts: Vec<String>,
    compiled: OnceLock<Option<Regex>>,
}

/// The groups of a match, each with its name (if it has one) and its text. The first group is the
/// whole match.
pub(super) struct Groups(Vec<(Option<String>, String)>);

impl PathRegex {
    /// Returns `None` if `source` uses syntax that the `regex` crate lacks.
    pub(super) fn new(source: &str, case: Case) -> Option<Self> {
        let mut required_texts = Vec::new();
        find_required_texts(&regex_syntax::parse(source).ok()?, &mut required_texts);
        Some(Self { source: source.to_owned(), case, required_texts, compiled: OnceLock::new() })
    }

    pub(super) fn required_texts(&self) -> &[String] {
        &self.required_texts
    }

    /// `None` if the expression is too large to run.
    pub(super) fn is_match(&self, text: &str) -> Option<bool> {
        Some(self.compiled()?.is_match(text))
    }

    pub(super) fn groups(&self, text: &str) -> Option<Groups> {
        let regex = self.compiled()?;
        let found = regex.captures(text)?;
        let texts = found.iter().map(|group| group.map_or("", |it| it.as_str()).to_owned());
        Some(Groups(regex.capture_names().map(|name| name.map(str::to_owned)).zip(texts).collect()))
    }

    fn compiled(&self) -> Option<&Regex> {
        let compile = || {
            let mut builder = RegexBuilder::new(&self.source);
            builder.case_insensitive(self.case == Case::Ignored).size_limit(LARGEST_REGEX);
            builder.build().ok()
        };
        self.compiled.get_or_init(compile).as_ref()
    }
}

impl Groups {
    /// The text of the group whose name or number is `key`.
    pub(super) fn get(&self, key: &str) -> Option<&str> {
        let group = match key.parse::<usize>() {
            Ok(number) => self.0.get(number),
            Err(_) => self.0.iter().find(|(name, _)| name.as_deref() == Some(key)),
        };
        group.map(|(_, text)| text.as_str())
    }
}

fn find_required_texts(expression: &Hir, found: &mut Vec<String>) {
    match expression.kind() {
        HirKind::Literal(text) => found.extend(str::from_utf8(&text.0).map(str::to_owned)),
        HirKind::Capture(group) => find_required_texts(&group.sub, found),
        HirKind::Concat(parts) => parts.iter().for_each(|part| find_required_texts(part, found)),
        _ => {}
    }
}

/// Splits `(inside)rest` at the bracket that closes the first one.
pub(super) fn split_group(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix('(')?;
    let mut depth = 0;
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            '(' => depth += 1,
            ')' if depth == 0 => return Some((&text[..at], &text[at + 1..])),
            ')' => depth -= 1,
            _ => {}
        }
    }
    None
}

/// Turns an expression with a negative lookahead into two without: one for the paths that are
/// covered, and one for the exceptions.
///
/// The `regex` crate has no lookahead, but "all except" is commonly written with one, as in
/// `^/((?!api/).*)$`. That expression matches whatever `^/(.*)$` matches and `^/(?:api/)` does not.
/// The split is exact only if nothing but fixed text comes before the lookahead.
pub(super) fn split_lookahead(source: &str) -> Option<(String, String)> {
    let (before, group) = source.split_at(source.find("(?!")?);
    let (inside, after) = split_group(group)?;
    let fixed = without_group_starts(before.strip_prefix('^')?);
    let is_fixed = !fixed.contains(['*', '+', '?', '|', '[', '{', ')']);
    let is_repeated = [")*", ")+", ")?", "){"].iter().any(|ending| after.contains(ending));
    if !is_fixed || is_repeated || after.contains('|') {
        return None;
    }
    Some((format!("{before}{after}"), format!("^{fixed}(?:{})", &inside[2..])))
}

/// Takes out each `(`, `(?:` and `(?P<name>`.
fn without_group_starts(source: &str) -> String {
    let pieces = source.split('(').map(|piece| match piece.strip_prefix("?P<") {
        Some(named) => named.split_once('>').map_or(piece, |(_, rest)| rest),
        None => piece.strip_prefix("?:").unwrap_or(piece),
    });
    pieces.collect()
}

/// Removes the lookarounds from `source`. The result matches everything that `source` matches, and
/// possibly more. `/\.(?!well-known)` becomes `/\.`, which is enough to show that the usual ban on
/// dot files leaves other files alone.
pub(super) fn without_lookarounds(mut source: &str) -> Option<String> {
    let mut kept = String::new();
    while let Some(first) = source.chars().next() {
        if ["(?!", "(?=", "(?<!", "(?<="].iter().any(|start| source.starts_with(start)) {
            source = split_group(source)?.1;
            kept.push_str("(?:)");
            continue;
        }
        let mut characters = source.chars();
        kept.extend(characters.by_ref().take(if first == '\\' { 2 } else { 1 }));
        source = characters.as_str();
    }
    Some(kept)
}
