//! Hands the inventory's files to the packer.

use std::borrow::Cow;

use crate::bundle::{EarlierOutput, InputFile, Inputs};
use crate::error::Result;
use crate::options::Progress;
use crate::paths::is_page;
use crate::site::inventory::Inventory;
use crate::site::stages::Stages;

pub(super) struct SiteInputs<'a> {
    inventory: &'a Inventory<'a>,
    stages: Stages<'a>,
    pub(super) files: Vec<InputFile>,
    /// Where each of `files` comes from, in the same order.
    sources: Vec<Source>,
    /// The bundles of the last build, whose contents need not be coded again.
    pub(super) earlier_output: Option<&'a EarlierOutput<'a>>,
}

pub(super) enum Source {
    /// The inventory's file with this number.
    Site(usize),
    /// The inventory's file with this number, if the inventory reads that file from the earlier
    /// output.
    EarlierOutput(usize),
    /// A file that the build adds.
    Added(Vec<u8>),
}

impl<'a> SiteInputs<'a> {
    pub(super) fn new(inventory: &'a Inventory, stages: Stages<'a>) -> Self {
        Self { inventory, stages, files: Vec::new(), sources: Vec::new(), earlier_output: None }
    }

    /// The file is packed under `path`. The caller may then give it a label and needs.
    pub(super) fn add(&mut self, path: String, source: Source) -> &mut InputFile {
        let size = match &source {
            Source::Site(number) | Source::EarlierOutput(number) => {
                self.inventory.files[*number].size()
            }
            Source::Added(bytes) => bytes.len() as u64,
        };
        let is_page = is_page(path.as_ref());
        self.sources.push(source);
        self.files.push_mut(InputFile { path, size, is_page, label: 0, needs: Vec::new() })
    }
}

impl Inputs for SiteInputs<'_> {
    fn files(&self) -> &[InputFile] {
        &self.files
    }

    fn read(&self, file: usize) -> Result<Vec<u8>> {
        match &self.sources[file] {
            Source::Site(number) | Source::EarlierOutput(number) => {
                self.inventory.bytes(*number).map(Cow::into_owned)
            }
            Source::Added(bytes) => Ok(bytes.clone()),
        }
    }

    fn earlier_output(&self) -> Option<&EarlierOutput<'_>> {
        self.earlier_output.map(|output| output as _)
    }

    fn is_from_earlier_output(&self, file: usize) -> bool {
        matches!(self.sources[file], Source::EarlierOutput(_))
    }

    fn progress(&self, stage: &'static str, done: usize, total: usize) {
        self.stages.0(Progress { stage, done, total });
    }
}
