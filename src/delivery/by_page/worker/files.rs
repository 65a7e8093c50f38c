//! The files at the root of a site that has the worker.

use std::collections::{BTreeSet, HashSet};

use serde_json::json;

use crate::delivery::by_page::conversion::{SharedFile, SharedKind};
use crate::delivery::by_page::links::{HashedSet, KnownPages, LinkedPages, exceptions};
use crate::delivery::by_page::names::{Added, FileRole, PAGE_SCRIPT, WORKER};
use crate::delivery::by_page::scripts::{call, with_settings};
use crate::options::Prefetch;
use crate::page::link_target::stem;
use crate::paths::slashed;
use crate::payload::site::Model;

const PAGE_CODE: &str = include_str!("../../../../js-stub/dist/page.js");
const READER_CODE: &str = include_str!("../../../../js-stub/dist/reader-for-worker.js");
const WORKER_CODE: &str = include_str!("../../../../js-stub/dist/worker.js");

// These limits keep the worker's script small. Each entry in one of its lists takes about three
// bytes under gzip.
const MOST_FOLDERS: usize = 100;
const MOST_SKIPPED: usize = 50;
const MOST_TWINS: usize = 20;

// These are indices into the list that `shared_files` returns.
pub(super) const PAGE_SCRIPT_FILE: usize = 0;
pub(super) const READER_FILE: usize = 1;
pub(super) const BASE_FILE: usize = 2;
pub(super) const FIRST_TEMPLATE_FILE: usize = 3;

/// The files at the site's root, except for the worker's script. That script can be made only once
/// the build knows which pages are converted.
pub(super) fn shared_files(prefetch: Prefetch, model: &Model) -> Vec<SharedFile> {
    let settings = json!({
        "prefetch": prefetch != Prefetch::None,
        "hover": prefetch == Prefetch::Hover,
    });
    let page_script = with_settings(PAGE_SCRIPT, PAGE_CODE, &settings);
    let mut files = vec![
        fixed(SharedKind::PageScript, PAGE_SCRIPT, page_script),
        SharedFile { kind: SharedKind::Reader, file: Added::new(FileRole::Reader, READER_CODE) },
        shared_text(SharedKind::Base, &model.base_stream),
    ];
    for template in &model.templates {
        files.push(shared_text(SharedKind::Template, &template.stream));
    }
    files
}

pub(super) fn reader_name() -> String {
    FileRole::Reader.name_for(READER_CODE.as_bytes())
}

fn fixed(kind: SharedKind, name: &str, script: String) -> SharedFile {
    SharedFile { kind, file: Added { name: name.into(), bytes: script.into() } }
}

fn shared_text(kind: SharedKind, stream: &str) -> SharedFile {
    SharedFile { kind, file: Added::new(FileRole::Shared, call(stream, "1")) }
}

/// Makes the service worker's script. `shared_file` is the name of the file with the shared text.
pub(super) fn worker(site: &LinkedPages, shared_file: &str) -> SharedFile {
    let (exceptions, has_clean_links) = exceptions(site);
    let settings = json!({
        "shared": shared_file,
        "clean": has_clean_links,
        "folders": top_folders(site),
        "pages": KnownPages::of(site),
        // An exception that does not fit in this list costs the visitor a round trip.
        "skip": HashedSet::nearest_root(exceptions, MOST_SKIPPED),
        "twins": twins(site),
    });
    fixed(SharedKind::Worker, WORKER, with_settings(WORKER, WORKER_CODE, &settings))
}

/// The folders at the site's root that hold pages. The worker leaves other folders alone, because
/// they may belong to another project on the same origin.
fn top_folders(site: &LinkedPages) -> HashedSet {
    let mut folders = BTreeSet::new();
    for (path, _) in &site.pages {
        if let Some((folder, _)) = slashed(path).split_once('/') {
            folders.insert(folder.to_owned());
        }
    }
    if folders.len() > MOST_FOLDERS {
        return HashedSet::everything();
    }
    HashedSet::of(folders.iter())
}

/// The addresses such as `a` that a host may answer with `a.html` or with `a/index.html`.
fn twins(site: &LinkedPages) -> HashedSet {
    let stems: HashSet<_> = site.pages.iter().map(|(path, _)| stem(&slashed(path))).collect();
    let twins: Vec<_> =
        stems.iter().filter(|stem| stems.contains(&format!("{stem}/index"))).collect();
    if twins.len() > MOST_TWINS {
        return HashedSet::everything();
    }
    HashedSet::of(twins.into_iter())
}
