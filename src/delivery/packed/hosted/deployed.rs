//! Checks a deployed site in bundles. The index lists every file, so all of them are unpacked, and
//! not only the pages that links lead to.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use url::Url;

use super::description::Link;
use super::entry_page::{is_entry_page, resembles_entry_page, start_script_url};
use super::names::{ERROR_PAGE, NO_WORKER, START, WORKER, bundle_path, path_in_errors};
use super::scripts;
use crate::bundle::{BundleName, BundleSource, Entry, Reader};
use crate::delivery::by_page::built_page::deployed::worker::cannot_run;
use crate::deployed::PageCheck;
use crate::deployed::client::{Answer, Client, is_loopback};
use crate::deployed::report::{FileKind, Observations};
use crate::error::{Error, Result};
use crate::host::media_type;
use crate::page::Permissions;

/// A host that has failed to answer this often is not asked for further bundles.
const MOST_FAILURES: usize = 3;

pub(in crate::delivery) struct Checker<'a> {
    client: &'a Client,
    /// By their roots. `None` for one whose start script is at fault.
    sites: BTreeMap<Url, Option<DeployedSite<'a>>>,
}

struct DeployedSite<'a> {
    reader: Reader<Host<'a>>,
    entries: BTreeMap<String, Entry>,
    links: Vec<Link>,
}

struct Host<'a> {
    client: &'a Client,
    root: Url,
    /// Each bundle is asked for once, whatever comes of it.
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
            if resembles_entry_page(&page.body) {
                seen.problem(&page.url, "the host has rewritten this entry page".into(), &page.url);
            }
            return None;
        }
        let problems_before = seen.problem_count();
        if let Some(cause) = forbidden(page) {
            seen.problem(&page.url, cause, &page.url);
        }
        let original = self.site_of(page, seen).and_then(|site| site.read_page(&page.url, seen));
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

    fn finish(&mut self, seen: &mut Observations) {
        for site in self.sites.values().flatten() {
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
        Self { client, sites: BTreeMap::new() }
    }

    fn site_of(&mut self, page: &Answer, seen: &mut Observations) -> Option<&DeployedSite<'a>> {
        let Some(root) = self.root_of(page) else {
            seen.problem(&page.url, format!("no folder above it has {START}"), &page.url);
            return None;
        };
        let open = |root: &Url| DeployedSite::open(self.client, root, &page.url, seen);
        self.sites.entry(root).or_insert_with_key(open).as_ref()
    }

    /// The error page does not name it, and looks for it as this does.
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
        let reader = Reader::new(description.catalog, host)
            .map_err(|error| report(error, root, page, seen))
            .ok()?;
        let (entries, faults) = reader.readable_entries();
        faults.into_iter().for_each(|fault| report(fault, root, page, seen));
        let entries = entries.into_iter().map(|entry| (entry.path.clone(), entry)).collect();
        let site = Self { reader, entries, links: description.links };
        // A visitor loads only a few parts of the index.
        let bytes = site.count_transfers(seen);
        seen.spare(bytes);
        Some(site)
    }

    fn root(&self) -> &Url {
        &self.reader.source().root
    }

    /// By any spelling, since the host has shown which ones it takes.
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

    fn read_page(&self, url: &Url, seen: &mut Observations) -> Option<Vec<u8>> {
        let Some(entry) = self.entry_at(url) else {
            seen.problem(url, format!("it is an entry page that {START} does not list"), url);
            return None;
        };
        let page = self.read(entry, seen);
        self.count_transfers(seen);
        page
    }

    fn read(&self, entry: &Entry, seen: &mut Observations) -> Option<Vec<u8>> {
        let mut url = self.root().clone();
        if let Ok(mut names) = url.path_segments_mut() {
            names.pop_if_empty().extend(entry.path.split('/'));
        }
        self.reader.read(entry).map_err(|error| report(error, self.root(), &url, seen)).ok()
    }

    /// Notes the bundles that were fetched since the last call, and returns their bytes.
    fn count_transfers(&self, seen: &mut Observations) -> usize {
        let answers = self.reader.source().uncounted.take();
        answers.iter().for_each(|answer| seen.transfer(FileKind::Shared, true, answer));
        answers.iter().map(|answer| answer.wire_bytes).sum()
    }
}

/// For one of our own relative URLs, which always parse.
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
    } else if url.path().ends_with(WORKER) {
        cannot_run(url, &script)
    } else if script.url != *url {
        Some("it redirects, which the worker takes for the end of the bundles")
    } else {
        let sent_as = script.header("content-type").unwrap_or_default();
        (!media_type::runs_as_script(&sent_as, true))
            .then_some("its Content-Type is not JavaScript's")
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
