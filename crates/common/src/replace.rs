//! Writes one file so that it is always whole, and never through a link.
//!
//! The file is made under a temporary name beside its place, and renamed when it is complete.

use std::fs::{self, File, Permissions};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use crate::error::{Error, Result};

/// The name of a file that is still being written is this prefix, a few random letters, and the
/// suffix. Such a file is removed as a leftover, so no name that a person would choose may match.
const PREFIX: &str = ".sxhc-unfinished-";
const SUFFIX: &str = ".5f1c-part";

/// Whether `path` names a file that a run was still writing.
pub fn is_temporary(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with(PREFIX) && name.ends_with(SUFFIX)
}

/// Puts a whole new file at `path`, or leaves the old file as it was.
pub fn replace_file(
    path: &Path,
    permissions: Option<&Permissions>,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<()> {
    let attempt = || {
        let mut unfinished = Unfinished::file(path, false)?;
        if let Some(permissions) = permissions {
            unfinished.content.set_permissions(permissions.clone())?;
        }
        fill(&mut unfinished.content)?;
        unfinished.replace()
    };
    attempt().map_err(Error::io("write", path))
}

/// A file or link under a temporary name. It is removed if it is dropped before it gets its final
/// name.
pub struct Unfinished<T = File> {
    pub content: T,
    temporary: TempPath,
    path: PathBuf,
}

impl Unfinished {
    /// An empty file, with the modes that a new file would get.
    pub fn file(path: &Path, executable: bool) -> io::Result<Self> {
        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(
            &mut options,
            if executable { 0o777 } else { 0o666 },
        );
        #[cfg(not(unix))]
        let _ = executable;
        Self::new(path, |temporary| options.open(temporary))
    }
}

impl<T> Unfinished<T> {
    /// `create` is given a temporary name, and must fail if that name is taken.
    pub fn new(path: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<Self> {
        let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        let (content, temporary) =
            Builder::new().prefix(PREFIX).suffix(SUFFIX).make_in(folder, create)?.into_parts();
        Ok(Self { content, temporary, path: path.to_owned() })
    }

    /// Gives the file its final name, and replaces whatever has that name.
    ///
    /// tempfile's `persist` would do this too, but on Windows it fails on paths of 260 characters
    /// and clears the read-only attribute.
    pub fn replace(mut self) -> io::Result<()> {
        fs::rename(&self.temporary, &self.path)?;
        self.temporary.disable_cleanup(true);
        Ok(())
    }

    /// Gives the file its final name only if that name is free. This is safe even while other
    /// threads want the same name.
    pub fn take_free_name(self) -> io::Result<()> {
        if cfg!(windows) {
            return self.reserve_and_replace();
        }
        Ok(self.temporary.persist_noclobber(&self.path)?)
    }

    /// The standard library has no rename that refuses to replace a file. So this first reserves
    /// the name by creating an empty file, which fails if the name is taken.
    fn reserve_and_replace(self) -> io::Result<()> {
        let path = self.path.clone();
        File::create_new(&path)?;
        self.replace().inspect_err(|_| drop(fs::remove_file(&path)))
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_long_path_is_written_and_stays_read_only() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path().join("a".repeat(150)).join("b".repeat(150));
        fs::create_dir_all(&folder).unwrap();
        let path = folder.join("page.html");
        fs::write(&path, "old").unwrap();
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        replace_file(&path, Some(&permissions), |file| file.write_all(b"new")).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert!(path.metadata().unwrap().permissions().readonly());
        assert_eq!(folder.read_dir().unwrap().count(), 1);
    }

    #[test]
    fn a_name_that_is_taken_stays_with_its_file() {
        for finish in [Unfinished::take_free_name, Unfinished::reserve_and_replace] {
            let scratch = tempfile::tempdir().unwrap();
            let path = scratch.path().join("page.html");
            for (text, is_first) in [("first", true), ("second", false)] {
                let mut file = Unfinished::file(&path, false).unwrap();
                file.content.write_all(text.as_bytes()).unwrap();
                assert_eq!(finish(file).is_ok(), is_first);
            }
            assert_eq!(fs::read(&path).unwrap(), b"first");
            assert_eq!(scratch.path().read_dir().unwrap().count(), 1);
        }
    }
}
