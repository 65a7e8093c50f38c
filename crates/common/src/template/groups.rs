//! Groups pages around the texts that will serve them as references.
//!
//! Any page may become a *source*. Its text then goes into a *reference*, a file that this page and
//! other pages load. Each of those pages saves what it has in common with the source. The cost is
//! one file, and a tag in each page.
//!
//! Sources are chosen greedily: the next source is always the page that adds the most to the
//! savings so far. So the versions of a page may first join a distant relative, and then move to a
//! new source among themselves.
//!
//! All savings here are estimates, and are counted in fingerprints.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::Fingerprints;
use super::overlap::OverlapIndex;

/// What references cost, in fingerprints.
#[derive(Clone, Copy)]
pub struct ReferenceCosts {
    pub tag: i64,
    pub file: i64,
    /// A page must also save the size of its reference divided by this number, because visitors
    /// have to load the whole reference.
    pub least_saving_divisor: i64,
}

/// What an earlier build has already decided about a page's reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Settled {
    No,
    WithoutReference,
    /// With the index of one of the existing references.
    WithReference(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GroupSource {
    Existing(usize),
    Page(usize),
}

#[derive(Debug)]
pub struct Group {
    pub source: GroupSource,
    /// The pages that load the reference, apart from the source and the settled pages.
    pub members: Vec<Member>,
    /// Whether settled pages would gain from this reference. Those pages stay as they are, but they
    /// show that more pages like them are to be expected.
    pub expects_more: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub page: usize,
    /// Whether most of the page's text is in the reference.
    pub is_near_copy: bool,
    /// The share of the reference's text that the page has, from 0 to 1.
    pub share_of_reference: f64,
}

pub fn find_groups(
    pages: &[(&Fingerprints, Settled)],
    existing: &[Fingerprints],
    costs: ReferenceCosts,
) -> Vec<Group> {
    let texts: Vec<_> = pages.iter().map(|(prints, _)| *prints).chain(existing).collect();
    let choice = |&(_, settled): &(_, Settled)| Choice { settled, ..Choice::NONE };
    let mut grouping = Grouping {
        index: OverlapIndex::new(&texts),
        sizes: texts.iter().map(|text| text.values().len() as i64).collect(),
        costs,
        choices: pages.iter().map(choice).collect(),
        groups: Vec::new(),
    };
    let mut counts = vec![0; texts.len()];
    for reference in 0..existing.len() {
        grouping.open_existing(reference, &mut counts);
    }
    grouping.open_best_sources(&mut counts);
    grouping.into_groups()
}

/// A page's best reference so far.
#[derive(Clone, Copy)]
struct Choice {
    settled: Settled,
    is_source: bool,
    group: Option<usize>,
    saving: i64,
}

impl Choice {
    const NONE: Self = Self { settled: Settled::No, is_source: false, group: None, saving: 0 };
}

/// The texts are numbered with the pages first, and the existing references after them.
struct Grouping {
    index: OverlapIndex,
    sizes: Vec<i64>,
    costs: ReferenceCosts,
    choices: Vec<Choice>,
    groups: Vec<Group>,
}

impl Grouping {
    /// Returns the pages that would save more with the text `source` as their reference than they
    /// do now, each with what it would save.
    fn pages_that_gain(&self, source: usize, counts: &mut [u32]) -> Vec<(usize, i64)> {
        let cost = self.costs.tag + self.sizes[source] / self.costs.least_saving_divisor;
        let mut savings = Vec::new();
        for (page, overlap) in self.index.overlaps(source, counts) {
            let Some(choice) = self.choices.get(page) else { continue };
            let saving = i64::from(overlap) - cost;
            // A settled page counts only if it is a near copy of the source, because only that
            // suggests that versions are being added.
            let is_counted =
                choice.settled == Settled::No || 2 * i64::from(overlap) >= self.sizes[page];
            if is_counted && !choice.is_source && saving > choice.saving {
                savings.push((page, saving));
            }
        }
        savings
    }

    /// What the site would save if `page` became a source.
    fn benefit(&self, page: usize, savings: &[(usize, i64)]) -> i64 {
        let gains = savings.iter().map(|&(other, saving)| saving - self.choices[other].saving);
        gains.sum::<i64>() - self.choices[page].saving - self.costs.tag - self.costs.file
    }

    fn open_existing(&mut self, reference: usize, counts: &mut [u32]) {
        let mut savings = self.pages_that_gain(self.choices.len() + reference, counts);
        savings.retain(|&(page, _)| {
            [Settled::No, Settled::WithReference(reference)].contains(&self.choices[page].settled)
        });
        self.open(GroupSource::Existing(reference), &savings);
    }

    /// Opens sources in the order of their benefit. A page's benefit can only fall as other sources
    /// are opened. So a benefit that was worked out earlier is an upper bound, and only the page
    /// with the highest bound has to be looked at again.
    fn open_best_sources(&mut self, counts: &mut [u32]) {
        let free = (0..self.choices.len()).into_par_iter();
        let free = free.filter(|&page| self.choices[page].settled == Settled::No);
        let bounds = free.map_init(
            || vec![0; self.sizes.len()],
            |counts, page| (self.benefit(page, &self.pages_that_gain(page, counts)), Reverse(page)),
        );
        let mut queue: BinaryHeap<_> = bounds.filter(|&(benefit, _)| benefit > 0).collect();
        while let Some((_, Reverse(page))) = queue.pop() {
            let savings = self.pages_that_gain(page, counts);
            let benefit = self.benefit(page, &savings);
            if benefit <= 0 {
                continue;
            }
            if queue.peek().is_some_and(|&(next, _)| next > benefit) {
                queue.push((benefit, Reverse(page)));
                continue;
            }
            self.choices[page] = Choice { is_source: true, ..Choice::NONE };
            self.open(GroupSource::Page(page), &savings);
        }
    }

    fn open(&mut self, source: GroupSource, savings: &[(usize, i64)]) {
        let mut expects_more = false;
        for &(page, saving) in savings {
            let choice = &mut self.choices[page];
            choice.group = Some(self.groups.len());
            choice.saving = saving;
            expects_more |= choice.settled != Settled::No;
        }
        self.groups.push(Group { source, members: Vec::new(), expects_more });
    }

    fn into_groups(mut self) -> Vec<Group> {
        for (page, choice) in self.choices.iter().enumerate() {
            if let (Some(group), Settled::No) = (choice.group, choice.settled) {
                let group = &mut self.groups[group];
                let source = match group.source {
                    GroupSource::Existing(reference) => self.choices.len() + reference,
                    GroupSource::Page(page) => page,
                };
                group.members.push(Member {
                    page,
                    is_near_copy: 2 * choice.saving >= self.sizes[page],
                    share_of_reference: (choice.saving as f64 / self.sizes[source] as f64).min(1.0),
                });
            }
        }
        self.groups
    }
}
