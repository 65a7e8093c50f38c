//! `--current`: what stays plain in a site in bundles.

use crate::error::{Error, Result};

#[derive(Clone)]
pub(crate) enum Current {
    /// The version that the site itself names as its current version.
    Auto,
    /// A path from the site's root, as the user wrote it.
    Folder(String),
}

impl Current {
    /// Parses the values of `--current`. The result is empty for `none`. A folder that is itself
    /// named `auto` or `none` must be given as `./auto` or `./none`.
    pub(super) fn parse(values: &[String]) -> Result<Vec<Self>> {
        if values.iter().all(|value| value == "none") {
            return Ok(Vec::new());
        }
        let parse = |value: &String| match value.as_str() {
            "auto" => Ok(Self::Auto),
            "none" => Err("--current none cannot be used with another --current"),
            "" => Err("--current is empty; give auto, none, or a folder of the site"),
            folder => Ok(Self::Folder(folder.to_owned())),
        };
        values
            .iter()
            .map(|value| parse(value).map_err(|cause| Error::Usage(cause.into())))
            .collect()
    }
}
