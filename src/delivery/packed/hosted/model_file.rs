//! The `--model` file of a site in bundles. Each build brings it up to date.

use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::bundle::Layout;
use crate::error::{Error, Result};
use crate::payload::Damage;
use crate::site::inventory::GuardStamp;

const VERSION: u8 = 1;

#[derive(Serialize, Deserialize)]
struct ModelFile<L> {
    /// The version.
    sxhc_bundles: u8,
    #[serde(default, skip_serializing_if = "GuardStamp::is_empty")]
    guards: GuardStamp,
    layout: L,
}

/// `None` if there is no such file yet.
pub(super) fn load(path: &Path) -> Result<Option<(Layout, GuardStamp)>> {
    let bytes = match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        read => read.map_err(Error::io("read", path))?,
    };
    let foreign =
        |_| Error::invalid(path, "it is not a model of --delivery bundle; name a new file");
    let file: ModelFile<serde_json::Value> = serde_json::from_slice(&bytes).map_err(foreign)?;
    if file.sxhc_bundles > VERSION {
        return Err(Error::invalid(path, Damage::Newer(file.sxhc_bundles)));
    }
    let layout: Layout = serde_json::from_value(file.layout).map_err(foreign)?;
    layout.check().map_err(|damage| Error::invalid(path, damage))?;
    Ok(Some((layout, file.guards)))
}

pub(super) fn to_bytes(layout: &Layout, guards: GuardStamp) -> Vec<u8> {
    serde_json::json!(ModelFile { sxhc_bundles: VERSION, guards, layout }).to_string().into()
}
