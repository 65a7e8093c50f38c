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

// An entry in one of the worker's lists takes about three bytes under gzip.
const MOST_FOLDERS: usize = 100;
const MOST_SKIPPED: usize = 50;
const MOST_TWINS: usize = 20;

// Places in the list that `shared_files` gives.
pub(super) const PAGE_SCRIPT_FILE: usize = 0;
pub(super) const READER_FILE: usize = 1;
pub(super) const BASE_FILE: usize = 2;
pub(super) const FIRST_TEMPLATE_FILE: usize = 3;

/// All but the worker, which can be made only when every page's fate is known.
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

/// `shared_file` is that file's name.
pub(super) fn worker(site: &LinkedPages, shared_file: &str) -> SharedFile {
    let (exceptions, has_clean_links) = exceptions(site);
    let settings = json!({
        "shared": shared_file,
        "clean": has_clean_links,
        "folders": top_folders(site),
        "pages": KnownPages::of(site),
        // One that is left out costs a round trip.
        "skip": HashedSet::nearest_root(exceptions, MOST_SKIPPED),
        "twins": twins(site),
    });
    fixed(SharedKind::Worker, WORKER, with_settings(WORKER, WORKER_CODE, &settings))
}

/// The folders at the root that hold pages. Any other may be another project's.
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
