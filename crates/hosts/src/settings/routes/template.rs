//! Text with placeholders, such as the target `/docs/:page` or the input `%{REQUEST_FILENAME}.html`.

use std::sync::LazyLock;

use regex::Regex;

use super::request::{DOCUMENT_ROOT, FileRequest};
use crate::settings::addresses::escaped;
use crate::settings::path_regex::Groups;

/// Fills a placeholder whose value we cannot know. No real path contains this character.
pub(super) const UNKNOWN_TEXT: char = '\0';

/// What an unknown value depends on. The variants are ordered, and a value with two dependences
/// gets the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Dependence {
    /// Whether the visitor came by http or https.
    Scheme,
    HostName,
    /// Any other property of the request except its path, such as a cookie, an IP address or the
    /// time.
    Visitor,
    /// The value may depend on the path too.
    Anything,
}

#[derive(Clone, Debug)]
pub(crate) enum TemplatePart {
    Text(String),
    /// A group of the rule's pattern, by its name or number.
    Group(String),
    /// A group of the last condition that matched.
    ConditionGroup(String),
    UrlPath,
    /// `GET /path HTTP/1.1`.
    RequestLine,
    /// The path on the server's disk.
    FileName,
    DocumentRoot,
    Unknown(Dependence),
}

#[derive(Clone, Debug)]
pub(crate) struct Template(pub(crate) Vec<TemplatePart>);

/// What the placeholders stand for while one rule is tried.
pub(super) struct Bindings<'a> {
    pub(super) request: FileRequest<'a>,
    pub(super) groups: Option<Groups>,
    /// The groups of the last condition that matched. If we could not evaluate that condition, the
    /// error says what it depends on.
    pub(super) condition_groups: Result<Groups, Dependence>,
}

/// A template with its placeholders filled in.
#[derive(Default)]
pub(super) struct FilledIn {
    pub(super) text: String,
    /// Whether any part of the text comes from the requested path.
    pub(super) has_path: bool,
    /// What the unknown parts of the text depend on, or `None` if the whole text is known.
    pub(super) depends_on: Option<Dependence>,
}

impl Template {
    /// Cuts `text` at the matches of `placeholder`. `part` turns each match into a part of the
    /// template.
    pub(crate) fn parse(
        text: &str,
        placeholder: Option<&Regex>,
        part: impl Fn(&str) -> TemplatePart,
    ) -> Self {
        let mut parts = Vec::new();
        let mut start = 0;
        for found in placeholder.iter().flat_map(|regex| regex.find_iter(text)) {
            parts.push(TemplatePart::Text(text[start..found.start()].to_owned()));
            parts.push(part(found.as_str()));
            start = found.end();
        }
        parts.push(TemplatePart::Text(text[start..].to_owned()));
        Self(parts)
    }

    /// A target in the syntax of the static hosts: `:name`, `:name*`, `/:1`, `$1` or `$name`.
    pub(crate) fn with_names(target: &str) -> Self {
        static PLACEHOLDER: LazyLock<Option<Regex>> =
            LazyLock::new(|| Regex::new(r":[A-Za-z_]\w*[*+]?|\B:\d\b|\$\w+").ok());
        Self::parse(target, PLACEHOLDER.as_ref(), |found| {
            TemplatePart::Group(found[1..].trim_end_matches(['*', '+']).to_owned())
        })
    }

    pub(super) fn fill_in(&self, bindings: &Bindings) -> FilledIn {
        let mut filled = FilledIn::default();
        for part in &self.0 {
            let is_fixed = matches!(part, TemplatePart::Text(_) | TemplatePart::DocumentRoot);
            match part.value(bindings) {
                Ok(text) => {
                    filled.text += &text;
                    filled.has_path |= !is_fixed;
                }
                Err(dependence) => {
                    filled.text.push(UNKNOWN_TEXT);
                    filled.depends_on = filled.depends_on.max(Some(dependence));
                }
            }
        }
        filled
    }
}

impl TemplatePart {
    fn value(&self, bindings: &Bindings) -> Result<String, Dependence> {
        let group = |groups: Option<&Groups>, key| {
            Ok(groups.ok_or(Dependence::Anything)?.get(key).unwrap_or_default().to_owned())
        };
        let url_path = || bindings.request.url_path();
        match self {
            Self::Text(text) => Ok(text.clone()),
            Self::Group(key) => group(bindings.groups.as_ref(), key),
            Self::ConditionGroup(key) => {
                group(Some(bindings.condition_groups.as_ref().map_err(|it| *it)?), key)
            }
            Self::UrlPath => Ok(url_path()),
            Self::RequestLine => Ok(format!("GET {} HTTP/1.1", escaped("", &url_path()))),
            Self::FileName => Ok(format!("{DOCUMENT_ROOT}{}", url_path())),
            Self::DocumentRoot => Ok(DOCUMENT_ROOT.to_owned()),
            Self::Unknown(dependence) => Err(*dependence),
        }
    }
}
