//! Rules that set, add and remove response headers, and how they add up for one file.

use super::addresses::RequestPaths;
use super::pattern::{Applies, Pattern, all_cover, extension_pattern};
use super::rule_list::{HasPatterns, RuleList};

/// A header that the settings ask for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SentHeader {
    /// The header's name, in lower case.
    pub name: String,
    pub value: String,
    /// The file and the line or rule that ask for it.
    pub place: String,
    /// Whether the header is sure to be sent. This is false if that depends on the request, on how
    /// the page's address is spelt, or on something that we cannot read.
    pub is_certain: bool,
}

/// What a rule does to the header of one name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum HeaderAction {
    /// Replaces what earlier rules sent.
    Set,
    /// Replaces the header only if the earlier rule has a shorter path, as Netlify does: a rule for
    /// `/docs/*` replaces the header of an earlier rule for `/*`. If the earlier path is no
    /// shorter, both values are sent.
    Refine,
    Add,
    Remove,
    /// Removes all headers, of any name.
    Clear,
}

pub(super) struct HeaderChange {
    action: HeaderAction,
    name: String,
    value: String,
}

impl HeaderChange {
    pub(super) fn new(action: HeaderAction, name: &str, value: &str) -> Self {
        let value = value.split_whitespace().collect::<Vec<_>>().join(" ");
        Self { action, name: name.trim().to_ascii_lowercase(), value }
    }
}

pub(super) struct HeaderRule {
    pub(super) place: String,
    /// The rule applies to a path that matches all of these patterns.
    pub(super) patterns: Vec<Pattern>,
    pub(super) changes: Vec<HeaderChange>,
    /// The length of the path as it is written, which [`HeaderAction::Refine`] compares.
    pub(super) path_length: usize,
    /// Whether a match keeps the later rules from applying.
    pub(super) is_last: bool,
    /// Whether this is Apache's `Header always`. Apache keeps those headers in a table of their
    /// own, which other rules do not change.
    pub(super) is_always: bool,
}

impl HeaderRule {
    pub(super) fn new(place: String, pattern: Pattern) -> Self {
        Self {
            place,
            patterns: vec![pattern],
            changes: Vec::new(),
            path_length: 0,
            is_last: false,
            is_always: false,
        }
    }

    /// The rule that gives files with `extension` their `Content-Type`.
    pub(super) fn media_type(place: String, extension: &str, media_type: &str) -> Self {
        let mut rule = Self::new(place, extension_pattern(extension));
        rule.changes.push(HeaderChange::new(HeaderAction::Set, "content-type", media_type));
        rule
    }

    /// Makes the rule depend on something that we cannot know, such as a cookie.
    pub(super) fn make_uncertain(&mut self) {
        self.patterns.push(Pattern::UNKNOWN);
    }

    /// Whether the rule applies to a file. The answer is `Yes` only if the rule covers every
    /// address at which the file is served.
    fn applies(&self, addresses: &RequestPaths) -> Applies {
        let covers = |path: &String| all_cover(&self.patterns, path);
        if addresses.served.iter().all(|path| covers(path) == Applies::Yes) {
            return Applies::Yes;
        }
        let mut all = addresses.served.iter().chain(&addresses.others);
        if all.any(|path| covers(path) != Applies::No) { Applies::Maybe } else { Applies::No }
    }
}

impl HasPatterns for HeaderRule {
    fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.patterns.iter()
    }
}

impl RuleList<HeaderRule> {
    /// Every header that may be sent for the file at `addresses`.
    pub(super) fn sent_at(&self, addresses: &RequestPaths) -> Vec<SentHeader> {
        let all = addresses.served.iter().chain(&addresses.others);
        let candidates = self.candidates(&all.map(String::as_str).collect::<Vec<_>>());
        add_up(candidates.map(|(_, rule)| (rule, rule.applies(addresses))))
    }

    /// The headers that are certain to be sent for one percent-encoded path.
    pub(super) fn certain_at(&self, path: String) -> Vec<SentHeader> {
        let mut sent = self.sent_at(&RequestPaths::only(path));
        sent.retain(|header| header.is_certain);
        sent
    }

    /// Every header that may be sent at an address that we do not know. We need this for an error
    /// page, which is sent in place of any missing file, with the headers of that file's address.
    pub(super) fn sent_anywhere(&self) -> Vec<SentHeader> {
        // No real rule names the path `/?/?`, so a rule that covers it covers all paths.
        let applies = |rule: &HeaderRule| all_cover(&rule.patterns, "/?/?").max(Applies::Maybe);
        add_up(self.all().iter().map(|rule| (rule, applies(rule))))
    }
}

pub(super) fn named<'a>(
    headers: &'a [SentHeader],
    name: &'a str,
) -> impl Iterator<Item = &'a SentHeader> {
    headers.iter().filter(move |header| header.name == name)
}

fn add_up<'a>(rules: impl Iterator<Item = (&'a HeaderRule, Applies)>) -> Vec<SentHeader> {
    let mut sent = Vec::new();
    // This becomes false after a rule that ends the search (`is_last`) and may have matched.
    let mut is_surely_reached = true;
    for (rule, applies) in rules.filter(|(_, applies)| *applies != Applies::No) {
        for change in &rule.changes {
            apply(&mut sent, rule, change, is_surely_reached && applies == Applies::Yes);
        }
        if rule.is_last && applies == Applies::Yes {
            break;
        }
        is_surely_reached &= !rule.is_last;
    }
    sent.into_iter().map(|(_, header)| header).collect()
}

/// Applies one change to the headers in `sent`. An uncertain change removes nothing, because the
/// host may skip it. Instead, the headers that it would replace are marked as uncertain.
fn apply<'a>(
    sent: &mut Vec<(&'a HeaderRule, SentHeader)>,
    rule: &'a HeaderRule,
    change: &HeaderChange,
    is_certain: bool,
) {
    sent.retain_mut(|(earlier, header)| {
        let is_same = header.name == change.name && earlier.is_always == rule.is_always;
        let is_replaced = match change.action {
            HeaderAction::Set | HeaderAction::Remove => is_same,
            HeaderAction::Refine => is_same && earlier.path_length < rule.path_length,
            HeaderAction::Add => false,
            HeaderAction::Clear => true,
        };
        header.is_certain &= !is_replaced;
        !(is_replaced && is_certain)
    });
    if matches!(change.action, HeaderAction::Set | HeaderAction::Refine | HeaderAction::Add) {
        let name = change.name.clone();
        let value = change.value.clone();
        sent.push((rule, SentHeader { name, value, place: rule.place.clone(), is_certain }));
    }
}
