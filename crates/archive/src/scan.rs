//! The first pass of `pack`: finds what is to be stored, and which files are alike or identical.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use filetime::FileTime;
use rayon::prelude::*;
use walkdir::WalkDir;

use super::class::{FileClass, classify, looks_compressed};
use super::index::{IndexRecord, MOST_BYTES, MOST_ENTRIES, RecordKind};
use super::name;
use super::options::{Layout, PackOptions, Transform};
use super::report::Problem;
use super::shortage::short_of_memory;
use super::times;
use sxhc_common::error::{Error, Result};
use sxhc_common::memory;
use sxhc_common::template::{Density, Profile, ProfileWriter, Sketch, find_identical};

/// Files are read in pieces of this size. A file's class and sketch are taken from its first piece.
const PIECE: u64 = 1 << 20;
/// The memory that one file takes, with its names, its sketch, and its entries in the plan and the
/// index.
const MEMORY_FOR_A_FILE: usize = 1536;

pub(super) struct InputFile {
    pub(super) name: Vec<u8>,
    pub(super) path: PathBuf,
    pub(super) size: u64,
    pub(super) executable: bool,
    pub(super) class: FileClass,
    pub(super) sketch: Option<Box<Sketch>>,
    /// If this file is a duplicate, the index of the first file with the same bytes.
    pub(super) original: Option<usize>,
    pub(super) modified: FileTime,
    pub(super) profile: Profile,
}

#[derive(Default)]
pub(super) struct InputTree {
    /// The files, in the order of their names.
    pub(super) files: Vec<InputFile>,
    pub(super) links_and_folders: Vec<IndexRecord>,
    pub(super) skipped: Vec<Problem>,
}

/// `output` is the canonical path of the archive. If an older archive lies there, it is left out.
pub(super) fn scan(input: &Path, output: &Path, options: &PackOptions) -> Result<InputTree> {
    let mut scan = InputTree::default();
    let files = walk(input, output, options, &mut scan)?;
    let density = density(&files, options).map_err(short_of_memory(input))?;
    let examined = files.into_par_iter().map(|(name, path)| {
        examine(name, &path, options, density).map_err(Error::io("read", &path))
    });
    scan.files = examined.collect::<Result<_>>()?;
    let firsts = find_identical(scan.files.iter().map(|file| &file.profile));
    for (number, first) in firsts.into_iter().enumerate() {
        let file = &scan.files[number];
        if first != number && file.size > 0 && are_identical(&scan.files[first], file)? {
            scan.files[number].original = Some(first);
        }
    }
    Ok(scan)
}

/// Chooses how densely to take fingerprints. Fails unless there is enough memory to examine and
/// compare the files.
fn density(
    files: &[(Vec<u8>, PathBuf)],
    options: &PackOptions,
) -> std::result::Result<Density, memory::Shortage> {
    const MEMORY_FOR_A_FINGERPRINT: u64 = 32;
    let size = |(_, path): &(_, PathBuf)| path.metadata().map_or(0, |metadata| metadata.len());
    let total = if options.finds_repeats() {
        files.iter().map(size).fold(0, u64::saturating_add)
    } else {
        0
    };
    // Only large overlaps matter here, so a quarter of the fingerprints that bundles take is
    // enough.
    let density = Density::for_total(if total > 0 { total.saturating_mul(4) } else { u64::MAX });
    let fingerprints = (total / density.spacing() * MEMORY_FOR_A_FINGERPRINT) as usize;
    let pieces = 2 * PIECE as usize * rayon::current_num_threads();
    memory::require(files.len() * MEMORY_FOR_A_FILE + fingerprints + pieces).map(|()| density)
}

/// Returns the names and paths of the regular files. Links, folders and skipped entries are added
/// to `scan`.
fn walk(
    input: &Path,
    output: &Path,
    options: &PackOptions,
    scan: &mut InputTree,
) -> Result<Vec<(Vec<u8>, PathBuf)>> {
    let root = input.canonicalize().map_err(Error::io("read", input))?;
    if !root.is_dir() {
        return match input.file_name() {
            _ if root == output => {
                Err(Error::refused(input, "the archive would replace its input"))
            }
            Some(name) if root.is_file() => {
                Ok(vec![(name::from_path(name.as_ref()), input.into())])
            }
            _ => Err(Error::invalid(input, "neither a file nor a folder")),
        };
    }
    let own_path = output.strip_prefix(&root).ok();
    let (mut files, mut name_bytes) = (Vec::new(), 0);
    for found in WalkDir::new(input).min_depth(1).sort_by_file_name() {
        let found = found.map_err(|error| {
            let path = error.path().unwrap_or(input).to_owned();
            Error::io("read", &path)(error.into_io_error().unwrap_or(io::ErrorKind::Other.into()))
        })?;
        let (path, kind) = (found.path(), found.file_type());
        let relative = path.strip_prefix(input).unwrap_or(path);
        if [own_path, options.leave_out.as_deref()].contains(&Some(relative)) {
            continue;
        }
        if !(kind.is_file() || kind.is_dir() || kind.is_symlink()) {
            let cause = "not a file, folder or link".into();
            scan.skipped.push(Problem { path: relative.into(), cause });
            continue;
        }
        let name = name::from_path(relative);
        // A folder's record is dropped once something is found inside it, unless the folder's time
        // must be kept.
        scan.links_and_folders
            .pop_if(|last| !options.keep_times && name::is_inside(&name, &last.name));
        let count = files.len() + scan.links_and_folders.len();
        if count.is_power_of_two() {
            memory::require(count * MEMORY_FOR_A_FILE + 4 * name_bytes)
                .map_err(short_of_memory(input))?;
        }
        name_bytes += name.len();
        if count == MOST_ENTRIES || name_bytes > MOST_BYTES {
            let cause = "an archive holds at most 2,000,000 entries and 256 MiB of names";
            return Err(Error::invalid(input, cause));
        } else if name.len() > name::LONGEST {
            return Err(Error::invalid(path, "an archive holds paths of at most 4,096 bytes"));
        } else if kind.is_file() {
            files.push((name, found.into_path()));
        } else {
            let record = link_or_folder(name, path, options.keep_times);
            scan.links_and_folders.push(record.map_err(Error::io("read", path))?);
        }
    }
    Ok(files)
}

fn link_or_folder(name: Vec<u8>, path: &Path, keeps_time: bool) -> io::Result<IndexRecord> {
    let metadata = path.symlink_metadata()?;
    let kind = if metadata.is_dir() {
        RecordKind::Folder
    } else {
        RecordKind::Link(name::from_path(&fs::read_link(path)?))
    };
    Ok(IndexRecord { name, kind, modified: keeps_time.then(|| times::modified(&metadata)) })
}

fn examine(
    name: Vec<u8>,
    path: &Path,
    options: &PackOptions,
    density: Density,
) -> io::Result<InputFile> {
    let mut file = File::open(path)?;
    let metadata = file.metadata()?;
    let mut piece = Vec::with_capacity(metadata.len().min(PIECE) as usize);
    (&mut file).take(PIECE).read_to_end(&mut piece)?;
    // An XHTML page gains far more from a delta than from Millau, and Millau makes no deltas.
    let wants_delta = options.layout == Layout::Template && options.transform == Transform::Auto;
    let is_xhtml = name::extension(&name) == b"xhtml";
    let transform = if wants_delta && is_xhtml { Transform::Sht } else { options.transform };
    let mut class = classify(&name, &piece, transform);
    let is_clustered = class == FileClass::Page && options.layout != Layout::File;
    let mut sketch = is_clustered.then(|| Box::new(Sketch::of(&piece)));
    let mut profile = ProfileWriter::new(density);
    let mut compressed_bytes = 0;
    while !piece.is_empty() {
        if class != FileClass::Compressed && looks_compressed(&piece) {
            compressed_bytes += piece.len() as u64;
        }
        profile.add(&piece);
        piece.clear();
        (&mut file).take(PIECE).read_to_end(&mut piece)?;
    }
    let profile = profile.finish();
    let size = profile.size;
    if compressed_bytes > size / 2 {
        (class, sketch) = (FileClass::Compressed, None);
    }
    let (executable, modified) = (is_executable(&metadata), times::modified(&metadata));
    let path = path.into();
    Ok(InputFile { name, path, size, executable, class, sketch, original: None, modified, profile })
}

#[cfg(unix)]
fn is_executable(metadata: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(metadata) & 0o111 != 0
}

#[cfg(not(unix))]
fn is_executable(_: &Metadata) -> bool {
    false
}

/// Compares two files byte by byte. Equal hashes are not proof, because the hash is fast rather
/// than secure.
fn are_identical(left: &InputFile, right: &InputFile) -> Result<bool> {
    for start in (0..left.size).step_by(PIECE as usize) {
        let part = start..left.size.min(start + PIECE);
        if left.read(part.clone())? != right.read(part)? {
            return Ok(false);
        }
    }
    Ok(true)
}

impl InputFile {
    /// Reads `part` of the file, and fails if the file has changed since the scan.
    pub(super) fn read(&self, part: Range<u64>) -> Result<Vec<u8>> {
        let (mut bytes, len) =
            (Vec::with_capacity((part.end - part.start) as usize), part.end - part.start);
        let metadata = File::open(&self.path).and_then(|mut file| {
            file.seek(SeekFrom::Start(part.start))?;
            (&mut file).take(len).read_to_end(&mut bytes)?;
            file.metadata()
        });
        let metadata = metadata.map_err(Error::io("read", &self.path))?;
        if (bytes.len() as u64, metadata.len(), times::modified(&metadata))
            != (len, self.size, self.modified)
        {
            return Err(Error::invalid(&self.path, "changed while it was being packed"));
        }
        Ok(bytes)
    }
}
