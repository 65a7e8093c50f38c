//! Adds our marked block of cache rules to a site's `_headers`, and takes the block out again.
//!
//! `restore` must give back the user's file exactly, and must know whether the user had such a file
//! at all, even an empty one. So if the user has the file, we append a line end and then the block.
//! If not, the block is the whole file.

use memchr::memmem::find;

pub const FILE_NAME: &str = "_headers";
pub(super) const START: &str =
    "# sxhc: cache rules 1. A build replaces this block, and restore removes it.";
pub(super) const END: &str = "# sxhc: end";
pub(super) const REMOVAL: &str = "! Cache-Control";
pub(super) const FOR_EVER: &str = "public, max-age=31536000, immutable";

/// The user's file with `block` added. Returns `None` if the file is in UTF-16, or if taking the
/// block out again would not give back the same bytes.
pub fn with_block(users: &[u8], block: &str) -> Option<Vec<u8>> {
    let is_utf16 = users.contains(&0);
    let joined = [users, b"\n", block.as_bytes()].concat();
    (!is_utf16 && without_block(&joined).as_deref() == Some(users)).then_some(joined)
}

/// The file without our block, or `None` if the block is the whole file.
pub fn without_block(file: &[u8]) -> Option<Vec<u8>> {
    let Some((before, after)) = around_block(file) else { return Some(file.to_vec()) };
    if before.is_empty() && after.is_empty() {
        return None;
    }
    // Rules that the user has added below the block must still begin on a line of their own.
    let keeps_line_end = !after.is_empty() && !before.ends_with(b"\n\n");
    let before = if keeps_line_end { before } else { before.strip_suffix(b"\n").unwrap_or(before) };
    Some([before, after].concat())
}

/// The bytes before our block and the bytes after it. Returns `None` if there is no block, or if
/// the user has edited the block, which then counts as the user's own text and stays.
fn around_block(file: &[u8]) -> Option<(&[u8], &[u8])> {
    let (before, rest) = file.split_at(find(file, START.as_bytes())?);
    let rest = &rest[START.len()..];
    let (rules, after) = rest.split_at(find(rest, END.as_bytes())?);
    let is_ours = |line: &str| {
        let is_lifetime = line.strip_prefix("Cache-Control: ") == Some(FOR_EVER);
        is_lifetime || line.is_empty() || line.starts_with("/sxhc") || line == REMOVAL
    };
    if !str::from_utf8(rules).ok()?.lines().map(str::trim).all(is_ours) {
        return None;
    }
    // Git may have changed the line ends.
    let after = &after[END.len()..];
    Some((before, after.strip_prefix(b"\n").or(after.strip_prefix(b"\r\n"))?))
}

#[cfg(any(test, fuzzing))]
pub(crate) fn check_round_trip(users: &[u8]) {
    if let Some(joined) = with_block(users, &format!("{START}\n/sxhc\n{END}\n")) {
        assert_eq!(without_block(&joined).unwrap(), users);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_block_comes_out_again_exactly() {
        let block = format!("{START}\n/sxhc\n{END}\n");
        for users in ["", "\n", "/*\n  A: b", "/*\r\n  A: b\r\n", "\u{feff}/*\r"] {
            assert!(with_block(users.as_bytes(), &block).is_some(), "{users:?}");
            check_round_trip(users.as_bytes());
        }
        assert_eq!(without_block(block.as_bytes()), None);
        let edited = block.replace("/sxhc", "/mine").into_bytes();
        assert_eq!(without_block(&edited), Some(edited));
    }

    #[test]
    fn rules_that_the_user_adds_below_the_block_are_kept() {
        for (before, expected) in [("", "/c"), ("/b\n", "/b\n/c"), ("/b\n\n", "/b\n/c")] {
            let file = format!("{before}{START}\n/sxhc\n{END}\n/c");
            assert_eq!(without_block(file.as_bytes()).unwrap(), expected.as_bytes());
        }
    }
}
