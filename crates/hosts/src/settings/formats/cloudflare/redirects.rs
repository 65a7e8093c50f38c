//! `_redirects` as Cloudflare Pages reads it. Unlike on Netlify, a rule applies even where a file
//! has the address.

use super::headers::LONGEST_LINE;
use crate::settings::addresses::UrlStyle;
use crate::settings::file::SettingsFile;
use crate::settings::path_regex::Case;
use crate::settings::pattern::Pattern;
use crate::settings::routes::{RouteAction, RouteRule};
use crate::settings::rules::Rules;
use crate::settings::wildcards::{has_placeholder, repeats_placeholder};

/// Cloudflare's limit on static rules, which are the rules before the first one with a placeholder.
const MOST_STATIC: usize = 2000;
/// Cloudflare's limit on dynamic rules, which are the first rule with a placeholder and all later
/// rules.
const MOST_DYNAMIC: usize = 100;
const STATUSES: [u16; 6] = [200, 301, 302, 303, 307, 308];

/// `is_exact` says that the host is known to be Cloudflare.
pub(crate) fn redirects(file: &SettingsFile, is_exact: bool) -> Rules {
    let mut rules = Rules::with_style(UrlStyle::Clean);
    let mut routes = Vec::new();
    let mut has_rewrites = false;
    let (mut static_count, mut dynamic_count) = (0, 0);
    for (place, line) in file.lines().filter(|(_, line)| line.len() <= LONGEST_LINE) {
        let words = line.split_whitespace().take_while(|word| !word.starts_with('#'));
        let (source, target, status) = match words.collect::<Vec<_>>()[..] {
            [source, ..] if source.contains("://") => continue,
            [source, target] => (source, target, "302"),
            [source, target, status] => (source, target, status),
            _ => continue,
        };
        if dynamic_count > 0 || has_placeholder(source) {
            dynamic_count += 1;
        } else {
            static_count += 1;
        }
        let is_past_limit =
            dynamic_count > MOST_DYNAMIC || dynamic_count == 0 && static_count > MOST_STATIC;
        let Some(status) = status.parse().ok().filter(|it| STATUSES.contains(it)) else { continue };
        let path = source.split('?').next().unwrap_or(source);
        let path = format!("/{}", path.trim_start_matches('/'));
        if is_past_limit || is_ignored(&path, target, status) {
            continue;
        }
        if status == 200 {
            // `/* /app.html 200` is how Netlify is told what to send for missing files. Cloudflare
            // would send that page for every file. So if the host is not known, we assume that the
            // rule is not meant for Cloudflare, unless earlier rewrites make exceptions to it.
            if !is_exact && !has_rewrites && path == "/*" && !has_placeholder(target) {
                continue;
            }
            has_rewrites = true;
            rules.rewrite(&place, &path, target);
        }
        let action = RouteAction::by_status(status, target);
        routes.push(RouteRule::new(place, Pattern::wildcards(&path, Case::Matters), action));
    }
    rules.add_routes(routes);
    rules
}

fn is_ignored(path: &str, target: &str, status: u16) -> bool {
    let is_absolute = target.contains("://");
    // Cloudflare would redirect `/index.html` to `/`, and the rule would then apply again.
    let would_loop = (path.ends_with("/*") || path.ends_with('/'))
        && (target.ends_with("/index") || target.ends_with("/index.html"));
    repeats_placeholder(path) || if is_absolute { status == 200 } else { would_loop }
}
