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
    /// Sends the file to some visitors, and skips the later rules. It holds who they are.
    Restrict(String),
    RunCode,
    NotUnderstood,
}

impl RouteAction {
    /// A redirect or a rewrite, by its `status`. `target` is as [`Template::with_names`] takes it.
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
    /// From the sections around the rule. They are tried on the path in the site.
    pub(crate) scope: Vec<Pattern>,
    /// Of each inner list, at least one must hold.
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
    /// For a server's file. Without it, patterns are tried on the whole path of the URL.
    pub(crate) relative_to: Option<RuleFolder>,
    /// Of the lists that have this, only the last one in scope is tried. That is how Apache treats
    /// the `RewriteRule`s of nested `.htaccess` files.
    pub(crate) is_replaceable: bool,
}

/// Where the patterns and the relative targets of a list start. Both have a slash at each end.
pub(crate) struct RuleFolder {
    /// In the site.
    pub(crate) path: String,
    /// From the host's root.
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
