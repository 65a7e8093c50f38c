//! `_headers` as Cloudflare Pages reads it.
//!
//! Every rule that matches adds its headers, and `! Name` removes what earlier rules added. A path
//! that stands twice keeps the position of its first rule, and only the headers of its last.

use std::collections::HashMap;

use crate::settings::addresses::{UrlStyle, path_of};
use crate::settings::file::SettingsFile;
use crate::settings::headers::{HeaderAction, HeaderChange, HeaderRule};
use crate::settings::path_regex::Case;
use crate::settings::pattern::Pattern;
use crate::settings::rules::Rules;
use crate::settings::wildcards::repeats_placeholder;

/// Cloudflare's documented limit on the number of rules. Wrangler reads one rule more, so we treat
/// that extra rule as one that may apply.
const MOST_RULES: usize = 100;
/// Cloudflare skips lines that are longer than this.
pub(super) const LONGEST_LINE: usize = 2000;

/// A path, and the lines below it.
struct HeaderBlock<'a> {
    place: String,
    address: &'a str,
    changes: Vec<HeaderChange>,
}

/// Whether the file lifts a policy in Cloudflare's own syntax, and so is not meant for Netlify.
pub(crate) fn lifts_policies(file: &SettingsFile) -> bool {
    file.lines().any(|(_, line)| lifts_policy(line))
}

fn lifts_policy(line: &str) -> bool {
    line.starts_with('!') && line.to_ascii_lowercase().ends_with("-policy")
}

/// Reads the file's rules. `is_exact` says that the host is known to be Cloudflare.
///
/// Cloudflare redirects `/a.html` to `/a`, so a rule for `/a.html` never applies to the page there.
/// If the host is not known, the rule may be meant for another host, so we read it as a rule for
/// `/a`.
pub(crate) fn headers(file: &SettingsFile, is_exact: bool) -> Rules {
    let mut kept: Vec<HeaderRule> = Vec::new();
    let mut positions = HashMap::new();
    for (number, block) in blocks(file).into_iter().take(MOST_RULES + 1).enumerate() {
        let HeaderBlock { place, address, changes } = block;
        let path = if is_exact { address } else { clean_address(address) };
        let mut rule = HeaderRule { changes, ..rule_for(place, path) };
        if number == MOST_RULES {
            rule.make_uncertain();
        }
        match positions.get(address) {
            _ if repeats_placeholder(path_of(address)) => {}
            Some(&position) => kept[position] = rule,
            None => {
                positions.insert(address, kept.len());
                kept.push(rule);
            }
        }
    }
    Rules { headers: kept.into_iter().collect(), ..Rules::with_style(UrlStyle::Clean) }
}

/// A warning, if the file has more rules than Cloudflare reads.
pub(crate) fn too_many_rules(file: &SettingsFile) -> Option<String> {
    let place = blocks(file).into_iter().nth(MOST_RULES)?.place;
    Some(format!(
        "Cloudflare Pages reads {MOST_RULES} rules at most, and ignores the rules from {place} on"
    ))
}

/// The blocks of the file, without those that change no header.
fn blocks(file: &SettingsFile) -> Vec<HeaderBlock<'_>> {
    let mut blocks = Vec::new();
    for (place, line) in file.lines().filter(|(_, line)| line.len() <= LONGEST_LINE) {
        if is_address(line) {
            blocks.push(HeaderBlock { place, address: line, changes: Vec::new() });
            continue;
        }
        let Some(HeaderBlock { changes, .. }) = blocks.last_mut() else { continue };
        match (line.split_once(':'), line.strip_prefix("! ")) {
            (Some((name, value)), _) if !name.trim().contains(' ') && !value.is_empty() => {
                changes.push(HeaderChange::new(HeaderAction::Add, name, value));
            }
            // Within one rule, removals come first wherever they stand.
            (None, Some(name)) => {
                changes.insert(0, HeaderChange::new(HeaderAction::Remove, name, ""))
            }
            _ => {}
        }
    }
    blocks.retain(|block| !block.changes.is_empty());
    blocks
}

fn is_address(line: &str) -> bool {
    line.starts_with('/') || line.split_whitespace().next().is_some_and(|it| it.contains("://"))
}

/// Warns of each rule that lifts a policy at `/a.html`. On Cloudflare the page keeps the policy.
pub(crate) fn misspelt_removals(file: &SettingsFile) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut path = "";
    for (place, line) in file.lines() {
        if is_address(line) {
            path = line;
        } else if lifts_policy(line) && clean_address(path) != path {
            warnings.push(format!(
                "{place} lifts a policy at {path}, but Cloudflare Pages serves that page at {}; \
                 lift the policy at that address too",
                clean_address(path)
            ));
        }
    }
    warnings
}

fn clean_address(path: &str) -> &str {
    match path.strip_suffix("index.html") {
        _ if path.contains('*') => path,
        Some(folder) if folder.ends_with('/') => folder,
        _ => path.strip_suffix(".html").unwrap_or(path),
    }
}

fn rule_for(place: String, address: &str) -> HeaderRule {
    let mut rule = HeaderRule::new(place, Pattern::wildcards(path_of(address), Case::Matters));
    if address.starts_with("http://") {
        rule.patterns.push(Pattern::NOTHING);
    } else if path_of(address) != address {
        // The rule names one host name, but a site has several, such as those of its previews.
        rule.make_uncertain();
    }
    rule
}
