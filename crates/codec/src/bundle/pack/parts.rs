//! Cuts the index into parts.

use xxhash_rust::xxh3::xxh3_64;

use super::inputs::InputFile;
use crate::bundle::catalog::path_order;
use crate::bundle::index::{Entry, MOST_NEEDS, Part};

/// Returns the parts, each with its key: a part lists the paths from its key up to the next part's
/// key. `entries` holds the entry of each of `files`.
pub(super) fn split(
    files: &[InputFile],
    entries: &[Entry],
    mean_length: usize,
) -> Vec<(String, Part)> {
    let mut order: Vec<_> = (0..files.len()).collect();
    order.sort_by(|&left, &right| path_order(&files[left].path, &files[right].path));
    let mut parts = Vec::new();
    let (mut rest, mut last_path) = (&order[..], None);
    while let Some(&first) = rest.first() {
        let (own, after) = rest.split_at(part_length(rest, files, mean_length));
        let key = last_path.map_or("", |last| shortest_key(last, &files[first].path));
        parts.push((key.to_owned(), part(own, files, entries)));
        (rest, last_path) = (after, own.last().map(|&file| files[file].path.as_str()));
    }
    parts
}

/// Chooses where the next part ends: between half and one and a half times `mean_length`, before
/// the path with the least hash. So when paths are added, the later cuts soon fall where they were
/// before, and the parts between those cuts stay the same.
fn part_length(rest: &[usize], files: &[InputFile], mean_length: usize) -> usize {
    let (shortest, longest) = (mean_length.div_ceil(2).max(1), mean_length + mean_length / 2);
    if rest.len() <= longest {
        return rest.len();
    }
    let hash = |&at: &usize| xxh3_64(files[rest[at]].path.as_bytes());
    (shortest..=longest).min_by_key(hash).unwrap_or(rest.len())
}

/// The shortest start of `path` that comes after `last`.
fn shortest_key<'a>(last: &str, path: &'a str) -> &'a str {
    let mut starts = path.char_indices().map(|(at, _)| &path[..at]);
    starts.find(|start| path_order(last, start).is_lt()).unwrap_or(path)
}

fn part(own: &[usize], files: &[InputFile], entries: &[Entry]) -> Part {
    let needs_of = |file: usize| files[file].needs.iter().copied().take(MOST_NEEDS);
    let by_path = |left: &usize, right: &usize| path_order(&files[*left].path, &files[*right].path);
    let mut listed: Vec<_> = own.iter().flat_map(|&file| needs_of(file).chain([file])).collect();
    listed.sort_unstable();
    listed.dedup();
    listed.sort_by(by_path);
    // An entry that is repeated from another part keeps only the needs that this part lists anyway.
    let place = |file: usize| listed.binary_search_by(|other| by_path(other, &file)).ok();
    Part {
        entries: listed.iter().map(|&file| entries[file].clone()).collect(),
        needs: listed.iter().map(|&file| needs_of(file).filter_map(place).collect()).collect(),
    }
}
