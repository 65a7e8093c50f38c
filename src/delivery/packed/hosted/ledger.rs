//! The ledger lists the entry pages and folders that a build left on disk for its packed files.
//!
//! A packed file has no place of its own on disk, so its absence says nothing. Only with this list
//! can a later run see that the user has deleted a folder or an entry page since the build. The
//! ledger is stored beside the bundles, and is named by its hash as they are. Browsers never read it.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;

use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use serde::{Deserialize, Serialize};

use super::description::Description;
use super::names::{ERROR_PAGE, bundle_path};
use crate::bundle::{BundleName, BundleSource};
use crate::decompress::read_within;
use crate::error::{Error, Result};
use crate::paths::{is_page, slashed};
use crate::payload::{Damage, LARGEST_READ};
use crate::site::Site;
use crate::site::plan::{Plan, PlannedFile, Step};

const VERSION: u8 = 1;

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Ledger {
    /// Whether every packed page has an entry page. `entry_pages` then does not repeat them.
    every_page: bool,
    entry_pages: BTreeSet<String>,
    /// The folders that hold packed files, and that stayed on disk although no entry page is in them.
    folders: BTreeSet<String>,
}

impl Ledger {
    /// Adds the ledger to a `plan` that has its entry pages, and returns the ledger's name.
    pub(super) fn record(
        site: &Site,
        packed: &[&Path],
        has_error_page: bool,
        plan: &mut Plan,
    ) -> Result<BundleName> {
        let bytes = Self::of(packed, has_error_page, plan).to_bytes();
        let bytes = bytes.map_err(Error::io("compress the ledger of", site.root()))?;
        let name = BundleName::of(&bytes);
        plan.files.insert(bundle_path(name).into(), PlannedFile::added_bytes(bytes));

        // An entry page that replaces no file on disk is written in an early step, before the start
        // script that names this ledger. Otherwise a build that is cut short could leave a ledger
        // that lists a missing page, and the next run would think that the page was deleted.
        let disk = site.original().disk();
        for &path in packed.iter().filter(|path| !disk.has_file(path)) {
            if let Some(entry_page) = plan.files.get_mut(path) {
                entry_page.step = Step::Files;
            }
        }
        Ok(name)
    }

    fn of(packed: &[&Path], has_error_page: bool, plan: &Plan) -> Self {
        let pages = packed.iter().copied().filter(|path| is_page(path));
        let (with_entry_page, without): (Vec<_>, Vec<_>) =
            pages.partition(|&path| plan.files.contains_key(path));
        let every_page = without.is_empty();
        let listed = with_entry_page.iter().filter(|_| !every_page).map(|path| slashed(path));

        // Git and most uploads drop an empty folder, so only a folder with a file in it counts.
        let kept = plan.kept.files.keys().chain(plan.kept.links.keys());
        let on_disk = folders_of(kept.map(AsRef::as_ref));
        let implied = folders_of(with_entry_page.iter().copied());
        let mut folders = folders_of(packed.iter().copied());
        folders.retain(|folder| on_disk.contains(folder) && !implied.contains(folder));
        Self {
            every_page,
            entry_pages: listed.chain(has_error_page.then(|| ERROR_PAGE.into())).collect(),
            folders: folders.into_iter().map(slashed).collect(),
        }
    }

    fn to_bytes(&self) -> std::io::Result<Vec<u8>> {
        let mut encoder = DeflateEncoder::new(vec![VERSION], flate2::Compression::best());
        encoder.write_all(&serde_json::to_vec(self)?)?;
        encoder.finish()
    }

    /// Reads the ledger of a built site. Version 1 of the format has no ledger, so we take what we
    /// can from the site's description.
    pub(super) fn read(description: &Description, source: &impl BundleSource) -> Result<Self> {
        let Some(name) = description.ledger else {
            let error_page = (!description.has_entry_pages).then(|| ERROR_PAGE.into());
            return Ok(Self {
                every_page: description.has_entry_pages,
                entry_pages: error_page.into_iter().collect(),
                ..Self::default()
            });
        };
        let bytes = source.fetch(name)?;
        let damage = match bytes.split_first() {
            _ if BundleName::of(&bytes) != name => Damage::Garbled,
            Some((&VERSION, deflated)) => {
                let json = read_within(DeflateDecoder::new(deflated), LARGEST_READ).ok();
                match json.and_then(|json| serde_json::from_slice(&json).ok()) {
                    Some(ledger) => return Ok(ledger),
                    None => Damage::Garbled,
                }
            }
            Some((&version, _)) => Damage::Newer(version),
            None => Damage::CutShort,
        };
        Err(Error::invalid(&source.path(Some(name)), damage))
    }

    /// Whether the build left an entry page in place of the packed file at `path`.
    pub(super) fn has_entry_page(&self, path: &str) -> bool {
        self.every_page && is_page(path.as_ref()) || self.entry_pages.contains(path)
    }

    /// Whether the build made `404.html` an entry page. The site need not have had such a page.
    pub(super) fn has_error_page(&self) -> bool {
        self.entry_pages.contains(ERROR_PAGE)
    }

    pub(super) fn folders_without_entry_pages(&self) -> impl Iterator<Item = &Path> {
        self.folders.iter().map(AsRef::as_ref)
    }
}

/// Every folder on the way to any of the `files`, without the root.
pub(super) fn folders_of<'a>(files: impl Iterator<Item = &'a Path>) -> BTreeSet<&'a Path> {
    files.flat_map(|file| file.ancestors().skip(1)).filter(|folder| *folder != "").collect()
}
