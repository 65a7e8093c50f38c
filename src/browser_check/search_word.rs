//! Chooses the word to type into a search box.
//!
//! A common word can have hundreds of hits, and some searches, such as Sphinx's, download the page
//! of every hit. So the word comes from the open page, which gives it a hit, and is otherwise rare.

use std::collections::BTreeSet;
use std::path::Path;

use aho_corasick::AhoCorasick;

use super::sample;

/// To judge how common a word is, we read the beginnings of at most this many pages.
const PAGES_READ: usize = 100;
const BYTES_READ: u64 = 100_000;
/// Searches also find the other forms of a word, so only the word's beginning is counted.
const LETTERS_OF_STEM: usize = 6;

/// The word that occurs in the fewest of the `pages` in `folder`. A tie goes to the earlier word.
pub(super) fn rarest(words: Vec<String>, folder: &Path, pages: &[String]) -> Option<String> {
    let stems = words.iter().map(|word| String::from_iter(word.chars().take(LETTERS_OF_STEM)));
    let finder = AhoCorasick::builder().ascii_case_insensitive(true).build(stems).ok()?;
    let mut counts = vec![0; words.len()];
    for page in pages.iter().step_by(pages.len().div_ceil(PAGES_READ).max(1)) {
        let markup = sample::start_of(&folder.join(page), BYTES_READ);
        let found = finder.find_overlapping_iter(&markup).map(|hit| hit.pattern().as_usize());
        BTreeSet::from_iter(found).into_iter().for_each(|word| counts[word] += 1);
    }
    words.into_iter().zip(counts).min_by_key(|(_, count)| *count).map(|(word, _)| word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_common_if_other_forms_of_it_are() {
        let site = tempfile::tempdir().unwrap();
        let pages = [("a.html", "Documentation of quinces"), ("b.html", "Two documents")];
        pages.iter().for_each(|(page, text)| std::fs::write(site.path().join(page), text).unwrap());
        let words = vec!["documentation".into(), "quinces".into()];
        let chosen = rarest(words, site.path(), &pages.map(|(page, _)| page.into()));
        assert_eq!(chosen.as_deref(), Some("quinces"));
    }
}
