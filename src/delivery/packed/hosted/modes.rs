//! Converts permissions to a number and back, so that a restored file gets its original
//! permissions.

use std::fs::Permissions;
#[cfg(unix)]
use std::os::unix::fs::PermissionsExt;

/// The bits of a file's mode that are kept. The set-user-ID and set-group-ID bits are left out, so
/// that a forged site cannot set them on a restored file.
pub(super) const FILE_BITS: u32 = 0o777;
pub(super) const FOLDER_BITS: u32 = 0o7777;

#[cfg(unix)]
pub(super) fn mode_of(permissions: &Permissions, bits: u32) -> u32 {
    permissions.mode() & bits
}

#[cfg(not(unix))]
pub(super) fn mode_of(permissions: &Permissions, bits: u32) -> u32 {
    let mode = if bits == FOLDER_BITS { 0o755 } else { 0o644 };
    if permissions.readonly() { mode & 0o555 } else { mode }
}

/// Makes permissions from `mode`. `like` is the permissions of any existing file, or of any
/// existing folder if the result is for a folder.
#[cfg(unix)]
pub(super) fn with_mode(like: &Permissions, mode: u32, bits: u32) -> Permissions {
    Permissions::from_mode(like.mode() & !FOLDER_BITS | mode & bits)
}

#[cfg(not(unix))]
pub(super) fn with_mode(like: &Permissions, mode: u32, _bits: u32) -> Permissions {
    let mut permissions = like.clone();
    permissions.set_readonly(mode & 0o200 == 0);
    permissions
}
