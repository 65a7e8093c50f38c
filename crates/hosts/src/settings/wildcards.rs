//! Turns each host's own syntax for paths into regular expressions. A placeholder becomes a named
//! group, so that a redirect's target can be filled in.

use super::path_regex::{Case, split_group};
use super::pattern::{Pattern, literal};

/// Names the group that a `*` becomes.
const SPLAT: &str = "?P<splat>";

impl Pattern {
    /// A path in which `*` is any text and `:name` is one segment, as in `_headers`.
    pub(super) fn wildcards(path: &str, case: Case) -> Self {
        Self::regex(&format!("^{}$", wildcards_to_regex(path)), case)
    }

    /// Like [`Self::wildcards`], but as Netlify reads a path. Netlify ignores case and a closing
    /// slash, and its `/a/*` covers `/a` too.
    pub(super) fn netlify(path: &str) -> Self {
        let (path, ending) = match path.strip_suffix("/*") {
            Some(folder) => (folder, "(?:/(?P<splat>.*))?"),
            None => (path.trim_end_matches('/'), "/?"),
        };
        let slash = if path.is_empty() || path.starts_with('/') { "" } else { "/" };
        let mut start = wildcards_to_regex(path);
        if ending.contains(SPLAT) {
            // A regular expression may use a group's name only once, so an earlier `*` loses its
            // name.
            start = start.replace(SPLAT, "");
        }
        Self::regex(&format!("^{slash}{start}{ending}$"), Case::Ignored)
    }

    /// Vercel's syntax, which is path-to-regexp's: `/:name`, `/:name*`, `/:name(regex)`, `/(regex)`.
    pub(super) fn vercel(source: &str) -> Self {
        Self::with_parameters(source, "", Case::Matters)
    }

    /// The syntax of [`Self::vercel`] in Firebase's redirects, which ignore case and a closing
    /// slash.
    pub(super) fn firebase_parameters(source: &str) -> Self {
        Self::with_parameters(&format!("/{}", source.trim_matches('/')), "/?", Case::Ignored)
    }

    fn with_parameters(source: &str, ending: &str, case: Case) -> Self {
        match parameters_to_regex(source) {
            Some(regex) => Self::regex(&format!("^{regex}{ending}$"), case),
            None => Self::UNKNOWN,
        }
    }

    /// Firebase's globs: `*`, `**`, `?`, `[a-z]`, `{a,b}`, `@(a|b)`, and a `!` before it all.
    pub(super) fn glob(source: &str) -> Self {
        let positive = source.trim_start_matches('!');
        let rooted = format!("/{}", positive.trim_start_matches('/'));
        let pattern = match glob_to_regex(&rooted) {
            Some(regex) => Self::regex(&format!("^{regex}/?$"), Case::Matters),
            None => Self::UNKNOWN,
        };
        let is_negated = (source.len() - positive.len()) % 2 == 1;
        pattern.negated_if(is_negated)
    }
}

/// Takes from `text` its first character and everything up to the next `special` character. Returns
/// that piece as a regular expression.
fn take_literal(text: &mut &str, special: &str) -> String {
    let next = text.char_indices().skip(1).find(|&(_, c)| special.contains(c));
    let (taken, rest) = text.split_at(next.map_or(text.len(), |(at, _)| at));
    *text = rest;
    literal(taken)
}

/// Splits `:name` and what follows it.
fn split_placeholder(text: &str) -> Option<(&str, &str)> {
    let name =
        text.strip_prefix(':').filter(|it| it.starts_with(|c: char| c.is_ascii_alphabetic()))?;
    let rest = name.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    Some((&name[..name.len() - rest.len()], rest))
}

/// A group that matches `inside`, to be appended to `regex`. The group is called `name`, unless
/// that name is empty or `regex` already uses it.
fn group(regex: &str, name: &str, inside: &str) -> String {
    let named = format!("(?P<{name}>");
    let start = if name.is_empty() || regex.contains(&named) { "(" } else { &named };
    format!("{start}{inside})")
}

/// Whether a path of [`Pattern::wildcards`] has two stars, or one name twice.
pub(super) fn repeats_placeholder(path: &str) -> bool {
    let mut names: Vec<_> = path.matches('*').map(|_| "splat").collect();
    let placeholders = path.match_indices(':').filter_map(|(at, _)| split_placeholder(&path[at..]));
    names.extend(placeholders.map(|(name, _)| name));
    names.sort_unstable();
    names.windows(2).any(|pair| pair[0] == pair[1])
}

pub(super) fn has_placeholder(path: &str) -> bool {
    path.contains('*')
        || path.match_indices(':').any(|(at, _)| split_placeholder(&path[at..]).is_some())
}

fn wildcards_to_regex(mut path: &str) -> String {
    let mut regex = String::new();
    while !path.is_empty() {
        if let Some(rest) = path.strip_prefix('*') {
            regex += &group(&regex, "splat", ".*");
            path = rest;
        } else if let Some((name, rest)) = split_placeholder(path) {
            regex += &group(&regex, name, "[^/]+");
            path = rest;
        } else {
            regex.push_str(&take_literal(&mut path, "*:"));
        }
    }
    regex
}

fn parameters_to_regex(mut source: &str) -> Option<String> {
    let mut regex = String::new();
    while !source.is_empty() {
        if let Some((name, rest)) = split_placeholder(source) {
            source = push_parameter(&mut regex, name, rest)?;
        } else if source.starts_with('(') {
            source = push_parameter(&mut regex, "", source)?;
        } else if source.starts_with('*') {
            regex.push_str("(.*)");
            source = source.trim_start_matches('*');
        } else if source.starts_with(['{', '+', '?']) {
            return None;
        } else {
            source = source.strip_prefix('\\').unwrap_or(source);
            regex.push_str(&take_literal(&mut source, ":({*+?\\"));
        }
    }
    Some(regex)
}

/// Translates a parameter's `(regex)` and its `?`, `*` or `+`, where present. Returns the rest.
fn push_parameter<'a>(regex: &mut String, name: &str, source: &'a str) -> Option<&'a str> {
    let (segment, rest) =
        if source.starts_with('(') { split_group(source)? } else { ("[^/]+", source) };
    let Some(after) = rest.strip_prefix(['?', '*', '+']) else {
        *regex += &group(regex, name, segment);
        return Some(rest);
    };
    // If a parameter is optional or repeats, the slash before it is left out or repeated with it.
    let slash = if regex.ends_with('/') { "/" } else { "" };
    regex.truncate(regex.len() - slash.len());
    let (is_optional, repeats) = (!rest.starts_with('+'), !rest.starts_with('?'));
    let more = if repeats { format!("(?:{slash}(?:{segment}))*") } else { String::new() };
    let all = group(regex, name, &format!("(?:{segment}){more}"));
    *regex += &format!("(?:{slash}{all}){}", if is_optional { "?" } else { "" });
    if repeats && after.is_empty() {
        // On Vercel, `/:path*` also matches `/` and `/a/`, so we allow a closing slash.
        regex.push_str("/?");
    }
    Some(after)
}

fn glob_to_regex(mut glob: &str) -> Option<String> {
    let mut regex = String::new();
    // For each `{` or `@(` that is still open, the text that will close its group.
    let mut endings = Vec::new();
    while let Some(first) = glob.chars().next() {
        let (piece, length) = match first {
            '@' | '?' | '*' | '+' if glob[1..].starts_with('(') => {
                endings.push(if first == '@' { ")".to_owned() } else { format!("){first}") });
                ("(?:".to_owned(), 2)
            }
            '!' if glob[1..].starts_with('(') => return None,
            '{' => {
                endings.push(")".to_owned());
                ("(?:".to_owned(), 1)
            }
            '}' | ')' if !endings.is_empty() => (endings.pop()?, 1),
            ',' | '|' if !endings.is_empty() => ("|".to_owned(), 1),
            '/' if glob == "/**" => ("(?:/.*)?".to_owned(), 3),
            '*' if glob.starts_with("**/") => ("(?:.*/)?".to_owned(), 3),
            '*' if glob.starts_with("**") => (".*".to_owned(), 2),
            '*' => ("[^/]*".to_owned(), 1),
            '?' => ("[^/]".to_owned(), 1),
            '[' => {
                let length = glob.find(']')? + 1;
                (glob[..length].replacen("[!", "[^", 1), length)
            }
            _ => (take_literal(&mut glob, "@?*+!{}),|/["), 0),
        };
        regex.push_str(&piece);
        glob = &glob[length..];
    }
    Some(regex)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::pattern::Applies;

    #[track_caller]
    fn check(pattern: Pattern, covered: &[&str], others: &[&str]) {
        for path in covered {
            assert_eq!(pattern.covers(path), Applies::Yes, "{path}");
        }
        for path in others {
            assert_eq!(pattern.covers(path), Applies::No, "{path}");
        }
    }

    #[test]
    fn a_placeholder_is_one_segment_and_a_star_is_any_text() {
        check(Pattern::wildcards("/a/:id", Case::Matters), &["/a/b"], &["/a/", "/a/b/c", "/A/b"]);
        check(Pattern::wildcards("/*.html", Case::Matters), &["/a/b.html"], &["/axhtml"]);
        check(Pattern::netlify("/a/*"), &["/a", "/A/", "/a/b/c"], &["/ab"]);
        check(Pattern::netlify("/"), &["/"], &["/a"]);
    }

    #[test]
    fn a_path_matches_however_it_is_encoded() {
        for path in ["/caf%c3%a9/*", "/café/*"] {
            check(Pattern::netlify(path), &["/caf%C3%A9/a"], &["/cafe/a"]);
        }
    }

    #[test]
    fn vercels_parameters() {
        check(Pattern::vercel("/(.*)"), &["/", "/a/b"], &[]);
        check(Pattern::vercel("/:path*"), &["/", "/a/b", "/a/"], &[]);
        check(Pattern::vercel("/a/:id"), &["/a/b"], &["/a", "/a/b/c"]);
        check(Pattern::vercel("/a/:id(\\d+)?"), &["/a", "/a/12"], &["/a/b"]);
        check(Pattern::vercel("/(.*)\\.(js|css)"), &["/a/b.js"], &["/a.html"]);
        check(Pattern::vercel("/((?!api/|open).*)"), &["/", "/a/open"], &["/api/a", "/open"]);
        assert_eq!(Pattern::vercel("/((?:(?!x).)*)").covers("/ax"), Applies::Maybe);
    }

    #[test]
    fn firebases_globs() {
        check(Pattern::glob("**"), &["/", "/a/b.html"], &[]);
        check(Pattern::glob("**/*.@(html|htm)"), &["/a.html", "/a/b.htm"], &["/a.js"]);
        check(Pattern::glob("/a/*"), &["/a/b"], &["/a/b/c"]);
        check(Pattern::glob("/a{,/**}"), &["/a", "/a/b/c"], &["/ab"]);
        check(Pattern::glob("!/a/**"), &["/b"], &["/a/b"]);
        assert_eq!(Pattern::glob("/!(a)/**").covers("/a/b"), Applies::Maybe);
    }
}
