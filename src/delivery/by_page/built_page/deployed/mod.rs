//! Checks one deployed page: its stub, its policies and its files.

mod files;
mod tags;
pub(in crate::delivery) mod worker;

use std::collections::{HashMap, HashSet};

use xxhash_rust::xxh3::xxh3_64;

use self::files::{FetchedFiles, url_of};
use self::tags::OurScripts;
use super::altered::{has_remains_of_stub, shows_notice};
use super::recognise::{Unreadable, recognise};
use super::unpack::{Fault, Unpacker, links_script};
use crate::delivery::by_page::stub::{NamedFile, Stub};
use crate::deployed::PageCheck;
use crate::deployed::client::{Answer, Client};
use crate::deployed::report::Observations;
use crate::host::Permissions;

pub(in crate::delivery) struct Checker<'a> {
    client: &'a Client,
    files: FetchedFiles<'a>,
    unpacker: Unpacker,
    /// Hashes of the `--delivery worker` pages that were checked, so that none is checked twice.
    worker_pages: HashSet<u64>,
}

impl PageCheck for Checker<'_> {
    fn must_be_run(&self, page: &[u8]) -> bool {
        matches!(recognise(page), Ok(Some(stub)) if stub.is_shell())
    }

    fn check(&mut self, answer: &Answer, seen: &mut Observations) -> Option<Vec<u8>> {
        let recognised = recognise(&answer.body);
        let stub = recognised.as_ref().ok().and_then(Option::as_ref);
        let payload = stub.and_then(Stub::payload).map(|file| file.url.as_str());
        // The tag that registers the worker still works if a host delays it, so it is not checked.
        let scripts = match stub {
            Some(stub) if stub.is_worker() => OurScripts::default(),
            _ => tags::our_scripts(&answer.body, payload),
        };
        let problems_before = seen.problem_count();
        if let Some(cause) = rewritten(&answer.body, &recognised, &scripts) {
            seen.problem(&answer.url, cause, &answer.url);
        }
        let stub = stub?;
        let original = self.unpack(answer, stub, seen).unwrap_or_else(|| answer.body.clone());
        if let Some(cause) = forbidden(answer, stub, &scripts, &original) {
            seen.problem(&answer.url, cause, &answer.url);
        }
        if stub.is_worker() {
            self.check_worker(answer, stub, seen);
        }
        let is_whole = seen.problem_count() == problems_before;
        seen.converted += usize::from(stub.is_converted() && is_whole);
        Some(original)
    }
}

impl<'a> Checker<'a> {
    pub(in crate::delivery) fn new(client: &'a Client) -> Self {
        Self {
            client,
            files: FetchedFiles::new(client),
            worker_pages: HashSet::new(),
            unpacker: Unpacker::default(),
        }
    }

    fn check_worker(&mut self, page: &Answer, stub: &Stub, seen: &mut Observations) {
        let Self { client, files, unpacker, .. } = self;
        let is_first = self.worker_pages.is_empty();
        // Some hosts answer a dead link with the home page. We skip a page that we have seen
        // before, because we would look for its payload under the dead link's name.
        let is_repeat = !self.worker_pages.insert(xxh3_64(&page.body));
        if is_repeat {
            return;
        }
        if is_first {
            worker::check_registration(client, page, stub, files, seen);
        }
        let transfers_before = seen.transfer_count();
        worker::check_payload(client, page, stub, unpacker, files, seen);
        // A visitor gets the first page from the host, and later ones from their payloads.
        let payload_bytes = seen.payload_bytes_since(transfers_before);
        seen.spare(if is_first || payload_bytes == 0 { payload_bytes } else { page.wire_bytes });
    }

    /// Fetches every file that the page names, and gives the page as it was before the build.
    fn unpack(&mut self, page: &Answer, stub: &Stub, seen: &mut Observations) -> Option<Vec<u8>> {
        let mut fetched = HashMap::new();
        for file in stub.files() {
            let url = url_of(page, file);
            match self.files.get(&page.url, file, &url, seen) {
                Ok(answer) => {
                    if stub.is_shell() && file.is_shared() {
                        seen.load_shared(&answer);
                    }
                    if let Some(links) = links_script(file, &answer.body) {
                        let url = url_of(page, &links);
                        if let Err(cause) = self.files.get(&page.url, &links, &url, seen) {
                            seen.problem(&url, cause, &page.url);
                        }
                    }
                    fetched.insert(&file.name, answer);
                }
                Err(cause) => seen.problem(&url, cause, &page.url),
            }
        }
        let read = |file: &NamedFile| fetched.get(&file.name).map(|it| it.body.clone()).ok_or(());
        let (url, cause) = match self.unpacker.original(&page.body, stub, &read) {
            Ok(original) => return Some(original),
            Err(Fault::Unread(())) => return None,
            Err(Fault::Damaged(None, damage)) => (page.url.clone(), damage.to_string()),
            Err(Fault::Damaged(Some(file), damage)) => (url_of(page, &file), damage.to_string()),
            Err(Fault::Stale(file)) => {
                let url = url_of(page, &file);
                let stale = "it is stale: it belongs to another deploy than its page";
                let cause = self.files.wrong_base(&page.url, &file, &url);
                (url, cause.unwrap_or_else(|| stale.to_owned()))
            }
        };
        seen.problem(&url, cause, &page.url);
        None
    }
}

/// How the host has changed the stub, if it has.
fn rewritten(
    page: &[u8],
    recognised: &Result<Option<Stub>, Unreadable>,
    scripts: &OurScripts,
) -> Option<String> {
    const REWRITTEN: &str = "the host has rewritten its stub";
    if let Some(obstacle) = &scripts.obstacle {
        return Some(format!("{REWRITTEN}: a script has {obstacle}"));
    }
    let is_intact = match recognised {
        Err(newer @ Unreadable::Newer(_)) => return Some(newer.to_string()),
        Err(_) => false,
        Ok(Some(stub)) if stub.is_shell() => !shows_notice(page, stub),
        // In version 1, a plain page may load the reader with an inline script.
        Ok(Some(_)) if scripts.has_inline => true,
        Ok(_) => !scripts.begin_a_shell && !has_remains_of_stub(page),
    };
    (!is_intact).then(|| {
        format!("{REWRITTEN}; turn off any feature of the host that minifies or rewrites pages")
    })
}

/// Describes what the page needs and a policy forbids, if anything. `original` is the page before
/// the build, which has the page's own `<meta>` policies.
fn forbidden(
    answer: &Answer,
    stub: &Stub,
    scripts: &OurScripts,
    original: &[u8],
) -> Option<String> {
    let first_file = stub.files().next().map_or(answer.url.clone(), |file| url_of(answer, file));
    let folder = first_file.join("./").ok();
    let mut permissions = Permissions::new(folder.as_ref());
    for (name, place) in [
        ("content-security-policy", "its Content-Security-Policy header"),
        ("integrity-policy", "its headers"),
        ("permissions-policy", "its Permissions-Policy header"),
        ("feature-policy", "its Feature-Policy header"),
    ] {
        permissions.add_header(name, &answer.header(name).unwrap_or_default(), place);
    }
    let facts = tags::policy_facts(original);
    for content in &facts.policies {
        permissions.add_meta(content);
    }

    let policy = answer.header("content-security-policy").unwrap_or_default();
    let is_unknown = |nonce: &&String| !policy.contains(&format!("'nonce-{nonce}'"));
    if stub.is_shell()
        && policy.contains("'nonce-")
        && let Some(nonce) = facts.nonces.iter().find(is_unknown)
    {
        return Some(format!(
            "its policy (CSP) lacks the nonce {nonce:?}, because the host cannot fill in a nonce inside a compressed page; --exclude the page"
        ));
    }

    let allowed = permissions.allowed();
    let is_classic = stub.is_shell() && !stub.shared.iter().any(NamedFile::holds_shared_text);
    let needs = [
        (!stub.shared.is_empty(), allowed.own_scripts, "the site's own scripts"),
        (stub.is_worker(), allowed.own_workers, "the site's own workers"),
        (stub.is_converted(), allowed.writing, "plain strings as code (Trusted Types)"),
        (scripts.has_inline, allowed.inline_scripts, "inline scripts"),
        (is_classic && stub.payload().is_some(), allowed.own_requests, "requests to the site"),
        (is_classic && stub.payload().is_some(), allowed.sync_requests, "synchronous requests"),
        (is_classic && facts.has_scripts, allowed.data_scripts, "scripts at data: URLs"),
    ];
    let (_, _, what) =
        needs.into_iter().find(|&(is_needed, is_allowed, _)| is_needed && !is_allowed)?;
    Some(format!(
        "a policy (CSP) forbids {what}, which the page needs: see {}",
        permissions.strictest_place()?
    ))
}
