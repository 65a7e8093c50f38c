//! Tells whether a file has changed, without reading it again.

use std::fs::Metadata;
use std::time::SystemTime;

pub(super) struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
    inode: Option<Inode>,
}

struct Inode {
    number: u64,
    mode: u32,
    /// When the inode last changed. Unlike the time of modification, no tool can set this time
    /// back.
    changed: (i64, i64),
    /// Whether the file has hard links. Replacing one of its names moves `changed` for all of them,
    /// so that time is then ignored.
    has_other_names: bool,
}

impl Stamp {
    pub(super) fn of(metadata: &Metadata) -> Self {
        Self { size: metadata.len(), modified: metadata.modified().ok(), inode: inode(metadata) }
    }

    pub(super) fn still_holds(&self, now: &Metadata) -> bool {
        let now = Self::of(now);
        let is_same_inode = self.inode.as_ref().zip(now.inode).is_none_or(|(then, now)| {
            (then.number, then.mode) == (now.number, now.mode)
                && (then.has_other_names || then.changed == now.changed)
        });
        (self.size, self.modified) == (now.size, now.modified) && is_same_inode
    }
}

#[cfg(unix)]
fn inode(metadata: &Metadata) -> Option<Inode> {
    use std::os::unix::fs::MetadataExt;
    Some(Inode {
        number: metadata.ino(),
        mode: metadata.mode(),
        changed: (metadata.ctime(), metadata.ctime_nsec()),
        has_other_names: metadata.nlink() > 1,
    })
}

#[cfg(not(unix))]
fn inode(_metadata: &Metadata) -> Option<Inode> {
    None
}
