//! The paths that a rule covers, in one form for all hosts.

use std::sync::Arc;

use percent_encoding::percent_decode_str;

use super::path_regex::{Case, Groups, PathRegex, split_lookahead, without_lookarounds};

/// Whether a rule applies to a path. The answers are ordered, so that `min` gives the answer for
/// two conditions that must both hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Applies {
    No,
    /// We cannot tell, and the true answer may differ from path to path.
    Maybe,
    /// The answer depends on something other than the path, such as a cookie or the host's name. So
    /// for any one visitor, the rule applies either at all paths with this answer or at none of
    /// them.
    Sometimes,
    Yes,
}

impl Applies {
    pub(super) fn when(condition: bool) -> Self {
        if condition { Self::Yes } else { Self::No }
    }

    pub(super) fn negated(self) -> Self {
        match self {
            Self::No => Self::Yes,
            Self::Yes => Self::No,
            open => open,
        }
    }

    pub(super) fn or(self, other: Self) -> Self {
        let (lesser, greater) = (self.min(other), self.max(other));
        if lesser == Self::Maybe && greater != Self::Yes { lesser } else { greater }
    }
}

#[derive(Clone)]
pub(super) enum Pattern {
    /// The same answer for every path.
    Constant(Applies),
    /// Every path below this folder. The folder is not percent-encoded, and has a slash at each
    /// end.
    Folder(String),
    Regex(Arc<PathRegex>),
    /// Some of the paths that the inner pattern covers, but we cannot tell which.
    PartOf(Box<Pattern>),
    AnyOf(Vec<Pattern>),
    /// The paths that the first pattern covers and the second does not.
    Except(Box<Pattern>, Box<Pattern>),
    /// The paths whose last segment matches the inner pattern.
    FileName(Box<Pattern>),
}

impl Pattern {
    pub(super) const EVERYTHING: Self = Self::Constant(Applies::Yes);
    pub(super) const NOTHING: Self = Self::Constant(Applies::No);
    pub(super) const SOMETIMES: Self = Self::Constant(Applies::Sometimes);
    /// A pattern that we cannot read, and that may therefore cover any path.
    pub(super) const UNKNOWN: Self = Self::Constant(Applies::Maybe);

    /// A regular expression that may match anywhere in the path.
    pub(super) fn regex(source: &str, case: Case) -> Self {
        let exact = |source: &str| PathRegex::new(source, case).map(Arc::new).map(Self::Regex);
        let by_exception = || {
            let (covered, excepted) = split_lookahead(source)?;
            Some(exact(&covered)?.except(exact(&excepted)?))
        };
        let roughly = || Some(Self::PartOf(Box::new(exact(&without_lookarounds(source)?)?)));
        exact(source).or_else(by_exception).or_else(roughly).unwrap_or(Self::UNKNOWN)
    }

    pub(super) fn except(self, other: Self) -> Self {
        Self::Except(Box::new(self), Box::new(other))
    }

    pub(super) fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { Self::EVERYTHING.except(self) } else { self }
    }

    /// Whether the pattern covers `path`. Hosts differ in whether they percent-decode a path before
    /// they match it, so we try both forms.
    pub(super) fn covers(&self, path: &str) -> Applies {
        let either_form = |test: &dyn Fn(&str) -> Applies| match test(path) {
            Applies::No if path.contains('%') => test(&percent_decoded(path)),
            answer => answer,
        };
        match self {
            Self::Constant(answer) => *answer,
            Self::Folder(folder) => either_form(&|path| Applies::when(path.starts_with(folder))),
            Self::Regex(regex) => {
                either_form(&|path| regex.is_match(path).map_or(Applies::Maybe, Applies::when))
            }
            Self::PartOf(whole) => whole.covers(path).min(Applies::Maybe),
            Self::AnyOf(all) => all.iter().fold(Applies::No, |any, it| any.or(it.covers(path))),
            Self::Except(covered, excepted) => {
                covered.covers(path).min(excepted.covers(path).negated())
            }
            Self::FileName(name) => name.covers(path.rsplit('/').next().unwrap_or(path)),
        }
    }

    /// What the placeholders stand for in `path`. `None` if we cannot tell.
    pub(super) fn groups(&self, path: &str) -> Option<Groups> {
        match self {
            Self::Regex(regex) => {
                regex.groups(path).or_else(|| regex.groups(&percent_decoded(path)))
            }
            Self::Except(covered, _) => covered.groups(path),
            _ => None,
        }
    }

    /// Pieces of text that every covered path contains.
    pub(super) fn required_texts(&self) -> &[String] {
        match self {
            Self::Constant(_) | Self::AnyOf(_) => &[],
            Self::Folder(folder) => std::slice::from_ref(folder),
            Self::Regex(regex) => regex.required_texts(),
            Self::PartOf(inner) | Self::Except(inner, _) | Self::FileName(inner) => {
                inner.required_texts()
            }
        }
    }
}

/// Whether all of `patterns` cover `path`.
pub(super) fn all_cover(patterns: &[Pattern], path: &str) -> Applies {
    patterns.iter().map(|pattern| pattern.covers(path)).min().unwrap_or(Applies::Yes)
}

pub(super) fn percent_decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

/// The regular expression for a piece of a path, which may be percent-encoded.
pub(super) fn literal(text: &str) -> String {
    regex::escape(&percent_decoded(text))
}

/// The files with an extension such as `html` or `.html`.
pub(super) fn extension_pattern(extension: &str) -> Pattern {
    Pattern::regex(&format!("\\.{}$", literal(extension.trim_start_matches('.'))), Case::Ignored)
}
