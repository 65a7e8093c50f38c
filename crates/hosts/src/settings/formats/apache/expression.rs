//! Apache's expressions, as in `<If>` and `Require expr`. We read only what they depend on, and one
//! simple form.

use std::sync::LazyLock;

use regex::Regex;

use crate::settings::path_regex::Case;
use crate::settings::pattern::Pattern;
use crate::settings::routes::{Dependence, TemplatePart, server_variable};

/// False only for an expression that uses nothing but variables of the visitor, the host name and
/// the scheme, such as `%{HTTP_HOST} == 'example.org'`.
pub(super) fn may_test_path(expression: &str) -> bool {
    // A variable, a function, or an operator such as `-f`.
    static SOURCES: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"%\{([^}]*)\}|(\w+)\s*\(|(?:^|[\s!(])-([A-Za-z])\b").ok());
    let Some(sources) = SOURCES.as_ref() else { return true };
    sources.captures_iter(expression).any(|found| match (found.get(1), found.get(2)) {
        (Some(variable), _) => !matches!(
            server_variable(&variable.as_str().to_ascii_uppercase()),
            TemplatePart::Text(_)
                | TemplatePart::Unknown(
                    Dependence::Scheme | Dependence::HostName | Dependence::Visitor
                )
        ),
        (_, Some(function)) => {
            !matches!(function.as_str(), "req" | "http" | "req_novary" | "tolower")
        }
        _ => !matches!(found.get(3).map(|operator| operator.as_str()), Some("R" | "n" | "z" | "T")),
    })
}

/// The paths in the site for which the expression of an `<If>` holds. Those are the paths of URLs
/// only if the site `is_at_root` of its host.
pub(super) fn expression_pattern(expression: &str, is_at_root: bool) -> Pattern {
    if !may_test_path(expression) {
        return Pattern::SOMETIMES;
    }
    path_comparison(expression).filter(|_| is_at_root).unwrap_or(Pattern::UNKNOWN)
}

/// Reads `%{REQUEST_URI} =~ m#regex#`.
fn path_comparison(expression: &str) -> Option<Pattern> {
    let delimited =
        expression.trim().strip_prefix("%{REQUEST_URI}")?.trim_start().strip_prefix("=~")?;
    let mut characters = delimited.trim_start().trim_start_matches('m').chars();
    let delimiter = characters.next()?;
    let (regex, flags) = characters.as_str().split_once(delimiter)?;
    let case = match flags {
        "" => Case::Matters,
        "i" => Case::Ignored,
        _ => return None,
    };
    Some(Pattern::regex(regex, case))
}
