//! The errors for a lack of memory.

use std::io;
use std::path::Path;

use sxhc_common::error::Error;
use sxhc_common::memory::Shortage;

/// The error for a command on `path` that is short of memory.
pub(super) fn short_of_memory(path: &Path) -> impl FnOnce(Shortage) -> Error {
    |shortage| Error::io("work on", path)(shortage.into())
}

/// The error for a lack of memory that only showed while a block was being decoded.
pub(super) fn block_needs_memory(archive: &Path) -> Error {
    let cause = "a block needs more free memory than there is";
    Error::io("work on", archive)(io::Error::new(io::ErrorKind::OutOfMemory, cause))
}
