//! How each host counts the bytes and the files of a site.

use std::path::Path;

use crate::Host;

/// A tar file consists of blocks of this size.
const TAR_BLOCK: u64 = 512;
/// A longer name does not fit into a tar header, so GNU tar stores the name in an extra entry.
const LONGEST_TAR_NAME: u64 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Counting {
    /// The host counts regular files and their bytes.
    Files,
    /// GitHub's upload action makes a tar file, in which each symbolic link becomes a full copy of
    /// its target.
    Tar,
    /// GitLab counts the entries of a zip file: files, folders and links.
    Entries,
    /// Cloudflare's uploader follows links, and leaves out its own settings.
    Wrangler,
}

/// The bytes and files that one or more entries of a folder add to the host's count.
#[derive(Clone, Copy, Default)]
pub struct Count {
    pub bytes: u64,
    pub files: usize,
}

impl std::ops::AddAssign for Count {
    fn add_assign(&mut self, other: Self) {
        // Symbolic links to folders that hold further links can multiply a site's size without
        // bound, so the sums saturate.
        self.bytes = self.bytes.saturating_add(other.bytes);
        self.files = self.files.saturating_add(other.files);
    }
}

impl Counting {
    pub fn of(host: Option<Host>) -> Self {
        match host {
            Some(Host::GithubPages) => Self::Tar,
            Some(Host::GitlabPages) => Self::Entries,
            Some(Host::Cloudflare) => Self::Wrangler,
            _ => Self::Files,
        }
    }

    pub fn follows_links(self) -> bool {
        matches!(self, Self::Tar | Self::Wrangler)
    }

    /// Whether the entry at `path` is uploaded to the host. `path` starts at the site's root.
    pub fn uploads(self, path: &Path) -> bool {
        let (at_root, anywhere): (&[&str], &[&str]) = match self {
            Self::Files | Self::Entries => (&[".git"], &[]),
            Self::Tar => (&[], &[".git", ".github"]),
            Self::Wrangler => (
                &["_worker.js", "_redirects", "_headers", "_routes.json", "functions"],
                &[".git", ".DS_Store", "node_modules"],
            ),
        };
        !at_root.iter().any(|name| path.starts_with(name))
            && !path.iter().any(|name| anywhere.iter().any(|left_out| name == *left_out))
    }

    pub fn file(self, path: &Path, size: u64) -> Count {
        let bytes = match self {
            Self::Tar => tar_header(path) + size.next_multiple_of(TAR_BLOCK),
            _ => size,
        };
        Count { bytes, files: 1 }
    }

    /// What an entry that is not a file adds to the count: a folder without its content, or a
    /// symbolic link that is not followed.
    pub fn other_entry(self, path: &Path) -> Count {
        match self {
            Self::Tar => Count { bytes: tar_header(path), files: 0 },
            Self::Entries => Count { bytes: 0, files: 1 },
            Self::Files | Self::Wrangler => Count::default(),
        }
    }
}

fn tar_header(path: &Path) -> u64 {
    let name = ("./".len() + path.as_os_str().len()) as u64;
    let for_long_name = TAR_BLOCK + (name + 1).next_multiple_of(TAR_BLOCK);
    TAR_BLOCK + if name > LONGEST_TAR_NAME { for_long_name } else { 0 }
}
