//! The size of a site's whole folder.

use serde::Serialize;

/// The folder before and after a build. Compressed siblings that the build wrote are left out.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct FolderReport {
    /// All files before the build.
    pub original_bytes: u64,
    /// All files after it.
    pub stored_bytes: u64,
    /// The number of files before the build.
    pub original_files: usize,
    /// The number of files after it.
    pub stored_files: usize,
    /// The bytes after it as the named host counts them, which may be with links followed. Unlike
    /// the figures above, this one and the next include compressed siblings.
    pub counted_bytes: u64,
    /// The files after it as the named host counts them, which may be with folders.
    pub counted_files: usize,
    /// The files that are not pages, which a build does not change.
    pub other_bytes: u64,
    /// How much of that is identical copies of other files. It is measured only for storage.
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

/// A device's folder beside the original with each file gzipped. A block has 4,096 bytes, and each
/// file takes whole blocks.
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
    /// As `stored_blocks`, on such a board.
    pub stored_large_blocks: u64,
}
