//! Reads the list of versions that a site publishes for its version menu.

use serde_json::Value;

use crate::site::inventory::Inventory;

/// mike writes the first file, and the PyData theme for Sphinx reads the second.
const FILE_NAMES: [&str; 2] = ["versions.json", "switcher.json"];
const LARGEST: u64 = 1 << 20;

pub(super) struct Listed {
    /// The names that the version's folder may have.
    pub(super) names: Vec<String>,
    pub(super) aliases: Vec<String>,
    pub(super) is_preferred: bool,
}

/// The list in the folder `parent`, with the list's path. `parent` is empty or ends in a slash. A
/// file that cannot be read as such a list is ignored, since a site may use the name for something
/// else.
pub(super) fn read(inventory: &Inventory, parent: &str) -> Option<(String, Vec<Listed>)> {
    FILE_NAMES.iter().find_map(|name| {
        let path = format!("{parent}{name}");
        let number = inventory.resolver.find_file(&path)?;
        let bytes = (inventory.files[number].size() <= LARGEST).then(|| inventory.bytes(number))?;
        let bytes = bytes.ok()?;
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        let entries: Vec<Value> = serde_json::from_str(&text).ok()?;
        Some((path, entries.iter().map(listed).collect()))
    })
}

fn listed(entry: &Value) -> Listed {
    let in_url = entry["url"].as_str().and_then(|url| url.trim_end_matches('/').rsplit('/').next());
    let names = [entry.as_str(), in_url, entry["version"].as_str()].into_iter().flatten();
    let aliases = entry["aliases"].as_array().into_iter().flatten().filter_map(Value::as_str);
    Listed {
        names: names.map(str::to_owned).collect(),
        aliases: aliases.map(str::to_owned).collect(),
        is_preferred: entry["preferred"] == true,
    }
}
