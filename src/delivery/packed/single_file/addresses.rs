//! Which addresses a single file answers, and with which pages. `verify --browser` needs this to
//! serve the original site in the same way.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::format;
use crate::error::{Error, Result};

/// The settings of a single file that concern addresses, under the names that they have in the
/// file.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Addresses {
    /// The page that opens first.
    pub(crate) start: String,
    /// The path at which the pages see the site, with a slash at each end.
    pub(crate) root: String,
    /// The page that answers for an address that has no file.
    pub(crate) not_found: Option<String>,
    base_url: Option<String>,
    outside: BTreeMap<String, IgnoredAny>,
}

impl Addresses {
    pub(crate) fn of(path: &Path) -> Result<Self> {
        let file = fs::read(path).map_err(Error::io("read", path))?;
        let parsed = format::parse(&file).map_err(|damage| Error::invalid(path, damage))?;
        let settings = serde_json::to_value(parsed.settings).and_then(serde_json::from_value);
        settings.map_err(|error| Error::invalid(path, error))
    }

    /// Whether the file itself answers for this address on another host, because the address is the
    /// site's own or was embedded.
    pub(crate) fn answers_for(&self, url: &str) -> bool {
        // Schemes are ignored. A URL such as `//example.org/a.js` takes the scheme of its page,
        // which differs between the loopback server and the single file.
        let bare = |url: &str| url.split_once("://").map_or(url, |(_, rest)| rest).to_owned();
        let url = bare(url);
        self.base_url.iter().any(|base| url.starts_with(&bare(base)))
            || self.outside.keys().any(|embedded| bare(embedded) == url)
    }
}
