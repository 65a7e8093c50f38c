//! What a host will send for a page, as far as the settings files of the site and its project tell.
//!
//! Each format is read into the same [`rules`]. Where it is not known which host will serve the
//! site, or whether a rule applies, every header that may be sent counts, and so does every guard
//! that may stand before a file.

mod access;
mod addresses;
mod file;
mod find;
mod formats;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod guard;
mod headers;
mod hosts_own;
mod load;
mod path_regex;
mod pattern;
mod readers;
mod routes;
mod rule_list;
mod rules;
mod stand_ins;
#[cfg(test)]
mod tests;
mod wildcards;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use encoding_rs::{Encoding, UTF_8};
use url::Url;

use self::addresses::{Spellings, UrlStyle, escaped};
use self::find::SettingsFinder;
pub use self::formats::vercel::VercelAddresses;
use self::formats::{firebase, netlify, vercel};
pub use self::headers::SentHeader;
use self::headers::named;
pub use self::hosts_own::HostsOwn;
use self::load::{LoadedSettings, SiteFiles};
use self::pattern::percent_decoded;
use self::readers::{ROOT_FILES, ReaderCheck};
use self::routes::SiteListing;
use self::rules::PlacedRules;
use super::{media_type, presets};
use crate::Host;
use crate::{Allowed, BaseUrl, Permissions};

pub struct HostSettings {
    pub(crate) host: Option<Host>,
    /// The path of the base URL, without its last slash and not escaped.
    base_prefix: String,
    /// The whole base URL, if it was given.
    site_url: Option<Url>,
    ignores_uncertain: bool,
    loaded: LoadedSettings,
    readers: ReaderCheck,
    /// The policies that a page may get if it is sent for any address, as an error page is.
    policies_anywhere: OnceLock<Vec<SentHeader>>,
}

/// What the host sends for one page.
pub struct Sent<'a> {
    settings: &'a HostSettings,
    /// Every header that the host may send, at any of the page's addresses.
    pub headers: Vec<SentHeader>,
    /// Why a shell may not work, apart from a policy. The text names the setting's place and its
    /// effect.
    pub obstacle: Option<String>,
    /// The place of a rule that sends this page in answer to addresses in other folders.
    pub stands_in: Option<String>,
    /// Describes a setting that serves the page at another depth than that of its file. The text
    /// names the setting's place and the address.
    pub moved: Option<String>,
    charset: Option<&'static Encoding>,
}

impl HostSettings {
    /// Reads the settings of a site. `files` are the paths of the site's files, from its root.
    /// `ignores_uncertain` leaves out the headers of rules that are not certain to apply.
    pub fn read(
        site: &Path,
        output: Option<&Path>,
        files: &[&Path],
        host: Option<Host>,
        base_url: Option<&BaseUrl>,
        ignores_uncertain: bool,
    ) -> Self {
        Self {
            ignores_uncertain,
            ..Self::load(&SettingsFinder::new(site, output), files, host, base_url)
        }
    }

    /// The settings of a built site, with the cache rules that the build has added.
    pub fn of_built(site: &Path, host: Host) -> Self {
        let mut folders = SettingsFinder::new(site, None);
        folders.reads_our_rules = true;
        Self::load(&folders, &[], Some(host), None)
    }

    fn load(
        folders: &SettingsFinder,
        paths: &[&Path],
        host: Option<Host>,
        base_url: Option<&BaseUrl>,
    ) -> Self {
        let base_prefix = percent_decoded(base_url.map_or("", BaseUrl::path).trim_end_matches('/'));
        let site_url = base_url.and_then(BaseUrl::url);
        let listing = SiteListing::of(paths);
        let site = SiteFiles { paths, listing: &listing, base_prefix: &base_prefix };
        let loaded = load::load(folders, site, host);
        let own_host = site_url.as_ref().map(|url| url.authority().to_owned());
        let readers = ReaderCheck::new(&loaded.placed, listing, &base_prefix, own_host);
        let policies_anywhere = OnceLock::new();
        Self {
            host,
            base_prefix,
            site_url,
            ignores_uncertain: false,
            loaded,
            readers,
            policies_anywhere,
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        let faults = self.loaded.faults.iter();
        let faults = faults.map(|fault| format!("cannot read the host's settings in {fault}"));
        faults.chain(self.loaded.warnings.iter().cloned()).collect()
    }

    /// What the host sends for `page`, which is the page's path in the site, with slashes.
    pub fn for_page(&self, page: &str) -> Sent<'_> {
        let spellings = Spellings::of(page);
        let stands_in = self.stands_in(&spellings);
        let is_anywhere = stands_in.is_some() || page.rsplit('/').next() == Some("404.html");
        let mut headers = self.headers_for(&spellings);
        if is_anywhere {
            headers.extend_from_slice(self.policies_anywhere());
        }

        // A host picks a file's type by its name, so only the page's own addresses count here.
        let direct = [self.headers_at(&spellings.file), self.headers_at(&spellings.clean)].concat();
        let obstacle = self
            .payload_mismatch(page)
            .or_else(|| not_shown(&direct))
            .or_else(|| self.blocks_scripts(page));
        let moved = self.moved(&spellings);
        Sent { settings: self, headers, obstacle, stands_in, moved, charset: self.charset(&direct) }
    }

    /// The headers that are certain to be sent for `path`, which begins with a slash at the site's
    /// root and is not escaped.
    pub fn headers_at(&self, path: &str) -> Vec<SentHeader> {
        let of_file = |it: &PlacedRules| it.rules.headers.certain_at(escaped(&it.prefix, path));
        self.loaded.placed.iter().flat_map(of_file).collect()
    }

    /// The status and the target of the rule that answers `path` before the host looks for a file.
    /// `path` is as for [`Self::headers_at`].
    pub fn redirect_at(&self, path: &str) -> Option<(u16, String)> {
        self.readers.first_answer(&self.loaded.placed, path)
    }

    /// The path at which the settings deploy the site, unless that is the root.
    pub fn site_prefix(&self) -> Option<&str> {
        let mut prefixes = self.loaded.placed.iter().map(|placed| placed.prefix.as_str());
        prefixes.find(|prefix| !prefix.is_empty())
    }

    /// A warning for a site that relies on its `404.html`, if the host may not send that page.
    pub fn ignores_error_page(&self) -> Option<String> {
        const SETTING: &str = "assets.not_found_handling to \"404-page\"";
        match &self.loaded.workers_error_page {
            Some((_, true)) => None,
            Some((file, false)) => Some(format!(
                "Cloudflare Workers will not send 404.html, so links to packed pages will fail; in {file}, set {SETTING}"
            )),
            None => (self.host == Some(Host::Cloudflare)).then(|| {
                format!(
                    "links to packed pages need the host to send 404.html. Cloudflare Pages does, but on Cloudflare Workers you must set {SETTING}"
                )
            }),
        }
    }

    pub fn vercel_addresses(&self) -> VercelAddresses {
        self.loaded.vercel_addresses
    }

    fn stands_in(&self, page: &Spellings) -> Option<String> {
        self.loaded.placed.iter().find_map(|PlacedRules { rules, prefix, .. }| {
            let mut prefixes = [prefix, &self.base_prefix].into_iter();
            prefixes.find_map(|prefix| rules.sends_elsewhere(page, prefix)).map(str::to_owned)
        })
    }

    fn moved(&self, page: &Spellings) -> Option<String> {
        let mut settings = self.loaded.placed.iter().flat_map(|it| &it.rules.trailing_slash);
        settings.find_map(|setting| {
            let address = setting.moves(page)?;
            Some(format!("{} serves it at {address}; see --base-url", setting.place))
        })
    }

    /// Why the file at `path` does not have exactly the same readers as our files at the site's
    /// root, or `None` if it does. `path` is the place of any file in the site, with slashes.
    ///
    /// Both directions matter. Text of a guarded page would become public in an open shared file.
    /// And an open page could not be shown if its shared file were guarded.
    pub fn guard_mismatch(&self, path: &str) -> Option<String> {
        if let Some(fault) = self.loaded.faults.first() {
            return Some(fault.clone());
        }
        self.readers.mismatch(&self.loaded.placed, path)
    }

    /// Why the page's payload would have other readers than our files at the site's root, if it
    /// would. The payload is a script beside the page. A rule for `*.html` does not cover that
    /// script, but a rule for `/docs/:name` does.
    fn payload_mismatch(&self, page: &str) -> Option<String> {
        let payload = format!("{}.sxhc.js", page.strip_suffix(".html").unwrap_or(page));
        Some(format!("a build adds a file beside it, and {}", self.guard_mismatch(&payload)?))
    }

    /// Every header that may be sent at a file's own addresses.
    fn headers_for(&self, file: &Spellings) -> Vec<SentHeader> {
        let with_headers =
            self.loaded.placed.iter().filter(|it| !it.rules.headers.all().is_empty());
        with_headers
            .flat_map(|it| it.rules.headers.sent_at(&it.request_paths(file, &self.base_prefix)))
            .collect()
    }

    fn policies_anywhere(&self) -> &[SentHeader] {
        self.policies_anywhere.get_or_init(|| {
            // Apache and IIS send an error page with the headers of its own file.
            let by_address =
                self.loaded.placed.iter().filter(|it| it.rules.style != UrlStyle::OnDisk);
            let mut policies: Vec<_> =
                by_address.flat_map(|it| it.rules.headers.sent_anywhere()).collect();
            let mut seen = HashSet::new();
            policies.retain(|it| {
                it.name.ends_with("-policy")
                    && seen.insert((it.name.clone(), it.value.clone(), it.is_certain))
            });
            policies
        })
    }

    fn charset(&self, headers: &[SentHeader]) -> Option<&'static Encoding> {
        let mut types = named(headers, "content-type").peekable();
        if types.peek().is_none() {
            return self
                .host
                .and_then(presets::of)
                .is_some_and(|host| host.sends_utf8)
                .then_some(UTF_8);
        }
        let mut charsets = types.map(|header| media_type::charset(&header.value));
        let first = charsets.next()?;
        charsets.all(|other| other == first).then_some(first)?
    }

    /// Names a rule that would keep browsers from running our scripts. For example, a rule that
    /// gives all files the `Content-Type` of a page also gives that type to our scripts.
    fn blocks_scripts(&self, page: &str) -> Option<String> {
        for script in [format!("/{}", ROOT_FILES[0]), format!("/{page}.js")] {
            let headers = self.headers_at(&script);
            let is_strict = self.host == Some(Host::Cloudflare)
                || named(&headers, "x-content-type-options").next().is_some();
            let mut types = named(&headers, "content-type");
            if let Some(header) = types.find(|it| !media_type::runs_as_script(&it.value, is_strict))
            {
                return Some(format!("{} sends scripts as {}", header.place, header.value));
            }
        }
        None
    }
}

impl Sent<'_> {
    /// The encoding that the host names, which outranks the page's own declaration.
    pub fn charset(&self) -> Option<&'static Encoding> {
        self.charset
    }

    /// What the host's policies and the page's `<meta>` policies allow together, and the place of
    /// the strictest policy.
    pub fn permissions(&self, meta_policies: &[String]) -> (Allowed, Option<String>) {
        let mut permissions = Permissions::new(self.settings.site_url.as_ref());
        for content in meta_policies {
            permissions.add_meta(content);
        }
        for header in &self.headers {
            if header.is_certain {
                permissions.add_header(&header.name, &header.value, &header.place);
            } else if !self.settings.ignores_uncertain {
                let place = format!("{}, which may apply", header.place);
                permissions.add_header(&header.name, &header.value, &place);
            }
        }
        (permissions.allowed(), permissions.strictest_place())
    }
}

/// The folder inside `project` that a settings file there deploys, unless it is the project itself.
pub fn published_folder(project: &Path) -> Option<PathBuf> {
    let folders = SettingsFinder::new(project, None);
    let read = |name: &str| folders.in_site(Path::new(name))?.ok().map(|found| found.file);
    let published = [
        read("netlify.toml").and_then(|file| netlify::published(&file)),
        read("vercel.json").and_then(|file| vercel::published(&file)),
        read("firebase.json").and_then(|file| firebase::sites(&file).ok()?.into_iter().next()?.1),
    ];
    let folder = published.into_iter().flatten().next()?;
    let folder: PathBuf = folder.split('/').filter(|name| !matches!(*name, "" | ".")).collect();
    (folder != Path::new("")).then_some(folder)
}

/// Names a header that makes browsers save the page, or show it as something other than HTML. Such
/// a page does not run its scripts.
fn not_shown(headers: &[SentHeader]) -> Option<String> {
    let mut dispositions = named(headers, "content-disposition");
    if let Some(header) = dispositions.find(|it| media_type::essence(&it.value) == "attachment") {
        return Some(format!("{} sends it as a download", header.place));
    }
    let mut types = named(headers, "content-type");
    let header = types.find(|it| media_type::essence(&it.value) != "text/html")?;
    Some(format!("{} sends it as {}", header.place, header.value))
}
