//! The rules of IIS's URL Rewrite module.

use std::sync::LazyLock;

use regex::Regex;
use roxmltree::Node;

use super::xml::{child, children, is_false, is_true, text_of};
use crate::settings::path_regex::Case;
use crate::settings::pattern::Pattern;
use crate::settings::routes::{
    Condition, ConditionTest, Dependence, RouteAction, RouteRule, Template, TemplatePart,
    server_variable,
};

/// Reads a `<rule>` element. Returns `None` for a rule that is turned off.
pub(super) fn rule(element: Node, place: String) -> Option<RouteRule> {
    if is_false(element, "enabled") {
        return None;
    }
    let syntax = element.attribute("patternSyntax").unwrap_or_default();
    let pattern = child(element, "match").map_or(Pattern::EVERYTHING, |it| {
        pattern(it, "url", syntax).negated_if(is_true(it, "negate"))
    });
    let mut rule = RouteRule::new(place, pattern, action(element));
    if let Some(list) = child(element, "conditions") {
        let entries = children(list).filter(|entry| entry.has_tag_name("add"));
        let conditions = entries.map(|entry| condition(entry, syntax));
        rule.conditions = match list.attribute("logicalGrouping") {
            Some(grouping) if grouping.eq_ignore_ascii_case("MatchAny") => {
                vec![conditions.collect()]
            }
            _ => conditions.map(|condition| vec![condition]).collect(),
        };
        rule.conditions.retain(|any| !any.is_empty());
    }
    Some(rule)
}

fn action(rule: Node) -> RouteAction {
    let attribute = |name| child(rule, "action").and_then(|action| action.attribute(name));
    let target = || template(attribute("url").unwrap_or_default());
    match attribute("type").unwrap_or("none").to_ascii_lowercase().as_str() {
        "none" if is_true(rule, "stopProcessing") => RouteAction::STOP,
        "none" => RouteAction::Skip(0),
        "rewrite" => RouteAction::Rewrite(200, target()),
        "redirect" => RouteAction::Redirect(301, target()),
        "customresponse" | "abortrequest" => RouteAction::Refuse,
        _ => RouteAction::NotUnderstood,
    }
}

fn condition(entry: Node, syntax: &str) -> Condition {
    let test = match entry.attribute("matchType").map(str::to_ascii_lowercase).as_deref() {
        Some("isfile") => ConditionTest::IsFile,
        Some("isdirectory") => ConditionTest::IsFolder,
        _ => ConditionTest::Matches(pattern(entry, "pattern", syntax)),
    };
    let input = template(entry.attribute("input").unwrap_or("{REQUEST_FILENAME}"));
    Condition { input, test, is_negated: is_true(entry, "negate"), text: text_of(entry) }
}

fn pattern(element: Node, attribute: &str, syntax: &str) -> Pattern {
    let source = element.attribute(attribute).unwrap_or_default();
    let case = if is_false(element, "ignoreCase") { Case::Matters } else { Case::Ignored };
    let regex = match syntax.to_ascii_lowercase().as_str() {
        "wildcard" => {
            format!("^{}$", regex::escape(source).replace(r"\*", "(.*)").replace(r"\?", "."))
        }
        "exactmatch" => format!("^{}$", regex::escape(source)),
        _ => source.to_owned(),
    };
    Pattern::regex(&regex, case)
}

/// A placeholder inside another, as in `{ToLower:{URL}}`, is the argument of a function or a map.
fn template(text: &str) -> Template {
    static PLACEHOLDER: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"\{(?:[^{}]|\{[^{}]*\})*\}").ok());
    Template::parse(text, PLACEHOLDER.as_ref(), |found| {
        let name = found[1..found.len() - 1].to_ascii_uppercase();
        match name.split_once(':') {
            Some(("R", number)) => TemplatePart::Group(number.to_owned()),
            Some(("C", number)) => TemplatePart::ConditionGroup(number.to_owned()),
            Some(_) => TemplatePart::Unknown(Dependence::Anything),
            None if name == "PATH_INFO" => TemplatePart::UrlPath,
            None => server_variable(&name),
        }
    })
}
