//! Scripts that Vercel and Netlify run before they look for a file. Each names its own paths, as in
//! `export const config = { matcher: "/private/:path*" }`.

use regex::Regex;

use crate::settings::access::AccessRule;
use crate::settings::addresses::UrlStyle;
use crate::settings::file::SettingsFile;
use crate::settings::guard::GuardEffect;
use crate::settings::pattern::Pattern;
use crate::settings::rules::Rules;

/// Vercel's `middleware.js`, which runs for every path unless it names some.
pub(crate) fn on_vercel(file: &SettingsFile) -> Rules {
    rules(file, configured_paths(file, &["matcher"]).unwrap_or(Pattern::EVERYTHING))
}

/// A function of Netlify. One that names no path gets its paths from `netlify.toml`.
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

/// The script from its `config` on.
fn config(file: &SettingsFile) -> Option<&str> {
    Some(file.text.split_once("const config")?.1)
}

/// `None` if the `config` has none of the `keys`. Only a string or a list of strings can be read.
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
    // Netlify's `pattern` is a regular expression, whose escapes we would have to undo.
    Some(found.filter(|_| *key != "pattern").map_or(Pattern::UNKNOWN, |found| {
        let strings = found[1].split(['"', '\'']).skip(1).step_by(2);
        Pattern::AnyOf(strings.map(Pattern::vercel).collect())
    }))
}
