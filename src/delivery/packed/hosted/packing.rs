//! Hands the packer every file that does not stay on the host.

use std::collections::BTreeSet;

use super::description::Label;
use super::earlier::Earlier;
use super::labels::label_of;
use super::staying::Staying;
use crate::bundle::{BundleName, InputFile, Packed, Tuning, pack};
use crate::delivery::packed::inputs::{SiteInputs, Source};
use crate::error::Result;
use crate::host::answer::Sending;
use crate::page::Urgency;
use crate::site::Site;

/// The packer's settings for a site with entry pages. Those pages make up most of the folder's
/// files and bytes, so smaller bundles and smaller parts of the index hardly enlarge the folder,
/// and a visitor loads less for each page. For the same reason, no page is stored as a difference
/// from a far longer one, such as the print view of a whole book.
const WITH_ENTRY_PAGES: Tuning = Tuning {
    bundle_bytes: 4000,
    entries_a_part: 200,
    least_saving_divisor: 3,
    separates_needs: true,
    ..Tuning::NETWORK
};

pub(super) struct PackedSite {
    pub(super) packed: Packed,
    pub(super) labels: Vec<Label>,
    /// The numbers of the packed files, ascending.
    pub(super) numbers: Vec<usize>,
    inputs: Vec<InputFile>,
}

impl PackedSite {
    pub(super) fn of(
        site: &Site,
        staying: &Staying,
        sending: &Sending,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let numbers =
            Vec::from_iter((0..staying.len()).filter(|&number| staying[number].is_none()));
        let own_labels =
            site.stages.run("labelling", &numbers, |&it| Ok(label_of(site, sending, it)))?;
        // The labels are sorted, so that a new file seldom changes their numbers in the index.
        let labels = Vec::from_iter(BTreeSet::from_iter(&own_labels).into_iter().cloned());

        let earlier = Earlier::find(site, warnings)?;
        let mut inputs = SiteInputs::new(site.inventory, site.stages);
        inputs.earlier_output = earlier.output.as_ref().map(|output| output as _);
        for (&number, label) in numbers.iter().zip(&own_labels) {
            let file = &site.inventory.files[number];
            let source = match earlier.is_source_of(site, file.path) {
                true => Source::EarlierOutput(number),
                false => Source::Site(number),
            };
            let input = inputs.add(file.name.clone(), source);
            input.label = labels.partition_point(|other| other < label);
            if input.is_page {
                let needs = site.inventory.needs(number, Urgency::BlocksPaint);
                input
                    .needs
                    .extend(needs.iter().filter_map(|need| numbers.binary_search(need).ok()));
            }
        }
        let tuning =
            if site.settings.has_entry_pages() { WITH_ENTRY_PAGES } else { Tuning::NETWORK };
        let packed = pack(&inputs, &tuning, earlier.layout.as_ref())?;
        Ok(Self { packed, labels, numbers, inputs: inputs.files })
    }

    pub(super) fn holds(&self, number: usize) -> bool {
        self.numbers.binary_search(&number).is_ok()
    }

    /// The bundles that are needed to read the file `number`, including its part of the index.
    pub(super) fn bundles_of(&self, number: usize) -> Vec<BundleName> {
        let input = self.numbers.binary_search(&number);
        input.map(|input| self.packed.bundles_to_read(input, &[])).unwrap_or_default()
    }

    /// The bundles that are needed to read the page `number` and the files that block its first
    /// paint.
    pub(super) fn bundles_to_paint(&self, number: usize) -> Vec<BundleName> {
        let input = self.numbers.binary_search(&number);
        input
            .map(|input| self.packed.bundles_to_read(input, &self.inputs[input].needs))
            .unwrap_or_default()
    }
}
