//! Apache's expressions, as in `<If>` and `Require expr`. We only work out whether an expression
//! depends on the path, and evaluate one simple form: `%{REQUEST_URI} =~ m#regex#`.

use std::sync::LazyLock;

use regex::Regex;

use crate::settings::path_regex::Case;
use crate::settings::pattern::Pattern;
use crate::settings::routes::{Dependence, TemplatePart, server_variable};

/// Whether the expression's result may depend on the path. The answer is no only if we know that
/// all its variables describe something else, such as the visitor, the scheme or the host name in
/// `%{HTTP_HOST} == 'example.org'`.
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

/// The paths in the site for which the expression of an `<If>` holds. The expression tests the
/// URL's path, which equals the path in the site only if the site `is_at_root` of its host.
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
