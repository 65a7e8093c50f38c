//! Files and bundles in memory, for tests and fuzzing.

use std::collections::BTreeMap;
use std::path::PathBuf;

use sxhc_common::damage::Damage;
use sxhc_common::error::{Error, Result};

use super::{BundleName, BundleSource, Catalog, InputFile, Inputs, Reader};

pub(super) type Files = BTreeMap<String, Vec<u8>>;
pub(super) type Bundles = BTreeMap<BundleName, Vec<u8>>;

/// Every page needs every style sheet, and a file's label is the length of its path.
pub(super) struct InMemory<'a> {
    files: Vec<InputFile>,
    contents: &'a Files,
}

impl<'a> InMemory<'a> {
    pub(super) fn new(contents: &'a Files) -> Self {
        let sheets = contents.keys().enumerate().filter(|(_, path)| path.ends_with(".css"));
        let sheets: Vec<_> = sheets.map(|(file, _)| file).collect();
        let describe = |(path, bytes): (&String, &Vec<u8>)| {
            let is_page = path.ends_with(".html");
            let needs = if is_page { sheets.clone() } else { Vec::new() };
            InputFile {
                path: path.clone(),
                size: bytes.len() as u64,
                is_page,
                label: path.len(),
                needs,
            }
        };
        Self { files: contents.iter().map(describe).collect(), contents }
    }
}

impl Inputs for InMemory<'_> {
    fn files(&self) -> &[InputFile] {
        &self.files
    }

    fn read(&self, file: usize) -> Result<Vec<u8>> {
        Ok(self.contents[&self.files[file].path].clone())
    }
}

impl BundleSource for &Bundles {
    fn fetch(&self, name: BundleName) -> Result<Vec<u8>> {
        let missing = || Error::invalid(&self.path(Some(name)), Damage::CutShort);
        self.get(&name).cloned().ok_or_else(missing)
    }

    fn path(&self, name: Option<BundleName>) -> PathBuf {
        name.map_or("catalog".into(), |name| name.to_string().into())
    }
}

pub(super) fn unpack(catalog: &Catalog, bundles: &Bundles) -> Result<Files> {
    let reader = Reader::new(catalog.clone(), bundles)?;
    reader.entries()?.iter().map(|entry| Ok((entry.path.clone(), reader.read(entry)?))).collect()
}
