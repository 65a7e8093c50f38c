//! Makes a single file: chooses and scans the site's files, packs them, and writes the result.

use std::path::Path;

use super::format::{self, RuntimeSettings};
use super::options::SingleFileOptions;
use super::outside::{Copies, Embedder, Network};
use super::report::{EmbeddedFile, SingleFileReport};
use super::runtime::{Runtime, tuning_for};
use super::select::Selection;
use super::survey::SiteScan;
use super::{edits, limit, start, text, troubles};
use crate::bundle;
use crate::delivery::packed::inputs::{SiteInputs, Source};
use crate::error::{Error, Result};
use crate::folder::project;
use crate::paths::is_page;
use crate::settings::Settings;
use crate::site::inventory::{Inventory, Kind};
use crate::site::opened::OpenedSite;
use crate::site::plan::check_max_size;
use crate::site::stages::Stages;
use crate::site::write_one_file;
use crate::units::count;

const MOST_BROWSER_ROUNDS: usize = 4;

struct Plan {
    file: Vec<u8>,
    /// The bytes of the single file that each of the selection's files takes.
    shares: Vec<u64>,
}

pub(crate) fn make(
    OpenedSite { original, host, .. }: &OpenedSite,
    out: &Path,
    (options, settings): (&SingleFileOptions, &Settings),
    network: Option<&dyn Network>,
    stages: Stages,
) -> Result<SingleFileReport> {
    check_paths(original.root(), out, options)?;
    let mut inventory = Inventory::new(original, host, settings, None);
    let selection = Selection::of(&inventory, out, options, stages)?;
    let start = start::find(&selection, original.root(), options.start.as_deref())?;
    let not_found = start::not_found(&selection, original.root(), options.not_found.as_deref())?;
    limit::check_early(&inventory, &selection)?;

    let encoding = text::fallback_encoding(&inventory.bytes(selection.files[start].number)?);
    inventory.find_script_edits(Box::new(move |record, bytes| {
        text::decode(bytes, record.kind == Kind::Page, encoding).into_owned()
    }));
    let scan = SiteScan::of(&inventory, &selection, encoding, options.base_url.as_deref(), stages)?;

    let mut warnings = [&*selection.warnings, &scan.warnings, &troubles::warnings(&scan)].concat();

    let pack = |copies: &Copies| plan(&scan, (start, not_found.clone()), copies, stages);
    let mut embedder = network.map(Embedder::new);
    let Plan { file, shares } = match &mut embedder {
        Some(embedder) => plan_with_outside(&scan, start, embedder, &pack, &mut warnings, stages)?,
        None => pack(&Copies::new())?,
    };
    let (root, size) = (original.root(), file.len() as u64);
    let files = || selection.files.iter().map(|it| it.path.clone()).zip(shares.iter().copied());
    limit::check(root, size, files())?;
    check_max_size(root, settings, ("the single file", size), files())?;
    if !options.dry_run {
        write_one_file(out, inventory.audiences.permissions().as_ref(), &file)?;
    }

    Ok(SingleFileReport {
        written: !options.dry_run,
        start: selection.files[start].path.clone(),
        not_found,
        base_url: scan.public_address.as_ref().map(|it| it.url.to_string()),
        base_url_source: scan.public_address.as_ref().map(|it| it.source),
        files: selection.files.len(),
        pages: scan.page_count(),
        original_bytes: scan.records().map(|record| record.original_size()).sum(),
        bytes: size,
        left_out: selection.left_out.clone(),
        outside: scan.outside(embedder.as_ref()),
        embedded: (embedder.iter().flat_map(|it| &it.copies))
            .map(|(url, copy)| EmbeddedFile {
                url: url.to_string(),
                bytes: copy.bytes.len() as u64,
            })
            .collect(),
        warnings,
    })
}

/// A script of another host reveals the files that it loads only once it runs. So the single file is
/// opened in a browser, and packed again for as long as its pages ask for new files.
fn plan_with_outside(
    scan: &SiteScan,
    start: usize,
    embedder: &mut Embedder,
    pack: &dyn Fn(&Copies) -> Result<Plan>,
    warnings: &mut Vec<String>,
    stages: Stages,
) -> Result<Plan> {
    embedder.take_named(scan, stages)?;
    let pages = scan.pages_to_watch(&scan.selection.files[start].path);
    let mut plan = pack(&embedder.copies)?;
    for _ in (0..MOST_BROWSER_ROUNDS).filter(|_| !pages.is_empty()) {
        match embedder.take_requested(&plan.file, &pages, stages) {
            Ok(true) => plan = pack(&embedder.copies)?,
            Ok(false) => break,
            Err(error) if is_interruption(&error) => return Err(error),
            Err(error) => {
                warnings.push(format!(
                    "the files that only a running script asks for were not looked for: {error}"
                ));
                break;
            }
        }
    }
    if !embedder.failures.is_empty() {
        let failed = count(embedder.failures.len());
        warnings.push(format!(
            "{failed} of the outside files could not be stored, and will need the network"
        ));
    }
    Ok(plan)
}

fn check_paths(root: &Path, out: &Path, options: &SingleFileOptions) -> Result<()> {
    if !is_page(out) {
        let name = out.display();
        return Err(Error::Usage(format!(
            "{name} must end in .html, or browsers will not open it"
        )));
    }
    if options.start.is_none() && project::check_is_site(root).is_err() {
        let cause = "this looks like a project's root, and its sources would go into the file; \
                     name the folder that its generator writes, or confirm it with --start";
        return Err(Error::refused(root, cause));
    }
    Ok(())
}

fn is_interruption(error: &Error) -> bool {
    matches!(error, Error::Io { source, .. } if source.kind() == std::io::ErrorKind::Interrupted)
}

/// Packs the selection's files, the copies of outside files and the tables of script edits, in that
/// order. `start` is the first page's place in the selection.
fn plan(
    scan: &SiteScan,
    (start, not_found): (usize, Option<String>),
    copies: &Copies,
    stages: Stages,
) -> Result<Plan> {
    let (inventory, selection) = (scan.inventory, scan.selection);
    let mut inputs = SiteInputs::new(inventory, stages);
    for file in &selection.files {
        inputs.add(file.path.clone(), Source::Site(file.number));
    }
    for copy in copies.values() {
        inputs.add(copy.stored.path.clone(), Source::Added(copy.bytes.clone()));
    }
    let first_table = inputs.files.len();
    let scripts = scan.contents().flat_map(|(_, content)| &content.scripts);
    let scripts = scripts.chain(copies.values().filter_map(|copy| copy.script.as_ref()));
    for (path, table) in edits::tables(scripts.filter_map(|script| script.edits.as_ref())) {
        inputs.add(path, Source::Added(table));
    }
    let tables = first_table..inputs.files.len();
    // The packer stores together the files that pages need. Naming the common files as needs of the
    // first page is enough to bring them together.
    let common = scan.common_files().into_iter().filter(|&file| file != start);
    inputs.files[start].needs = common.chain(tables.clone()).collect();

    let tuning = tuning_for(scan.page_count());
    let packed = bundle::pack(&inputs, &tuning, None)?;
    let runtime = Runtime::new(&tuning, &packed.bundles);
    let settings = RuntimeSettings {
        start: selection.files[start].path.clone(),
        root: scan.root.clone(),
        doctype: scan.doctype.clone(),
        encoding: scan.encoding.name().into(),
        edit_tables: tables.len(),
        empty_folders: selection.empty_folders.clone(),
        catalog: packed.catalog,
        runtime_checksum: runtime.checksum(),
        not_found,
        base_url: scan.public_address.as_ref().map(|it| it.url.to_string()),
        outside: copies.iter().map(|(url, copy)| (url.to_string(), copy.stored.clone())).collect(),
    };
    let title = &inventory.content(selection.files[start].number).title;
    Ok(Plan {
        file: format::write(&settings, title, packed.bundles, &runtime),
        shares: packed.stored_sizes.iter().map(|&size| size as u64).collect(),
    })
}
