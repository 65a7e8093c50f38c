//! Keeps what plain pages need: their visitors may have no worker.
//!
//! A name counts wherever it stands, in markup, a style or a script's string. Keeping too much
//! costs bytes, while keeping too little breaks a page.

use std::collections::BTreeMap;
use std::path::Path;

use percent_encoding::percent_decode_str;
use rustc_hash::FxHashSet;

use super::Staying;
use crate::delivery::packed::hosted::files::SiteFiles;
use crate::delivery::packed::hosted::outline::Outline;
use crate::error::Result;
use crate::page::{Location, Reason};
use crate::paths::has_extension;

const MAY_NAME_FILES: &[&str] = &["html", "htm", "xhtml", "css", "js", "mjs", "svg", "webmanifest"];
/// Larger scripts are data, such as a search index.
const LARGEST_READ_SCRIPT: u64 = 4 << 20;
const LONGEST_URL: usize = 1000;

/// A file that is loaded with no worker.
#[derive(Clone, Copy)]
struct Load {
    file: usize,
    /// The document that loads it. A script's URLs start from there.
    document: usize,
    /// In a sandbox, not even the pages that links lead to can have a worker.
    is_isolated: bool,
}

pub(super) fn keep(
    files: &SiteFiles,
    outlines: &[Option<Outline>],
    staying: &mut Staying,
) -> Result<()> {
    let names = files.all.iter().filter_map(|file| file.name.rsplit('/').next()).collect();
    let search = Search { files, outlines, names };
    let mut loads = Vec::new();
    for (file, obstacle) in staying.iter().enumerate() {
        let Some(reason) = obstacle.as_ref().map(|obstacle| obstacle.reason) else { continue };
        let is_document =
            files.all[file].page.is_some() || matches!(reason, Reason::Embedded | Reason::Isolated);
        if is_document && reason != Reason::Hidden {
            loads.push(Load { file, document: file, is_isolated: reason == Reason::Isolated });
        }
    }
    keep_what_scripts_may_load(files, outlines, staying);

    let mut seen: FxHashSet<_> = loads.iter().map(|load| (load.file, load.is_isolated)).collect();
    while !loads.is_empty() {
        let named = files.site.stages.run("following", &loads, |&load| search.named_by(load))?;
        for (load, named) in std::mem::take(&mut loads).into_iter().zip(named) {
            for file in named.into_iter().filter(|&file| seen.insert((file, load.is_isolated))) {
                let user = &files.all[load.document].name;
                staying[file].get_or_insert_with(|| Reason::Needed.because(user));
                let document = if files.all[file].page.is_some() { file } else { load.document };
                loads.push(Load { file, document, ..load });
            }
        }
    }
    Ok(())
}

struct Search<'a> {
    files: &'a SiteFiles<'a>,
    outlines: &'a [Option<Outline>],
    /// The last name of each file's path.
    names: FxHashSet<&'a str>,
}

impl Search<'_> {
    fn named_by(&self, load: Load) -> Result<Vec<usize>> {
        let file = &self.files.all[load.file];
        let is_readable = self.outlines[load.file].is_some() || file.size() <= LARGEST_READ_SCRIPT;
        if !is_readable || !has_extension(file.path, MAY_NAME_FILES) {
            return Ok(Vec::new());
        }
        let bytes = self.files.bytes(load.file)?;
        let text = String::from_utf8_lossy(&bytes);
        let quoted = text.split(['"', '\'', '`']);
        let bare = text.split(|c: char| c.is_ascii_whitespace() || "\"'`()<>=,;".contains(c));
        let urls: FxHashSet<_> =
            quoted.chain(bare).filter(|url| self.may_name_a_file(url)).collect();

        let bases = [load.file, load.document].map(|number| self.base_of(number));
        let named =
            urls.iter().flat_map(|url| bases.iter().filter_map(|base| self.files.at(base, url)));
        let mut named: Vec<_> = named.filter(|&number| self.is_needed(number, load)).collect();
        named.sort_unstable();
        Ok(named)
    }

    /// This spares nearly all words the work of resolving them.
    fn may_name_a_file(&self, url: &str) -> bool {
        let path = url.split(['?', '#']).next().unwrap_or(url);
        let name = path.rsplit('/').next().unwrap_or(path).trim_ascii();
        let is_known = || self.names.contains(&*percent_decode_str(name).decode_utf8_lossy());
        url.len() <= LONGEST_URL && (path.len() > 1 && path.ends_with('/') || is_known())
    }

    fn base_of(&self, number: usize) -> Location {
        let own_place = || Location::of_file(self.files.all[number].path);
        self.outlines[number].as_ref().map_or_else(own_place, |outline| outline.base.clone())
    }

    /// A whole page is opened by a link or in a frame, and its entry page sees to that.
    fn is_needed(&self, number: usize, load: Load) -> bool {
        let follows_links =
            load.is_isolated && !self.files.site.settings.allows(Reason::SandboxLink);
        follows_links || !is_whole_page(self.files, number)
    }
}

fn is_whole_page(files: &SiteFiles, number: usize) -> bool {
    let page = files.all[number].page;
    page.is_some_and(|page| {
        page.obstacles.iter().all(|obstacle| obstacle.reason != Reason::Fragment)
    })
}

/// Scripts also put names together, as a search does for the parts of its index. So a plain page
/// keeps all but the pages in its *home*: the nearest folder that holds both it and one of its
/// scripts. A folder in there with packed pages is another part of the site, such as an older version.
fn keep_what_scripts_may_load(
    files: &SiteFiles,
    outlines: &[Option<Outline>],
    staying: &mut Staying,
) {
    let mut homes = BTreeMap::new();
    let mut with_packed_pages = FxHashSet::default();
    for (number, (file, outline)) in files.all.iter().zip(outlines).enumerate() {
        let Some(outline) = outline else { continue };
        match staying[number].as_ref().map(|obstacle| obstacle.reason) {
            None if is_whole_page(files, number) => with_packed_pages.extend(file.path.parent()),
            // Nobody stays on these to search or the like.
            None
            | Some(
                Reason::Redirect
                | Reason::ErrorPage
                | Reason::Verification
                | Reason::Download
                | Reason::Hidden,
            ) => {}
            Some(_) => {
                let has_script = |folder: &&Path| {
                    outline.scripts.iter().any(|&it| files.all[it].path.starts_with(folder))
                };
                if let Some(home) = file.path.ancestors().find(has_script) {
                    homes.entry(home).or_insert(&file.name);
                }
            }
        }
    }
    for (number, file) in
        files.all.iter().enumerate().filter(|&(number, _)| !is_whole_page(files, number))
    {
        let ends_search =
            |folder: &&Path| homes.contains_key(folder) || with_packed_pages.contains(folder);
        if let Some(user) =
            file.path.ancestors().find(ends_search).and_then(|folder| homes.get(folder))
        {
            staying[number]
                .get_or_insert_with(|| Reason::Needed.because(format!("the scripts of {user}")));
        }
    }
}
