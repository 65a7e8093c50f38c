//! Warns if a service worker's precache list names a page that the build changes, because the list
//! will be out of date.

use std::collections::HashSet;
use std::path::Path;

use crate::page::Location;
use crate::paths::slashed;
use crate::script::{self, Sign};
use crate::site::inventory::Inventory;
use crate::site::survey::{Page, ScriptFile, Survey};

/// Angular's worker reads its list from this file beside it.
const ANGULAR_LIST: &str = "ngsw.json";

pub(super) fn warnings(survey: &Survey, changed: &[&Page]) -> Vec<String> {
    let changed: HashSet<_> = changed.iter().map(|page| page.number).collect();
    let mut warnings = Vec::new();
    for worker in &survey.scripts.files {
        let is_worker = worker.is_worker() || survey.own_worker.as_ref() == Some(&worker.path);
        if !is_worker {
            continue;
        }
        let mut lists = lists_of(survey, worker).into_iter();
        let found = lists.find_map(|(list, urls)| {
            Some((list, named_page(survey.inventory, worker, &urls, &changed)?))
        });
        if let Some((list, page)) = found {
            warnings.push(format!(
                "the service worker's precache list in {list} names {page}, which this build \
                 changes; generate the list after running sxhc, so that the list has the new \
                 revisions and the added files"
            ));
        }
    }
    warnings
}

/// The files in which the worker's list may stand, each with its strings.
fn lists_of(survey: &Survey, worker: &ScriptFile) -> Vec<(String, Vec<String>)> {
    let site = survey.inventory.original;
    let imported = survey.scripts.files.iter().filter(|file| {
        file.path != worker.path && worker.script.named_scripts.contains(&file.name)
    });
    let files: Vec<_> = std::iter::once(worker).chain(imported).collect();
    let mut lists = Vec::new();
    if files.iter().any(|file| file.script.signs.has(Sign::Precaches)) {
        for file in files {
            let source = survey.inventory.bytes(file.number).unwrap_or_default();
            lists.push((file.path.clone(), script::strings(&source)));
        }
    }
    let angular_list = Path::new(&worker.path).with_file_name(ANGULAR_LIST);
    if site.listing.files.contains_key(&angular_list) {
        let json = site.bytes(&angular_list).unwrap_or_default();
        // With square brackets around it, JSON parses as a script.
        lists.push((slashed(&angular_list), script::strings(&[b"[", &*json, b"]"].concat())));
    }
    lists
}

/// The first of the `changed` pages that one of the worker's `urls` names.
fn named_page<'a>(
    inventory: &'a Inventory,
    worker: &ScriptFile,
    urls: &[String],
    changed: &HashSet<usize>,
) -> Option<&'a str> {
    let place = Location::Site(worker.path.clone());
    let urls = urls.iter().filter(|url| url.contains(['/', '.']) && !url.contains(' '));
    let mut files = urls.filter_map(|url| inventory.resolver.find(&place.join(url)));
    files.find(|file| changed.contains(file)).map(|file| &*inventory.files[file].name)
}
