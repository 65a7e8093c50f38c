//! `--max-size`: refuses a plan that does not fit.

use std::cmp::Reverse;
use std::path::Path;

use crate::error::{Error, Result};
use crate::settings::Settings;
use crate::units::{bytes, count};

const FILES_NAMED: usize = 5;

/// Fails if the output is larger than `--max-size`. `output` names the folder or the file that
/// would take `needed` bytes. `files` are the paths in the output, each with the bytes that it
/// takes there.
pub(crate) fn check_max_size(
    root: &Path,
    settings: &Settings,
    (output, needed): (&str, u64),
    files: impl Iterator<Item = (String, u64)>,
) -> Result<()> {
    let Some(limit) = settings.max_size.filter(|&limit| needed > limit) else { return Ok(()) };
    let cause = format!(
        "{output} would take {} bytes, which is {} more than --max-size allows, so nothing was written; its largest files are {}",
        count(needed as usize),
        count((needed - limit) as usize),
        largest_files(files)
    );
    Err(Error::refused(root, cause))
}

/// Lists the largest few of `files` for a message, each with its size.
pub(crate) fn largest_files(files: impl Iterator<Item = (String, u64)>) -> String {
    let mut files = Vec::from_iter(files);
    files.sort_by_key(|&(_, size)| Reverse(size));
    let largest = files.iter().take(FILES_NAMED);
    Vec::from_iter(largest.map(|(path, size)| format!("{path} ({})", bytes(*size as f64))))
        .join(", ")
}
