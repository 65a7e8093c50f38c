//! What the archive commands tell their caller.

use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};

/// JSON cannot hold a name that is not UTF-8, so such bytes become U+FFFD.
fn lossy<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}

/// The result of [`pack`](super::pack).
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Packed {
    /// The number of files, without folders and links.
    pub files: usize,
    /// The number of files that are identical to another file, and so are not stored again.
    pub duplicates: usize,
    /// The size of all files.
    pub original_bytes: u64,
    /// The size of the archive.
    pub archive_bytes: u64,
    /// The size of the archive without its header, index and checksums.
    pub payload_bytes: u64,
    /// The blocks, summed by how they are coded.
    pub methods: Vec<MethodTotal>,
    /// The files that were left out because an archive cannot hold them, such as sockets and
    /// devices.
    pub skipped: Vec<Problem>,
    /// With [`Transform::Millau`](super::Transform::Millau), the XML files that are stored without
    /// that transform, and why.
    pub fallbacks: Vec<Problem>,
}

/// The blocks of an archive that are coded in one way.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct MethodTotal {
    /// `sht`, `sdht`, `sht+sdht`, `millau`, `media` or `none`.
    pub transform: String,
    /// The back end's name, or `stored`.
    pub backend: String,
    /// The number of blocks. A block that holds XML both with and without Millau counts as
    /// `millau`.
    pub blocks: usize,
    /// How many of these blocks are stored as a difference from another block.
    pub deltas: usize,
    /// The size of these blocks before coding.
    pub original_bytes: u64,
    /// The size of these blocks after coding.
    pub payload_bytes: u64,
}

/// A file, and what is wrong with it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Problem {
    /// Its path, as in the archive.
    #[serde(serialize_with = "lossy")]
    pub path: PathBuf,
    /// The cause, in words.
    pub cause: String,
}

/// The result of [`unpack`](super::unpack) and [`verify`](super::verify).
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
#[must_use = "damaged files are reported here, not as an error"]
pub struct Unpacked {
    /// The number of files that are whole.
    pub files: usize,
    /// The total size of those files.
    pub bytes: u64,
    /// The files that are lost. Nothing is written for them.
    pub damaged: Vec<Problem>,
    /// Damage that loses no file, such as damage to one of the two copies of the index.
    pub faults: Vec<String>,
}

impl Unpacked {
    /// Whether no damage of any kind was found.
    pub fn is_whole(&self) -> bool {
        self.damaged.is_empty() && self.faults.is_empty()
    }
}

/// A file, link or empty folder in an archive.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// Its path, relative to the packed folder.
    #[serde(serialize_with = "lossy")]
    pub path: PathBuf,
    /// What it is.
    #[serde(flatten)]
    pub kind: EntryKind,
    /// When it was last modified, in seconds since 1970, if the archive keeps times.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub modified: Option<i64>,
}

/// What an [`Entry`] is.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum EntryKind {
    /// A regular file.
    #[non_exhaustive]
    File {
        /// Its size in bytes.
        size: u64,
        /// Whether it may be run.
        executable: bool,
    },
    /// An empty folder. A folder that holds something is implied by the paths inside it, and has
    /// its own entry only in an archive that keeps times.
    Folder,
    /// A symbolic link.
    #[non_exhaustive]
    Link {
        /// Where it points, as it was written.
        #[serde(serialize_with = "lossy")]
        target: PathBuf,
    },
}
