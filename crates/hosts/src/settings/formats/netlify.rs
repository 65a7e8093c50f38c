//! `netlify.toml`, and `_headers` and `_redirects` as Netlify reads them.
//!
//! A rule with a longer path replaces a header of an earlier one.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::{Spanned, Value};

use crate::settings::access::AccessRule;
use crate::settings::addresses::{UrlStyle, path_of};
use crate::settings::file::{SettingsFile, SettingsResult};
use crate::settings::guard::GuardEffect;
use crate::settings::headers::{HeaderAction, HeaderChange, HeaderRule};
use crate::settings::path_regex::Case;
use crate::settings::pattern::Pattern;
use crate::settings::routes::{RouteAction, RouteRule};
use crate::settings::rules::Rules;

#[derive(Default, Deserialize)]
#[serde(default)]
struct NetlifyConfig {
    build: NetlifyBuild,
    headers: Vec<NetlifyHeaders>,
    redirects: Vec<NetlifyRedirect>,
    edge_functions: Vec<EdgeFunction>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct NetlifyBuild {
    base: String,
    publish: Option<String>,
}

#[derive(Deserialize)]
struct NetlifyHeaders {
    #[serde(rename = "for")]
    path: Spanned<String>,
    #[serde(default)]
    values: BTreeMap<String, Value>,
}

#[derive(Deserialize)]
struct NetlifyRedirect {
    #[serde(alias = "origin")]
    from: Spanned<String>,
    #[serde(default, alias = "destination")]
    to: String,
    status: Option<Value>,
    #[serde(default)]
    conditions: BTreeMap<String, Value>,
    #[serde(default)]
    force: bool,
    #[serde(default)]
    query: BTreeMap<String, Value>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct EdgeFunction {
    function: Spanned<String>,
    path: Option<String>,
    /// A regular expression, in place of `path`.
    pattern: Option<String>,
    excluded_path: Option<Value>,
}

/// A redirect or a rewrite, from `netlify.toml` or from `_redirects`.
struct Redirect<'a> {
    place: String,
    source: &'a str,
    target: &'a str,
    status: u16,
    /// Whether it applies even where a file has the address.
    is_forced: bool,
    /// Whether it applies only to addresses with a query.
    needs_query: bool,
    /// The rule's conditions, such as `Role=staff` or `Country=de`.
    conditions: Vec<String>,
}

/// The folder that is deployed, as a path from the folder that holds `netlify.toml`.
pub(crate) fn published(file: &SettingsFile) -> Option<String> {
    let NetlifyBuild { base, publish } = file.toml::<NetlifyConfig>().ok()?.build;
    Some(format!("./{base}/{}", publish?))
}

pub(crate) fn config(file: &SettingsFile) -> SettingsResult<Rules> {
    let config: NetlifyConfig = file.toml()?;
    let mut rules = no_rules();
    for NetlifyHeaders { path, values } in &config.headers {
        let mut rule = rule_for(file.line_at(path.span().start), path.get_ref());
        for (name, value) in values {
            for text in texts_of(value) {
                rule.changes.push(HeaderChange::new(HeaderAction::Refine, name, &text));
            }
        }
        rules.headers.push(rule);
    }
    let redirects = config.redirects.iter().map(|entry| Redirect {
        place: file.line_at(entry.from.span().start),
        source: entry.from.get_ref(),
        target: &entry.to,
        status: entry.status.as_ref().and_then(|it| text_of(it).parse().ok()).unwrap_or(301),
        is_forced: entry.force,
        needs_query: !entry.query.is_empty(),
        conditions: (entry.conditions.iter())
            .map(|(name, value)| format!("{name}={}", texts_of(value).join(",")))
            .collect(),
    });
    add_redirects(&mut rules, redirects);
    for function in &config.edge_functions {
        let place = file.line_at(function.function.span().start);
        rules.access.push(AccessRule::new(place, vec![function.paths()], GuardEffect::RUNS_CODE));
    }
    Ok(rules)
}

pub(crate) fn headers(file: &SettingsFile) -> Rules {
    let mut rules = no_rules();
    for (place, line) in file.lines() {
        if line.starts_with(['/', '*']) || line.starts_with("https://") {
            rules.headers.push(rule_for(place, line));
        } else if let Some((name, value)) = line.split_once(':')
            && let Some(rule) = rules.headers.all_mut().last_mut()
        {
            rule.changes.push(HeaderChange::new(HeaderAction::Refine, name, value));
        }
    }
    rules
}

/// Reads `_redirects`. GitLab Pages reads the same lines, but has no forced rules.
pub(crate) fn redirects(file: &SettingsFile) -> Rules {
    let mut rules = no_rules();
    add_redirects(&mut rules, file.lines().filter_map(|(place, line)| redirect_line(place, line)));
    rules
}

/// `SOURCE [QUERY...] [TARGET] [STATUS[!]] [CONDITION...] [# comment]`
fn redirect_line(place: String, line: &str) -> Option<Redirect<'_>> {
    let mut words = line.split_whitespace().take_while(|word| !word.starts_with('#')).peekable();
    let source = words.next()?;
    let mut needs_query = false;
    while words.next_if(|word| word.contains('=') && !word.contains('/')).is_some() {
        needs_query = true;
    }
    let as_status = |word: &str| word.trim_end_matches('!').parse::<u16>().ok();
    let target = words.next_if(|word| as_status(word).is_none()).unwrap_or_default();
    let status = words.next_if(|word| as_status(word).is_some());
    Some(Redirect {
        place,
        source,
        target,
        status: status.and_then(as_status).unwrap_or(301),
        is_forced: status.is_some_and(|word| word.ends_with('!')),
        needs_query,
        conditions: words.map(str::to_owned).collect(),
    })
}

fn add_redirects<'a>(rules: &mut Rules, redirects: impl Iterator<Item = Redirect<'a>>) {
    let mut before_files = Vec::new();
    for Redirect { place, source, target, status, is_forced, needs_query, mut conditions } in
        redirects
    {
        let path = path_of(source);
        let is_redirect = (300..400).contains(&status);
        if !is_redirect && !target.is_empty() {
            rules.rewrite(&place, source, target);
        }
        let pattern = Pattern::netlify(path);
        let role = conditions.iter().find(|it| it.to_ascii_lowercase().starts_with("role="));
        let action = match role {
            // Visitors who have the role get the file, and no later rule is tried for them.
            Some(role) if status == 200 || target.is_empty() => {
                let effect = GuardEffect::Restricts(role.clone());
                rules.access.push(AccessRule::new(place.clone(), vec![pattern.clone()], effect));
                RouteAction::STOP
            }
            _ if !is_forced || needs_query => continue,
            _ if target.is_empty() && status == 200 => RouteAction::STOP,
            _ => RouteAction::by_status(status, target),
        };
        // The scheme and the host name of `https://old.example/*` are one more condition.
        conditions.extend((path != source).then(|| source.trim_end_matches(path).to_owned()));
        let condition = (!conditions.is_empty()).then(|| conditions.join(" "));
        before_files.push(RouteRule::new(place, pattern, action).only_for(condition));
    }
    rules.add_routes(before_files);
}

impl EdgeFunction {
    fn paths(&self) -> Pattern {
        let covered = match (&self.path, &self.pattern) {
            (Some(path), _) => Pattern::vercel(path),
            (_, Some(regex)) => Pattern::regex(regex, Case::Ignored),
            _ => Pattern::UNKNOWN,
        };
        let excluded = self.excluded_path.iter().flat_map(texts_of);
        covered.except(Pattern::AnyOf(excluded.map(|path| Pattern::vercel(&path)).collect()))
    }
}

fn no_rules() -> Rules {
    Rules::with_style(UrlStyle::Both)
}

fn text_of(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// Takes one value, or a list of them.
fn texts_of(value: &Value) -> Vec<String> {
    value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice)
        .iter()
        .map(text_of)
        .collect()
}

fn rule_for(place: String, address: &str) -> HeaderRule {
    let path = path_of(address.trim());
    let mut rule = HeaderRule::new(place, Pattern::netlify(if path == "*" { "/*" } else { path }));
    rule.path_length = path.len();
    if address.contains("://") {
        rule.make_uncertain();
    }
    rule
}
