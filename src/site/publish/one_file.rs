//! Writes an output that is one file: a single file, or a model.

use std::fs::{self, Permissions};
use std::io::Write;
use std::path::Path;

use sxhc_common::platform;
use sxhc_common::replace::replace_file;

use crate::error::{Error, Result};

/// Wherever the run stops, even by a power cut, `path` holds the old file or the whole new one.
pub(crate) fn write_one_file(
    path: &Path,
    permissions: Option<&Permissions>,
    bytes: &[u8],
) -> Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).map_err(Error::io("make the folder", folder))?;
    }
    replace_file(path, permissions, |file| {
        file.write_all(bytes)?;
        platform::sync_file(file)
    })
}
