//! Chooses the pages to check. What a host does often differs by folder, so the sample is spread
//! over folders.

use std::collections::{BTreeMap, HashSet, VecDeque};

use url::Url;

/// Bounds the memory that a site with endless links can take.
const MOST_LINKS: usize = 100_000;

pub(super) struct Crawl {
    start: Url,
    /// Every link that was ever queued.
    linked: HashSet<Url>,
    /// The addresses that pages were found at.
    reached: HashSet<Url>,
    folders: BTreeMap<String, Folder>,
}

#[derive(Default)]
struct Folder {
    is_postponed: bool,
    taken: usize,
    waiting: VecDeque<Url>,
}

impl Crawl {
    pub(super) fn new(start: &Url) -> Self {
        let first = Folder { waiting: [start.clone()].into(), ..Folder::default() };
        Self {
            start: start.clone(),
            linked: [start.clone()].into(),
            reached: HashSet::new(),
            folders: [(folder_of(start).to_owned(), first)].into(),
        }
    }

    pub(super) fn add(&mut self, links: Vec<Url>) {
        for mut link in links {
            // A static host sends the same file for every query.
            link.set_query(None);
            link.set_fragment(None);
            let is_wanted = link.origin() == self.start.origin() && may_be_page(&link);
            if is_wanted && self.linked.len() < MOST_LINKS && self.linked.insert(link.clone()) {
                self.folders
                    .entry(folder_of(&link).to_owned())
                    .or_default()
                    .waiting
                    .push_back(link);
            }
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.folders.values().all(|folder| folder.waiting.is_empty())
    }

    /// Where the first address has led.
    pub(super) fn start(&self) -> &Url {
        &self.start
    }

    /// Goes on with `links` and the pages that they lead to, before any link that is waiting.
    pub(super) fn turn_to(&mut self, links: Vec<Url>) {
        for folder in self.folders.values_mut() {
            folder.is_postponed = true;
        }
        self.add(links);
    }

    /// The next link to check. Pages in or below the first page's folder come before the rest of
    /// the origin, which may belong to another site.
    pub(super) fn take(&mut self) -> Option<Url> {
        let home = folder_of(&self.start);
        let waiting = self.folders.iter_mut().filter(|(_, folder)| !folder.waiting.is_empty());
        let (_, folder) = waiting
            .min_by_key(|(path, it)| (it.is_postponed, !path.starts_with(home), it.taken))?;
        folder.taken += 1;
        folder.waiting.pop_front()
    }

    /// Notes the address that a link has led to, and says whether it is new. Several links may
    /// redirect to one page.
    pub(super) fn is_new(&mut self, url: &Url) -> bool {
        if self.reached.is_empty() {
            self.start = url.clone();
        }
        self.linked.insert(url.clone());
        self.reached.insert(url.clone())
    }
}

fn folder_of(url: &Url) -> &str {
    let path = url.path();
    &path[..path.rfind('/').map_or(0, |slash| slash + 1)]
}

/// Whether the URL's ending allows it to be a page. A name such as `v1.2` has no known type, and
/// may well be a page.
fn may_be_page(url: &Url) -> bool {
    let name = &url.path()[folder_of(url).len()..];
    mime_guess::from_path(name).first_raw().is_none_or(|media_type| media_type == "text/html")
}
