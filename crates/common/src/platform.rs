//! The few file operations that differ between systems.

use std::fs::{self, File, Permissions};
use std::io;
use std::path::Path;

#[cfg(unix)]
pub fn link(points_to: &Path, path: &Path, _is_folder: bool) -> io::Result<()> {
    std::os::unix::fs::symlink(points_to, path)
}

#[cfg(windows)]
pub fn link(points_to: &Path, path: &Path, is_folder: bool) -> io::Result<()> {
    use std::os::windows::fs::{symlink_dir, symlink_file};
    if is_folder { symlink_dir(points_to, path) } else { symlink_file(points_to, path) }
}

/// Removes a file or a link. Windows counts a link to a folder as a folder.
pub fn remove(path: &Path) -> io::Result<()> {
    let is_folder_link = cfg!(windows) && path.is_symlink() && path.is_dir();
    if is_folder_link { fs::remove_dir(path) } else { fs::remove_file(path) }
}

/// A folder's permissions, with its owner allowed to write.
pub fn writable(permissions: &Permissions) -> Permissions {
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        Permissions::from_mode(permissions.mode() | 0o700)
    }
    #[cfg(not(unix))]
    permissions.clone()
}

/// Flushes a file towards the disk. On Linux this does nothing and `sync_folder` does all the work,
/// because flushing a file system once is far faster than flushing each file.
pub fn sync_file(file: &File) -> io::Result<()> {
    // On macOS the standard library would also empty the drive's cache, for every file.
    #[cfg(unix)]
    return if cfg!(target_os = "linux") { Ok(()) } else { Ok(rustix::fs::fsync(file)?) };
    #[cfg(not(unix))]
    file.sync_data()
}

/// Returns when the files written in `folder` are on the disk.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    return Ok(rustix::fs::syncfs(File::open(folder)?)?);
    #[cfg(not(target_os = "linux"))]
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}
