//! Finds the bundles of the last build, so that the packer codes only what is new.
//!
//! They may be in the site's own folder, in the `--model` file, or in the output folder. They only
//! save work, so bundles that cannot be read are simply coded afresh.

use std::fs;
use std::path::{Path, PathBuf};

use super::entry_page::is_entry_page;
use super::model_file::ModelFile;
use super::names::{START, bundle_path, path_in_errors};
use super::scripts::description_in;
use crate::bundle::{BundleName, BundleSource, Layout, Reader};
use crate::error::{Error, Result};
use crate::paths::is_page;
use crate::site::Site;
use crate::site::inventory::{GuardScope, GuardStamp};
use crate::site::train::retrained_warning;

#[derive(Default)]
pub(super) struct Earlier {
    pub(super) output: Option<Reader<Store>>,
    /// Whether `output` is the folder that this build reads the site from.
    is_site_itself: bool,
    /// How the last build arranged its contents. A model file of version 1 holds this layout and no
    /// bundles.
    pub(super) layout: Option<Layout>,
}

pub(super) enum Store {
    Folder(PathBuf),
    Model(Box<ModelFile>),
}

impl BundleSource for Store {
    fn fetch(&self, name: BundleName) -> Result<Vec<u8>> {
        let bytes = match self {
            Self::Folder(root) => fs::read(root.join(bundle_path(name))).ok(),
            Self::Model(file) => file.bundle(name),
        };
        bytes.ok_or_else(|| Error::invalid(&self.path(Some(name)), "it is missing"))
    }

    fn path(&self, name: Option<BundleName>) -> PathBuf {
        path_in_errors(name)
    }
}

impl Earlier {
    /// Bundles are not reused once a file has become private, since their model may hold its text.
    pub(super) fn find(site: &Site, warnings: &mut Vec<String>) -> Result<Self> {
        let guards = site.inventory.guard_stamp(GuardScope::AllFiles);
        let mut from_model = None;
        if let Some(path) = &site.settings.model
            && let Some(file) = ModelFile::load(path)?
        {
            match guards.allows_reusing(&file.guards) {
                true => from_model = Some(Self::in_model(file)),
                false => warnings.push(retrained_warning(path)),
            }
        }
        let in_site = Self::in_folder(site.root(), &guards);
        let in_output = || Self::in_folder(site.target.other_folder()?, &guards);
        let in_site = in_site.map(|earlier| Self { is_site_itself: true, ..earlier });
        Ok(in_site.or(from_model).or_else(in_output).unwrap_or_default())
    }

    /// Whether the build reads the file at `path` from these very bundles, and leaves it unchanged.
    pub(super) fn is_source_of(&self, site: &Site, path: &Path) -> bool {
        let disk = site.original().disk();
        let has_only_entry_page = || match disk.has_file(path) {
            true => is_page(path) && disk.bytes(path).is_ok_and(|bytes| is_entry_page(&bytes)),
            // A build for a device leaves only the gzipped file.
            false => !disk.has_file(&path.with_added_extension("gz")),
        };
        self.is_site_itself && !site.settings.minifies && has_only_entry_page()
    }

    fn in_model(mut file: ModelFile) -> Self {
        let (layout, catalog) = (file.layout.take(), file.catalog.take());
        let output =
            catalog.and_then(|catalog| Reader::new(catalog, Store::Model(file.into())).ok());
        Self { output, layout, is_site_itself: false }
    }

    fn in_folder(root: &Path, guards: &GuardStamp) -> Option<Self> {
        let start_script = root.join(START);
        // Reading a pipe of that name would never end.
        let bytes = start_script.is_file().then(|| fs::read(&start_script))?.ok()?;
        let description = description_in(&bytes).ok()?;
        guards.allows_reusing(&description.guards).then_some(())?;
        let output = Reader::new(description.catalog, Store::Folder(root.to_owned())).ok()?;
        Some(Self { output: Some(output), ..Self::default() })
    }
}
