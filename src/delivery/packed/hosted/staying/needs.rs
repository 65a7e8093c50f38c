//! Keeps on the host what plain pages need, since their visitors may have no worker.
//!
//! A page is taken to need every file that it names, whether in markup, in a style or in a script's
//! string. Keeping too much costs bytes, while keeping too little breaks a page.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::Staying;
use crate::delivery::packed::hosted::versions::Versions;
use crate::error::Result;
use crate::page::{LoadKind, Reason};
use crate::site::Site;

/// A file that is loaded with no worker.
#[derive(Clone, Copy)]
struct Load {
    file: usize,
    /// The document that loads the file. URLs in a script are relative to this document.
    document: usize,
    /// Whether the document is in a sandbox, where even the pages that its links lead to can have
    /// no worker.
    is_isolated: bool,
}

pub(super) fn keep(site: &Site, versions: &Versions, staying: &mut Staying) -> Result<()> {
    let inventory = site.inventory;
    let is_page = |file| site.survey.page(file).is_some();
    let mut loads = Vec::new();
    for (file, obstacle) in staying.iter().enumerate() {
        let Some(reason) = obstacle.as_ref().map(|obstacle| obstacle.reason) else { continue };
        let is_document = is_page(file) || matches!(reason, Reason::Embedded | Reason::Isolated);
        if is_document && reason != Reason::Hidden {
            loads.push(Load { file, document: file, is_isolated: reason == Reason::Isolated });
        }
    }
    keep_what_scripts_may_load(site, versions, staying);

    let mut seen: FxHashSet<_> = loads.iter().map(|load| (load.file, load.is_isolated)).collect();
    while !loads.is_empty() {
        let mentioned = |load: &Load| inventory.mentioned_by(load.file, load.document);
        let named = site.stages.run("following", &loads, mentioned)?;
        for (load, mut named) in std::mem::take(&mut loads).into_iter().zip(named) {
            // A whole page need not stay. It is opened by a link or in a frame, and its entry page
            // then starts the worker.
            let follows_links = load.is_isolated && !site.settings.allows(Reason::SandboxLink);
            named.retain(|&file| follows_links || !is_whole_page(site, file));
            for file in named.into_iter().filter(|&file| seen.insert((file, load.is_isolated))) {
                let user = &inventory.files[load.document].name;
                staying[file].get_or_insert_with(|| Reason::Needed.because(user));
                let document = if is_page(file) { file } else { load.document };
                loads.push(Load { file, document, ..load });
            }
        }
    }
    Ok(())
}

fn is_whole_page(site: &Site, number: usize) -> bool {
    let page = site.survey.page(number);
    page.is_some_and(|page| page.obstacles.iter().all(|it| it.reason != Reason::Fragment))
}

/// Keeps the files that a plain page's scripts may load without naming them. A search, for example,
/// computes the names of the parts of its index. So every file except whole pages stays in the
/// page's *home*: the nearest folder that holds both the page and one of its scripts. A folder
/// inside the home that has packed pages is left out, because it is another part of the site, such
/// as an older version.
fn keep_what_scripts_may_load(site: &Site, versions: &Versions, staying: &mut Staying) {
    let files = &site.inventory.files;
    let mut homes = BTreeMap::new();
    let mut with_packed_pages = FxHashSet::from_iter(versions.old_folders().map(Path::new));
    for page in &site.pages {
        match staying[page.number].as_ref().map(|obstacle| obstacle.reason) {
            None if is_whole_page(site, page.number) => {
                with_packed_pages.extend(page.path.parent())
            }
            // Visitors do not stay on these pages to use a search or other scripts.
            None
            | Some(
                Reason::Redirect
                | Reason::ErrorPage
                | Reason::Verification
                | Reason::Download
                | Reason::Hidden,
            ) => {}
            Some(_) => {
                let needs = &site.inventory.content(page.number).needs;
                let has_script = |folder: &&Path| {
                    let mut scripts = needs.iter().filter(|need| need.kind == LoadKind::Script);
                    scripts.any(|script| files[script.file].path.starts_with(folder))
                };
                if let Some(home) = page.path.ancestors().find(has_script) {
                    homes.entry(home).or_insert(&files[page.number].name);
                }
            }
        }
    }
    let ends_search =
        |folder: &&Path| homes.contains_key(folder) || with_packed_pages.contains(folder);
    for (number, file) in files.iter().enumerate().filter(|&(it, _)| !is_whole_page(site, it)) {
        if let Some(user) = file.path.ancestors().find(ends_search).and_then(|it| homes.get(it)) {
            staying[number]
                .get_or_insert_with(|| Reason::Needed.because(format!("the scripts of {user}")));
        }
    }
}
