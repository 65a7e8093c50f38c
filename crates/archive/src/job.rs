//! The files that go into one block.

use std::ops::Range;

use super::class::FileClass;
use super::repeats::NearCopy;
use super::scan::InputFile;

/// The usual size of a block. Smaller blocks compress worse, because the back end must learn anew
/// in each block. Larger blocks need more memory, keep fewer threads busy, and lose more files to
/// one damaged byte.
pub(super) const BLOCK: u64 = 32 << 20;
/// A larger file is cut into blocks, and so cannot be coded as XML.
pub(super) const LARGEST_WHOLE_FILE: u64 = 64 << 20;

pub(super) struct PackJob {
    /// Files by their number, with the part of each that goes into this block.
    pub(super) parts: Vec<(usize, Range<u64>)>,
    pub(super) len: usize,
    pub(super) class: FileClass,
    /// The earlier job that this job is coded against as a delta. That job holds one whole page.
    pub(super) reference: Option<usize>,
    /// The files that mostly repeat earlier files, in the order in which they lie in the block.
    pub(super) near_copies: Vec<NearCopy>,
    /// An estimate of what is left of `len` once the repeats are taken out.
    pub(super) new_bytes: usize,
}

impl PackJob {
    pub(super) fn empty(class: FileClass) -> Self {
        let (parts, near_copies) = Default::default();
        Self { parts, len: 0, class, reference: None, near_copies, new_bytes: 0 }
    }

    /// Returns the jobs that store one file alone. A large file is cut into blocks. An XML file is
    /// not cut unless it is past [`LARGEST_WHOLE_FILE`], because Millau must see it whole.
    pub(super) fn for_file(files: &[InputFile], file: usize) -> impl Iterator<Item = Self> {
        let InputFile { size, class, .. } = files[file];
        let (step, class) = match class {
            FileClass::Xml if size <= LARGEST_WHOLE_FILE => (size, class),
            FileClass::Xml => (BLOCK, FileClass::Text),
            _ => (BLOCK, class),
        };
        (0..size).step_by(step as usize).map(move |start| {
            let part = start..size.min(start + step);
            let len = (part.end - start) as usize;
            Self { parts: vec![(file, part)], len, new_bytes: len, ..Self::empty(class) }
        })
    }
}
