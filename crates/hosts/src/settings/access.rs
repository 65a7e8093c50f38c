//! Rules that put a [`Guard`] before some paths, or lift an earlier guard. Every rule that matches
//! a path applies, in the order of the rules.

use super::guard::{Guard, GuardEffect};
use super::pattern::{Applies, Pattern, all_cover};
use super::rule_list::{HasPatterns, RuleList};

pub(super) struct AccessRule {
    pub(super) place: String,
    pub(super) patterns: Vec<Pattern>,
    /// What the rule does to visitors, or `None` if it lets everyone in.
    pub(super) effect: Option<GuardEffect>,
    /// Which setting the rule decides, such as "require". A rule replaces the earlier rules with
    /// the same topic. A rule without a topic replaces no other rule, and is never replaced.
    pub(super) topic: Option<String>,
    /// Whether the rule replaces the earlier rules with its topic. If not, they all apply together.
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

/// Applies all rules to `path`, and returns the guards that no later rule has lifted.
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
        // A rule that lets everyone in is no guard itself. It is in this list only if we cannot
        // tell whether it replaces an earlier guard, as with `Require all granted` inside an
        // `<If>`. Such a rule may change whom the earlier guard lets in, so we record it as
        // `Qualifies`.
        let effect = effect.clone().unwrap_or_else(|| GuardEffect::Qualifies(place.clone()));
        let effect = match (effect, applies) {
            (GuardEffect::Qualifies(_), Applies::Maybe) if !is_restricted => continue,
            (effect @ GuardEffect::Intercepts(_), _) | (effect, Applies::Yes) => effect,
            (_, Applies::Maybe) => GuardEffect::UNCLEAR,
            // `Require valid-user` under two different conditions lets different visitors in. So a
            // conditional rule is identified by its place, and not by its text.
            (GuardEffect::Restricts(_), _) => GuardEffect::Restricts(place.clone()),
            _ => GuardEffect::Qualifies(place.clone()),
        };
        guards.push(Guard { place: place.clone(), effect });
    }
    guards
}
