//! Who may read a file, by Apache's two kinds of access control: `Require`, and the older `Order`,
//! `Allow` and `Deny`.
//!
//! A visitor must pass both kinds. All `Require` lines of one folder or section make one rule,
//! which replaces the `Require` rule of the folders above it. The lines of the older kind combine
//! in the same way. We do not work out whom a rule lets in. A rule is open if it plainly lets
//! everyone in, and counts as a guard otherwise.

use std::collections::HashMap;
use std::rc::Rc;

use super::expression::may_test_path;
use super::syntax::{Htaccess, HtaccessLine, HtaccessSection, Phase};
use super::variables::Variables;
use crate::settings::access::AccessRule;
use crate::settings::guard::GuardEffect;
use crate::settings::pattern::extension_pattern;
use crate::settings::pattern::{Applies, Pattern};

const BY_REQUIRE: &str = "require";
const BY_ORDER: &str = "order";

pub(super) fn rules(file: &Htaccess, variables: &Variables) -> Vec<(Phase, AccessRule)> {
    let mut rules = Vec::new();
    let mut groups: Vec<(&str, Vec<&HtaccessLine>)> = Vec::new();
    let mut numbers = HashMap::new();
    for line in &file.lines {
        rules.extend(handler(line).map(|rule| (line.phase(), rule)));
        let Some(topic) = topic(line) else { continue };
        let owner = line.split_sections().0.last().map(Rc::as_ptr);
        let number = *numbers.entry((owner, topic)).or_insert_with(|| {
            groups.push((topic, Vec::new()));
            groups.len() - 1
        });
        groups[number].1.push(line);
    }
    for (topic, lines) in groups {
        let first = lines[0];
        let patterns = first.split_sections().0.iter().map(|it| it.pattern.clone()).collect();
        let is_merged = |line: &&HtaccessLine| line.name == "authmerging" && !line.says("off");
        let replaces =
            lines.iter().any(|line| is_surely_read(line)) && !lines.iter().any(is_merged);
        let for_get: Vec<_> = lines.into_iter().filter(|line| is_for_get(line)).collect();
        let effect = effect(topic, &for_get, variables);
        let place = for_get.first().unwrap_or(&first).place.clone();
        let topic = Some(topic.to_owned());
        rules.push((first.phase(), AccessRule { place, patterns, effect, topic, replaces }));
    }
    rules
}

/// The [`AccessRule::topic`] of a line, or `None` if the line is not about access. A directive such
/// as `AuthUserFile` is a topic of its own, because it replaces only an earlier `AuthUserFile`.
pub(super) fn topic(line: &HtaccessLine) -> Option<&str> {
    match line.name.as_str() {
        "require" | "authmerging" => Some(BY_REQUIRE),
        "order" | "allow" | "deny" | "satisfy" => Some(BY_ORDER),
        name => name.starts_with("auth").then_some(name),
    }
}

fn effect(topic: &str, lines: &[&HtaccessLine], variables: &Variables) -> Option<GuardEffect> {
    let text = || lines.iter().map(|line| text_with_sections(line)).collect::<Vec<_>>().join("\n");
    let is_open = match topic {
        BY_REQUIRE => lines.iter().all(|line| grants_all(line)),
        BY_ORDER => allows_all(lines),
        _ => return Some(GuardEffect::Qualifies(text())),
    };
    if is_open {
        // With `Satisfy any`, a visitor needs to pass only one of `Require` and `Allow`. So even an
        // `Allow` rule that is open to all matters: it changes whom a `Require` rule keeps out.
        let overrules = lines.iter().any(|line| line.name == "satisfy" && !line.says("all"));
        return overrules.then(|| GuardEffect::Qualifies(text()));
    }
    if lines.iter().any(|line| may_differ_by_path(line, variables)) {
        return Some(GuardEffect::UNCLEAR);
    }
    Some(GuardEffect::Restricts(text()))
}

fn grants_all(line: &HtaccessLine) -> bool {
    let is_negated = line.sections.iter().any(|section| section.name == "requirenone");
    let grants_get = matches!(&line.arguments()[..], ["method", all @ ..] if all.contains(&"GET"));
    line.name == "authmerging" || !is_negated && (line.says("all granted") || grants_get)
}

/// Under `Order deny,allow`, which is the default, an `Allow` wins over any `Deny`. Under the other
/// orders a `Deny` wins, and a visitor needs an `Allow`.
fn allows_all(lines: &[&HtaccessLine]) -> bool {
    let named = |name: &'static str| lines.iter().filter(move |line| line.name == name);
    let allows: Vec<_> = named("allow").filter(|line| line.says("from all")).collect();
    let has_allow = |line: &&HtaccessLine| allows.iter().any(|allow| is_read_with(allow, line));
    let strict_orders: Vec<_> = named("order").filter(|line| !line.says("deny,allow")).collect();
    if strict_orders.is_empty() {
        return named("deny").all(has_allow);
    }
    named("deny").next().is_none() && strict_orders.into_iter().all(has_allow)
}

fn may_differ_by_path(line: &HtaccessLine, variables: &Variables) -> bool {
    match (line.name.as_str(), &line.arguments()[..]) {
        ("require", ["not", kind, rest @ ..] | [kind, rest @ ..]) => {
            match kind.to_ascii_lowercase().as_str() {
                "env" => rest.iter().any(|name| variables.depends_on_path(name)),
                "expr" => may_test_path(&rest.join(" ")),
                "file-owner" | "file-group" => true,
                _ => rest.iter().any(|word| word.contains("%{")),
            }
        }
        (_, words) => words
            .iter()
            .filter_map(|word| word.split_once('='))
            .any(|(_, name)| variables.depends_on_path(name)),
    }
}

/// The sections that only switch the line on or off, such as `<IfModule>` and `<Limit>`. See
/// [`HtaccessLine::split_sections`].
fn switches(line: &HtaccessLine) -> &[Rc<HtaccessSection>] {
    line.split_sections().1
}

fn is_for_get(line: &HtaccessLine) -> bool {
    switches(line).iter().all(|section| section.pattern.covers("/") != Applies::No)
}

/// Whether Apache is sure to read the line, so that it replaces the outer folder's rule. `<Limit>`
/// makes no difference here: even a line for `POST` alone replaces that rule for every method.
fn is_surely_read(line: &HtaccessLine) -> bool {
    !switches(line).iter().any(|section| is_uncertain(section))
}

/// Whether Apache is sure to read `line` whenever it reads `other`.
fn is_read_with(line: &HtaccessLine, other: &HtaccessLine) -> bool {
    let mut uncertain = switches(line).iter().filter(|section| is_uncertain(section));
    uncertain.all(|section| other.sections.iter().any(|its| Rc::ptr_eq(its, section)))
}

/// Whether Apache may skip the section. `Require all granted` in `<IfModule mod_x.c>` lifts no guard
/// for sure, since the server may lack that module.
fn is_uncertain(section: &HtaccessSection) -> bool {
    const ALWAYS_THERE: [&str; 2] = ["authz_core", "access_compat"];
    section.pattern.covers("/") == Applies::Sometimes
        || section.name == "ifmodule"
            && !ALWAYS_THERE.iter().any(|it| section.argument.contains(it))
}

fn text_with_sections(line: &HtaccessLine) -> String {
    let tags = switches(line).iter().map(|it| format!("<{} {}>", it.name, it.argument));
    tags.chain([line.text()]).collect()
}

/// The guard for a line that gives files to a handler, which is a program that answers in the
/// file's place.
fn handler(line: &HtaccessLine) -> Option<AccessRule> {
    const SENDS_THE_FILE: [&str; 3] = ["none", "default-handler", "server-parsed"];
    let arguments = line.arguments();
    let (handler, extensions) = arguments.split_first()?;
    let covered = match line.name.as_str() {
        _ if SENDS_THE_FILE.iter().any(|name| handler.eq_ignore_ascii_case(name)) => return None,
        "sethandler" => Pattern::EVERYTHING,
        "addhandler" => Pattern::AnyOf(extensions.iter().map(|it| extension_pattern(it)).collect()),
        // `Action text/html /login.cgi` hands every file of that type to a script.
        "action" if handler.starts_with("text/") => Pattern::EVERYTHING,
        _ => return None,
    };
    let patterns = [line.scope(), vec![covered]].concat();
    Some(AccessRule::new(line.place.clone(), patterns, GuardEffect::RUNS_CODE))
}
