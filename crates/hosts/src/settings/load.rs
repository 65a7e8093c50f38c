//! Reads the settings files of the chosen host, or of every host if none was chosen.

use std::path::Path;

use super::file::{SettingsFile, SettingsResult};
use super::find::{FoundFile, SettingsFinder};
use super::formats::vercel::{self, VercelAddresses};
use super::formats::{
    apache, azure, cloudflare, firebase, iis, middleware, netlify, other_servers,
};
use super::headers::HeaderRule;
use super::routes::SiteListing;
use super::rules::{PlacedRules, Rules};
use crate::Host;
use crate::presets;

#[derive(Default)]
pub(super) struct LoadedSettings {
    pub(super) placed: Vec<PlacedRules>,
    /// For each file that cannot be read, its name, the line and the cause.
    pub(super) faults: Vec<String>,
    pub(super) warnings: Vec<String>,
    /// How Vercel spells addresses, according to the `vercel.json` that is nearest to the site.
    pub(super) vercel_addresses: VercelAddresses,
    /// If the site has the settings of Cloudflare Workers: their file, and whether they make the
    /// host send `404.html` for a missing file.
    pub(super) workers_error_page: Option<(String, bool)>,
}

struct SettingsLoader<'a> {
    folders: &'a SettingsFinder,
    site: SiteFiles<'a>,
    loaded: LoadedSettings,
}

/// The facts about the site that are needed to read the settings of Apache and IIS.
#[derive(Clone, Copy)]
pub(super) struct SiteFiles<'a> {
    /// The paths of the site's files, from its root. Nested settings files are looked for among
    /// them.
    pub(super) paths: &'a [&'a Path],
    pub(super) listing: &'a SiteListing,
    /// The path of the base URL, without its last slash and not escaped.
    pub(super) base_prefix: &'a str,
}

pub(super) fn load(
    folders: &SettingsFinder,
    site: SiteFiles,
    host: Option<Host>,
) -> LoadedSettings {
    let mut loader = SettingsLoader { folders, site, loaded: LoadedSettings::default() };
    match host.filter(|&host| presets::of(host).is_some()) {
        None => {
            loader.headers_file(None);
            loader.netlify();
            loader.vercel();
            loader.firebase();
            loader.azure();
            loader.cloudflare(false);
            loader.servers();
            loader.other_servers();
            loader.busybox();
        }
        Some(Host::Device) => loader.busybox(),
        Some(Host::Netlify) => {
            loader.headers_file(host);
            loader.netlify();
        }
        Some(Host::Cloudflare) => {
            loader.headers_file(host);
            loader.cloudflare(true);
            // Cloudflare may also be a proxy before the user's own server.
            loader.servers();
            loader.other_servers();
        }
        Some(Host::Vercel) => loader.vercel(),
        Some(Host::GitlabPages) => loader.redirects_file(netlify::redirects),
        Some(_) => {}
    }
    // The readers for two hosts may have failed on the same file.
    loader.loaded.faults.sort();
    loader.loaded.faults.dedup();
    loader.loaded
}

impl SettingsLoader<'_> {
    /// Netlify and Cloudflare Pages both have `_headers`, but read it differently.
    fn headers_file(&mut self, host: Option<Host>) {
        for found in self.in_site_or_above("_headers") {
            let is_cloudflares = match host {
                Some(host) => host == Host::Cloudflare,
                None => cloudflare::lifts_policies(&found.file),
            };
            if host != Some(Host::Netlify) {
                self.add(&found, cloudflare::headers(&found.file, host.is_some()), None);
                self.loaded.warnings.extend(cloudflare::misspelt_removals(&found.file));
            }
            if is_cloudflares {
                self.loaded.warnings.extend(cloudflare::too_many_rules(&found.file));
            } else {
                self.add(&found, netlify::headers(&found.file), None);
            }
        }
    }

    fn redirects_file(&mut self, read: impl Fn(&SettingsFile) -> Rules) {
        for found in self.in_site_or_above("_redirects") {
            self.add(&found, read(&found.file), None);
        }
    }

    fn netlify(&mut self) {
        self.redirects_file(netlify::redirects);
        for found in self.in_site_and_above("netlify.toml") {
            if let Some(rules) = self.or_note_fault(netlify::config(&found.file)) {
                self.add(&found, rules, netlify::published(&found.file));
            }
        }
        for folder in ["netlify/edge-functions", "netlify/functions"] {
            for (_, file) in self.readable(self.folders.scripts_in(folder)) {
                self.add_at_root(middleware::on_netlify(&file));
            }
        }
    }

    fn cloudflare(&mut self, is_exact: bool) {
        self.redirects_file(|file| cloudflare::redirects(file, is_exact));
        for name in ["wrangler.toml", "wrangler.json", "wrangler.jsonc"] {
            for found in self.in_site_and_above(name) {
                if let Some((rules, folder)) = self.or_note_fault(cloudflare::wrangler(&found.file))
                {
                    self.add(&found, rules, folder);
                }
                if let Some(is_sent) = cloudflare::sends_error_page(&found.file) {
                    self.loaded
                        .workers_error_page
                        .get_or_insert((found.file.name.clone(), is_sent));
                }
            }
        }
        for found in self.readable(self.folders.in_site(Path::new(".assetsignore"))) {
            self.add_at_root(cloudflare::assets_ignore(&found.file));
        }

        // `_routes.json` says where code runs. If there is no such file, a `_worker.js` runs
        // everywhere. If there is neither, the names in `functions/` decide.
        if let Some(found) = self.readable(self.folders.in_site(Path::new("_routes.json"))).pop() {
            if let Some(rules) = self.or_note_fault(cloudflare::routes(&found.file)) {
                self.add_at_root(rules);
            }
        } else if self.folders.site_has("_worker.js") {
            self.add_at_root(cloudflare::whole_worker("_worker.js".to_owned()));
        } else {
            let scripts = self.readable(self.folders.scripts_in("functions"));
            self.add_at_root(cloudflare::function_files(&scripts));
        }
    }

    fn vercel(&mut self) {
        for found in
            ["vercel.toml", "vercel.json"].map(|it| self.in_site_and_above(it)).iter().flatten()
        {
            if let Some(rules) = self.or_note_fault(vercel::config(&found.file)) {
                self.add(found, rules, vercel::published(&found.file));
            }
            self.loaded.vercel_addresses = vercel::addresses(&found.file);
        }
        for found in self.readable(self.folders.above(".vercel/output/config.json")) {
            // This file describes the folder `static` beside it. It may be left from an earlier
            // build, so it counts only if the site lies in that folder.
            if self.prefix(&found, Some("static")).is_some()
                && let Some(rules) = self.or_note_fault(vercel::config(&found.file))
            {
                self.add(&found, rules, Some("static".to_owned()));
            }
        }
        for name in vercel::PROGRAMS {
            for found in self.readable(self.folders.above(name)) {
                let fault =
                    format!("{}: it is a program, which sxhc does not run", found.file.name);
                self.loaded.faults.push(fault);
            }
        }
        for name in ["middleware.js", "middleware.ts"] {
            for found in self.readable(self.folders.above(name)) {
                self.add_at_root(middleware::on_vercel(&found.file));
            }
        }
    }

    fn firebase(&mut self) {
        for found in self.in_site_and_above("firebase.json") {
            let mut sites = self.or_note_fault(firebase::sites(&found.file)).unwrap_or_default();
            if sites.iter().any(|(_, public)| self.prefix(&found, public.as_deref()).is_some()) {
                sites.retain(|(_, public)| self.prefix(&found, public.as_deref()).is_some());
            }
            for (rules, public) in sites {
                self.add(&found, rules, public);
            }
        }
    }

    fn azure(&mut self) {
        for found in self.in_site_or_above("staticwebapp.config.json") {
            if let Some(rules) = self.or_note_fault(azure::config(&found.file)) {
                self.add(&found, rules, None);
            }
        }
    }

    fn servers(&mut self) {
        type Reader = fn(&[SettingsFile], &str) -> SettingsResult<Rules>;
        for (name, read) in
            [(".htaccess", apache::htaccess as Reader), ("web.config", iis::web_config)]
        {
            let found = self.nested(name);
            let outer = found.iter().filter(|it| it.file.is_outside());
            let other_prefixes =
                outer.filter_map(|it| self.folders.place_within(&it.folder)).collect();
            let files: Vec<_> = found.into_iter().map(|it| it.file).collect();
            if !files.is_empty()
                && let Some(mut rules) = self.or_note_fault(read(&files, self.site.base_prefix))
            {
                rules.find_stand_ins_in_site(|name| {
                    self.site.listing.has_folder(&format!("/{name}"))
                });
                let prefix = String::new();
                self.loaded.placed.push(PlacedRules {
                    rules,
                    prefix,
                    other_prefixes,
                    is_guess: false,
                });
            }
        }
    }

    fn busybox(&mut self) {
        for FoundFile { file, .. } in self.in_site_and_above("httpd.conf") {
            let guard = other_servers::first_busybox_guard(&file);
            let fault = |place| format!("{place}: it asks for a password for a part of the site");
            self.loaded.faults.extend(guard.map(fault));
        }
    }

    /// Looks at the settings of servers whose formats sxhc does not read. A file that seems to
    /// restrict anything keeps all pages plain. Any other such file gets a warning.
    fn other_servers(&mut self) {
        for name in other_servers::NAMES {
            for FoundFile { file, .. } in self.in_site_and_above(name) {
                match other_servers::first_restriction(&file) {
                    Some((place, word)) => self.loaded.faults.push(format!(
                        "{place}: sxhc does not know this format, and \"{word}\" may restrict pages"
                    )),
                    None => self.loaded.warnings.push(format!(
                        "sxhc does not read {}; check the deployed site with sxhc verify URL",
                        file.name
                    )),
                }
            }
        }
    }

    /// Where the site lies in the folder that `found` deploys, if it lies there.
    fn prefix(&self, found: &FoundFile, published: Option<&str>) -> Option<String> {
        self.folders.place_within(&found.folder.join(published?.trim_start_matches('/')))
    }

    fn add(&mut self, found: &FoundFile, mut rules: Rules, published: Option<String>) {
        let prefix = self.prefix(found, published.as_deref());
        let is_guess = found.file.is_outside() && published.is_some() && prefix.is_none();
        if is_guess {
            rules.headers.all_mut().iter_mut().for_each(HeaderRule::make_uncertain);
        }
        let in_project = self.folders.place_within(&found.folder);
        let other_prefixes =
            in_project.filter(|it| prefix.is_none() && !it.is_empty()).into_iter().collect();
        let prefix = prefix.unwrap_or_default();
        self.loaded.placed.push(PlacedRules { rules, prefix, other_prefixes, is_guess });
    }

    fn add_at_root(&mut self, rules: Rules) {
        let (prefix, other_prefixes) = Default::default();
        self.loaded.placed.push(PlacedRules { rules, prefix, other_prefixes, is_guess: false });
    }

    fn or_note_fault<T>(&mut self, parsed: SettingsResult<T>) -> Option<T> {
        parsed.map_err(|fault| self.loaded.faults.push(fault)).ok()
    }

    fn readable<T>(&mut self, files: impl IntoIterator<Item = SettingsResult<T>>) -> Vec<T> {
        files.into_iter().filter_map(|found| self.or_note_fault(found)).collect()
    }

    /// Finds a settings file that belongs at the project's root, which may be the site's folder
    /// too.
    fn in_site_and_above(&mut self, name: &str) -> Vec<FoundFile> {
        let above = self.folders.above(name);
        self.readable(above.into_iter().chain(self.folders.in_site(Path::new(name))))
    }

    /// Finds a settings file that belongs in the site. If the site has the file, a file of that
    /// name in the project is only the original that the generator copied, and is not read.
    fn in_site_or_above(&mut self, name: &str) -> Vec<FoundFile> {
        match self.folders.in_site(Path::new(name)) {
            Some(found) => self.readable([found]),
            None => self.readable(self.folders.above(name)),
        }
    }

    /// Finds the settings files of this name, which any folder may have. The outermost file comes
    /// first.
    fn nested(&mut self, name: &str) -> Vec<FoundFile> {
        let mut paths = self.site.paths.to_vec();
        paths.retain(|path| path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name)));
        paths.sort_by_key(|path| path.iter().count());
        let own = self.readable(paths.iter().filter_map(|path| self.folders.in_site(path)));
        let mut found = self.readable(self.folders.above(name));
        // A generator may have copied the project's file into the site. It then counts only once.
        found.retain(|outer| own.iter().all(|inner| inner.file.text != outer.file.text));
        found.into_iter().chain(own).collect()
    }
}
