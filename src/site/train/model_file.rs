//! Reads and writes the `--model` file.

use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::payload::site::{Model, StoredModel};
use crate::site::inventory::GuardStamp;

const FORMAT: &str = "sxhc model";
const VERSION: u32 = 1;

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct ModelFile {
    format: String,
    version: u32,
    #[serde(default)]
    reader: bool,
    #[serde(default, skip_serializing_if = "GuardStamp::is_empty")]
    guards: GuardStamp,
    #[serde(flatten)]
    model: StoredModel,
}

/// Everything that determines the content of the shared files.
pub(crate) struct Trained {
    pub(crate) model: Model,
    /// Whether the shared file carries the reader.
    pub(crate) has_reader: bool,
    /// The pages that were private when the model was trained.
    pub(crate) guards: GuardStamp,
}

/// Reads the model file at `path`, or gives `None` if there is no such file.
pub(super) fn load(path: &Path) -> Result<Option<Trained>> {
    match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        bytes => {
            let model = parse(&bytes.map_err(Error::io("read", path))?);
            model.map(Some).map_err(|cause| Error::invalid(path, cause))
        }
    }
}

pub(crate) fn parse(bytes: &[u8]) -> std::result::Result<Trained, String> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let damaged = |cause: &dyn ToString| {
        format!(
            "it is not a whole sxhc model ({}); delete it to train a new one",
            cause.to_string()
        )
    };
    let header: Header = serde_json::from_slice(bytes).map_err(|error| damaged(&error))?;
    if header.format != FORMAT {
        return Err(damaged(&"another format"));
    }
    if header.version != VERSION {
        return Err(format!(
            "it is a model of version {}, which needs a newer sxhc",
            header.version
        ));
    }
    let file: ModelFile = serde_json::from_slice(bytes).map_err(|error| damaged(&error))?;
    let model = Model::load(file.model).map_err(|damage| damaged(&damage))?;
    Ok(Trained { model, has_reader: file.reader, guards: file.guards })
}

pub(super) fn to_bytes(trained: &Trained) -> Vec<u8> {
    let contents = ModelFile {
        format: FORMAT.into(),
        version: VERSION,
        reader: trained.has_reader,
        guards: trained.guards.clone(),
        model: trained.model.store(),
    };
    // Strings, numbers and lists always serialise.
    serde_json::to_vec(&contents).unwrap_or_default()
}
