//! Writes rules, in each host's syntax, that let browsers cache our files for a long time if their
//! names contain a hash.

use std::collections::BTreeSet;

use super::headers_block::{END, FOR_EVER, REMOVAL, START};
use super::settings::HostSettings;
use crate::Host;

/// Patterns that cover the `hashed` files, which are paths from the site's root. A file
/// `name-HASH.js` gives `/name-*.js`, and a file in a folder gives `/folder/*`. Each pattern is
/// returned as the text before its `*` and the text after it.
fn patterns<'a>(hashed: &[&'a str]) -> BTreeSet<(&'a str, &'static str)> {
    let mut patterns = BTreeSet::new();
    for path in hashed {
        if let Some(slash) = path.find('/') {
            patterns.insert((&path[..=slash], ""));
        } else if let Some(dash) = path.find('-') {
            patterns.insert((&path[..=dash], ".js"));
        }
    }
    patterns
}

impl HostSettings {
    /// A block of cache rules for `_headers`, if the host reads that file and the user's own rules let
    /// the `hashed` files be cached.
    pub fn cache_rules(&self, hashed: &[&str]) -> Option<String> {
        let host = self.host;
        if !matches!(host?, Host::Cloudflare | Host::Netlify) {
            return None;
        }
        let mut users = self.headers_at(&format!("/{}", hashed.first()?));
        users.retain(|header| header.name == "cache-control");
        // The shared file holds text from the pages. If the user's rules keep the site out of
        // caches, we must not let this file be cached either.
        let is_secret = |value: String| value.contains("private") || value.contains("no-store");
        if users.iter().any(|header| is_secret(header.value.to_ascii_lowercase())) {
            return None;
        }

        let mut block = format!("{START}\n");
        for (start, ending) in patterns(hashed) {
            block += &format!("/{start}*{ending}\n");
            if host == Some(Host::Cloudflare) && !users.is_empty() {
                // Without this removal, Cloudflare would join our value to the user's value.
                block += &format!("  {REMOVAL}\n");
            }
            block += &format!("  Cache-Control: {FOR_EVER}\n");
        }
        Some(block + END + "\n")
    }

    /// For Vercel, a message that tells the user which cache rules to add. We cannot add them
    /// ourselves, because `vercel.json` lies outside the output folder, where a build does not
    /// write.
    pub fn cache_advice(&self, hashed: &[&str]) -> Option<String> {
        let sent = self.headers_at(&format!("/{}", hashed.first()?));
        if self.host != Some(Host::Vercel)
            || sent.iter().any(|header| header.value.contains("immutable"))
        {
            return None;
        }
        let headers = format!(r#"[{{"key": "Cache-Control", "value": "{FOR_EVER}"}}]"#);
        let mut rules = Vec::new();
        for (start, ending) in patterns(hashed) {
            rules.push(format!(r#"{{"source": "/{start}(.*){ending}", "headers": {headers}}}"#));
        }
        Some(format!(
            "To let browsers keep the shared files, add this to \"headers\" in vercel.json: {}",
            rules.join(", ")
        ))
    }
}
