//! Checks a file against an `integrity` attribute, as the Subresource Integrity standard says.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use sha2::{Digest, Sha256, Sha384, Sha512};

/// Only the hashes of the strongest algorithm count, and any one of those will do. An attribute
/// that names no known algorithm allows every file.
pub(super) fn allows(attribute: &str, bytes: &[u8]) -> bool {
    let hashes = Vec::from_iter(attribute.split_ascii_whitespace().filter_map(|entry| {
        let (algorithm, hash) = entry.split('?').next()?.split_once('-')?;
        let bits: u16 = algorithm.to_ascii_lowercase().strip_prefix("sha")?.parse().ok()?;
        let hash = hash.trim_end_matches('=').replace('-', "+").replace('_', "/");
        [256, 384, 512].contains(&bits).then_some((bits, hash))
    }));
    let Some(strongest) = hashes.iter().map(|&(bits, _)| bits).max() else { return true };
    let actual = match strongest {
        256 => STANDARD_NO_PAD.encode(Sha256::digest(bytes)),
        384 => STANDARD_NO_PAD.encode(Sha384::digest(bytes)),
        _ => STANDARD_NO_PAD.encode(Sha512::digest(bytes)),
    };
    hashes.contains(&(strongest, actual))
}
