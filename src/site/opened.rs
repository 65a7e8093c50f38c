//! The first step of every build, whether it makes a folder or a single file.

use std::path::Path;

use super::original::{DELETED_PAGES, Formats, OriginalSite};
use crate::error::Result;
use crate::folder::lock::Lock;
use crate::host::settings::HostSettings;
use crate::options::Destination;
use crate::page::Reason;
use crate::settings::Settings;

/// A site that is locked against other runs of sxhc, and has all its files.
pub(crate) struct OpenedSite {
    pub(crate) original: OriginalSite,
    /// What the settings files in and above the site tell its host.
    pub(crate) host: HostSettings,
    _lock: Lock,
}

impl OpenedSite {
    pub(crate) fn open(
        root: &Path,
        formats: &'static Formats,
        settings: &Settings,
        destination: &Destination,
    ) -> Result<Self> {
        let lock = Lock::take(root, *destination == Destination::InPlace)?;
        let missing_is_deleted = settings.overruled.has_code(DELETED_PAGES);
        let original = OriginalSite::open_whole(root, formats, missing_is_deleted)?;

        let output = match destination {
            Destination::Folder(folder) => Some(folder.as_path()),
            Destination::InPlace | Destination::DryRun => None,
        };
        let paths: Vec<_> = original.listing.paths().collect();
        let drops_doubts = settings.allows(Reason::HostSettings);
        let base_url = settings.base_url.as_ref();
        let host = HostSettings::read(root, output, &paths, settings.host, base_url, drops_doubts);
        Ok(Self { original, host, _lock: lock })
    }
}
