//! Checks a deployed page of `--delivery worker`. Such a page is plain HTML and always shows, so
//! these checks look for faults that would stop the service worker.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use percent_encoding::percent_decode_str;
use url::Url;

use super::files::{FetchedFiles, url_of};
use crate::delivery::by_page::built_page::unpack::{Fault, Unpacker};
use crate::delivery::by_page::names::{self, WORKER, derived_payload_name};
use crate::delivery::by_page::stub::{NamedFile, Stub};
use crate::deployed::client::{Answer, Client, is_loopback};
use crate::deployed::report::Observations;
use crate::host::Permissions;
use crate::host::media_type;
use crate::paths::is_page;

/// How much older than its page a payload may be and still belong to the same deploy. It must match
/// `js-stub/worker/load.js`.
const LONGEST_DEPLOY: Duration = Duration::from_secs(600);

/// Checks what the worker needs from the host. These needs are the same for every page.
pub(super) fn check_registration(
    client: &Client,
    page: &Answer,
    stub: &Stub,
    files: &mut FetchedFiles,
    seen: &mut Observations,
) {
    if page.url.scheme() != "https" && !is_loopback(&page.url) {
        seen.warn(
            "browsers run a service worker only over https, so sxhc's worker saves nothing".into(),
        );
    }
    if is_personal(page) {
        seen.warn("pages vary by visitor or have a nonce, so the worker saves nothing".into());
    }
    if let Err(failure) = client.head(&page.url) {
        let cause = format!("the worker needs a HEAD request for this page, but {failure}");
        seen.problem(&page.url, cause, &page.url);
    }
    let Some(file) = stub.files().find(|file| file.name == WORKER) else { return };
    let url = url_of(page, file);
    if let Ok(script) = files.get(&page.url, file, &url, seen)
        && let Some(cause) = cannot_run(&url, &script)
    {
        seen.problem(&url, cause.into(), &page.url);
    }
}

/// Whether the host makes this page anew for each visitor. The worker never answers for such a
/// page.
fn is_personal(page: &Answer) -> bool {
    let varies_by = page.header("vary").unwrap_or_default().to_ascii_lowercase();
    let policy = page.header("content-security-policy").unwrap_or_default();
    ["language", "cookie", "negotiate", "*"].iter().any(|word| varies_by.contains(word))
        || policy.contains("'nonce-")
}

/// Whether `payload` is so much older than `page` that the worker would take it for a leftover of
/// an earlier deploy, and stop serving pages.
fn is_outdated(payload: &Answer, page: &Answer) -> bool {
    let (Some(of_payload), Some(of_page)) = (modified(payload), modified(page)) else {
        return false;
    };
    of_page.duration_since(of_payload).is_ok_and(|gap| gap > LONGEST_DEPLOY)
}

fn modified(answer: &Answer) -> Option<SystemTime> {
    httpdate::parse_http_date(&answer.header("last-modified")?).ok()
}

/// The reason why a browser could not use `script` as our service worker, if there is a reason.
/// Browsers are stricter with a worker's script than with other scripts.
pub(in crate::delivery) fn cannot_run(asked: &Url, script: &Answer) -> Option<&'static str> {
    if script.url != *asked {
        return Some("it redirects, which browsers refuse for a service worker");
    }
    if !media_type::runs_as_script(&script.header("content-type").unwrap_or_default(), true) {
        return Some("its Content-Type is not a JavaScript type, which a service worker must have");
    }
    let root = asked.join("./").ok();
    let mut permissions = Permissions::new(root.as_ref());
    let policy = script.header("content-security-policy").unwrap_or_default();
    permissions.add_header("content-security-policy", &policy, "");
    let cause =
        "its policy (CSP) forbids the worker to fetch from the site; allow connect-src 'self'";
    (!permissions.allowed().own_requests).then_some(cause)
}

/// Checks that the payload decodes to exactly the page that the host sends.
pub(super) fn check_payload(
    client: &Client,
    page: &Answer,
    stub: &Stub,
    unpacker: &Unpacker,
    files: &mut FetchedFiles,
    seen: &mut Observations,
) {
    let shared_state = RefCell::new((files, &mut *seen));
    let read = |file: &NamedFile| {
        let (files, seen) = &mut *shared_state.borrow_mut();
        let url = url_of(page, file);
        match files.get(&page.url, file, &url, seen) {
            Ok(answer) if !file.is_shared() && is_outdated(&answer, page) => {
                let cause = "its Last-Modified is over 10 minutes before its page's, so the \
                             worker treats this payload as stale";
                Err((url, cause.to_owned()))
            }
            Ok(answer) => Ok(answer.body.clone()),
            Err(cause) => Err((url, cause)),
        }
    };
    let path = file_name(&page.url);
    let (url, cause) = match unpacker.check_payload(&path, &page.body, stub, &read) {
        Ok(_) => return,
        // The worker finds no payload for such an address and lets the host answer, which does no
        // harm.
        Err(Fault::Unread(_)) if is_other_spelling(client, &page.url) => return,
        Err(Fault::Unread(problem)) => problem,
        Err(Fault::Damaged(None, damage)) => (page.url.clone(), damage.to_string()),
        Err(Fault::Damaged(Some(file), damage)) => (url_of(page, &file), damage.to_string()),
        Err(Fault::Stale(file)) => {
            let cause = "it is stale, or the host rewrites pages: the page in this payload \
                         differs from the page that the host sends";
            (url_of(page, &file), cause.to_owned())
        }
    };
    seen.problem(&url, cause, &page.url);
}

/// The name of the file that the worker takes `url` to mean.
fn file_name(url: &Url) -> PathBuf {
    let name = url.path().rsplit('/').next().filter(|name| !name.is_empty()).unwrap_or("index");
    let name = PathBuf::from(&*percent_decode_str(name).decode_utf8_lossy());
    if is_page(&name) { name } else { name.with_added_extension("html") }
}

/// Whether `url` is another address for a converted page, from which the worker cannot derive the
/// payload's name: `/a/` for `a.html` or `a/index.htm`, or `/dir` for `dir/index.html`.
fn is_other_spelling(client: &Client, url: &Url) -> bool {
    let pages = match url.path().strip_suffix('/') {
        Some("") => vec!["/index.htm".to_owned()],
        Some(stem) => vec![format!("{stem}.html"), format!("{stem}/index.htm")],
        None if is_page(url.path().as_ref()) => Vec::new(),
        None => vec![format!("{}/index.html", url.path())],
    };
    pages.iter().any(|page| has_payload(client, url, page))
}

/// Whether the host of `url` serves one of our payloads for the page at the path `page`.
fn has_payload(client: &Client, url: &Url, page: &str) -> bool {
    let name = derived_payload_name(Path::new(page)).unwrap_or_default();
    let payload = url.join(page).and_then(|page| page.join(&format!("./{name}")));
    let answer = payload.ok().and_then(|payload| client.get(&payload).ok());
    answer.is_some_and(|it| names::is_ours(&name, &it.body))
}
