//! Gives pages that resemble each other a reference: the text of one page, after which all of them
//! are coded, so that they can copy from it.
//!
//! Groups of pages are proposed by comparing fingerprints, and confirmed by really coding them.

use std::borrow::Cow;

use rayon::prelude::*;

use super::model::Model;
use sxhc_common::template::{
    Fingerprints, Group, GroupSource, Member, ReferenceCosts, Settled, find_groups,
};

/// What a reference costs each page that loads it.
const TAG_BYTES: i64 = 45;
/// What one more file is taken to cost. Its wrapping is short, but hosts limit the number of files.
const FILE_BYTES: i64 = 200;
/// About how many bytes a stream takes for the amount of text that one fingerprint stands for.
const BYTES_A_FINGERPRINT: i64 = 6;

/// The least that a page must save by a reference, as a fraction of the reference's length: 24
/// stands for 1/24. Without this limit, a visitor would load a long text for the sake of a few
/// lines.
#[derive(Clone, Copy)]
pub struct LeastSaving(i64);

impl LeastSaving {
    /// For visitors who read a few pages. A chapter then does not load the whole book's print view.
    pub const HIGH: Self = Self(24);
    pub const LOW: Self = Self(256);
}

/// A stream that is read after the shared file and its template, and before a page's.
#[derive(Clone)]
pub struct Reference {
    pub template: Option<usize>,
    pub stream: String,
}

/// What was decided for a page.
#[derive(Clone, Default)]
pub struct Assignment {
    /// An index into `References::all`.
    pub reference: Option<usize>,
    /// The page's stream, if choosing the reference has already produced it.
    pub stream: Option<String>,
}

#[derive(Default)]
pub struct References {
    /// The existing references, followed by the new ones.
    pub all: Vec<Reference>,
    /// The decision for each page.
    pub assignments: Vec<Assignment>,
}

/// A site's pages, which need not fit in memory all at once.
pub trait PageTexts: Sync {
    type Error: Send;

    fn text(&self, page: usize) -> Result<Cow<'_, [u8]>, Self::Error>;
}

/// Chooses references for the pages that are not settled, among `existing` and new ones.
pub fn choose_references<T: PageTexts>(
    model: &Model,
    existing: Vec<Reference>,
    pages: Vec<(Fingerprints, Settled)>,
    texts: &T,
    least_saving: LeastSaving,
) -> Result<References, T::Error> {
    let settled = pages.iter().map(|(_, settled)| match *settled {
        Settled::WithReference(index) => Assignment { reference: Some(index), stream: None },
        Settled::WithoutReference | Settled::No => Assignment::default(),
    });
    let mut references = References { all: existing, assignments: settled.collect() };
    let groups = propose_groups(model, &references.all, pages, least_saving);
    let trial = Trial { model, existing: &references.all, texts, least_saving };
    let outcomes = groups.par_iter().with_max_len(1).map(|group| trial.try_group(group));
    for (group, outcome) in groups.iter().zip(outcomes.collect::<Result<Vec<_>, _>>()?) {
        references.record(group.source, outcome);
    }
    Ok(references)
}

fn propose_groups(
    model: &Model,
    existing: &[Reference],
    mut pages: Vec<(Fingerprints, Settled)>,
    least_saving: LeastSaving,
) -> Vec<Group> {
    // Text that the shared file holds costs almost nothing with or without a reference, so that
    // text must not make two pages look alike.
    let shared = Fingerprints::of(model.base.shared_text());
    pages.par_iter_mut().for_each(|(prints, _)| prints.remove_all(&shared));
    let sketch = |reference: &Reference| {
        let text = model.coder(reference.template).decode_page(reference.stream.as_bytes());
        let mut prints = Fingerprints::of(&text.unwrap_or_default());
        prints.remove_all(&shared);
        prints
    };
    let existing: Vec<_> = existing.par_iter().map(sketch).collect();
    let pages: Vec<_> = pages.iter().map(|(prints, settled)| (prints, *settled)).collect();
    let costs = ReferenceCosts {
        tag: TAG_BYTES / BYTES_A_FINGERPRINT,
        file: FILE_BYTES / BYTES_A_FINGERPRINT,
        least_saving_divisor: least_saving.0,
    };
    let mut groups = find_groups(&pages, &existing, costs);
    groups.retain(|group| group.expects_more || !group.members.is_empty());
    groups
}

/// A page's streams with and without the reference. A stream is `None` if it was not needed, or if
/// the page is too large to be coded in that way.
struct TriedPage {
    page: usize,
    alone: Option<String>,
    /// The stream after the reference, if using the reference pays.
    after_reference: Option<String>,
    saving: i64,
}

#[derive(Default)]
struct Outcome {
    /// `None` if the group saves less than its reference costs.
    reference: Option<Reference>,
    pages: Vec<TriedPage>,
}

impl References {
    fn record(&mut self, source: GroupSource, outcome: Outcome) {
        let index = match (source, outcome.reference) {
            (_, None) => None,
            (GroupSource::Existing(index), Some(_)) => Some(index),
            (GroupSource::Page(_), Some(reference)) => {
                self.all.push(reference);
                Some(self.all.len() - 1)
            }
        };
        for tried in outcome.pages {
            self.assignments[tried.page] = match (index, tried.after_reference) {
                (Some(_), Some(stream)) => Assignment { reference: index, stream: Some(stream) },
                _ => Assignment { reference: None, stream: tried.alone },
            };
        }
    }
}

struct Trial<'a, T> {
    model: &'a Model,
    existing: &'a [Reference],
    texts: &'a T,
    least_saving: LeastSaving,
}

impl<T: PageTexts> Trial<'_, T> {
    fn try_group(&self, group: &Group) -> Result<Outcome, T::Error> {
        match group.source {
            GroupSource::Existing(index) => {
                let reference = &self.existing[index];
                let pages = self.try_members(group, reference)?;
                Ok(Outcome { reference: Some(reference.clone()), pages })
            }
            GroupSource::Page(source) => self.try_new_reference(group, source),
        }
    }

    fn try_new_reference(&self, group: &Group, source: usize) -> Result<Outcome, T::Error> {
        let text = self.texts.text(source)?;
        let (template, coder) = self.model.coder_for(&text);
        let Ok(alone) = coder.encode_page(&text) else { return Ok(Outcome::default()) };
        let Ok(rest) = coder.encode_after(Some(alone.as_bytes()), &text) else {
            return Ok(Outcome::default());
        };
        let reference = Reference { template, stream: alone.clone() };
        let mut pages = self.try_members(group, &reference)?;
        let saving = -(rest.len() as i64) - TAG_BYTES - FILE_BYTES;
        pages.push(TriedPage {
            page: source,
            alone: Some(alone),
            after_reference: Some(rest),
            saving,
        });
        let pays = pages.iter().map(|tried| tried.saving).sum::<i64>() > 0;
        Ok(Outcome { reference: (pays || group.expects_more).then_some(reference), pages })
    }

    fn try_members(
        &self,
        group: &Group,
        reference: &Reference,
    ) -> Result<Vec<TriedPage>, T::Error> {
        group.members.par_iter().map(|&member| self.try_member(member, reference)).collect()
    }

    fn try_member(&self, member: Member, reference: &Reference) -> Result<TriedPage, T::Error> {
        let mut tried =
            TriedPage { page: member.page, alone: None, after_reference: None, saving: 0 };
        let text = self.texts.text(member.page)?;
        let coder = self.model.coder(reference.template);
        let Ok(stream) = coder.encode_after(Some(reference.stream.as_bytes()), &text) else {
            return Ok(tried);
        };
        let cost =
            stream.len() as i64 + TAG_BYTES + reference.stream.len() as i64 / self.least_saving.0;
        // For a near copy of the reference, the size without the reference is estimated as its
        // share of the reference's stream, which saves coding the page a second time.
        let guess = (reference.stream.len() as f64 * member.share_of_reference) as i64;
        let saving = if member.is_near_copy && guess > 2 * cost {
            guess - cost
        } else {
            tried.alone = self.model.coder_for(&text).1.encode_page(&text).ok();
            tried.alone.as_ref().map_or(0, |alone| alone.len() as i64 - cost)
        };
        if saving > 0 {
            tried.after_reference = Some(stream);
            tried.saving = saving;
        }
        Ok(tried)
    }
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use super::*;
    use crate::payload::site::{Sample, train};
    use sxhc_common::template::prose;

    impl PageTexts for Vec<String> {
        type Error = Infallible;

        fn text(&self, page: usize) -> Result<Cow<'_, [u8]>, Infallible> {
            Ok(self[page].as_bytes().into())
        }
    }

    /// Each page's reference. Every stream that was made on the way must give its page back.
    fn references_of(texts: Vec<String>) -> Vec<Option<usize>> {
        let sample = [prose(100, 2000), prose(101, 2000)];
        let model = train(&Sample::of(&sample)).unwrap();
        let pages = texts.iter().map(|text| (Fingerprints::of(text.as_bytes()), Settled::No));
        let Ok(chosen) =
            choose_references(&model, Vec::new(), pages.collect(), &texts, LeastSaving::LOW);
        for (text, assignment) in texts.iter().zip(&chosen.assignments) {
            let before = assignment.reference.map(|index| chosen.all[index].stream.as_bytes());
            if let Some(stream) = &assignment.stream {
                let decoded = model.base.decode_after(before, stream.as_bytes());
                assert_eq!(decoded.unwrap(), text.as_bytes());
            }
        }
        chosen.assignments.iter().map(|assignment| assignment.reference).collect()
    }

    #[test]
    fn versions_keep_to_each_other_though_all_pages_have_something_in_common() {
        let page = |index: u64| [prose(0, 500), prose(1 + index / 3, 400), prose(50 + index, 9)];
        let found = references_of((0..12).map(|index| page(index).concat()).collect());
        let mut groups = Vec::new();
        for versions in found.chunks(3) {
            assert!(versions[0].is_some() && !groups.contains(&versions[0]));
            assert_eq!(versions, [versions[0]; 3]);
            groups.push(versions[0]);
        }
    }

    #[test]
    fn hundreds_of_equal_pages_make_one_group() {
        assert_eq!(references_of(vec![prose(1, 500); 300]), [Some(0); 300]);
    }

    #[test]
    fn a_few_common_lines_are_not_worth_a_reference() {
        let page = |seed: u64| [prose(0, 30), prose(seed, 500)].concat();
        assert_eq!(references_of(vec![page(1), page(2), String::new()]), [None; 3]);
    }

    #[test]
    fn a_short_page_is_not_made_to_load_a_very_long_one() {
        let book = prose(1, 60_000);
        let found = references_of(vec![book.clone(), book, prose(1, 100)]);
        assert_eq!(found, [Some(0), Some(0), None]);
    }
}
