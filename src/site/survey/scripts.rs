//! What the site's script files do, and with them what the code of each page does.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::router;
use crate::page::{Code, LoadKind, Location, References};
use crate::script::{Script, Sign, Signs, crawling_search, names_page_swapper};
use crate::site::inventory::{Base, Inventory, Kind, Resolver};

/// The longest chain of imports that we follow.
const DEEPEST_IMPORT: usize = 8;

#[derive(Default)]
pub(crate) struct Scripts {
    pub(crate) files: Vec<ScriptFile>,
    /// Maps a file name to the evidence that a script of that name fetches and reads pages. We go
    /// by name because a string in a script tells us a file's name for sure, but not its folder.
    by_name: HashMap<String, Signs>,
}

pub(crate) struct ScriptFile {
    /// The file's path in the site, with forward slashes.
    pub(crate) path: String,
    /// The file's name, in lower case.
    pub(crate) name: String,
    /// The file's number in the inventory.
    pub(crate) number: usize,
    pub(crate) script: Arc<Script>,
    with_imports: Behaviour,
}

/// What some scripts do together.
#[derive(Clone, Copy, Default, PartialEq)]
struct Behaviour {
    signs: Signs,
    framework: Option<&'static str>,
    crawling_search: Option<&'static str>,
}

impl Behaviour {
    fn of(script: &Script) -> Self {
        let Script { signs, framework, crawling_search, .. } = *script;
        Self { signs, framework, crawling_search }
    }

    /// What we can tell of a script from its URL alone. The script may be on another host.
    fn of_url(url: &str) -> Self {
        let mut signs = if names_page_swapper(url) { Signs::READS_PAGES } else { Signs::default() };
        if url.contains("pagefind") {
            signs.add(Sign::UsesPagefind);
        }
        Self { signs, framework: None, crawling_search: crawling_search(url) }
    }

    fn add(&mut self, other: Self) {
        self.signs |= other.signs;
        self.framework = self.framework.or(other.framework);
        self.crawling_search = self.crawling_search.or(other.crawling_search);
    }
}

/// What the code of one page does.
#[derive(Default)]
pub(super) struct PageCode {
    pub(super) signs: Signs,
    pub(super) router: Option<&'static str>,
    pub(super) crawling_search: Option<&'static str>,
    /// The script files that the page loads, as indices into [`Scripts::files`].
    pub(super) files: Vec<usize>,
    /// The page's inline scripts that call any function named `register`, and so may register a
    /// service worker.
    pub(super) registrations: Vec<Arc<Script>>,
}

impl Scripts {
    /// Reads the site's script files. A file larger than `largest` is judged by its name alone, as
    /// a script on another host is.
    pub(super) fn of(inventory: &Inventory, largest: u64) -> Self {
        let records = inventory.files.par_iter().enumerate();
        let numbers = records.filter(|(_, it)| it.kind == Kind::Script).map(|(number, _)| number);
        let files = numbers.map(|number| ScriptFile::read(inventory, number, largest)).collect();
        let mut scripts = Self { files, by_name: HashMap::new() };
        for _ in 0..=DEEPEST_IMPORT {
            if !scripts.follow_imports_once(&inventory.resolver) {
                break;
            }
        }
        scripts
    }

    /// Adds to each script the behaviour of the scripts that it imports. Returns whether that
    /// showed anything new.
    fn follow_imports_once(&mut self, resolver: &Resolver) -> bool {
        let mut has_news = self.by_name.is_empty();
        for index in 0..self.files.len() {
            let file = &self.files[index];
            let mut behaviour = file.with_imports;
            behaviour.add(self.imported_by(
                resolver,
                &file.script,
                &Location::Site(file.path.clone()),
            ));
            has_news |= behaviour != file.with_imports;
            *self.by_name.entry(file.name.clone()).or_default() |= behaviour.signs.of_reading();
            self.files[index].with_imports = behaviour;
        }
        has_news
    }

    /// The combined behaviour of the scripts that `script` imports or names. `script` lies at
    /// `place`.
    fn imported_by(&self, resolver: &Resolver, script: &Script, place: &Location) -> Behaviour {
        let mut all = Behaviour::default();
        for index in script.imports.iter().filter_map(|url| self.find(resolver, &place.join(url))) {
            all.add(self.files[index].with_imports);
        }
        for signs in script.named_scripts.iter().filter_map(|name| self.by_name.get(name)) {
            all.signs |= *signs;
        }
        all
    }

    pub(super) fn of_page(
        &self,
        code: Code,
        references: &References,
        base: &Base,
        resolver: &Resolver,
    ) -> PageCode {
        let urls = Vec::from_iter(references.loads_of(LoadKind::Script));
        let mut page = PageCode::default();
        let mut each = Vec::new();
        for url in &urls {
            let index = self.find(resolver, &base.locate(url));
            page.files.extend(index);
            each.push(match index {
                Some(index) => self.files[index].with_imports,
                None => Behaviour::of_url(url),
            });
        }
        for script in code.inline {
            let mut behaviour = Behaviour::of(&script);
            behaviour.add(self.imported_by(resolver, &script, &base.location));
            each.push(behaviour);
            if script.signs.has(Sign::CallsRegister) {
                page.registrations.push(script);
            }
        }

        let mut all = Behaviour::default();
        for behaviour in each {
            all.add(behaviour);
            page.router = page.router.or(router::by_behaviour(behaviour.signs));
        }
        // A framework's name in the markup counts only if the page loads scripts, because the name
        // stays in a page whose scripts were taken out.
        let named = code.framework.filter(|_| !urls.is_empty());
        page.router = all.framework.or(named).or(page.router);
        PageCode { signs: all.signs, crawling_search: all.crawling_search, ..page }
    }

    /// The index of the script at `location`.
    fn find(&self, resolver: &Resolver, location: &Location) -> Option<usize> {
        self.files.binary_search_by_key(&resolver.find(location)?, |file| file.number).ok()
    }

    /// The signs of reading pages in all script files except those at `indices`.
    pub(super) fn signs_except(&self, indices: &HashSet<usize>) -> Signs {
        let mut signs = Signs::default();
        for (index, file) in self.files.iter().enumerate() {
            if !indices.contains(&index) {
                signs |= file.with_imports.signs.of_reading();
            }
        }
        signs
    }
}

impl ScriptFile {
    fn read(inventory: &Inventory, number: usize, largest: u64) -> Self {
        let record = &inventory.files[number];
        let path = record.name.clone();
        let name = path.rsplit('/').next().unwrap_or(&path).to_ascii_lowercase();
        let read = (record.file.size <= largest).then(|| inventory.content(number).scripts.first());
        let script = read.flatten().cloned().unwrap_or_default();
        let mut behaviour = match read.flatten() {
            // jQuery has the code to fetch pages, but only the scripts that call it show whether
            // that code is used.
            Some(_) if is_jquery(&name) => Behaviour::default(),
            Some(_) => Behaviour::of(&script),
            None => Behaviour::of_url(&name),
        };
        behaviour.crawling_search = behaviour.crawling_search.or(crawling_search(&name));
        Self { path, name, number, script, with_imports: behaviour }
    }
}

/// Whether `name` is jQuery itself, such as `jquery-3.7.1.min.js`, and not a plugin such as
/// `jquery.pjax.js`.
fn is_jquery(name: &str) -> bool {
    let mut parts = name.split(['.', '-']);
    parts.next() == Some("jquery")
        && parts.all(|part| {
            matches!(part, "min" | "slim" | "js") || part.bytes().all(|byte| byte.is_ascii_digit())
        })
}
