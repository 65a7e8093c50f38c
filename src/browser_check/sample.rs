//! Chooses the pages to visit, so that they differ from each other as much as they can.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use memchr::memmem;
use walkdir::WalkDir;

use crate::paths::{has_extension, is_deployed, slashed};

/// The sample is chosen from at most this many pages, unless the user asks for a larger sample.
const CANDIDATES: usize = 2000;
/// The start of a page, which has its head, tells its layout.
const BYTES_READ: u64 = 32 * 1024;

/// A page scores for each trait that no page in the sample has yet. These are the scores for its
/// layout, its top folder (which is often a version or a language), its folder, and its order of
/// size.
const WEIGHTS: [f64; 4] = [4.0, 4.0, 1.0, 1.0];
/// A page that the build left plain can still break, by loading a converted file, but rarely does.
const WEIGHT_OF_PLAIN_PAGE: f64 = 0.2;

struct Candidate {
    path: String,
    /// In the order of [`WEIGHTS`].
    traits: [String; 4],
    weight: f64,
}

/// Every page in `folder`, in a fixed order.
pub(super) fn pages_in(folder: &Path) -> Vec<String> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
    let files = entries.filter(|entry| entry.file_type().is_file());
    let paths = files.filter_map(|file| Some(file.path().strip_prefix(folder).ok()?.to_owned()));
    let pages = paths.filter(|it| is_deployed(it) && has_extension(it, &["html", "htm", "xhtml"]));
    pages.map(|path| slashed(&path)).collect()
}

/// The first page, and after it up to `others` more. Unless `start` names the first page, it is the
/// index page nearest to the root.
pub(super) fn choose(
    mut pages: Vec<String>,
    start: Option<&str>,
    others: usize,
    (original, converted): (&Path, Option<&Path>),
) -> Vec<String> {
    let rank = |page: &&String| {
        let is_index = Path::new(page).file_stem().is_some_and(|stem| stem == "index");
        (!is_index, page.matches('/').count())
    };
    let Some(first) = start.or(pages.iter().min_by_key(rank).map(String::as_str)) else {
        return Vec::new();
    };
    let first = first.to_owned();
    pages.retain(|page| *page != first);

    let describe = |path| Candidate::of(path, original, converted);
    let mut candidates = Vec::from_iter(spread(pages, CANDIDATES.max(others)).map(describe));
    let mut chosen = Vec::new();
    let mut times_chosen = HashMap::<(usize, String), f64>::new();
    let mut next = Some(describe(first));
    while let Some(Candidate { path, traits, .. }) = next.take() {
        chosen.push(path);
        for key in traits.into_iter().enumerate() {
            *times_chosen.entry(key).or_default() += 1.0;
        }
        let novelty = |candidate: &Candidate| {
            let keys = candidate.traits.iter().cloned().enumerate();
            let worth =
                |key: (usize, _)| WEIGHTS[key.0] / (1.0 + times_chosen.get(&key).unwrap_or(&0.0));
            candidate.weight * keys.map(worth).sum::<f64>()
        };
        let scores = candidates.iter().map(novelty).enumerate();
        let best = scores.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| chosen.len() <= others);
        next = best.map(|(index, _)| candidates.remove(index));
    }
    chosen
}

/// Up to `most` pages, taken from each top folder in turn and from all over that folder.
fn spread(pages: Vec<String>, most: usize) -> impl Iterator<Item = String> {
    let mut by_top_folder = BTreeMap::<_, Vec<_>>::new();
    for page in pages {
        by_top_folder.entry(top_folder(&page).to_owned()).or_default().push(page);
    }
    let mut turns = Vec::new();
    for mut pages in by_top_folder.into_values() {
        pages.sort_by_cached_key(|page| xxhash_rust::xxh3::xxh3_64(page.as_bytes()));
        turns.extend(pages.into_iter().enumerate());
    }
    turns.sort();
    turns.into_iter().take(most).map(|(_, page)| page)
}

fn top_folder(page: &str) -> &str {
    page.split_once('/').map_or("", |(folder, _)| folder)
}

impl Candidate {
    fn of(path: String, original: &Path, converted: Option<&Path>) -> Self {
        let size_in = |folder: &Path| folder.join(&path).metadata().map_or(0, |it| it.len());
        let (start, size) = (start_of(&original.join(&path), BYTES_READ), size_in(original));
        let is_plain = converted.is_some_and(|folder| size_in(folder) == size);
        let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
        let order_of_size = size.max(1).ilog(4).to_string();
        Self {
            traits: [layout_of(&start), top_folder(&path).into(), folder.into(), order_of_size],
            weight: if is_plain { WEIGHT_OF_PLAIN_PAGE } else { 1.0 },
            path,
        }
    }
}

/// A file that cannot be read counts as empty. If its page is visited, the browser reports the cause.
pub(super) fn start_of(path: &Path, most_bytes: u64) -> Vec<u8> {
    let mut start = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(most_bytes).read_to_end(&mut start));
    start
}

/// A rough fingerprint: pages of one layout mention the same scripts, style sheets and kinds of
/// embedded content. A wrong match only makes the sample a little less varied.
fn layout_of(markup: &[u8]) -> String {
    let mut marks = BTreeSet::new();
    for ending in [".js", ".mjs", ".css"] {
        for end in memmem::find_iter(markup, ending) {
            let before = markup[..end].iter().rev();
            let name =
                before.take_while(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte));
            marks.insert(&markup[end - name.count()..end + ending.len()]);
        }
    }
    let tags = ["<iframe", "<frameset", "<object", "<video", "<canvas", "<img"].map(str::as_bytes);
    marks.extend(tags.into_iter().filter(|tag| memmem::find(markup, tag).is_some()));
    String::from_utf8_lossy(&Vec::from_iter(marks).join(&b' ')).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sample_covers_every_version_and_a_rare_layout() {
        let site = tempfile::tempdir().unwrap();
        let write = |path: &str, script: &str| {
            let file = site.path().join(path);
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, format!("<script src={script}></script>")).unwrap();
        };
        write("index.html", "a.js");
        write("v1/playground.html", "editor.js");
        for version in ["v1", "v2", "v3"] {
            (0..30).for_each(|page| write(&format!("{version}/{page}.html"), "a.js"));
        }
        let chosen = choose(pages_in(site.path()), None, 3, (site.path(), None));
        assert_eq!(chosen[..2], ["index.html", "v1/playground.html"]);
        let versions = BTreeSet::from_iter(chosen[2..].iter().map(|page| top_folder(page)));
        assert_eq!(versions, BTreeSet::from(["v2", "v3"]));
    }
}
