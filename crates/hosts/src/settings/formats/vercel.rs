//! `vercel.json` and `vercel.toml`, and the `config.json` that a framework writes into
//! `.vercel/output`. A later rule replaces a header of an earlier one.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use crate::settings::addresses::UrlStyle;
use crate::settings::file::{SettingsFile, SettingsResult};
use crate::settings::headers::{HeaderAction, HeaderChange, HeaderRule};
use crate::settings::path_regex::Case;
use crate::settings::pattern::Pattern;
use crate::settings::routes::{RouteAction, RouteRule};
use crate::settings::rules::{Rules, TrailingSlash};

/// The names of settings files that are programs. We do not run them.
pub(crate) const PROGRAMS: [&str; 5] =
    ["vercel.ts", "vercel.mts", "vercel.js", "vercel.mjs", "vercel.cjs"];

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct VercelConfig {
    output_directory: Option<String>,
    clean_urls: bool,
    trailing_slash: Option<bool>,
    headers: Vec<VercelRule>,
    redirects: Vec<VercelRule>,
    rewrites: Vec<VercelRule>,
    routes: Vec<VercelRoute>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct VercelRule {
    permanent: Option<bool>,
    status_code: Option<u16>,
    source: String,
    destination: String,
    headers: Vec<KeyValue>,
    has: Vec<Value>,
    missing: Vec<Value>,
}

#[derive(Deserialize)]
pub(crate) struct KeyValue {
    pub(crate) key: String,
    pub(crate) value: String,
}

/// The older form of headers, redirects and rewrites, with a regular expression for its path.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct VercelRoute {
    #[serde(alias = "source")]
    src: String,
    #[serde(alias = "destination")]
    dest: Option<String>,
    headers: BTreeMap<String, String>,
    #[serde(alias = "statusCode")]
    status: Option<u16>,
    methods: Vec<String>,
    middleware_path: Option<String>,
    /// A rule of the firewall.
    mitigate: Option<Value>,
    /// A route with this key is a marker: the routes after it apply only once Vercel has looked for
    /// a file.
    handle: Option<String>,
    #[serde(rename = "continue")]
    continues: bool,
    has: Vec<Value>,
    missing: Vec<Value>,
}

/// The two settings that decide how Vercel spells the addresses of pages.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct VercelAddresses {
    pub(crate) clean_urls: bool,
    pub(crate) trailing_slash: Option<bool>,
}

pub(crate) fn addresses(file: &SettingsFile) -> VercelAddresses {
    file.by_extension().unwrap_or_default()
}

/// The folder that is deployed, as a path from the folder that holds the settings file.
pub(crate) fn published(file: &SettingsFile) -> Option<String> {
    file.by_extension::<VercelConfig>().ok()?.output_directory
}

pub(crate) fn config(file: &SettingsFile) -> SettingsResult<Rules> {
    let config: VercelConfig = file.by_extension()?;
    let mut rules = url_rules(file, config.clean_urls, config.trailing_slash);
    rules.add_routes(config.redirects.iter().map(|entry| redirect(file, entry)));
    rules.headers.all_mut().extend(config.headers.iter().map(|entry| rule_for(file, entry)));
    for VercelRule { source, destination, .. } in &config.rewrites {
        rules.rewrite(&file.rule(source), source, destination);
    }
    add_routes(&mut rules, file, &config.routes);
    Ok(rules)
}

/// The rules that follow from `cleanUrls` and `trailingSlash`. Firebase has these two settings too.
pub(crate) fn url_rules(file: &SettingsFile, is_clean: bool, has_slash: Option<bool>) -> Rules {
    let style = if is_clean { UrlStyle::Clean } else { UrlStyle::WithExtension };
    // The host adds no slash to an address that ends in `.html`. So without clean URLs, we ignore a
    // setting that adds slashes.
    let has_slash = has_slash.filter(|&is_added| is_clean || !is_added);
    let place = file.rule("trailingSlash");
    let trailing_slash = has_slash.map(|is_added| TrailingSlash { place, is_added });
    Rules { style, trailing_slash, ..Rules::default() }
}

/// Vercel tries its redirects before it looks for a file, and its rewrites after that.
fn redirect(file: &SettingsFile, entry: &VercelRule) -> RouteRule {
    let status =
        entry.status_code.unwrap_or(if entry.permanent == Some(false) { 307 } else { 308 });
    let action = RouteAction::by_status(status, &entry.destination);
    RouteRule::new(file.rule(&entry.source), Pattern::vercel(&entry.source), action)
        .only_for(condition(&entry.has, &entry.missing))
}

/// The headers, cookies and the like that a request must have or lack for a rule to apply. We do
/// not evaluate the text, and only compare it with the conditions of other rules.
fn condition(has: &[Value], missing: &[Value]) -> Option<String> {
    (!has.is_empty() || !missing.is_empty()).then(|| format!("{has:?} {missing:?}"))
}

impl VercelRoute {
    fn is_for_reading(&self) -> bool {
        self.methods.is_empty() || self.methods.iter().any(|name| name.eq_ignore_ascii_case("GET"))
    }

    fn action(&self) -> RouteAction {
        let location = self.headers.iter().find(|(name, _)| name.eq_ignore_ascii_case("location"));
        let target = location.map(|(_, value)| value).or(self.dest.as_ref());
        match (self.status.unwrap_or(200), target) {
            _ if self.middleware_path.is_some() => RouteAction::RunCode,
            _ if self.mitigate.is_some() => RouteAction::Refuse,
            (status, Some(target)) => RouteAction::by_status(status, target),
            (300.., None) => RouteAction::Refuse,
            _ if self.continues => RouteAction::Skip(0),
            _ => RouteAction::STOP,
        }
    }
}

fn rule_for(file: &SettingsFile, entry: &VercelRule) -> HeaderRule {
    let mut rule = HeaderRule::new(file.rule(&entry.source), Pattern::vercel(&entry.source));
    for KeyValue { key, value } in &entry.headers {
        rule.changes.push(HeaderChange::new(HeaderAction::Set, key, value));
    }
    if !entry.has.is_empty() || !entry.missing.is_empty() {
        rule.make_uncertain();
    }
    rule
}

fn add_routes(rules: &mut Rules, file: &SettingsFile, routes: &[VercelRoute]) {
    let mut is_after_files = false;
    let mut before_files = Vec::new();
    for route in routes.iter().filter(|route| route.is_for_reading()) {
        if route.handle.is_some() {
            is_after_files = true;
            continue;
        }
        let pattern = Pattern::regex(&format!("^(?:{})$", route.src), Case::Ignored);
        if !is_after_files {
            let rule = RouteRule::new(file.rule(&route.src), pattern.clone(), route.action());
            before_files.push(rule.only_for(condition(&route.has, &route.missing)));
        }
        let mut rule = HeaderRule::new(file.rule(&route.src), pattern);
        rule.is_last = !route.continues;
        for (name, value) in &route.headers {
            rule.changes.push(HeaderChange::new(HeaderAction::Set, name, value));
        }
        if is_after_files || !route.has.is_empty() || !route.missing.is_empty() {
            rule.make_uncertain();
        }
        if let Some(target) = &route.dest {
            rules.rewrite_by_regex(&rule.place, "/", &format!("^{}$", route.src), target);
        }
        rules.headers.push(rule);
    }
    rules.add_routes(before_files);
}
