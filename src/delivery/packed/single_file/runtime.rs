//! Puts together the runtime, which is the script that shows a single file's site. The runtime is
//! packed if packing it pays.

use std::collections::BTreeMap;

use crate::bundle::{BundleName, RolzFor, Tuning, compress_rolz};

/// Reads blocks and ROLZ, and runs the rest of the runtime if that is packed.
const BOOT: &str = include_str!("../../../../js-stub/dist/single-file-boot.js");
/// Deflate and the site codec.
const PAGE_DECODERS: &str = include_str!("../../../../js-stub/dist/single-file-page-decoders.js");
const MAIN: &str = include_str!("../../../../js-stub/dist/single-file.js");

/// Packing the runtime saves about 32 kB, and costs every page about 25 ms. If the bundles take more
/// bytes than this, the saving is too small a share of the file.
const MOST_BYTES_BESIDE_PACKED: usize = 1_200_000;
/// A site with fewer pages than this is taken for an app or a report.
const MANY_PAGES: usize = 20;

/// Chooses how to pack a site that has `pages` pages.
///
/// Every page unpacks anew all that it loads. An app is loaded once, and so can afford large bundles
/// under ROLZ. A manual's reader waits again for each page, and so gets small bundles and the quicker
/// codecs, except for files that few pages load, such as a search index.
pub(super) fn tuning_for(pages: usize) -> Tuning {
    if pages >= MANY_PAGES {
        return Tuning { bundle_bytes: 24_000, rolz_for: RolzFor::RareFiles, ..Tuning::NETWORK };
    }
    Tuning {
        bundle_bytes: 96_000,
        // Two files that share only a little do better whole in one bundle than as a difference.
        least_saving_divisor: 6,
        rolz_for: RolzFor::Everything,
        ..Tuning::NETWORK
    }
}

pub(super) struct Runtime {
    /// The text of the file's last script.
    pub(super) script: String,
    /// The content of the block that holds the rest of the runtime. It is empty if `script` holds all.
    pub(super) packed: Vec<u8>,
}

impl Runtime {
    pub(super) fn new(tuning: &Tuning, bundles: &BTreeMap<BundleName, Vec<u8>>) -> Self {
        let decoders = if tuning.rolz_for == RolzFor::Everything { "" } else { PAGE_DECODERS };
        let rest = [decoders, MAIN].concat();
        if bundles.values().map(Vec::len).sum::<usize>() > MOST_BYTES_BESIDE_PACKED {
            return Self { script: [BOOT, &rest].concat(), packed: Vec::new() };
        }
        let length = (rest.len() as u32).to_be_bytes();
        let packed = [&length, &compress_rolz(rest.as_bytes())[..]].concat();
        Self { script: BOOT.into(), packed }
    }

    pub(super) fn checksum(&self) -> u32 {
        checksum(self.script.as_bytes(), &self.packed)
    }
}

pub(super) fn checksum(script: &[u8], packed: &[u8]) -> u32 {
    crc32fast::hash(&[script, packed].concat())
}
