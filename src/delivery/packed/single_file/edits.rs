//! The tables of the edits that the runtime makes to scripts. They are stored apart from the
//! scripts, so that the site's own bytes stay as they are.

use std::collections::BTreeMap;

use super::OWN_FOLDER;
use crate::script::{ScriptEdits, TextHash};

/// A page reads the tables of its scripts whole, so a site with many scripts has many tables.
const SCRIPTS_A_TABLE: usize = 1000;

/// The path and the content of each table. There is at least one table.
pub(super) fn tables<'a>(edits: impl Iterator<Item = &'a ScriptEdits>) -> Vec<(String, Vec<u8>)> {
    let scripts = BTreeMap::from_iter(edits.map(|script| (script.hash, &script.numbers)));
    let count = scripts.len() / SCRIPTS_A_TABLE + 1;
    let mut tables = vec![BTreeMap::new(); count];
    for (TextHash(first, second), numbers) in scripts {
        tables[second as usize % count].insert(format!("{first}.{}", second >> 16), numbers);
    }
    let file = |(number, table)| {
        (format!("{OWN_FOLDER}/edits/{number}"), serde_json::to_vec(table).unwrap_or_default())
    };
    tables.iter().enumerate().map(file).collect()
}
