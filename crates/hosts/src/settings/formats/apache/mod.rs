//! Apache's `.htaccess` files. Each holds for its folder and all below it.

mod access;
mod alias;
mod expression;
mod harmless;
mod headers;
mod rewrite;
mod syntax;
mod variables;

use self::rewrite::Rewrites;
use self::syntax::Htaccess;
use self::variables::Variables;
use crate::settings::access::AccessRule;
use crate::settings::addresses::UrlStyle;
use crate::settings::file::{SettingsFile, SettingsResult};
use crate::settings::guard::GuardEffect;
use crate::settings::rules::Rules;

/// Reads `files`, which must be ordered from the outermost folder inwards. `base_prefix` is the
/// path at which the site lies on the host, if the base URL gives one.
pub(crate) fn htaccess(files: &[SettingsFile], base_prefix: &str) -> SettingsResult<Rules> {
    let parse = |is_at_root| -> SettingsResult<Vec<_>> {
        files.iter().map(|file| Htaccess::parse(file, is_at_root)).collect()
    };
    let mut files = parse(true)?;
    let server_prefix = match base_prefix {
        "" => files.iter().find_map(rewrite::implied_prefix).unwrap_or_default(),
        given => given.to_owned(),
    };
    if !server_prefix.is_empty() {
        files = parse(false)?;
    }
    let variables = Variables::set_in(&files);
    let mut rules = Rules { style: UrlStyle::OnDisk, ..Rules::default() };
    let mut headers = Vec::new();
    let mut access = Vec::new();
    let mut redirects = Vec::new();
    let mut rewrites = Rewrites::new(&server_prefix, &variables);
    for file in &files {
        access.extend(access::rules(file, &variables));
        rewrites.add(file, &mut rules);
        for line in &file.lines {
            headers.extend(headers::rules(line));
            redirects.extend(alias::redirect(line));
            headers::note_error_page(line, &file.folder, &mut rules);
            if !harmless::is_known(line) {
                let unknown =
                    AccessRule::new(line.place.clone(), line.scope(), GuardEffect::UNCLEAR);
                rules.access.push(unknown);
            }
        }
    }
    headers.sort_by_key(|(phase, _)| *phase);
    rules.headers = headers.into_iter().map(|(_, rule)| rule).collect();
    access.sort_by_key(|(phase, _)| *phase);
    rules.access.all_mut().extend(access.into_iter().map(|(_, rule)| rule));
    rules.add_routes(redirects);
    Ok(Rules { server_prefix, ..rules })
}
