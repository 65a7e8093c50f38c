//! Finds settings files where hosts read them: in the site, and at the root of its project.

use std::fs::File;
use std::io::Read;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use walkdir::WalkDir;

use super::file::{SettingsFile, SettingsResult};
use crate::headers_block;

/// The largest settings file that is read. Hosts' own limits are lower.
const LARGEST: u64 = 16 << 20;

const SCRIPT_EXTENSIONS: [&str; 6] = ["js", "mjs", "jsx", "ts", "mts", "tsx"];

/// Knows the folders of one build, and looks for settings files in them and above them.
pub(super) struct SettingsFinder {
    site: PathBuf,
    /// The site's folder, and the output folder if there is one. The user may deploy either of
    /// them.
    deployed: Vec<PathBuf>,
    /// Whether the cache rules that a build adds to `_headers` are read too. A preview sends them,
    /// but a new build must see only the user's rules.
    pub(super) reads_our_rules: bool,
}

/// A file, and the folder that holds it.
pub(super) struct FoundFile {
    pub(super) file: SettingsFile,
    pub(super) folder: PathBuf,
}

impl SettingsFinder {
    pub(super) fn new(site: &Path, output: Option<&Path>) -> Self {
        let site = real_path(site);
        let deployed = [site.clone()].into_iter().chain(output.map(real_path)).collect();
        Self { site, deployed, reads_our_rules: false }
    }

    /// The file at `path` from the site's root.
    pub(super) fn in_site(&self, path: &Path) -> Option<SettingsResult<FoundFile>> {
        self.read(&self.site.join(path))
    }

    /// Whether the site's root has a file or a folder of this name.
    pub(super) fn site_has(&self, name: &str) -> bool {
        self.site.join(name).exists()
    }

    /// The files called `name` in the folders above the site and the output, the outermost first.
    pub(super) fn above(&self, name: &str) -> Vec<SettingsResult<FoundFile>> {
        self.folders_above().iter().filter_map(|folder| self.read(&folder.join(name))).collect()
    }

    /// The scripts in any folder called `name` in the site's root or above it, each with its path
    /// from that folder.
    pub(super) fn scripts_in(&self, name: &str) -> Vec<SettingsResult<(String, SettingsFile)>> {
        let mut scripts = Vec::new();
        for parent in self.folders_above().into_iter().chain([self.site.as_path()]) {
            let folder = parent.join(name);
            let entries = WalkDir::new(&folder).follow_links(true).sort_by_file_name().into_iter();
            for entry in entries.filter_entry(|it| it.file_name() != "node_modules").flatten() {
                let extension = entry.path().extension().unwrap_or_default();
                if SCRIPT_EXTENSIONS.iter().any(|known| extension == *known)
                    && let Ok(path) = entry.path().strip_prefix(&folder)
                    && let Some(found) = self.read(entry.path())
                {
                    scripts.push(found.map(|found| (slashed(path), found.file)));
                }
            }
        }
        scripts
    }

    /// The folders above the site and above the output, the outermost first. The search goes no
    /// higher than the root of a Git repository.
    fn folders_above(&self) -> Vec<&Path> {
        let mut folders = Vec::new();
        for start in &self.deployed {
            for folder in start.ancestors().skip(1) {
                folders.push(folder);
                if folder.join(".git").exists() {
                    break;
                }
            }
        }
        folders.sort_by_key(|folder| (folder.iter().count(), *folder));
        folders.dedup();
        folders
    }

    /// The URL path at which the site lies if `folder` is deployed, without a closing slash.
    pub(super) fn place_within(&self, folder: &Path) -> Option<String> {
        let folder = real_path(folder);
        let inside = self.deployed.iter().find_map(|path| path.strip_prefix(&folder).ok())?;
        Some(inside.iter().map(|name| format!("/{}", name.to_string_lossy())).collect())
    }

    fn read(&self, path: &Path) -> Option<SettingsResult<FoundFile>> {
        // Opening a pipe would wait for ever.
        if !path.is_file() {
            return None;
        }
        let name = self.name_of(path);
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes));
        Some(match read {
            Err(error) => Err(format!("{name}: {error}")),
            Ok(length) if length as u64 > LARGEST => Err(format!("{name}: it is over 16 MiB")),
            Ok(_) => {
                if path.ends_with(headers_block::FILE_NAME) && !self.reads_our_rules {
                    bytes = headers_block::without_block(&bytes)?;
                }
                let folder = path.parent()?.to_owned();
                Ok(FoundFile { file: SettingsFile::new(name, &bytes), folder })
            }
        })
    }

    /// The name by which messages call the file: its path from the site's folder. A relative path
    /// keeps the report the same wherever the project lies.
    fn name_of(&self, path: &Path) -> String {
        for (levels, folder) in self.site.ancestors().enumerate() {
            if let Ok(rest) = path.strip_prefix(folder) {
                return "../".repeat(levels) + &slashed(rest);
            }
        }
        path.display().to_string()
    }
}

pub(super) fn slashed(relative: &Path) -> String {
    relative.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// Resolves symbolic links and dots in `path`, even if the folder does not exist yet.
fn real_path(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    for existing in path.ancestors() {
        if let (Ok(real), Ok(rest)) = (existing.canonicalize(), path.strip_prefix(existing)) {
            return real.components().chain(rest.components()).collect();
        }
    }
    path
}
