//! The entry point of the fuzz target for hosts' settings.

use super::addresses::RequestPaths;
use super::file::SettingsFile;
use super::formats::{
    apache, azure, cloudflare, firebase, iis, middleware, netlify, other_servers, vercel,
};
use super::path_regex::Case;
use super::pattern::Pattern;
use super::readers::ReaderCheck;
use super::routes::SiteListing;
use super::rules::PlacedRules;
use crate::Permissions;
use crate::headers_block;

/// Reads `data` as each kind of settings file, pattern and policy, which must accept or refuse it
/// without a panic. Also checks that our block of cache rules can be taken out of any file again.
pub fn host_settings(data: &[u8]) {
    let files = [SettingsFile::new("a/file".into(), data)];
    let file = &files[0];
    let mut all = vec![
        Ok(cloudflare::headers(file, false)),
        Ok(netlify::headers(file)),
        Ok(netlify::redirects(file)),
        netlify::config(file),
        vercel::config(file),
        azure::config(file),
        apache::htaccess(&files, ""),
        iis::web_config(&files, ""),
        Ok(cloudflare::redirects(file, false)),
        Ok(cloudflare::assets_ignore(file)),
        cloudflare::routes(file),
        cloudflare::wrangler(file).map(|(rules, _)| rules),
        Ok(middleware::on_vercel(file)),
        Ok(middleware::on_netlify(file)),
    ];
    all.extend(firebase::sites(file).into_iter().flatten().map(|(rules, _)| Ok(rules)));
    other_servers::first_restriction(file);
    let addresses = RequestPaths::only("/a/b%20c.html".into());
    let site = url::Url::parse("https://example.org/a/").unwrap();
    let mut permissions = Permissions::new(Some(&site));
    permissions.add_meta(&file.text);
    for rules in all.into_iter().flatten() {
        for header in rules.headers.sent_at(&addresses) {
            permissions.add_header(&header.name, &header.value, &header.place);
        }
        let (prefix, other_prefixes) = Default::default();
        let placed = [PlacedRules { rules, prefix, other_prefixes, is_guess: false }];
        let readers = ReaderCheck::new(&placed, SiteListing::default(), "", None);
        readers.mismatch(&placed, "a/b c/index.html");
        readers.first_answer(&placed, "/a/é");
    }
    let line = file.text.lines().next().unwrap_or_default();
    for pattern in [Pattern::vercel(line), Pattern::glob(line), Pattern::regex(line, Case::Ignored)]
    {
        pattern.covers("/a/b");
    }
    headers_block::check_round_trip(data);
}
