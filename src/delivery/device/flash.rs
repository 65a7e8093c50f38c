//! The limits that file systems for flash memory put on names, and the blocks that files take
//! there.

use std::path::Path;

use crate::paths::slashed;

/// The usual block of LittleFS and of FAT on flash.
pub(super) const BLOCK: u64 = 4096;
/// The block of LittleFS on the ESP8266 boards with more flash.
pub(super) const LARGE_BLOCK: u64 = 8192;
const LONGEST_NAME: usize = 31;

/// The blocks of size `block` that files of these `sizes` take.
pub(super) fn blocks(sizes: impl Iterator<Item = u64>, block: u64) -> u64 {
    sizes.map(|size| size.div_ceil(block)).sum()
}

/// The limits on names that a site keeps to. A site that breaks a limit before the build is not meant
/// for that file system, so the build need not keep to that limit either.
pub(super) struct NameLimits {
    /// SPIFFS allows 31 bytes for a whole path, with its first slash.
    of_path: bool,
    /// The ESP8266's LittleFS allows 31 bytes for each name in a path.
    of_name: bool,
}

impl NameLimits {
    pub(super) fn kept_by<'a>(mut paths: impl Iterator<Item = &'a Path> + Clone) -> Self {
        Self { of_path: paths.clone().all(has_short_path), of_name: paths.all(has_short_names) }
    }

    pub(super) fn allow(&self, path: &Path) -> bool {
        (!self.of_path || has_short_path(path)) && (!self.of_name || has_short_names(path))
    }
}

fn has_short_path(path: &Path) -> bool {
    slashed(path).len() < LONGEST_NAME
}

pub(super) fn has_short_names(path: &Path) -> bool {
    path.iter().all(|name| name.len() <= LONGEST_NAME)
}
