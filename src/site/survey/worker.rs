//! Finds a service worker that the site registers itself.
//!
//! Such a worker may cache a shell without its payload, or send the shell for another address.

use std::collections::HashSet;

use super::scripts::{ScriptFile, Scripts};
use crate::script::{Script, Sign};

/// The worker's path in the site, or its URL if the site has no such file. `inline` are the inline
/// scripts that may register a worker, and `loaded` are the indices of the script files that pages
/// load.
pub(super) fn registered<'a>(
    scripts: &'a Scripts,
    inline: impl Iterator<Item = &'a Script>,
    loaded: &HashSet<usize>,
) -> Option<String> {
    let in_files = scripts.files.iter().map(|file| &*file.script);
    let callers: Vec<_> =
        inline.chain(in_files).filter(|it| it.signs.has(Sign::CallsRegister)).collect();
    let registrations: Vec<_> = callers.iter().filter(|it| it.registers_worker()).collect();
    if let Some(url) = registrations.iter().find_map(|script| script.worker_url.as_ref()) {
        return Some(path_of(scripts, url));
    }

    // No registration spells out the worker's URL. Libraries hold code that registers a worker
    // without ever running it, so we also require a worker to exist: a file that acts as one, or a
    // file name that only a worker has.
    let is_certain = registrations.iter().any(|it| it.signs.has(Sign::CallsWorkerRegister));
    for (index, file) in scripts.files.iter().enumerate() {
        let signs = file.script.signs;
        let is_registered = if loaded.contains(&index) {
            // One file may be both the worker and the code that registers it.
            signs.has(Sign::IsWorker) && signs.has(Sign::CallsWorkerRegister)
        } else if signs.has(Sign::IsWorker) {
            // A library on another host may do the registering.
            !registrations.is_empty()
                || callers.iter().any(|it| it.named_scripts.contains(&file.name))
        } else {
            let may_be_one = signs.has(Sign::ImportsScripts) && !registrations.is_empty();
            file.is_worker() && (is_certain || may_be_one)
        };
        if is_registered {
            return Some(file.path.clone());
        }
    }
    let mut names = registrations.iter().flat_map(|script| &script.named_scripts);
    if let Some(name) = names.find(|name| is_worker_name(name)) {
        return Some(name.clone());
    }

    // If a script does not parse, we know only its words and cannot find its worker. So we name the
    // script itself.
    for (index, file) in scripts.files.iter().enumerate() {
        if loaded.contains(&index) && !file.script.parsed() && file.script.registers_worker() {
            return Some(file.path.clone());
        }
    }
    None
}

/// The path of the site's script that `url` names. If there is none, as for a worker that a later
/// step generates, `url` itself.
fn path_of(scripts: &Scripts, url: &str) -> String {
    let path = url.split(['?', '#']).next().unwrap_or(url);
    let name = path.rsplit('/').next().unwrap_or(path).to_ascii_lowercase();
    let same_name = scripts.files.iter().filter(|file| file.name == name);
    // If several scripts have that name, we take the one whose path the URL spells out furthest,
    // and after that the one nearest the root.
    let best = same_name.min_by_key(|file| {
        let spelt = if path.ends_with(&file.path) { file.path.len() } else { 0 };
        (std::cmp::Reverse(spelt), file.path.len())
    });
    best.map_or(url, |file| &file.path).to_owned()
}

impl ScriptFile {
    pub(crate) fn is_worker(&self) -> bool {
        let is_named_so = is_worker_name(&self.name) && !self.script.registers_worker();
        is_named_so || self.script.signs.has(Sign::IsWorker)
    }
}

fn is_worker_name(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name);
    matches!(stem, "sw" | "service-worker" | "service_worker" | "serviceworker" | "ngsw-worker")
}
