//! The times at which entries were last modified, which `--keep-times` stores.

use std::fs::Metadata;
use std::io;
use std::path::Path;

use filetime::FileTime;

use super::wire::{Cursor, Decoded, put_signed};
use sxhc_common::damage::Damage;

const NANOSECONDS: i64 = 1_000_000_000;
/// Times are limited to about 35 million years before and after 1970, so that the difference of two
/// times cannot overflow.
const MOST_SECONDS: i64 = 1 << 50;

pub(super) fn modified(metadata: &Metadata) -> FileTime {
    let time = FileTime::from_last_modification_time(metadata);
    FileTime::from_unix_time(
        time.unix_seconds().clamp(-MOST_SECONDS, MOST_SECONDS),
        time.nanoseconds(),
    )
}

/// Sets the time of modification of the file, folder or link at `path`. A link's target is never
/// changed.
pub(super) fn set(path: &Path, modified: FileTime) -> io::Result<()> {
    filetime::set_symlink_file_times(path, FileTime::now(), modified)
}

/// Each time is stored as its difference from the one before, which is mostly small or zero.
pub(super) fn put(out: &mut Vec<u8>, times: impl Iterator<Item = FileTime>) {
    let mut last = FileTime::zero();
    for time in times {
        put_signed(out, time.unix_seconds() - last.unix_seconds());
        put_signed(out, i64::from(time.nanoseconds()) - i64::from(last.nanoseconds()));
        last = time;
    }
}

pub(super) fn read_next(cursor: &mut Cursor, last: FileTime) -> Decoded<FileTime> {
    let seconds = last.unix_seconds() + cursor.signed()?;
    let nanoseconds = i64::from(last.nanoseconds()) + cursor.signed()?;
    if seconds.abs() > MOST_SECONDS || !(0..NANOSECONDS).contains(&nanoseconds) {
        return Err(Damage::PastLimit);
    }
    Ok(FileTime::from_unix_time(seconds, nanoseconds as u32))
}
