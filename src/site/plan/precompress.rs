//! The compressed siblings in a plan: the user's own, and the ones that `--precompress` adds.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode;
use rayon::prelude::*;

use super::{Content, Origin, Plan, PlannedFile, Step};
use crate::error::{Error, Result};
use crate::folder::siblings;
use crate::options::Precompress;
use crate::paths::slashed;
use crate::payload::LARGEST_READ;
use crate::site::original::OriginalSite;
use crate::site::stages::Budget;
use crate::site::whole::Site;
use crate::text::after_each;

/// Renames the user's `a.html.gz` if the build changes `a.html`, because a host would send the old
/// sibling in place of the new page. A sibling stays if a symbolic link or a file refers to it by
/// its own name, since it still holds a page that works.
pub(super) fn set_stale_siblings_aside(site: &Site, plan: &mut Plan) {
    let is_stale = |path: &&PathBuf| {
        let plain = siblings::stands_for(path).and_then(|plain| plan.files.get(&plain));
        plain.is_some_and(|file| file.origin == Origin::Changed)
    };
    let mut stale: Vec<_> = plan.kept.files.keys().filter(is_stale).cloned().collect();
    if stale.is_empty() {
        return;
    }
    let linked = HashSet::<_>::from_iter(site.original().link_targets());
    let named = names_of_siblings(site.original());
    let is_named =
        |path: &Path| path.file_name().is_some_and(|it| named.contains(it.as_encoded_bytes()));
    stale.retain(|path| !linked.contains(path) && !is_named(path));
    if let Some(example) = stale.iter().find(|path| siblings::kind_of(path).is_none()) {
        plan.warnings.push(format!(
            "compressed copies such as {} no longer match their pages, and were renamed; sxhc writes only .gz and .br, so compress the built pages again",
            slashed(example)
        ));
    }
    for path in stale {
        if let Some(file) = plan.files.remove(&path) {
            plan.files.insert(siblings::aside(&path), PlannedFile { step: Step::Files, ..file });
        }
    }
}

/// The file names such as `a.html.gz` that the site's text files mention, in whatever folder.
fn names_of_siblings(site: &OriginalSite) -> HashSet<Vec<u8>> {
    const LONGEST_NAME: usize = 1024;
    let names_in = |text: Vec<u8>| {
        let mut names = Vec::new();
        for ending in [".gz", ".br", ".zst"] {
            for (at, _) in after_each(&text, ending) {
                let before = &text[at.saturating_sub(LONGEST_NAME)..at + ending.len()];
                // A name in quotes may hold blanks.
                for ends in [&b"\"'`/"[..], b"\"'`/=( \t\n"] {
                    let name = before.rsplit(|byte| ends.contains(byte)).next();
                    names.extend(name.map(|name| percent_decode(name).collect::<Vec<_>>()));
                }
            }
        }
        names
    };
    let texts = site.listing.files.par_iter();
    let texts = texts.filter(|(path, file)| siblings::is_text(path) && file.size <= LARGEST_READ);
    texts.filter_map(|(path, _)| site.bytes(path).ok()).flat_map_iter(names_in).collect()
}

pub(in crate::site) fn add_siblings<'a>(site: &Site, plan: &mut Plan<'a>) -> Result<()> {
    let relied_on = relied_on(site, plan);
    let mut wanted = Vec::new();
    for (path, file) in plan.files.iter().filter(|(_, file)| file.size <= LARGEST_READ) {
        let is_wanted = |&kind: &Precompress| {
            site.settings.precompress.contains(&kind) && siblings::is_text(path)
                || relied_on.contains(&siblings::path_for(path, kind))
        };
        let kinds: Vec<_> = siblings::KINDS.into_iter().filter(is_wanted).collect();
        if !kinds.is_empty() {
            wanted.push((path, file, kinds));
        }
    }
    let budget = Budget::new(site.settings.memory.planned_files);
    let made = site.stages.run("compressing", &wanted, |(path, file, kinds)| {
        siblings_of(site, plan, path, file, kinds, &budget)
    })?;
    plan.files.extend(made.into_iter().flatten());
    Ok(())
}

/// The siblings that are written anew even without `--precompress`. A sibling is needed if the
/// user's own was set aside, if a symbolic link leads to it, or if it was the only copy of its
/// file.
fn relied_on(site: &Site, plan: &Plan) -> HashSet<PathBuf> {
    let set_aside = plan.kept.files.keys().filter(|path| !plan.files.contains_key(*path));
    let alone = site.original().disk().only_compressed.values();
    set_aside.chain(alone).cloned().chain(site.original().link_targets()).collect()
}

/// Makes the siblings of `file` in the given `kinds`. A sibling is left out if it is not smaller
/// than the file, or if its name is taken, is too long or would escape a guard.
fn siblings_of<'a>(
    site: &Site,
    plan: &Plan,
    path: &Path,
    file: &PlannedFile,
    kinds: &[Precompress],
    budget: &Budget,
) -> Result<Vec<(PathBuf, PlannedFile<'a>)>> {
    let bytes = file.content.bytes(site.original(), &plan.files)?;
    let mut made = Vec::new();
    for &kind in kinds {
        let name = siblings::path_for(path, kind);
        let was_set_aside = plan.kept.files.contains_key(&name) && !plan.files.contains_key(&name);
        if !site.inventory.audiences.may_be_copied_to(path, &name)
            || !siblings::fits(&name)
            || !site.target.is_free(&name) && !was_set_aside
        {
            continue;
        }
        let compressed = siblings::compress(&bytes, kind).map_err(Error::io("compress", path))?;
        let size = compressed.len();
        if size >= bytes.len() {
            continue;
        }
        let content = match budget.keep(size, compressed) {
            Some(kept) => Content::Bytes(kept),
            None => Content::Compressed(path.to_owned(), kind),
        };
        let sibling = PlannedFile {
            origin: Origin::Sibling,
            step: file.step,
            permissions: file.permissions.clone(),
            ..PlannedFile::added(size, content)
        };
        made.push((name, sibling));
    }
    Ok(made)
}
