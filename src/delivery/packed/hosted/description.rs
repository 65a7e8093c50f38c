//! The description of a site, which the build writes into the start script for browsers and for
//! later runs. `js-stub/bundle/host/site.js` defines the same structure in JavaScript.

use serde::{Deserialize, Serialize};

use crate::bundle::{BundleName, Catalog};
use crate::site::inventory::GuardStamp;

/// The version of what a service worker reads here. A worker stops serving a site that has any other
/// version, and an open tab may still have the worker of an earlier release. So this number stays
/// the same for as long as that worker could serve the site.
pub(super) const VERSION: u8 = 1;
/// The version of the folder as a whole: its entry pages and the names of our files. The bundles
/// have a version of their own.
pub(super) const FOLDER_VERSION: u8 = 2;

pub(super) fn first_version() -> u8 {
    1
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Description {
    pub(super) version: u8,
    #[serde(default = "first_version")]
    pub(super) folder_version: u8,
    pub(super) catalog: Catalog,
    /// Each entry of the index refers to its label by the label's position in this list.
    pub(super) labels: Vec<Label>,
    /// How the host maps addresses to files. Only the browser reads this field.
    pub(super) routing: serde_json::Value,
    pub(super) links: Vec<Link>,
    /// Files on the host that share an address with a packed file, as `a.html` and `a/index.html`
    /// do.
    pub(super) rivals: Vec<String>,
    /// See [`super::on_host::awaited`]. Only the browser reads this field.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) awaited: Vec<String>,
    /// Whether every packed page has an entry page.
    pub(super) has_entry_pages: bool,
    pub(super) base_path: Option<String>,
    /// The mode of every folder that is no longer on disk.
    pub(super) folder_mode: u32,
    /// A stamp of the files that were private at the build. A later build reuses the bundles only
    /// if the same files are private then, or none are.
    #[serde(default, skip_serializing_if = "GuardStamp::is_empty")]
    pub(super) guards: GuardStamp,
    /// See [`super::ledger`]. A folder of version 1 has no ledger.
    #[serde(default)]
    pub(super) ledger: Option<BundleName>,
}

/// The headers and settings that several packed files share.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Label {
    pub(super) headers: Vec<(String, String)>,
    pub(super) mode: u32,
    /// Whether an inline script may be appended to these files.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) takes_script: bool,
}

/// A symbolic link that leads to packed files.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Link {
    pub(super) path: String,
    /// The path that the link finally leads to, from the site's root.
    pub(super) target: String,
    /// The target as it was written in the link. This is stored only if the link is no longer on
    /// disk.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) points_to: Option<String>,
}
