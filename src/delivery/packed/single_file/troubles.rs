//! Warns of what cannot work in a single file, and names the pages on which a reader will meet it.

use std::collections::{BTreeMap, BTreeSet};

use super::survey::SiteScan;
use crate::script::Sign;
use crate::site::inventory::{Content, Kind};
use crate::units::count;

/// What a file does that cannot work, in words that follow the name of a page.
fn troubles(content: &Content) -> impl Iterator<Item = &'static str> {
    let has = |signs: &[Sign]| {
        content.scripts.iter().any(|script| signs.iter().all(|&sign| script.signs.has(sign)))
    };
    [
        (
            has(&[Sign::Unparsed, Sign::SetsLocation]),
            "a script that cannot be parsed may see the single file's address as `location`",
        ),
        (has(&[Sign::CallsWorkerRegister]), "a service worker cannot start from a single file"),
        (has(&[Sign::StartsSharedWorker]), "a shared worker is not shared between tabs"),
        (content.posts_form, "no server will answer a form that is sent with POST"),
    ]
    .into_iter()
    .filter_map(|(holds, words)| holds.then_some(words))
}

pub(super) fn warnings(scan: &SiteScan) -> Vec<String> {
    let mut causes = BTreeMap::<_, Vec<_>>::new();
    for file in &scan.selection.files {
        for trouble in troubles(scan.inventory.content(file.number)) {
            causes.entry(trouble).or_default().push(file.number);
        }
    }
    if causes.is_empty() {
        return Vec::new();
    }
    let loaders = loaders(scan);
    let name = |&number: &usize| scan.inventory.files[number].name.as_str();
    let is_page = |number: &&usize| scan.inventory.files[**number].kind == Kind::Page;
    let warning = |(trouble, files): (&str, Vec<usize>)| {
        let reached = reach(&files, &loaders);
        let pages = Vec::from_iter(reached.iter().filter(is_page).map(name));
        let script = files.iter().find(|file| !is_page(file)).map(name);
        match script {
            Some(script) if !pages.is_empty() => {
                format!("{}: {trouble} (the code is in {script})", first_and_count(&pages))
            }
            Some(_) => {
                format!("{}: {trouble}", first_and_count(&Vec::from_iter(files.iter().map(name))))
            }
            None => format!("{}: {trouble}", first_and_count(&pages)),
        }
    };
    causes.into_iter().map(warning).collect()
}

fn first_and_count(paths: &[&str]) -> String {
    match paths {
        [] | [_] => paths.concat(),
        [first, rest @ ..] => format!("{first} and {} more", count(rest.len())),
    }
}

/// For each script, the files that load it, or that name it and so may load it.
fn loaders(scan: &SiteScan) -> BTreeMap<usize, Vec<usize>> {
    let files = &scan.inventory.files;
    let numbers = || scan.selection.files.iter().map(|file| file.number);
    let is_script = |number: &usize| files[*number].kind == Kind::Script;
    let mut by_name = BTreeMap::<_, Vec<_>>::new();
    for script in numbers().filter(is_script) {
        let name = files[script].name.rsplit('/').next().unwrap_or_default();
        by_name.entry(name.to_lowercase()).or_default().push(script);
    }
    let mut loaders = BTreeMap::<_, Vec<_>>::new();
    for loader in numbers() {
        let content = scan.inventory.content(loader);
        let names = content.scripts.iter().flat_map(|script| &script.named_scripts);
        let named = names.filter_map(|name| by_name.get(name)).flatten().copied();
        for script in content.needs.iter().map(|need| need.file).filter(is_script).chain(named) {
            loaders.entry(script).or_default().push(loader);
        }
    }
    loaders
}

/// The `files`, and all files that load them directly or through others.
fn reach(files: &[usize], loaders: &BTreeMap<usize, Vec<usize>>) -> BTreeSet<usize> {
    let mut reached = BTreeSet::new();
    let mut open = files.to_vec();
    while let Some(file) = open.pop() {
        if reached.insert(file) {
            open.extend(loaders.get(&file).into_iter().flatten());
        }
    }
    reached
}
