//! The one error type of the library.

use std::io;
use std::path::{Path, PathBuf};

/// Why a command failed. Every message gives the cause, and names the file if one is involved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused to read or write a file.
    #[error("cannot {action} {}: {source}", path.display())]
    Io {
        /// What was tried, such as `read` or `write`.
        action: &'static str,
        /// The file or folder.
        path: PathBuf,
        /// The system's own error.
        source: io::Error,
    },
    /// A file is damaged, past a limit, or not of the expected format.
    #[error("{}: {cause}", path.display())]
    Invalid {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// Going on could lose or overwrite the user's data.
    #[error("{}: {cause}", path.display())]
    Refused {
        /// The file or folder at risk.
        path: PathBuf,
        /// The risk, and what to do instead.
        cause: String,
    },
    /// The options contradict each other or cannot be read.
    #[error("{0}")]
    Usage(String),
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// For `map_err`: `fs::read(path).map_err(Error::io("read", path))`.
    #[doc(hidden)]
    pub fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { action, path: path.to_owned(), source }
    }

    #[doc(hidden)]
    pub fn invalid(path: &Path, cause: impl ToString) -> Self {
        Self::Invalid { path: path.to_owned(), cause: cause.to_string() }
    }

    #[doc(hidden)]
    pub fn refused(path: &Path, cause: impl ToString) -> Self {
        Self::Refused { path: path.to_owned(), cause: cause.to_string() }
    }
}
