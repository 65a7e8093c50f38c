//! Who may read a file, according to its mode. On a system without such modes, everyone may.

use std::fs::Permissions;

/// The variants are ordered from the fewest readers to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Readers {
    Owner,
    Group,
    Everyone,
}

const READ: u32 = 0o4;
const ENTER: u32 = 0o1;

pub fn of_file(permissions: &Permissions) -> Readers {
    who_may(READ, permissions)
}

/// Who may enter a folder with these permissions, and so reach a file in it whose name they know.
pub fn of_folder(permissions: &Permissions) -> Readers {
    who_may(ENTER, permissions)
}

fn who_may(right: u32, permissions: &Permissions) -> Readers {
    match mode(permissions) {
        Some(mode) if mode & right == 0 && mode & (right << 3) == 0 => Readers::Owner,
        Some(mode) if mode & right == 0 => Readers::Group,
        _ => Readers::Everyone,
    }
}

pub fn file_for(readers: Readers) -> Option<Permissions> {
    const REGULAR_FILE: u32 = 0o100_000;
    let rights = match readers {
        Readers::Owner => 0o600,
        Readers::Group => 0o640,
        Readers::Everyone => 0o644,
    };
    with_mode(REGULAR_FILE | rights)
}

pub fn folder_for(readers: Readers) -> Option<Permissions> {
    with_mode(match readers {
        Readers::Owner => 0o700,
        Readers::Group => 0o750,
        Readers::Everyone => 0o755,
    })
}

#[cfg(unix)]
fn mode(permissions: &Permissions) -> Option<u32> {
    Some(std::os::unix::fs::PermissionsExt::mode(permissions))
}

#[cfg(unix)]
fn with_mode(mode: u32) -> Option<Permissions> {
    Some(std::os::unix::fs::PermissionsExt::from_mode(mode))
}

#[cfg(not(unix))]
fn mode(_permissions: &Permissions) -> Option<u32> {
    None
}

#[cfg(not(unix))]
fn with_mode(_mode: u32) -> Option<Permissions> {
    None
}
