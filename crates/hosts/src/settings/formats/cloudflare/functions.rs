//! The addresses at which Cloudflare runs the user's code before it looks for a file. That code may
//! ask for a password, or answer with something else.

use std::sync::LazyLock;

use regex::Regex;
use serde::Deserialize;
use serde_json::Value;

use crate::settings::access::AccessRule;
use crate::settings::addresses::UrlStyle;
use crate::settings::file::{SettingsFile, SettingsResult};
use crate::settings::guard::GuardEffect;
use crate::settings::path_regex::Case;
use crate::settings::pattern::{Pattern, literal};
use crate::settings::routes::{RouteAction, RouteRule};
use crate::settings::rules::Rules;

#[derive(Default, Deserialize)]
#[serde(default)]
struct FunctionRoutes {
    include: Vec<String>,
    exclude: Vec<String>,
}

/// `_routes.json`, which limits the functions or the `_worker.js` to some paths.
pub(crate) fn routes(file: &SettingsFile) -> SettingsResult<Rules> {
    let FunctionRoutes { include, exclude } = file.json()?;
    Ok(code_at(file, include.iter().map(String::as_str), exclude.iter().map(String::as_str)))
}

/// The rules for a `_worker.js` without a `_routes.json`, which runs for every address.
pub(crate) fn whole_worker(place: String) -> Rules {
    let mut rules = Rules::with_style(UrlStyle::Clean);
    rules.access.push(AccessRule::new(place, Vec::new(), GuardEffect::RUNS_CODE));
    rules
}

/// Reads Wrangler's own settings, of which only `run_worker_first` runs code before the files are
/// served. Also returns the folder that the settings deploy.
pub(crate) fn wrangler(file: &SettingsFile) -> SettingsResult<(Rules, Option<String>)> {
    let config: Value = file.by_extension()?;
    let assets = &config["assets"];
    let paths: Vec<_> = match &assets["run_worker_first"] {
        Value::Bool(true) => vec!["/*"],
        Value::Array(paths) => paths.iter().filter_map(Value::as_str).collect(),
        _ => Vec::new(),
    };
    let included = paths.iter().copied().filter(|path| !path.starts_with('!'));
    let rules = code_at(file, included, paths.iter().filter_map(|path| path.strip_prefix('!')));
    Ok((rules, assets["directory"].as_str().map(str::to_owned)))
}

/// Whether a Worker with these settings sends `404.html` for a missing file. The result is `None` if
/// the settings deploy no static assets, as those of Cloudflare Pages do not.
pub(crate) fn sends_error_page(file: &SettingsFile) -> Option<bool> {
    let config: Value = file.by_extension().ok()?;
    Some(config.get("assets")?["not_found_handling"] == "404-page")
}

/// `.assetsignore`, which has the syntax of `.gitignore`. A file that a `!` line brings back still
/// counts as left out.
pub(crate) fn assets_ignore(file: &SettingsFile) -> Rules {
    let mut rules = Rules::with_style(UrlStyle::OnDisk);
    for (place, line) in file.lines().filter(|(_, line)| !line.starts_with('!')) {
        let name = line.trim_end_matches('/');
        let start = if name.contains('/') { "" } else { "**/" };
        let patterns = vec![Pattern::glob(&format!("{start}{name}/**"))];
        rules.access.push(AccessRule::new(place, patterns, GuardEffect::LEAVES_OUT));
    }
    rules
}

/// The rules for the scripts in a project's `functions` folder. Each script comes with its path
/// from that folder.
pub(crate) fn function_files(files: &[(String, SettingsFile)]) -> Rules {
    // Firebase's folder is named `functions` too, but its scripts call `onRequest` instead of
    // exporting it. So only a script with such an export counts.
    static HANDLER: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"\bexport\s*(\*|(\{[^}]*|(async\s+)?\w+\s+)\bonRequest(Get)?\b)").ok()
    });
    let mut rules = Rules::with_style(UrlStyle::Clean);
    for (path, file) in files {
        if HANDLER.as_ref().is_none_or(|handler| handler.is_match(&file.text)) {
            let patterns = vec![function_route(path)];
            rules.access.push(AccessRule::new(file.name.clone(), patterns, GuardEffect::RUNS_CODE));
        }
    }
    rules
}

/// `a/[id].js` answers `/a/x`. `a/[[all]].js` and `a/_middleware.js` answer `/a` and all below it.
fn function_route(path: &str) -> Pattern {
    let stem = path.rsplit_once('.').map_or(path, |(stem, _)| stem);
    let mut regex = "^".to_owned();
    for name in stem.split('/') {
        match name {
            "index" => {}
            _ if name == "_middleware" || name.starts_with("[[") => regex += "(?:/.*)?",
            _ if name.contains('[') => regex += "/[^/]+",
            _ => regex += &format!("/{}", literal(name)),
        }
    }
    Pattern::regex(&(regex + "/?$"), Case::Ignored)
}

/// Rules that run code at the `included` paths. An excluded path wins over an included one.
fn code_at<'a>(
    file: &SettingsFile,
    included: impl Iterator<Item = &'a str>,
    excluded: impl Iterator<Item = &'a str>,
) -> Rules {
    let rule = |path, action| RouteRule::new(file.rule(path), route_pattern(path), action);
    let excluded = excluded.map(|path| rule(path, RouteAction::STOP));
    let mut rules = Rules::with_style(UrlStyle::Clean);
    rules.add_routes(excluded.chain(included.map(|path| rule(path, RouteAction::RunCode))));
    rules
}

/// In a route, a star matches any text. `/a/*` also covers `/a`, and a closing slash makes no
/// difference.
fn route_pattern(route: &str) -> Pattern {
    let (path, ending) = match route.strip_suffix("/*") {
        Some(folder) => (folder, "(?:/.*)?"),
        None => (route.trim_end_matches('/'), "/?"),
    };
    let pieces: Vec<_> = path.split('*').map(literal).collect();
    Pattern::regex(&format!("^{}{ending}$", pieces.join(".*")), Case::Matters)
}
