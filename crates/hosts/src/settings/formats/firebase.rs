//! `firebase.json`, which may describe several sites. A later rule replaces a header of an earlier one.

use serde::Deserialize;
use serde_json::Value;

use super::vercel::{KeyValue, url_rules};
use crate::settings::access::AccessRule;
use crate::settings::file::{SettingsFile, SettingsResult};
use crate::settings::guard::GuardEffect;
use crate::settings::headers::{HeaderAction, HeaderChange, HeaderRule};
use crate::settings::path_regex::Case;
use crate::settings::pattern::Pattern;
use crate::settings::routes::{RouteAction, RouteRule};
use crate::settings::rules::Rules;

#[derive(Deserialize)]
struct FirebaseConfig<Hosting> {
    #[serde(default)]
    hosting: Hosting,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct FirebaseSite {
    public: Option<String>,
    clean_urls: bool,
    trailing_slash: Option<bool>,
    headers: Vec<FirebaseRule>,
    /// Globs of the files that are not deployed.
    ignore: Vec<String>,
    redirects: Vec<FirebaseRule>,
    rewrites: Vec<FirebaseRule>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct FirebaseRule {
    #[serde(alias = "glob")]
    source: String,
    regex: Option<String>,
    destination: Option<String>,
    headers: Vec<KeyValue>,
}

/// Each site's rules, and the folder that it deploys.
pub(crate) fn sites(file: &SettingsFile) -> SettingsResult<Vec<(Rules, Option<String>)>> {
    // We read the file twice, first to learn whether `hosting` is a list. An untagged enum would
    // need one pass, but serde would then lose the line of an error.
    let sites = match file.json::<FirebaseConfig<Value>>()?.hosting {
        Value::Null => Vec::new(),
        Value::Array(_) => file.json::<FirebaseConfig<Vec<FirebaseSite>>>()?.hosting,
        _ => vec![file.json::<FirebaseConfig<FirebaseSite>>()?.hosting],
    };
    Ok(sites.into_iter().map(|site| (rules_of(file, &site), site.public)).collect())
}

fn rules_of(file: &SettingsFile, site: &FirebaseSite) -> Rules {
    let mut rules = url_rules(file, site.clean_urls, site.trailing_slash);
    for glob in &site.ignore {
        let patterns = vec![Pattern::glob(glob)];
        rules.access.push(AccessRule::new(file.rule(glob), patterns, GuardEffect::LEAVES_OUT));
    }
    rules.add_routes(site.redirects.iter().map(|entry| redirect(file, entry)));
    rules.headers.all_mut().extend(site.headers.iter().map(|entry| rule_for(file, entry)));
    for entry in &site.rewrites {
        let Some(target) = &entry.destination else { continue };
        match &entry.regex {
            Some(regex) => rules.stand_in(&file.rule(regex), target),
            None => rules.rewrite(&file.rule(&entry.source), &entry.source, target),
        }
    }
    rules
}

/// Firebase tries its redirects before it looks for a file.
fn redirect(file: &SettingsFile, entry: &FirebaseRule) -> RouteRule {
    let pattern = match &entry.regex {
        Some(regex) => Pattern::regex(regex, Case::Matters),
        None if entry.source.contains(':') => Pattern::firebase_parameters(&entry.source),
        None => Pattern::glob(&entry.source),
    };
    let action = RouteAction::by_status(301, entry.destination.as_deref().unwrap_or_default());
    RouteRule::new(file.rule(entry.regex.as_ref().unwrap_or(&entry.source)), pattern, action)
}

fn rule_for(file: &SettingsFile, entry: &FirebaseRule) -> HeaderRule {
    let mut rule = match &entry.regex {
        Some(regex) => {
            // Firebase's emulator also accepts a regular expression that matches only a part of the
            // path. So after a partial match, we say that the rule may apply.
            let mut rule = HeaderRule::new(file.rule(regex), Pattern::regex(regex, Case::Matters));
            let whole = Pattern::regex(&format!("^(?:{regex})$"), Case::Matters);
            rule.patterns.push(Pattern::AnyOf(vec![whole, Pattern::UNKNOWN]));
            rule
        }
        None => HeaderRule::new(file.rule(&entry.source), Pattern::glob(&entry.source)),
    };
    for KeyValue { key, value } in &entry.headers {
        rule.changes.push(HeaderChange::new(HeaderAction::Set, key, value));
    }
    rule
}
