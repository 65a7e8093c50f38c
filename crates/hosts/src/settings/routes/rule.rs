//! A redirect or rewrite, and a list of them.

use super::condition::{Condition, ConditionTest};
use super::template::{Dependence, Template};
use crate::settings::pattern::Pattern;
use crate::settings::rule_list::{HasPatterns, RuleList};

#[derive(Clone)]
pub(crate) enum RouteAction {
    /// Sends the file, and skips this many of the later rules.
    Skip(usize),
    /// Sends the visitor to another address, with this status.
    Redirect(u16, Template),
    /// Sends what lies at another address, with this status.
    Rewrite(u16, Template),
    /// Answers with an error.
    Refuse,
    /// Sends the file to some visitors only, and skips the later rules. The text says which
    /// visitors, such as the names of their roles.
    Restrict(String),
    RunCode,
    NotUnderstood,
}

impl RouteAction {
    /// A redirect if `status` is from 300 to 399, and a rewrite otherwise. `target` may hold the
    /// placeholders that [`Template::with_names`] reads.
    pub(crate) fn by_status(status: u16, target: &str) -> Self {
        let action = if (300..400).contains(&status) { Self::Redirect } else { Self::Rewrite };
        action(status, Template::with_names(target))
    }

    /// Sends the file, and tries no later rule.
    pub(crate) const STOP: Self = Self::Skip(usize::MAX);
}

#[derive(Clone)]
pub(crate) struct RouteRule {
    pub(crate) place: String,
    pub(crate) pattern: Pattern,
    /// The patterns of the sections around the rule. They are tried on the path in the site.
    pub(crate) scope: Vec<Pattern>,
    /// The rule applies only if at least one condition of each inner list holds.
    pub(crate) conditions: Vec<Vec<Condition>>,
    pub(crate) action: RouteAction,
}

impl RouteRule {
    pub(crate) fn new(place: String, pattern: Pattern, action: RouteAction) -> Self {
        Self { place, pattern, scope: Vec::new(), conditions: Vec::new(), action }
    }

    /// If the rule refuses requests, the fixed pieces of text in its pattern and its conditions.
    pub(crate) fn refused_texts(&self) -> impl Iterator<Item = &str> {
        let of_conditions = self.conditions.iter().flatten().filter_map(|it| match &it.test {
            ConditionTest::Matches(pattern) => Some(pattern),
            ConditionTest::IsFile | ConditionTest::IsFolder => None,
        });
        let patterns = of_conditions
            .chain([&self.pattern])
            .filter(|_| matches!(self.action, RouteAction::Refuse));
        patterns.flat_map(Pattern::required_texts).map(String::as_str)
    }

    /// Limits the rule to some visitors, by a `condition` such as a cookie or a country.
    pub(crate) fn only_for(mut self, condition: Option<String>) -> Self {
        let unknown = |text| vec![Condition::unknown(Dependence::Visitor, text)];
        self.conditions.extend(condition.map(unknown));
        self
    }
}

impl HasPatterns for RouteRule {
    fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.scope.iter().chain([&self.pattern])
    }
}

/// Rules that are tried in order.
#[derive(Default)]
pub(crate) struct RouteList {
    pub(crate) rules: RuleList<RouteRule>,
    /// The paths in the site that the list is tried on.
    pub(crate) scope: Vec<Pattern>,
    /// The folder that the patterns are relative to, for a server's file such as `.htaccess`. If
    /// this is `None`, patterns are tried on the whole path of the URL.
    pub(crate) relative_to: Option<RuleFolder>,
    /// Whether a later list can replace this one. Among the replaceable lists that cover a path,
    /// only the last is tried. That is how Apache treats the `RewriteRule`s of nested `.htaccess`
    /// files.
    pub(crate) is_replaceable: bool,
}

/// The folder from which a list's patterns and relative targets start. Both paths have a slash at
/// each end.
pub(crate) struct RuleFolder {
    /// The folder's path in the site. Patterns are tried on what follows it.
    pub(crate) path: String,
    /// The folder's path from the host's root. Relative targets are appended to it.
    pub(crate) url: String,
}

impl RouteList {
    pub(crate) fn of(rules: impl IntoIterator<Item = RouteRule>) -> Self {
        Self { rules: rules.into_iter().collect(), ..Self::default() }
    }
}

impl HasPatterns for RouteList {
    fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.scope.iter()
    }
}
