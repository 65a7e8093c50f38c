//! Looks for the converted part of a site when the links lead only to plain pages.
//!
//! The root of versioned documentation redirects to the current version, which is left plain and
//! links to no older version. A check that only followed links would pass even if all the older
//! versions were broken.

use serde_json::Value;
use url::Url;

use super::client::Client;
use super::crawl::Crawl;
use super::page::PageCheck;
use super::report::Observations;

/// Bounds the requests for a start address that lies very deep.
const MOST_FOLDERS: usize = 8;

pub(super) struct Search {
    given: Url,
}

impl Search {
    pub(super) fn new(given: &Url) -> Self {
        Self { given: given.clone() }
    }

    /// Unless a converted page has been seen, queues the pages that the site itself lists.
    pub(super) fn run(
        self,
        client: &Client,
        formats: &mut [Box<dyn PageCheck + '_>],
        crawl: &mut Crawl,
        seen: &mut Observations,
    ) {
        if seen.converted > 0 || seen.problem_count() > 0 {
            return;
        }
        let mut folders = Vec::new();
        for folder in [crawl.start(), &self.given].into_iter().flat_map(folders_above) {
            if !folders.contains(&folder) && folders.len() < MOST_FOLDERS {
                folders.push(folder);
            }
        }
        formats.iter_mut().for_each(|format| format.search(&folders, seen));
        let mut pages: Vec<_> = formats.iter().flat_map(|format| format.listed_pages()).collect();
        if pages.is_empty() {
            pages.extend(
                folders.iter().find_map(|it| pages_listed_in(client, it)).into_iter().flatten(),
            );
        }
        crawl.turn_to(pages);
    }
}

/// The folders that contain `url`, the deepest first.
fn folders_above(url: &Url) -> impl Iterator<Item = Url> {
    let paths = url.path().rmatch_indices('/').map(|(slash, _)| &url.path()[..=slash]);
    paths.filter_map(|path| url.join(&format!("/.{path}")).ok())
}

/// The home pages of the versions that `versions.json` in `folder` lists. The versioning tool mike
/// writes such a file.
fn pages_listed_in(client: &Client, folder: &Url) -> Option<Vec<Url>> {
    let answer = client.get(&folder.join("versions.json").ok()?).ok()?;
    let versions: Vec<Value> = serde_json::from_slice(&answer.body).ok()?;
    let names = versions.iter().filter_map(|it| it.as_str().or_else(|| it["version"].as_str()));
    Some(names.filter_map(|name| folder.join(&format!("./{name}/")).ok()).collect())
}
