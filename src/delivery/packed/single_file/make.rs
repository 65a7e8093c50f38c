//! Makes a single file, step by step.

use std::io::Write;
use std::path::Path;

use sxhc_common::replace::replace_file;

use super::format::{self, RuntimeSettings};
use super::options::SingleFileOptions;
use super::report::SingleFileReport;
use super::restore::make_folder;
use super::select::Selection;
use super::survey::SiteScan;
use super::{limit, start};
use crate::bundle::{self, InputFile, Inputs, Tuning};
use crate::error::{Error, Result};
use crate::folder::project;
use crate::options::Progress;
use crate::paths::is_page;
use crate::site::original::OriginalSite;
use crate::site::stages::Stages;

/// Every page unpacks anew all that it loads, the model included, so the wait counts as on a network.
const TUNING: Tuning =
    Tuning { bundle_bytes: 24_000, entries_a_part: 1000, model_bytes: 16_000, ..Tuning::NETWORK };

pub(crate) fn make(
    site: &OriginalSite,
    out: &Path,
    options: &SingleFileOptions,
    stages: Stages,
) -> Result<SingleFileReport> {
    if !is_page(out) {
        return Err(Error::Usage(format!(
            "{} must end in .html, or browsers will not open it",
            out.display()
        )));
    }
    site.check_finished()?;
    if options.start.is_none() && project::check_is_site(site.root()).is_err() {
        let cause = "this looks like a project's root, and its sources would go into the file; \
                     name the folder that its generator writes, or confirm it with --start";
        return Err(Error::refused(site.root(), cause));
    }
    let selection = Selection::of(site, out, options)?;
    let start = start::find(&selection, options.start.as_deref())?;
    limit::check_early(&selection)?;
    let survey = SiteScan::of(&selection, start, stages)?;
    let root = survey.root();

    let contents = Contents::new(&selection, &survey, (start, survey.common_files(&root)), stages);
    let packed = bundle::pack(&contents, &TUNING, None)?;
    let settings = RuntimeSettings {
        start: selection.files[start].path.clone(),
        root,
        doctype: survey.doctype(),
        encoding: survey.encoding.name().into(),
        edit_tables: contents.tables.len(),
        empty_folders: selection.empty_folders.clone(),
        catalog: packed.catalog,
        runtime_checksum: format::runtime_checksum(),
    };
    let title = survey.files[start].found.title.as_deref().unwrap_or_default();
    let file = format::write(&settings, title, packed.bundles);
    let shares = Vec::from_iter(packed.stored_sizes.iter().map(|&size| size as u64));
    limit::check(&selection, file.len() as u64, &shares)?;
    out.parent().map_or(Ok(()), make_folder)?;
    replace_file(out, selection.permissions.as_ref(), |opened| opened.write_all(&file))?;

    Ok(SingleFileReport {
        start: settings.start,
        files: selection.files.len(),
        pages: survey.page_count(),
        original_bytes: survey.files.iter().map(|file| file.original_size).sum(),
        bytes: file.len() as u64,
        left_out: selection.left_out.clone(),
        outside: survey.outside(),
        warnings: [selection.warnings.clone(), survey.warnings()].concat(),
    })
}

/// What is packed: the selection's files, and after them the tables of edits.
struct Contents<'a> {
    selection: &'a Selection<'a>,
    tables: Vec<Vec<u8>>,
    files: Vec<InputFile>,
    stages: Stages<'a>,
}

impl<'a> Contents<'a> {
    /// The packer keeps together what any page needs, so one page may name it for all.
    fn new(
        selection: &'a Selection,
        survey: &SiteScan,
        (page, needs): (usize, Vec<usize>),
        stages: Stages<'a>,
    ) -> Self {
        let input = |path: &String, size| InputFile {
            path: path.clone(),
            size,
            is_page: is_page(path.as_ref()),
            label: 0,
            needs: Vec::new(),
        };
        let tables = survey.edits.tables();
        let users =
            selection.files.iter().zip(&survey.files).map(|(file, it)| input(&file.path, it.size));
        let own = tables.iter().map(|(path, table)| input(path, table.len() as u64));
        let mut files = Vec::from_iter(users.chain(own));
        let needs = needs.into_iter().filter(|&file| file != page);
        files[page].needs = needs.chain(selection.files.len()..files.len()).collect();
        Self {
            selection,
            tables: tables.into_iter().map(|(_, table)| table).collect(),
            files,
            stages,
        }
    }
}

impl Inputs for Contents<'_> {
    fn files(&self) -> &[InputFile] {
        &self.files
    }

    fn read(&self, file: usize) -> Result<Vec<u8>> {
        match file.checked_sub(self.selection.files.len()) {
            Some(table) => Ok(self.tables[table].clone()),
            None => self.selection.read(file),
        }
    }

    fn progress(&self, stage: &'static str, done: usize, total: usize) {
        self.stages.0(Progress { stage, done, total });
    }
}
