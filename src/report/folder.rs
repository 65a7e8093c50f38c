//! The size of a site's whole folder.

use serde::Serialize;

/// The folder before and after a build. Compressed siblings that the build wrote are left out.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct FolderReport {
    /// All files before the build.
    pub original_bytes: u64,
    /// All files after the build.
    pub stored_bytes: u64,
    /// The number of files before the build.
    pub original_files: usize,
    /// The number of files after the build.
    pub stored_files: usize,
    /// The bytes after the build as the named host counts them. Some hosts follow symbolic links.
    /// This field and `counted_files` include compressed siblings, unlike the fields above.
    pub counted_bytes: u64,
    /// The number of files after the build as the named host counts them. Some hosts count folders
    /// too.
    pub counted_files: usize,
    /// The size before the build of the files that are not pages.
    pub other_bytes: u64,
    /// How much of `other_bytes` is in identical copies of other files. This is measured only if
    /// the goal is storage.
    pub duplicate_bytes: Option<u64>,
    /// The most bytes that the host accepts, if it was named and has a limit.
    pub size_limit: Option<u64>,
    /// The most files that the host accepts, if it was named and has a limit.
    pub file_limit: Option<usize>,
    /// Whether the site was within all limits of that host before the build.
    pub original_fits: bool,
    /// Only for [`Host::Device`](crate::Host::Device), whose `.gz` files count as stored.
    pub device: Option<DeviceReport>,
}

/// Compares a device's built folder with the original in which each file is gzipped. A block has
/// 4,096 bytes, and each file takes whole blocks.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DeviceReport {
    /// The original's bytes, with each file gzipped that the build would gzip.
    pub gzipped_bytes: u64,
    /// The blocks of those files.
    pub gzipped_blocks: u64,
    /// The blocks of the built folder.
    pub stored_blocks: u64,
    /// As `gzipped_blocks`, on a board whose blocks have 8,192 bytes.
    pub gzipped_large_blocks: u64,
    /// As `stored_blocks`, on a board whose blocks have 8,192 bytes.
    pub stored_large_blocks: u64,
}
