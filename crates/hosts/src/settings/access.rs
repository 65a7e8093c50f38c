//! Rules that put a guard before paths, or take one away. All that match apply, in their order.

use super::guard::{Guard, GuardEffect};
use super::pattern::{Applies, Pattern, all_cover};
use super::rule_list::{HasPatterns, RuleList};

pub(super) struct AccessRule {
    pub(super) place: String,
    pub(super) patterns: Vec<Pattern>,
    /// `None` for a rule that lets everyone in.
    pub(super) effect: Option<GuardEffect>,
    /// What the rule settles, such as "require". It replaces the earlier rules on that topic.
    /// A rule without one replaces none, and is replaced by none.
    pub(super) topic: Option<String>,
    /// False for a rule that is added to the earlier ones on its topic.
    pub(super) replaces: bool,
}

impl AccessRule {
    /// A guard that no later rule lifts.
    pub(super) fn new(place: String, patterns: Vec<Pattern>, effect: GuardEffect) -> Self {
        Self { place, patterns, effect: Some(effect), topic: None, replaces: false }
    }
}

impl HasPatterns for AccessRule {
    fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.patterns.iter()
    }
}

/// The guards that are left before `path` once all rules have been applied.
pub(super) fn guards(rules: &RuleList<AccessRule>, path: &str) -> Vec<Guard> {
    let mut holding: Vec<(&AccessRule, Applies)> = Vec::new();
    for (_, rule) in rules.candidates(&[path]) {
        let applies = all_cover(&rule.patterns, path);
        let is_final = applies == Applies::Yes && rule.replaces;
        if is_final {
            holding.retain(|(earlier, _)| earlier.topic != rule.topic);
        }
        let changes_nothing =
            rule.effect.is_none() && holding.iter().all(|(earlier, _)| earlier.topic != rule.topic);
        if applies != Applies::No && !changes_nothing {
            holding.push((rule, applies));
        }
    }

    let is_restricted = holding.iter().flat_map(|(it, _)| &it.effect).any(GuardEffect::restricts);
    let mut guards = Vec::new();
    for (AccessRule { place, effect, .. }, applies) in holding {
        // An opening rule is still here only if it did not surely replace a guard, as with
        // `Require all granted` inside an `<If>`. It then changes whom that guard lets in.
        let effect = effect.clone().unwrap_or_else(|| GuardEffect::Qualifies(place.clone()));
        let effect = match (effect, applies) {
            (GuardEffect::Qualifies(_), Applies::Maybe) if !is_restricted => continue,
            (effect @ GuardEffect::Intercepts(_), _) | (effect, Applies::Yes) => effect,
            (_, Applies::Maybe) => GuardEffect::UNCLEAR,
            // `Require valid-user` under two different conditions lets different visitors in. So
            // such a rule is told from others by its place, and not by its text.
            (GuardEffect::Restricts(_), _) => GuardEffect::Restricts(place.clone()),
            _ => GuardEffect::Qualifies(place.clone()),
        };
        guards.push(Guard { place: place.clone(), effect });
    }
    guards
}
