//! What a page's Content Security Policies and its Integrity Policy let our scripts do.
//!
//! A policy may list the site by its scheme or host name. That counts only where the site's whole
//! URL is known.

use percent_encoding::percent_decode_str;
use url::Url;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Allowed {
    pub own_scripts: bool,
    pub inline_scripts: bool,
    pub data_scripts: bool,
    pub own_requests: bool,
    pub own_workers: bool,
    /// Whether a synchronous `XMLHttpRequest` is allowed. A Permissions Policy can forbid it.
    pub sync_requests: bool,
    /// Whether a script may pass a string to `document.write`. Trusted Types forbid that.
    pub writing: bool,
}

impl Default for Allowed {
    fn default() -> Self {
        Policy::parse("").allowed(None)
    }
}

impl Allowed {
    /// What both policies allow. A browser enforces every policy that a page has.
    fn and(self, other: Self) -> Self {
        Self {
            own_scripts: self.own_scripts && other.own_scripts,
            inline_scripts: self.inline_scripts && other.inline_scripts,
            data_scripts: self.data_scripts && other.data_scripts,
            own_requests: self.own_requests && other.own_requests,
            own_workers: self.own_workers && other.own_workers,
            sync_requests: self.sync_requests && other.sync_requests,
            writing: self.writing && other.writing,
        }
    }

    /// A sort key that puts the strictest policy first. The permissions are listed by how likely
    /// their lack is to keep a page plain, so that a message names the policy that is to blame.
    fn leniency(self) -> [bool; 7] {
        [
            self.own_scripts,
            self.writing,
            self.inline_scripts,
            self.own_requests,
            self.sync_requests,
            self.data_scripts,
            self.own_workers,
        ]
    }
}

/// The policies of one page. Each is kept with the place that sets it, such as a file and a line.
pub struct Permissions<'a> {
    /// The URL of the site's root.
    site: Option<&'a Url>,
    policies: Vec<(Allowed, String)>,
}

impl<'a> Permissions<'a> {
    pub fn new(site: Option<&'a Url>) -> Self {
        Self { site, policies: Vec::new() }
    }

    /// Adds the policy of a `<meta>` tag. `content` has its character references decoded.
    ///
    /// By the standard, the attribute holds one policy, but Chromium splits it at commas as it does
    /// a header. We add both readings, because our scripts must run under either.
    pub fn add_meta(&mut self, content: &str) {
        let content = content.to_ascii_lowercase();
        for text in content.split(',').chain([content.as_str()]) {
            let mut policy = Policy::parse(text);
            // Browsers heed this directive only in a header.
            policy.directives.retain(|(name, _)| *name != "sandbox");
            self.policies.push((policy.allowed(self.site), "its <meta> tag".to_owned()));
        }
    }

    /// Adds the policy in a header, if the header holds one. `name` must be in lower case.
    pub fn add_header(&mut self, name: &str, value: &str, place: &str) {
        if name == "content-security-policy" {
            for text in value.to_ascii_lowercase().split(',') {
                self.policies.push((Policy::parse(text).allowed(self.site), place.to_owned()));
            }
        } else if name == "integrity-policy" && demands_script_hashes(value) {
            let allowed = Allowed { own_scripts: false, ..Allowed::default() };
            self.policies.push((allowed, format!("the Integrity-Policy of {place}")));
        } else if forbids_sync_requests(name, value) {
            let allowed = Allowed { sync_requests: false, ..Allowed::default() };
            self.policies.push((allowed, format!("the rule for sync-xhr in {place}")));
        }
    }

    pub fn allowed(&self) -> Allowed {
        self.policies.iter().fold(Allowed::default(), |all, (allowed, _)| all.and(*allowed))
    }

    /// The place that sets the strictest policy, or `None` if no policy forbids anything.
    pub fn strictest_place(&self) -> Option<String> {
        let (allowed, place) =
            self.policies.iter().min_by_key(|(allowed, _)| allowed.leniency())?;
        (*allowed != Allowed::default()).then(|| place.clone())
    }
}

/// Whether an `Integrity-Policy` says `blocked-destinations=(script)`. Such a policy blocks our
/// script tags, which have no `integrity` attribute.
fn demands_script_hashes(integrity_policy: &str) -> bool {
    let mut members = integrity_policy.split(',').filter_map(|member| member.split_once('='));
    members.any(|(key, list)| {
        key.trim() == "blocked-destinations"
            && list.split(['(', ' ', ')', ';']).any(|it| it == "script")
    })
}

/// Whether the header forbids synchronous requests, as `Permissions-Policy: sync-xhr=()` and the
/// older `Feature-Policy: sync-xhr 'none'` do.
fn forbids_sync_requests(name: &str, value: &str) -> bool {
    let mut lists = value.split([',', ';']).filter_map(|it| it.trim().strip_prefix("sync-xhr"));
    let allows =
        |list: &str| list.split(['=', '(', ')', ' ', '\'']).any(|it| it == "self" || it == "*");
    matches!(name, "permissions-policy" | "feature-policy") && lists.any(|list| !allows(list))
}

/// One policy, in lower case.
struct Policy<'a> {
    /// Each directive's name and its sources.
    directives: Vec<(&'a str, Vec<&'a str>)>,
}

impl<'a> Policy<'a> {
    fn parse(text: &'a str) -> Self {
        let mut directives = Vec::new();
        for directive in text.split(';') {
            let mut words = directive.split_ascii_whitespace();
            if let Some(name) = words.next() {
                directives.push((name, words.collect()));
            }
        }
        Self { directives }
    }

    /// The sources of the first directive in `names` that the policy has. The later names are the
    /// fallbacks of the earlier ones.
    fn sources(&self, names: &[&str]) -> Sources<'_> {
        for name in names {
            if let Some((_, sources)) = self.directives.iter().find(|(own, _)| own == name) {
                return Sources(Some(sources));
            }
        }
        Sources(None)
    }

    fn allowed(&self, site: Option<&Url>) -> Allowed {
        let scripts = self.sources(&["script-src-elem", "script-src", "default-src"]);
        let requests = self.sources(&["connect-src", "default-src"]);
        let workers = self.sources(&["worker-src", "child-src", "script-src", "default-src"]);
        let sandbox = self.sources(&["sandbox"]);
        // 'strict-dynamic' turns off every source except nonces and hashes. A nonce or a hash in
        // turn makes browsers ignore 'unsafe-inline'.
        let runs = sandbox.allows("allow-scripts") && !scripts.has_any("'strict-dynamic'");
        let is_hashed = scripts.has_any("'nonce-") || scripts.has_any("'sha");
        let keeps_origin = sandbox.allows("allow-same-origin");
        Allowed {
            own_scripts: runs && scripts.allows_site(site),
            inline_scripts: runs && scripts.allows("'unsafe-inline'") && !is_hashed,
            data_scripts: runs && scripts.allows("data:"),
            own_requests: keeps_origin && requests.allows_site(site),
            own_workers: keeps_origin && workers.allows_site(site),
            sync_requests: true,
            writing: self.sources(&["require-trusted-types-for"]).0.is_none(),
        }
    }
}

/// The sources that a directive lists, or `None` if the policy lacks the directive and so allows
/// everything.
struct Sources<'a>(Option<&'a [&'a str]>);

impl Sources<'_> {
    fn allows(&self, source: &str) -> bool {
        self.0.is_none_or(|sources| sources.contains(&source))
    }

    fn has_any(&self, start: &str) -> bool {
        self.0.unwrap_or_default().iter().any(|source| source.starts_with(start))
    }

    fn allows_site(&self, site: Option<&Url>) -> bool {
        // The source `http:` also matches `https:` URLs, so it allows any site.
        if ["'self'", "*", "http:"].iter().any(|source| self.allows(source)) {
            return true;
        }
        let sources = self.0.unwrap_or_default();
        site.is_some_and(|site| sources.iter().any(|source| covers(source, site)))
    }
}

/// Whether a source such as `https:` or `*.example.org/docs/` covers every file below `site`.
fn covers(source: &str, site: &Url) -> bool {
    let (scheme, rest) = match source.strip_suffix(':') {
        Some(scheme) => return scheme == site.scheme(),
        None => source.split_once("://").unwrap_or((site.scheme(), source)),
    };
    let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let (host, port) = authority.split_once(':').unwrap_or((authority, ""));

    let own_host = site.host_str().unwrap_or_default();
    let covers_host = match host.strip_prefix('*') {
        Some(ending) => own_host.ends_with(ending),
        None => host == own_host,
    };
    let covers_port = match port {
        "*" => true,
        "" => site.port().is_none(),
        number => number.parse().ok() == site.port_or_known_default(),
    };
    let own_path = percent_decode_str(site.path()).decode_utf8_lossy();
    let path = percent_decode_str(path).decode_utf8_lossy();
    let covers_path =
        path.is_empty() || path.ends_with('/') && own_path.to_ascii_lowercase().starts_with(&*path);
    (scheme == site.scheme() || scheme == "http") && covers_host && covers_port && covers_path
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scripts(policy: &str) -> (bool, bool) {
        let mut permissions = Permissions::new(None);
        permissions.add_meta(policy);
        let allowed = permissions.allowed();
        (allowed.own_scripts, allowed.inline_scripts)
    }

    fn by_header(policy: &str, site: &str) -> Allowed {
        let site = Url::parse(site).ok();
        let mut permissions = Permissions::new(site.as_ref());
        permissions.add_header("content-security-policy", policy, "");
        permissions.allowed()
    }

    #[test]
    fn the_most_specific_directive_decides() {
        assert_eq!(scripts("img-src 'none'"), (true, true));
        assert_eq!(scripts("default-src 'none'; script-src 'self'"), (true, false));
        assert_eq!(scripts("script-src 'self'; script-src-elem 'none'"), (false, false));
        assert_eq!(scripts("script-src 'unsafe-inline'; script-src *"), (false, true));
    }

    #[test]
    fn hashes_nonces_and_strict_dynamic_cancel_other_sources() {
        assert_eq!(scripts("script-src 'self' 'unsafe-inline' 'sha256-a'"), (true, false));
        assert_eq!(scripts("script-src 'unsafe-inline' 'nonce-a'"), (false, false));
        assert_eq!(scripts("script-src 'self' 'strict-dynamic'"), (false, false));
    }

    #[test]
    fn every_policy_of_a_list_applies() {
        assert!(!by_header("script-src *, SCRIPT-SRC 'NONE'", "").own_scripts);
        assert_eq!(scripts("img-src 'self', script-src 'none'"), (false, false));
        assert_eq!(scripts("script-src 'self', img-src data:"), (false, false));
    }

    #[test]
    fn a_sandbox_counts_only_in_a_header() {
        assert!(!by_header("sandbox allow-forms", "").own_scripts);
        assert!(!by_header("sandbox allow-scripts", "").own_requests);
        assert_eq!(scripts("sandbox"), (true, true));
    }

    #[test]
    fn schemes_and_hosts_count_where_the_sites_url_is_known() {
        let runs = |source, site| by_header(&format!("script-src {source}"), site).own_scripts;
        let site = "https://www.example.org/docs/";
        for source in [
            "https:",
            "https://*",
            "www.example.org",
            "*.example.org:443",
            "http://www.example.org/docs/",
        ] {
            assert!(runs(source, site), "{source}");
            assert!(!runs(source, ""), "{source}");
        }
        for source in [
            "example.org",
            "*.www.example.org",
            "www.example.org:8443",
            "www.example.org/docs",
            "www.example.org/docs/js/",
            "wss://www.example.org",
        ] {
            assert!(!runs(source, site), "{source}");
        }
        assert!(!runs("https:", "http://example.org/"));
    }
}
