//! Scripts that Vercel and Netlify run before they look for a file. Each names its own paths, as in
//! `export const config = { matcher: "/private/:path*" }`.

use regex::Regex;

use crate::settings::access::AccessRule;
use crate::settings::addresses::UrlStyle;
use crate::settings::file::SettingsFile;
use crate::settings::guard::GuardEffect;
use crate::settings::pattern::Pattern;
use crate::settings::rules::Rules;

/// The guard for Vercel's `middleware.js`, which runs for every path unless its `config` lists
/// paths.
pub(crate) fn on_vercel(file: &SettingsFile) -> Rules {
    rules(file, configured_paths(file, &["matcher"]).unwrap_or(Pattern::EVERYTHING))
}

/// The guard for one of Netlify's functions. A function whose `config` lists no path gets no guard
/// here, because its paths are then in `netlify.toml`.
pub(crate) fn on_netlify(file: &SettingsFile) -> Rules {
    let yields_to_files = config(file).is_some_and(|text| text.contains("preferStatic: true"));
    let paths = configured_paths(file, &["path", "pattern"]).filter(|_| !yields_to_files);
    rules(file, paths.unwrap_or(Pattern::NOTHING))
}

fn rules(file: &SettingsFile, paths: Pattern) -> Rules {
    let mut rules = Rules::with_style(UrlStyle::Both);
    rules.access.push(AccessRule::new(file.name.clone(), vec![paths], GuardEffect::RUNS_CODE));
    rules
}

/// The script's text after `const config`.
fn config(file: &SettingsFile) -> Option<&str> {
    Some(file.text.split_once("const config")?.1)
}

/// The paths that the script's `config` lists under one of the `keys`, or `None` if it has none of
/// those keys. We can read only a string or a list of strings. Any other value may cover any path.
fn configured_paths(file: &SettingsFile, keys: &[&str]) -> Option<Pattern> {
    let text = config(file)?;
    let has_word =
        |key: &&&str| text.split(|c: char| !c.is_alphanumeric()).any(|word| word == **key);
    let key = keys.iter().find(has_word)?;
    let string = r#"(?:"[^"'\\]*"|'[^"'\\]*')"#;
    let entry = format!(
        r#"(?m)(?:^|[{{,])\s*["']?{key}["']?\s*:\s*({string}|\[(?:\s*{string}\s*,?)*\s*\])\s*[,}}]"#
    );
    let found = Regex::new(&entry).ok().and_then(|entry| entry.captures(text));
    // Netlify's `pattern` is a regular expression inside a JavaScript string. We do not undo the
    // string's escapes, so we treat its paths as unknown.
    Some(found.filter(|_| *key != "pattern").map_or(Pattern::UNKNOWN, |found| {
        let strings = found[1].split(['"', '\'']).skip(1).step_by(2);
        Pattern::AnyOf(strings.map(Pattern::vercel).collect())
    }))
}
