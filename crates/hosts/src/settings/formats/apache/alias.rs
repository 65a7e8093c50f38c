//! `Redirect`, `RedirectMatch` and the related directives. Unlike `RewriteRule`, they are tried on
//! the whole path of the URL.

use std::sync::LazyLock;

use regex::Regex;

use super::syntax::HtaccessLine;
use crate::settings::path_regex::Case;
use crate::settings::pattern::Pattern;
use crate::settings::routes::{RouteAction, RouteRule, Template, TemplatePart};

/// `Redirect [STATUS] [PATH] [URL]`
pub(super) fn redirect(line: &HtaccessLine) -> Option<RouteRule> {
    let ending = line.name.strip_prefix("redirect")?;
    let arguments = line.arguments();
    let (status, rest) = match arguments.split_first() {
        Some((first, rest)) if let Some(status) = status(first) => (status, rest),
        _ => (302, &arguments[..]),
    };
    let is_redirect = (300..400).contains(&status);
    let (pattern, action) = match (rest, is_redirect) {
        ([source, target], true) if ending == "match" => (
            Pattern::regex(source, Case::Matters),
            RouteAction::Redirect(status, with_groups(target)),
        ),
        ([source, target], true) => {
            let parts = vec![TemplatePart::Text((*target).into()), TemplatePart::Group("1".into())];
            (below(source), RouteAction::Redirect(status, Template(parts)))
        }
        ([source], false) if ending == "match" => {
            (Pattern::regex(source, Case::Matters), RouteAction::Refuse)
        }
        ([source], false) => (below(source), RouteAction::Refuse),
        // A directive without a path applies to every file in its section.
        ([], false) => (Pattern::EVERYTHING, RouteAction::Refuse),
        _ => (Pattern::EVERYTHING, RouteAction::NotUnderstood),
    };
    Some(RouteRule { scope: line.scope(), ..RouteRule::new(line.place.clone(), pattern, action) })
}

/// Reads a status as a number or as a name. `RewriteRule` takes the same names, as in
/// `[R=permanent]`.
pub(super) fn status(word: &str) -> Option<u16> {
    match word.to_ascii_lowercase().as_str() {
        "permanent" => Some(301),
        "temp" => Some(302),
        "seeother" => Some(303),
        "gone" => Some(410),
        number => number.parse().ok(),
    }
}

/// The pattern for `path` and everything below it: `/a` covers `/a` and `/a/b`, but not `/ab`. The
/// first group captures what follows `path`.
fn below(path: &str) -> Pattern {
    let rest = if path.ends_with('/') { "(.*)" } else { "(/.*)?" };
    let names: Vec<_> =
        path.split('/').filter(|name| !name.is_empty()).map(regex::escape).collect();
    let slash = if path.ends_with('/') && !names.is_empty() { "/" } else { "" };
    Pattern::regex(&format!("^/{}{slash}{rest}$", names.join("/")), Case::Matters)
}

fn with_groups(target: &str) -> Template {
    static GROUP: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"\$\d").ok());
    Template::parse(target, GROUP.as_ref(), |found| TemplatePart::Group(found[1..].to_owned()))
}
