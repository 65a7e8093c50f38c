//! Finds each file's *reference*: the other file that it is best stored as a difference from.
//!
//! A reference may have a reference of its own, but there the chain ends, so that reading one file
//! never means reading more than three. With many versions of a file that gives a tree like this:
//!
//! ```text
//! v5 ─┬─ v2 ─── v1, v3
//!     ├─ v4, v6
//!     └─ v8 ─── v7, v9
//! ```
//!
//! Roots such as v5 are chosen first, and then the files in the middle. Both levels are chosen
//! greedily: the next file is always the one that adds the most to the savings so far. Savings are
//! estimates, and are counted in fingerprints.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::Fingerprints;
use super::overlap::OverlapIndex;

/// A file becomes a root only if it saves this many times what it costs to store the file whole.
/// Most of that saving can also be had later, and more cheaply, from a file in the middle of the
/// tree.
const ROOT_PENALTY: i64 = 4;

/// When a reference is worth having.
#[derive(Clone, Copy)]
pub struct RelativeRules {
    /// What any reference costs, in fingerprints.
    pub cost: i64,
    /// A file must also save the size of its reference divided by this number, because whoever
    /// reads the file has to load the whole reference.
    pub least_saving_divisor: i64,
}

/// A file to compare. Leave out identical copies.
#[derive(Clone, Copy)]
pub struct Relative<'a> {
    pub prints: &'a Fingerprints,
    /// `Some` if an earlier run has already decided the file's reference, and `Some(None)` if it
    /// decided that the file has none. The reference of a settled file must be settled too.
    pub settled: Option<Option<usize>>,
}

impl<'a> Relative<'a> {
    pub fn new(prints: &'a Fingerprints) -> Self {
        Self { prints, settled: None }
    }
}

/// Returns each file's reference, if it has one. A chain of references is at most two long.
pub fn find_relatives(files: &[Relative], rules: RelativeRules) -> Vec<Option<usize>> {
    let prints: Vec<_> = files.iter().map(|file| file.prints).collect();
    let first_choice = |file: &Relative| Choice { reference: file.settled.flatten(), saving: 0 };
    let mut search = Search {
        index: OverlapIndex::new(&prints),
        sizes: prints.iter().map(|prints| prints.values().len() as i64).collect(),
        rules,
        choices: files.iter().map(first_choice).collect(),
        is_fixed: files.iter().map(|file| file.settled.is_some()).collect(),
    };
    let settled_at = |depth: usize| {
        let chain = |file: usize| std::iter::successors(Some(file), |&at| files[at].settled?);
        let is_at_depth = |&file: &usize| chain(file).take(3).count() == depth + 1;
        let settled = (0..files.len()).filter(|&file| files[file].settled.is_some());
        settled.filter(is_at_depth).collect::<Vec<_>>()
    };

    search.choose_references(&settled_at(0), &vec![Choice::NONE; files.len()], ROOT_PENALTY);
    let roots = search.choices.clone();
    search.choose_references(&settled_at(1), &roots, 1);
    search.choices.iter().map(|choice| choice.reference).collect()
}

/// Orders all files so that each reference is followed by the files that depend on it, directly or
/// not. Apart from that, the given order is kept.
pub fn family_order(references: &[Option<usize>]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..references.len()).collect();
    order.sort_by_cached_key(|&file| {
        let mut chain: Vec<_> = std::iter::successors(Some(file), |&at| references[at]).collect();
        chain.reverse();
        chain
    });
    order
}

/// A file's best reference so far.
#[derive(Clone, Copy)]
struct Choice {
    reference: Option<usize>,
    saving: i64,
}

impl Choice {
    const NONE: Self = Self { reference: None, saving: 0 };
}

struct Search {
    index: OverlapIndex,
    sizes: Vec<i64>,
    rules: RelativeRules,
    choices: Vec<Choice>,
    /// A file that is settled, or serves as a reference, keeps its choice.
    is_fixed: Vec<bool>,
}

impl Search {
    /// Chooses the references of one level of the tree. The files `settled` are on that level
    /// already. A file that joins the level gives up its current reference for its choice in
    /// `fallbacks`, and the saving that it loses is multiplied by `penalty`.
    fn choose_references(&mut self, settled: &[usize], fallbacks: &[Choice], penalty: i64) {
        let mut counts = vec![0; self.sizes.len()];
        for &file in settled {
            self.offer(file, &self.savings(file, &mut counts));
        }
        let benefit = |search: &Self, file: usize, savings: &[(usize, i64)]| {
            let gains =
                savings.iter().map(|&(other, saving)| saving - search.choices[other].saving);
            gains.sum::<i64>() - penalty * (search.choices[file].saving - fallbacks[file].saving)
        };

        // A file's benefit can only fall as other references are chosen. So a benefit that was
        // worked out earlier is an upper bound, and only the file with the highest bound has to be
        // looked at again.
        let free = (0..self.sizes.len()).into_par_iter().filter(|&file| !self.is_fixed[file]);
        let bounds = free.map_init(
            || vec![0; self.sizes.len()],
            |counts, file| (benefit(self, file, &self.savings(file, counts)), Reverse(file)),
        );
        let mut queue: BinaryHeap<_> = bounds.filter(|&(bound, _)| bound > 0).collect();
        while let Some((_, Reverse(file))) = queue.pop() {
            let savings = self.savings(file, &mut counts);
            let benefit = benefit(self, file, &savings);
            if benefit <= 0 {
                continue;
            }
            if queue.peek().is_some_and(|&(next, _)| next > benefit) {
                queue.push((benefit, Reverse(file)));
                continue;
            }
            self.choices[file] = fallbacks[file];
            self.is_fixed[file] = true;
            self.offer(file, &savings);
        }
    }

    /// The files that would save more with `reference` than they do now, and what they would save.
    fn savings(&self, reference: usize, counts: &mut [u32]) -> Vec<(usize, i64)> {
        let cost = self.rules.cost + self.sizes[reference] / self.rules.least_saving_divisor;
        let overlaps = self.index.overlaps(reference, counts).into_iter();
        overlaps
            .map(|(file, overlap)| (file, i64::from(overlap) - cost))
            .filter(|&(file, saving)| !self.is_fixed[file] && saving > self.choices[file].saving)
            .collect()
    }

    fn offer(&mut self, reference: usize, savings: &[(usize, i64)]) {
        for &(file, saving) in savings {
            self.choices[file] = Choice { reference: Some(reference), saving };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::template::prose;

    const RULES: RelativeRules = RelativeRules { cost: 2, least_saving_divisor: 24 };

    /// Each version drops the first passage of the one before, and adds one.
    fn version(family: u64, number: u64) -> Fingerprints {
        let passages = (number..number + 30).map(|passage| prose(family * 1000 + passage, 60));
        Fingerprints::of(passages.collect::<String>().as_bytes())
    }

    fn depth(references: &[Option<usize>], file: usize) -> usize {
        std::iter::successors(references[file], |&at| references[at]).take(9).count()
    }

    #[test]
    fn versions_find_each_other_and_no_chain_passes_two_references() {
        let prints: Vec<_> = (0..60).map(|file| version(file % 3, file / 3)).collect();
        let files: Vec<_> = prints.iter().map(Relative::new).collect();
        let references = find_relatives(&files, RULES);
        assert_eq!(references.iter().filter(|reference| reference.is_none()).count(), 3);
        assert_eq!((0..60).map(|file| depth(&references, file)).max(), Some(2));
        for family in family_order(&references).chunks(20) {
            assert!(family.iter().all(|file| file % 3 == family[0] % 3));
        }
    }

    #[test]
    fn settled_files_keep_their_references_and_serve_new_ones() {
        let prints: Vec<_> = (0..4).map(|number| version(1, number)).collect();
        let settled = [Some(None), Some(Some(0)), Some(Some(1)), None];
        let files =
            prints.iter().zip(settled).map(|(prints, settled)| Relative { prints, settled });
        let references = find_relatives(&files.collect::<Vec<_>>(), RULES);
        assert_eq!(references, [None, Some(0), Some(1), Some(1)]);
    }

    #[test]
    fn a_short_file_is_not_made_to_load_a_very_long_one() {
        let prints =
            [prose(1, 60_000), prose(1, 100)].map(|text| Fingerprints::of(text.as_bytes()));
        let references = find_relatives(&prints.each_ref().map(Relative::new), RULES);
        assert_eq!(references[1], None);
    }
}
