//! Writes an archive: scan, plan, code the blocks, and put the file in place.
//!
//! The index precedes the blocks in the archive, but is only known once they are coded, so the
//! blocks go to a nameless temporary file first. The archive gets its name only when it is complete
//! and on the disk, so a failed or killed run leaves an older archive whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::block_coder::{BlockCoder, SealedBlock};
use super::index::{Block, Index, IndexRecord, RecordKind};
use super::job::{LARGEST_WHOLE_FILE, PackJob};
use super::millau::{self, Dtds};
use super::options::{Backend, PackOptions, Transform};
use super::plan::plan;
use super::report::Packed;
use super::scan::{InputFile, InputTree, scan};
use super::summary::PackSummary;
use super::{container, needs, parallel};
use sxhc_common::error::{Error, Result};
use sxhc_common::replace::Unfinished;

/// Stores the folder or file `input` in the archive `output`.
///
/// An older archive or an empty file at `output` is replaced, and any other file is refused. The
/// same input and options give the same bytes. Work runs on the current rayon pool.
pub fn pack(input: &Path, output: &Path, options: &PackOptions) -> Result<Packed> {
    if output == "-" {
        return Err(Error::Usage("the archive must be a file; to name it -, write ./-".into()));
    }
    let given_dtd = options.dtd.as_deref().map(|path| read_dtd(path, options)).transpose()?;
    input.metadata().map_err(Error::io("read", input))?;
    let destination = destination(output)?;
    let scan = scan(input, &destination, options)?;
    let jobs = plan(&scan.files, options);

    let files = &scan.files;
    let names = files.iter().map(|file| String::from_utf8_lossy(&file.name).into_owned());
    let read = |name: &str| {
        let found = files.binary_search_by(|file| super::name::order(&file.name, name.as_bytes()));
        let file = Some(&files[found.ok()?]).filter(|file| file.size <= LARGEST_WHOLE_FILE)?;
        file.read(0..file.size).ok()
    };
    let dtds = Dtds::new(given_dtd, names.collect(), &read);
    let coder = BlockCoder { files, jobs: &jobs, options, dtds };

    let failed = |error| Error::io("write", output)(error);
    let folder = destination.parent().unwrap_or(&destination);
    let mut spool = BufWriter::new(tempfile::tempfile_in(folder).map_err(failed)?);
    let mut index =
        Index { records: records(&scan, &jobs, options.keep_times), blocks: Vec::new() };
    let mut summary = PackSummary::new(&scan, options.transform);
    let add_block = |job: &PackJob, SealedBlock { coded, payload_len, plain_xml }| {
        let start = index.blocks.last().map_or(0, Block::end);
        let reference = job.reference.filter(|_| coded.is_delta);
        let (len, text_len) = (job.len, job.len - coded.taken_out);
        let block = Block { start, len, text_len, payload_len, method: coded.method, reference };
        summary.add(job, &block, &plain_xml);
        index.blocks.push(block);
        spool.write_all(&coded.payload).map_err(failed)
    };
    let need = |job: &PackJob| needs::to_pack(job, options.backend);
    parallel::in_order(output, &jobs, need, |(), job| coder.sealed(job), add_block)?;
    let archive_bytes =
        put_in_place(&destination, &index, options.backend, spool).map_err(failed)?;
    Ok(summary.finish(archive_bytes))
}

fn read_dtd(path: &Path, options: &PackOptions) -> Result<Vec<u8>> {
    if !matches!(options.transform, Transform::Auto | Transform::Millau) {
        return Err(Error::Usage("a DTD works only with the transform auto or millau".into()));
    }
    let mut dtd = Vec::new();
    let limited = File::open(path).map(|file| file.take(LARGEST_WHOLE_FILE));
    limited.and_then(|mut file| io::copy(&mut file, &mut dtd)).map_err(Error::io("read", path))?;
    millau::check_dtd(&dtd).map_err(|cause| Error::invalid(path, cause))?;
    Ok(dtd)
}

/// Returns the canonical path of the archive, and creates the archive's folder if that is missing.
fn destination(output: &Path) -> Result<PathBuf> {
    let names_folder = output.to_string_lossy().ends_with(std::path::is_separator);
    match (output.canonicalize(), output.file_name()) {
        (Ok(path), _) if path.is_file() => refuse_unless_archive(output).map(|()| path),
        (Err(_), Some(name)) if !names_folder && !output.is_symlink() => {
            let folder = Path::new(".").join(output.parent().unwrap_or(Path::new("")));
            let folder = fs::create_dir_all(&folder).and_then(|()| folder.canonicalize());
            Ok(folder.map_err(Error::io("write", output))?.join(name))
        }
        _ => Err(Error::refused(output, "not a regular file; name a file for the archive")),
    }
}

fn refuse_unless_archive(path: &Path) -> Result<()> {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(4).read_to_end(&mut start));
    read.map_err(Error::io("read", path))?;
    if start.is_empty() || start == container::MAGIC {
        return Ok(());
    }
    Err(Error::refused(path, "not an sxhc archive, so it is not replaced; choose another name"))
}

/// Lists the index's records: first the stored files in the order of the stream, then the
/// duplicates and empty files, then the links and folders.
fn records(scan: &InputTree, jobs: &[PackJob], keeps_times: bool) -> Vec<IndexRecord> {
    let files = &scan.files;
    let first_parts = jobs.iter().flat_map(|job| &job.parts).filter(|(_, part)| part.start == 0);
    let unstored = (0..files.len()).filter(|&n| files[n].size == 0 || files[n].original.is_some());
    let mut starts = vec![0; files.len()];
    let mut end = 0;
    let records = first_parts.map(|(file, _)| *file).chain(unstored).map(|number| {
        let InputFile { ref name, size, executable, original, modified, .. } = files[number];
        starts[number] = original.map_or(end, |original| starts[original]);
        end = end.max(starts[number] + size);
        let content = starts[number]..starts[number] + size;
        IndexRecord {
            name: name.clone(),
            kind: RecordKind::File { content, executable },
            modified: keeps_times.then_some(modified),
        }
    });
    records.chain(scan.links_and_folders.iter().cloned()).collect()
}

/// Returns the size of the archive.
fn put_in_place(
    path: &Path,
    index: &Index,
    backend: Backend,
    spool: BufWriter<File>,
) -> io::Result<u64> {
    let mut blocks = spool.into_inner()?;
    blocks.rewind()?;
    let mut archive = Unfinished::file(path, false)?;
    container::write(&mut archive.content, index, backend, &mut blocks)?;
    if let Ok(older) = path.metadata() {
        archive.content.set_permissions(older.permissions())?;
    }
    archive.content.sync_all()?;
    let len = archive.content.metadata()?.len();
    archive.replace()?;
    Ok(len)
}
