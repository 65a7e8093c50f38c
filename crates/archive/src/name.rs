//! Names in an archive: bytes, with `/` between the parts of a path.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

pub(super) const LONGEST: usize = 4096;

/// Whether `name` stays inside the folder that it is joined to.
pub(super) fn is_safe(name: &[u8]) -> bool {
    name.split(|&byte| byte == b'/').all(|part| !matches!(part, b"" | b"." | b".."))
}

/// Orders names so that a folder's contents directly follow the folder.
pub(super) fn order(left: &[u8], right: &[u8]) -> Ordering {
    let key = |&byte: &u8| if byte == b'/' { 0 } else { byte };
    left.iter().map(key).cmp(right.iter().map(key))
}

pub(super) fn is_inside(name: &[u8], folder: &[u8]) -> bool {
    name.strip_prefix(folder).is_some_and(|rest| rest.starts_with(b"/"))
}

/// The folders that hold `name`, innermost first.
pub(super) fn parents(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    memchr::memrchr_iter(b'/', name).map(|slash| &name[..slash])
}

/// What follows the last dot of the last part, in lower case.
pub(super) fn extension(name: &[u8]) -> Vec<u8> {
    match memchr::memrchr2(b'.', b'/', name) {
        Some(dot) if name[dot] == b'.' => name[dot + 1..].to_ascii_lowercase(),
        _ => Vec::new(),
    }
}

/// Converts a path that a user typed to a name in the archive. The user may write `./a/` for `a`.
pub(super) fn as_typed(path: &Path) -> Vec<u8> {
    let parts = path.components().filter(|part| *part != std::path::Component::CurDir);
    from_path(&parts.collect::<PathBuf>())
}

pub(super) fn from_path(path: &Path) -> Vec<u8> {
    let slash = |&byte: &u8| if byte == std::path::MAIN_SEPARATOR as u8 { b'/' } else { byte };
    path.as_os_str().as_encoded_bytes().iter().map(slash).collect()
}

#[cfg(unix)]
pub(super) fn to_path(name: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into()
}

#[cfg(not(unix))]
pub(super) fn to_path(name: &[u8]) -> PathBuf {
    String::from_utf8_lossy(name).replace('/', std::path::MAIN_SEPARATOR_STR).into()
}

/// Whether Windows takes `name` for a plain relative path, and not for a drive, stream or device.
pub(super) fn suits_windows(name: &[u8]) -> bool {
    let is_plain = |part: &str| {
        let stem = part.split('.').next().unwrap_or(part).trim_end().to_ascii_uppercase();
        let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
        !(matches!(&*stem, "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$")
            || port
                .is_some_and(|port| port.chars().count() == 1 && port.contains(char::is_numeric))
            || part.ends_with(['.', ' '])
            || part.contains(|letter| letter < ' ' || "\\:*?\"<>|".contains(letter)))
    };
    str::from_utf8(name).is_ok_and(|name| name.split('/').all(is_plain))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_leave_the_folder_are_unsafe() {
        for name in ["", "/etc/passwd", "../a", "a/../../b", "a//b", "a/", "./a"] {
            assert!(!is_safe(name.as_bytes()), "{name}");
        }
        assert!(is_safe(b"..a/b../c d\xFF"));
    }

    #[test]
    fn windows_gets_no_drive_device_or_backslash() {
        for name in ["C:a", "..\\a", "a/nul.txt", "COM1", "a/.. ", "a."] {
            assert!(!suits_windows(name.as_bytes()), "{name}");
        }
        assert!(suits_windows("common/café 1.html".as_bytes()));
    }
}
