//! Warns if the site holds the integrity hash of a page that the build changes, because the hash
//! will no longer match.

use std::collections::BTreeSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rayon::prelude::*;
use sha2::{Digest, Sha256, Sha384, Sha512};

use crate::paths::slashed;
use crate::payload::LARGEST_READ;
use crate::site::inventory::{Inventory, Mentions};
use crate::site::survey::{Page, Survey};

pub(super) fn warning(survey: &Survey, changed: &[&Page]) -> Option<String> {
    let hashes = hashes_in_site(survey.inventory);
    if hashes.is_empty() {
        return None;
    }
    let prefixes: BTreeSet<_> = hashes.iter().map(|hash| &hash[.."sha256-".len()]).collect();
    let pinned = changed.par_iter().find_first(|page| {
        let Ok(original) = survey.inventory.original.read(page.path) else { return false };
        prefixes.iter().any(|prefix| hashes.contains(&integrity_value(prefix, &original.bytes)))
    })?;
    Some(format!(
        "an integrity hash in the site is that of {}, and will no longer match because this build \
         changes that page; exclude the page, or compute the hash after running sxhc",
        slashed(pinned.path)
    ))
}

fn hashes_in_site<'a>(inventory: &'a Inventory) -> BTreeSet<&'a String> {
    let records = inventory.files.par_iter().enumerate().filter(|(_, record)| {
        record.file.size <= LARGEST_READ && Mentions::are_sought_in(record.path, record.file.size)
    });
    let readings = records.filter_map(|(number, _)| inventory.reading(number).ok());
    readings.flat_map_iter(|reading| &reading.mentions.hashes).collect()
}

fn integrity_value(prefix: &str, bytes: &[u8]) -> String {
    let digest = match prefix {
        "sha256-" => STANDARD.encode(Sha256::digest(bytes)),
        "sha384-" => STANDARD.encode(Sha384::digest(bytes)),
        _ => STANDARD.encode(Sha512::digest(bytes)),
    };
    format!("{prefix}{digest}")
}
