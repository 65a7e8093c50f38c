//! What the name of a folder says about the version in it.

/// Names for the version that readers should use. The more reliable names come first: on sites that
/// have both, `latest` is often the version in development.
pub(super) const CURRENT_ALIASES: [&str; 4] = ["stable", "latest", "current", "release"];
#[rustfmt::skip]
const UNRELEASED: [&str; 13] = [
    "main", "master", "trunk", "dev", "devel", "develop", "development", "next", "nightly",
    "unstable", "snapshot", "canary", "edge",
];
/// Folders that hold a copy of the site for each pull request or branch.
const PREVIEWS: [&str; 7] =
    ["previews", "preview", "pr-preview", "pr", "pull", "branch", "branches"];
/// The words before a number that only mark the number as a version, and name no product.
const PLAIN_PREFIXES: [&str; 5] = ["v", "r", "ver", "version", "release"];
/// Words that may follow the number of a finished release. Any other word marks a pre-release.
const RELEASE_SUFFIXES: [&str; 7] = ["", "x", "lts", "ga", "final", "post", "release"];

/// Whether this name is a role, such as `stable` or `dev`, which passes from one version to the
/// next.
pub(super) fn is_role(name: &str) -> bool {
    CURRENT_ALIASES.iter().chain(&UNRELEASED).any(|role| name.eq_ignore_ascii_case(role))
}

pub(super) fn holds_previews(name: &str) -> bool {
    PREVIEWS.contains(&name)
}

/// A name such as `2.1`, `v3`, `1.0.0-rc.1` or `widget-4.2`. The greatest is the newest release.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Numbered {
    is_release: bool,
    numbers: Vec<u64>,
    /// The word before the number, such as `widget`. It is empty for `v` and the like.
    pub(super) product: String,
    /// Whether the name is only an integer, which may also be a year or a page of a list.
    pub(super) is_bare_integer: bool,
}

impl Numbered {
    pub(super) fn parse(name: &str) -> Option<Self> {
        let is_separator = |letter: char| "._-".contains(letter);
        let name = name.to_ascii_lowercase();
        let (prefix, rest) = name.split_at(name.find(|letter: char| letter.is_ascii_digit())?);
        let suffix = rest.trim_start_matches(|it: char| it.is_ascii_digit() || is_separator(it));
        let digits = rest[..rest.len() - suffix.len()].split(is_separator);
        let numbers = digits.filter(|part| !part.is_empty()).map(|part| part.parse().ok());
        let numbers: Vec<u64> = numbers.collect::<Option<_>>()?;

        let prefix = prefix.strip_suffix("-v").unwrap_or(prefix).trim_end_matches(is_separator);
        let product = if PLAIN_PREFIXES.contains(&prefix) { "" } else { prefix };
        let word = suffix.split(|letter: char| !letter.is_ascii_alphabetic()).next()?;
        // Names such as `chapter1`, `01-intro` and `2024-05-01-news` are no versions.
        let has_dot = rest[..rest.len() - suffix.len()].contains('.');
        let is_marked = !prefix.is_empty() && product.is_empty();
        let is_bare_integer = prefix.is_empty() && suffix.is_empty() && !has_dot;
        (has_dot || is_marked || is_bare_integer).then(|| Self {
            is_release: RELEASE_SUFFIXES.contains(&word),
            numbers,
            product: product.to_owned(),
            is_bare_integer,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_release_is_the_greatest() {
        let ascending =
            ["v0.1a3", "3.0.0-rc.1", "0.9.2", "v0.10.0", "1.x", "release-1.2", "2", "V2_1"];
        let parsed = ascending.map(|name| Numbered::parse(name).unwrap());
        assert!(parsed.is_sorted(), "{parsed:?}");
    }

    #[test]
    fn other_names_with_digits_are_no_versions() {
        for name in
            ["chapter1", "01-intro", "2024-05-01-news", "h5p", "docs", "99999999999999999999"]
        {
            assert_eq!(Numbered::parse(name), None, "{name}");
        }
        assert_eq!(Numbered::parse("widget-v4.2").unwrap().product, "widget");
    }
}
