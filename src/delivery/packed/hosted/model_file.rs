//! The `--model` file of a site in bundles. It holds the bundles of the last build, so that the next
//! build need not code their contents again. Each build brings the file up to date.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use serde::{Deserialize, Serialize};

use crate::bundle::{BundleName, Catalog, Layout, Packed};
use crate::error::{Error, Result};
use crate::payload::Damage;
use crate::site::inventory::GuardStamp;

const VERSION: u8 = 2;

#[derive(Serialize, Deserialize)]
pub(super) struct ModelFile {
    /// The version of this file's format.
    sxhc_bundles: u8,
    #[serde(default, skip_serializing_if = "GuardStamp::is_empty")]
    pub(super) guards: GuardStamp,
    /// Only a file of version 1 has a layout, which says how the contents were arranged but does
    /// not hold them.
    #[serde(skip_serializing)]
    pub(super) layout: Option<Layout>,
    pub(super) catalog: Option<Catalog>,
    /// Each bundle in Base64.
    #[serde(default)]
    bundles: BTreeMap<BundleName, String>,
}

impl ModelFile {
    /// `None` if there is no such file yet.
    pub(super) fn load(path: &Path) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Versioned {
            sxhc_bundles: u8,
        }
        let bytes = match std::fs::read(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            read => read.map_err(Error::io("read", path))?,
        };
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let foreign =
            || Error::invalid(path, "it is not a model of a site in bundles; name a new file");
        let Versioned { sxhc_bundles } = serde_json::from_slice(bytes).map_err(|_| foreign())?;
        if sxhc_bundles > VERSION {
            return Err(Error::invalid(path, Damage::Newer(sxhc_bundles)));
        }
        let file: Self = serde_json::from_slice(bytes).map_err(|_| foreign())?;
        match (&file.layout, &file.catalog) {
            (Some(layout), _) => layout.check().map_err(|damage| Error::invalid(path, damage))?,
            (None, Some(_)) => {}
            (None, None) => return Err(foreign()),
        }
        Ok(Some(file))
    }

    pub(super) fn bundle(&self, name: BundleName) -> Option<Vec<u8>> {
        BASE64.decode(self.bundles.get(&name)?).ok()
    }

    pub(super) fn bytes_of(packed: &Packed, guards: GuardStamp) -> Vec<u8> {
        let bundles = packed.bundles.iter().map(|(&name, bytes)| (name, BASE64.encode(bytes)));
        let catalog = Some(packed.catalog.clone());
        let file = Self {
            sxhc_bundles: VERSION,
            guards,
            layout: None,
            catalog,
            bundles: bundles.collect(),
        };
        serde_json::json!(file).to_string().into()
    }
}
