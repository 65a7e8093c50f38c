//! `staticwebapp.config.json`, of Azure Static Web Apps.
//!
//! Only the first route that matches applies. Its headers replace the global ones, and an empty
//! value removes one.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::settings::addresses::UrlStyle;
use crate::settings::file::{SettingsFile, SettingsResult};
use crate::settings::headers::{HeaderAction, HeaderChange, HeaderRule};
use crate::settings::path_regex::Case;
use crate::settings::pattern::{Pattern, literal};
use crate::settings::routes::{RouteAction, RouteRule};
use crate::settings::rules::{Rules, TrailingSlash};

type AzureHeaders = BTreeMap<String, Option<String>>;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct AzureConfig {
    global_headers: AzureHeaders,
    routes: Vec<AzureRoute>,
    navigation_fallback: AzureRoute,
    response_overrides: BTreeMap<String, AzureRoute>,
    mime_types: BTreeMap<String, String>,
    trailing_slash: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct AzureRoute {
    route: String,
    methods: Vec<String>,
    headers: AzureHeaders,
    rewrite: Option<String>,
    redirect: Option<String>,
    status_code: Option<serde_json::Value>,
    allowed_roles: Vec<String>,
}

impl AzureRoute {
    fn action(&self) -> RouteAction {
        let status = self.status_code.as_ref().map(|code| code.to_string().replace('"', ""));
        let roles = &self.allowed_roles;
        let is_open = roles.is_empty() || roles.iter().any(|role| role == "anonymous");
        match (&self.redirect, &self.rewrite) {
            _ if status.is_some_and(|code| code.starts_with(['4', '5'])) => RouteAction::Refuse,
            (None, None) if is_open => RouteAction::STOP,
            (None, None) => RouteAction::Restrict(roles.join(" ")),
            _ if !is_open => RouteAction::NotUnderstood,
            (Some(target), _) => RouteAction::by_status(302, target),
            (_, Some(target)) => RouteAction::by_status(200, target),
        }
    }

    fn is_for_reading(&self) -> bool {
        self.methods.is_empty() || self.methods.iter().any(|name| name.eq_ignore_ascii_case("GET"))
    }
}

pub(crate) fn config(file: &SettingsFile) -> SettingsResult<Rules> {
    let config: AzureConfig = file.json()?;
    let mut rules = Rules::with_style(UrlStyle::Both);
    if let Some(when @ ("always" | "never")) = config.trailing_slash.as_deref() {
        let place = file.rule("trailingSlash");
        rules.trailing_slash = Some(TrailingSlash { place, is_added: when == "always" });
    }
    for (extension, media_type) in &config.mime_types {
        rules.headers.push(HeaderRule::media_type(file.rule("mimeTypes"), extension, media_type));
    }
    let mut global = HeaderRule::new(file.rule("globalHeaders"), Pattern::EVERYTHING);
    global.changes = changes(&config.global_headers);
    rules.headers.push(global);

    let mut routes = Vec::new();
    for route in config.routes.iter().filter(|route| route.is_for_reading()) {
        let (place, pattern) = (file.rule(&route.route), pattern(&route.route));
        routes.push(RouteRule::new(place.clone(), pattern.clone(), route.action()));
        let mut rule = HeaderRule::new(place, pattern);
        rule.changes = changes(&route.headers);
        rule.is_last = true;
        if let Some(target) = &route.rewrite {
            rules.rewrite(&rule.place, &route.route, target);
        }
        rules.headers.push(rule);
    }
    rules.add_routes(routes);
    if let Some(target) = &config.navigation_fallback.rewrite {
        rules.stand_in(&file.rule("navigationFallback"), target);
    }
    for target in config.response_overrides.values().filter_map(|route| route.rewrite.as_ref()) {
        rules.stand_in(&file.rule("responseOverrides"), target);
    }
    Ok(rules)
}

fn changes(headers: &AzureHeaders) -> Vec<HeaderChange> {
    let mut changes = Vec::new();
    for (name, value) in headers {
        let value = value.as_deref().unwrap_or_default();
        let action = if value.is_empty() { HeaderAction::Remove } else { HeaderAction::Set };
        changes.push(HeaderChange::new(action, name, value));
    }
    changes
}

/// The paths that a route covers. A route is a path, or ends in `*`, `*.ext` or `*.{ext,ext}`.
/// Azure also matches a route against the file that a request leads to, so `/a/index.html` covers
/// `/a` and `/a/`.
fn pattern(route: &str) -> Pattern {
    let route = format!("/{}", route.trim_start_matches('/'));
    let regex = match route.split_once('*') {
        Some((start, "")) => format!("{}.*", literal(start)),
        Some((start, ending)) => {
            let extensions = ending.trim_matches(['.', '{', '}']).split(',');
            let extensions: Vec<_> = extensions.map(|name| literal(name.trim())).collect();
            format!("{}.*\\.(?:{})", literal(start), extensions.join("|"))
        }
        None => match route.strip_suffix("/index.html") {
            Some(folder) => format!("{}(?:/|/index\\.html)?", literal(folder)),
            None => format!("{}/?", literal(route.trim_end_matches('/'))),
        },
    };
    Pattern::regex(&format!("^{regex}$"), Case::Ignored)
}
