//! Finds the pages that mostly repeat others: the same page in another version, or a print view.
//!
//! The site codec leaves such copies out when it trains its shared file. Otherwise five versions of
//! one page would look like text that the whole site shares.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::Fingerprints;
use super::overlap::OverlapIndex;

/// A page counts as a copy only if it repeats at least this many fingerprints. Less text would not
/// pay for a reference, so it is left for the shared file.
const FEWEST_REPEATED: u32 = 16;

/// Returns, for each page, whether it is a copy. Among pages that are alike, one counts as the
/// original and the others as copies.
pub fn find_copies(pages: &[&Fingerprints]) -> Vec<bool> {
    let index = OverlapIndex::new(pages);
    // A site is taken to have more pages in each version than it has versions. So text that is on
    // more pages than the square root of their number belongs to the site's layout.
    let most_versions = pages.len().isqrt().max(2);
    // Short pages go first, so that a print view is the copy and its chapters are not. Among
    // pages of like length the order is random, so that every version's layout is seen.
    let mut order: Vec<usize> = (0..pages.len()).collect();
    order.sort_by_cached_key(|&page| {
        (pages[page].values().len().checked_ilog2(), xxh3_64(&(page as u64).to_le_bytes()))
    });

    // For each passage, the first page that has the passage and is not a copy.
    let mut owners = vec![None; index.passages.len()];
    // For each page, the number of its fingerprints that do not belong to the layout.
    let mut sizes = index.unique.clone();
    let mut is_copy = vec![false; pages.len()];
    for page in order {
        let mut by_owner = FxHashMap::default();
        for &number in &index.passages_of[page] {
            let passage = &index.passages[number as usize];
            if passage.holder_count() > most_versions {
                continue;
            }
            sizes[page] += passage.weight;
            if let Some(owner) = owners[number as usize] {
                *by_owner.entry(owner).or_default() += passage.weight;
            }
        }
        let repeated = saved_by_a_reference(&by_owner, &sizes);
        is_copy[page] = repeated >= FEWEST_REPEATED && 3 * repeated >= 2 * sizes[page];
        if !is_copy[page] {
            for &number in &index.passages_of[page] {
                owners[number as usize].get_or_insert(page);
            }
        }
    }
    is_copy
}

/// Estimates how many of a page's shared fingerprints a single reference could save. The page may
/// load the text of one other page, or it may be the source for all the pages that it mostly
/// contains. Scraps that it shares with many different pages are left for the shared file.
fn saved_by_a_reference(in_common: &FxHashMap<usize, u32>, sizes: &[u32]) -> u32 {
    let mut as_member = 0;
    let mut as_source = 0;
    for (&other, &common) in in_common {
        as_member = as_member.max(common);
        if 2 * common >= sizes[other] {
            as_source += common;
        }
    }
    as_member.max(as_source)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::template::prose;

    fn copies_among(texts: &[String]) -> Vec<bool> {
        let prints: Vec<_> = texts.iter().map(|text| Fingerprints::of(text.as_bytes())).collect();
        find_copies(&prints.iter().collect::<Vec<_>>())
    }

    #[test]
    fn one_version_of_each_page_is_no_copy_however_heavy_the_layout() {
        let page = |index: u64| [prose(0, 3000), prose(1 + index / 3, 300), prose(99 + index, 5)];
        let texts: Vec<_> = (0..60).map(|index| page(index).concat()).collect();
        for versions in copies_among(&texts).chunks(3) {
            assert_eq!(versions.iter().filter(|&&is_copy| !is_copy).count(), 1);
        }
    }

    #[test]
    fn a_print_view_is_the_copy_of_its_chapters() {
        let mut texts: Vec<_> = (0..8).map(|chapter| prose(chapter, 400)).collect();
        texts.insert(0, texts.concat());
        assert_eq!(copies_among(&texts), [&[true][..], &[false; 8]].concat());
    }

    #[test]
    fn a_page_made_of_bits_of_many_others_is_no_copy() {
        // A hundred passages form a table of ten by ten. Each row is a page and so is each column,
        // so two pages share at most one passage.
        let row = |row: u64| (0..10).map(|column| prose(row * 10 + column, 100)).collect();
        let column = |column: u64| (0..10).map(|row| prose(row * 10 + column, 100)).collect();
        let texts: Vec<String> = (0..10).map(row).chain((0..10).map(column)).collect();
        assert_eq!(copies_among(&texts), [false; 20]);
    }
}
