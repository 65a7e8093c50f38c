//! Checks a deployed site in bundles. The index lists every file, so all of them are unpacked, and
//! not only the pages that links lead to.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use url::Url;
use xxhash_rust::xxh3::xxh3_64;

use super::changes::{has_checksum, is_intact_entry_page, was_entry_page};
use super::description::Link;
use super::entry_page::{is_entry_page, start_script_url};
use super::ledger::Ledger;
use super::names::{ERROR_PAGE, NO_WORKER, START, WORKER, bundle_path, path_in_errors};
use super::scripts;
use crate::bundle::{BundleName, BundleSource, Entry, Reader};
use crate::delivery::by_page::built_page::deployed::worker::cannot_run;
use crate::delivery::seal;
use crate::deployed::PageCheck;
use crate::deployed::client::{Answer, Client, is_loopback};
use crate::deployed::report::{FileKind, Observations};
use crate::error::{Error, Result};
use crate::host::Permissions;
use crate::host::media_type;

/// A host that has failed to answer this often is not asked for further bundles.
const MOST_FAILURES: usize = 3;
const REWRITTEN: &str = "this entry page is damaged, or the host has rewritten it";

pub(in crate::delivery) struct Checker<'a> {
    client: &'a Client,
    /// The sites found so far, by the URLs of their roots. A site is `None` if its start script or
    /// its catalog could not be read.
    sites: BTreeMap<Url, Option<DeployedSite<'a>>>,
    /// The pages that were not entry pages, each with a hash of its content. They are checked at
    /// the end, because the site whose index lists such a page may be found only later.
    plain_pages: Vec<(Url, u64)>,
    /// The addresses for which the host had no page, and which no known site had packed. They are
    /// looked up again at the end, for the same reason.
    missing: Vec<Url>,
}

struct DeployedSite<'a> {
    reader: Reader<Host<'a>>,
    entries: BTreeMap<String, Entry>,
    links: Vec<Link>,
    rivals: Vec<String>,
    ledger: Ledger,
    folder_version: u8,
}

struct Host<'a> {
    client: &'a Client,
    root: Url,
    /// The result of each download. A bundle is requested only once, even if the request fails.
    fetched: RefCell<HashMap<BundleName, std::result::Result<Vec<u8>, String>>>,
    uncounted: RefCell<Vec<Answer>>,
}

impl BundleSource for Host<'_> {
    fn fetch(&self, name: BundleName) -> Result<Vec<u8>> {
        let download = || {
            if self.client.failures() >= MOST_FAILURES {
                return Err("it was not checked: the host has stopped answering".to_owned());
            }
            let answer = self
                .client
                .get(&join(&self.root, &bundle_path(name)))
                .map_err(|it| it.to_string())?;
            let bytes = answer.body.clone();
            self.uncounted.borrow_mut().push(answer);
            Ok(bytes)
        };
        let fetched = self.fetched.borrow_mut().entry(name).or_insert_with(download).clone();
        fetched.map_err(|cause| Error::invalid(&self.path(Some(name)), cause))
    }

    fn path(&self, name: Option<BundleName>) -> PathBuf {
        path_in_errors(name)
    }
}

impl PageCheck for Checker<'_> {
    fn must_be_run(&self, page: &[u8]) -> bool {
        is_entry_page(page)
    }

    fn check(&mut self, page: &Answer, seen: &mut Observations) -> Option<Vec<u8>> {
        if !is_entry_page(&page.body) {
            if !page.body.is_empty() && was_entry_page(&page.body) {
                seen.problem(&page.url, REWRITTEN.into(), &page.url);
            } else {
                self.plain_pages.push((page.url.clone(), xxh3_64(&page.body)));
            }
            return None;
        }
        let problems_before = seen.problem_count();
        if let Some(cause) = forbidden(page) {
            seen.problem(&page.url, cause, &page.url);
        }
        let original = self.site_of(page, seen).and_then(|site| site.read_page(page, seen));
        seen.converted +=
            usize::from(original.is_some() && seen.problem_count() == problems_before);
        original.or_else(|| Some(page.body.clone()))
    }

    fn find_missing(
        &mut self,
        url: &Url,
        is_start: bool,
        seen: &mut Observations,
    ) -> Option<Answer> {
        let is_packed = self.sites.values().flatten().any(|site| site.entry_at(url).is_some());
        if !is_packed && !is_start {
            self.missing.push(url.clone());
            return None;
        }
        let Some(page) = self.client.error_page(url).filter(|page| is_entry_page(&page.body))
        else {
            if is_packed {
                let cause = format!(
                    "the host does not send the site's {ERROR_PAGE} for it, so a first visit fails"
                );
                seen.problem(url, cause, url);
            }
            return None;
        };
        self.site_of(&page, seen)?.entry_at(url).is_some().then_some(page)
    }

    fn search(&mut self, folders: &[Url], seen: &mut Observations) {
        // The start script and the worker both lie in the site's root, so we find the root even if
        // one of the two is lost.
        let client = self.client;
        let has = |folder: &Url, name, is_ours: fn(&[u8]) -> bool| {
            client.get(&join(folder, name)).is_ok_and(|answer| is_ours(&answer.body))
        };
        let is_root = |folder: &&Url| {
            has(folder, START, scripts::is_ours) || has(folder, WORKER, scripts::is_ours)
        };
        if let Some(root) = folders.iter().find(is_root) {
            let open = |root: &Url| DeployedSite::open(client, root, root, seen);
            self.sites.entry(root.clone()).or_insert_with_key(open);
        }
    }

    fn listed_pages(&self) -> Vec<Url> {
        let mut pages = Vec::new();
        for site in self.sites.values().flatten() {
            let paths = site.entries.keys().filter(|path| *path != ERROR_PAGE);
            let paths = paths.filter(|path| site.ledger.has_entry_page(path));
            pages.extend(paths.map(|path| site.url_of(path)));
        }
        pages
    }

    fn finish(&mut self, seen: &mut Observations) {
        for url in std::mem::take(&mut self.missing) {
            if let Some(error_page) = self.find_missing(&url, false, seen)
                && let Some(site) = self.site_of(&error_page, seen)
            {
                site.read_page(&error_page, seen);
            }
        }
        for site in self.sites.values().flatten() {
            site.check_error_page(seen);
            for (url, hash) in &self.plain_pages {
                site.check_plain_page(url, *hash, seen);
            }
            for entry in site.entries.values() {
                site.read(entry, seen);
            }
            let bytes = site.count_transfers(seen);
            seen.spare(bytes);
        }
    }
}

impl<'a> Checker<'a> {
    pub(in crate::delivery) fn new(client: &'a Client) -> Self {
        Self { client, sites: BTreeMap::new(), plain_pages: Vec::new(), missing: Vec::new() }
    }

    fn site_of(&mut self, page: &Answer, seen: &mut Observations) -> Option<&DeployedSite<'a>> {
        let Some(root) = self.root_of(page) else {
            seen.problem(&page.url, format!("no folder above it has {START}"), &page.url);
            return None;
        };
        let open = |root: &Url| DeployedSite::open(self.client, root, &page.url, seen);
        self.sites.entry(root).or_insert_with_key(open).as_ref()
    }

    /// Finds the root of the site that an entry page belongs to. The error page does not name the
    /// root, so we look for the start script in the folders above the page, as the error page does.
    fn root_of(&self, page: &Answer) -> Option<Url> {
        if let Some(script) = start_script_url(&page.body) {
            return Some(join(&join(&page.url, script), "./"));
        }
        let path = page.url.path();
        let folders = || {
            path.rmatch_indices('/').map(|(at, _)| join(&page.url, &format!("/.{}", &path[..=at])))
        };
        let has_script = |folder: &Url| {
            self.client.get(&join(folder, START)).is_ok_and(|it| scripts::is_ours(&it.body))
        };
        folders()
            .find(|folder| self.sites.contains_key(folder))
            .or_else(|| folders().find(has_script))
    }
}

impl<'a> DeployedSite<'a> {
    fn open(client: &'a Client, root: &Url, page: &Url, seen: &mut Observations) -> Option<Self> {
        if root.scheme() != "https" && !is_loopback(root) {
            seen.problem(root, "browsers run a service worker only over https".into(), page);
        }
        fetch_script(client, &join(root, WORKER), page, seen);
        let start_url = join(root, START);
        let description = scripts::description_in(&fetch_script(client, &start_url, page, seen)?);
        let description = description
            .map_err(|damage| seen.problem(&start_url, damage.to_string(), page))
            .ok()?;
        if description.folder_version > 1 {
            fetch_script(client, &join(root, NO_WORKER), page, seen);
        }

        let host = Host {
            client,
            root: root.clone(),
            fetched: RefCell::default(),
            uncounted: RefCell::default(),
        };
        let ledger = Ledger::read(&description, &host);
        let ledger = ledger.map_err(|error| report(error, root, page, seen)).unwrap_or_default();
        let reader = Reader::new(description.catalog, host)
            .map_err(|error| report(error, root, page, seen))
            .ok()?;
        let (entries, faults) = reader.readable_entries();
        faults.into_iter().for_each(|fault| report(fault, root, page, seen));
        let entries = entries.into_iter().map(|entry| (entry.path.clone(), entry)).collect();
        let (links, rivals) = (description.links, description.rivals);
        let site = Self {
            reader,
            entries,
            links,
            rivals,
            ledger,
            folder_version: description.folder_version,
        };
        // A visitor loads only a few parts of the index, so its bytes do not count towards a visit.
        let bytes = site.count_transfers(seen);
        seen.spare(bytes);
        Some(site)
    }

    fn root(&self) -> &Url {
        &self.reader.source().root
    }

    /// Finds the packed file for `url`. Every spelling of the address is accepted, such as `/a` for
    /// `a.html`, because the host's answer has already shown which spellings the host takes.
    fn entry_at(&self, url: &Url) -> Option<&Entry> {
        let mut path = String::new();
        for name in
            url.path().strip_prefix(self.root().path())?.split('/').filter(|name| !name.is_empty())
        {
            path += if path.is_empty() { "" } else { "/" };
            path += &percent_decode_str(name).decode_utf8_lossy();
            if let Some(link) = self.links.iter().find(|link| link.path == path) {
                path.clone_from(&link.target);
            }
        }
        let spelt = |ending| self.entries.get(format!("{path}{ending}").trim_start_matches('/'));
        ["", ".html", "/index.html", "/index.htm"].into_iter().find_map(spelt)
    }

    /// The packed page behind the entry page that the host has sent.
    fn read_page(&self, entry_page: &Answer, seen: &mut Observations) -> Option<Vec<u8>> {
        let url = &entry_page.url;
        let Some(entry) = self.entry_at(url) else {
            seen.problem(url, format!("it is an entry page that {START} does not list"), url);
            return None;
        };
        // Wherever the host has no file, it sends the error page, though not always with status 404.
        let needs_own = self.ledger.has_entry_page(&entry.path) && self.is_own_address(url, entry);
        // An entry page of version 1 has no checksum, and so would pass for the page of any path.
        let is_error_page = self.is_intact(ERROR_PAGE, entry_page)
            && (entry_page.is_error_page || !self.is_intact(&entry.path, entry_page));
        if is_error_page && needs_own && entry.path != ERROR_PAGE {
            seen.problem(
                url,
                format!("its entry page is missing: the host sends {ERROR_PAGE}"),
                url,
            );
        } else if !is_error_page && !self.is_intact(&entry.path, entry_page) {
            seen.problem(url, REWRITTEN.into(), url);
        }
        let page = self.read(entry, seen);
        self.count_transfers(seen);
        page
    }

    /// Whether every host would answer `url` with the file of `entry`, if that file were there.
    fn is_own_address(&self, url: &Url, entry: &Entry) -> bool {
        let own = self.url_of(&entry.path);
        url.path() == own.path() || Some(url.path()) == own.path().strip_suffix("index.html")
    }

    /// Reports a plain page that differs from the packed page of the same address. A visitor with
    /// the worker gets the packed page, whatever the host has there.
    fn check_plain_page(&self, url: &Url, hash: u64, seen: &mut Observations) {
        let Some(entry) = self.entry_at(url) else { return };
        let may_be_rival = !self.rivals.is_empty() && url.path() != self.url_of(&entry.path).path();
        if !may_be_rival && self.read(entry, seen).is_some_and(|page| xxh3_64(&page) != hash) {
            let cause = "the host sends another page than the packed one that visitors get; build and deploy again";
            seen.problem(url, cause.into(), url);
        }
    }

    fn check_error_page(&self, seen: &mut Observations) {
        let (client, url) = (self.reader.source().client, self.url_of(ERROR_PAGE));
        if !self.ledger.has_error_page() || client.failures() >= MOST_FAILURES {
            return;
        }
        // Some hosts send this page only with status 404, and only for a missing address.
        let for_missing = || client.error_page(&self.url_of("sxhc-no-such-page"));
        if !client
            .get(&url)
            .ok()
            .or_else(for_missing)
            .is_some_and(|it| self.is_intact(ERROR_PAGE, &it))
        {
            let cause = "it is missing or damaged, and a first visit to a packed file needs it";
            seen.problem(&url, cause.into(), &url);
        }
    }

    /// Whether the host has sent the entry page that the build wrote at `path`. An appended script is
    /// accepted: hosts add their own for analytics or previews, and those do no harm.
    fn is_intact(&self, path: &str, entry_page: &Answer) -> bool {
        let is_snippet = |appended: &[u8]| {
            appended.is_empty() || memchr::memmem::find(appended, b"<script").is_some()
        };
        is_intact_entry_page(path, &entry_page.body, is_snippet)
            && (self.folder_version == 1 || has_checksum(path, &entry_page.body))
    }

    fn url_of(&self, path: &str) -> Url {
        let mut url = self.root().clone();
        if let Ok(mut names) = url.path_segments_mut() {
            names.pop_if_empty().extend(path.split('/'));
        }
        url
    }

    fn read(&self, entry: &Entry, seen: &mut Observations) -> Option<Vec<u8>> {
        let url = self.url_of(&entry.path);
        self.reader.read(entry).map_err(|error| report(error, self.root(), &url, seen)).ok()
    }

    /// Notes the bundles that were fetched since the last call, and returns their bytes.
    fn count_transfers(&self, seen: &mut Observations) -> usize {
        let answers = self.reader.source().uncounted.take();
        answers.iter().for_each(|answer| seen.transfer(FileKind::Shared, true, answer));
        answers.iter().map(|answer| answer.wire_bytes).sum()
    }
}

/// Resolves one of our own relative URLs, which always parse, against `base`.
fn join(base: &Url, url: &str) -> Url {
    base.join(url).unwrap_or_else(|_| base.clone())
}

fn report(error: Error, root: &Url, page: &Url, seen: &mut Observations) {
    let (path, cause) = match error {
        Error::Invalid { path, cause } => (path, cause),
        other => (Path::new(START).to_owned(), other.to_string()),
    };
    seen.problem(&join(root, &path.to_string_lossy()), cause, page);
}

fn fetch_script(
    client: &Client,
    url: &Url,
    page: &Url,
    seen: &mut Observations,
) -> Option<Vec<u8>> {
    let script =
        client.get(url).map_err(|failure| seen.problem(url, failure.to_string(), page)).ok()?;
    seen.transfer(FileKind::Shared, false, &script);
    // Few visitors load this script, so it is no part of what a visit costs.
    if url.path().ends_with(NO_WORKER) {
        seen.spare(script.wire_bytes);
    }
    let cause = if !scripts::is_ours(&script.body) {
        Some("the host sends something else in its place")
    } else if !seal::is_whole_script(
        url.path().rsplit('/').next().unwrap_or_default(),
        &script.body,
    ) {
        Some("it is damaged: the host sends other bytes than the build wrote")
    } else if url.path().ends_with(WORKER) {
        cannot_run(url, &script)
    } else if script.url != *url {
        Some("it redirects, so the worker concludes that the site has no bundles")
    } else {
        let sent_as = script.header("content-type").unwrap_or_default();
        (!media_type::runs_as_script(&sent_as, true))
            .then_some("the host does not send it with the Content-Type of JavaScript")
    };
    if let Some(cause) = cause {
        seen.problem(url, cause.into(), page);
    }
    Some(script.body).filter(|body| scripts::is_ours(body))
}

fn forbidden(page: &Answer) -> Option<String> {
    let folder = join(&page.url, "./");
    let mut permissions = Permissions::new(Some(&folder));
    for name in ["content-security-policy", "integrity-policy"] {
        permissions.add_header(name, &page.header(name).unwrap_or_default(), name);
    }
    let allowed = permissions.allowed();
    let may_run = if start_script_url(&page.body).is_some() {
        allowed.own_scripts
    } else {
        allowed.inline_scripts
    };
    let may_start = may_run && super::staying::may_start_worker(allowed);
    (!may_start).then(|| {
        "the host's Content Security Policy keeps this entry page from starting the worker".into()
    })
}
