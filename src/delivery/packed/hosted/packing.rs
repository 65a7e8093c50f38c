//! Hands the files that do not stay to the packer.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::description::Label;
use super::files::SiteFiles;
use super::labels::label_of;
use super::model_file;
use super::outline::Outline;
use super::staying::Staying;
use crate::bundle::{BundleName, InputFile, Inputs, Packed, Tuning, pack};
use crate::error::Result;
use crate::host::answer::Sending;
use crate::options::Progress;

pub(super) struct PackedSite {
    pub(super) packed: Packed,
    pub(super) labels: Vec<Label>,
    /// The numbers of the packed files, ascending.
    pub(super) numbers: Vec<usize>,
    inputs: Vec<InputFile>,
}

struct SiteInputs<'a> {
    files: &'a SiteFiles<'a>,
    numbers: &'a [usize],
    inputs: &'a [InputFile],
}

impl Inputs for SiteInputs<'_> {
    fn files(&self) -> &[InputFile] {
        self.inputs
    }

    fn read(&self, input: usize) -> Result<Vec<u8>> {
        self.files.bytes(self.numbers[input]).map(Cow::into_owned)
    }

    fn progress(&self, stage: &'static str, done: usize, total: usize) {
        self.files.site.stages.0(Progress { stage, done, total });
    }
}

impl PackedSite {
    pub(super) fn of(
        files: &SiteFiles,
        outlines: &[Option<Outline>],
        staying: &Staying,
        sending: &Sending,
    ) -> Result<Self> {
        let site = files.site;
        let numbers =
            Vec::from_iter((0..staying.len()).filter(|&number| staying[number].is_none()));
        let own_labels = site
            .stages
            .run("labelling", &numbers, |&it| Ok(label_of(site, sending, &files.all[it])))?;
        // Sorted, so that a new file seldom changes the numbers in the index.
        let labels = Vec::from_iter(BTreeSet::from_iter(&own_labels).into_iter().cloned());

        let describe = |(&number, label): (&usize, &Label)| {
            let file = &files.all[number];
            let needs = outlines[number].iter().flat_map(|outline| &outline.needs);
            InputFile {
                path: file.name.clone(),
                size: file.size(),
                is_page: file.page.is_some(),
                label: labels.partition_point(|other| other < label),
                needs: needs.filter_map(|need| numbers.binary_search(need).ok()).collect(),
            }
        };
        let inputs = Vec::from_iter(numbers.iter().zip(&own_labels).map(describe));
        let earlier = site.settings.model.as_deref().map(model_file::load).transpose()?.flatten();
        let source = SiteInputs { files, numbers: &numbers, inputs: &inputs };
        let packed = pack(&source, &Tuning::NETWORK, earlier.as_ref())?;
        Ok(Self { packed, labels, numbers, inputs })
    }

    /// The bundles of a file itself, with its part of the index.
    pub(super) fn bundles_of(&self, number: usize) -> Vec<BundleName> {
        let input = self.numbers.binary_search(&number);
        input.map(|input| self.packed.bundles_to_read(input, &[])).unwrap_or_default()
    }

    /// Those, and the bundles of what a page waits for before it paints.
    pub(super) fn bundles_to_paint(&self, number: usize) -> Vec<BundleName> {
        let input = self.numbers.binary_search(&number);
        input
            .map(|input| self.packed.bundles_to_read(input, &self.inputs[input].needs))
            .unwrap_or_default()
    }
}
