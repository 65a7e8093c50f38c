//! Puts together the runtime, which is the script that shows a single file's site. The runtime is
//! packed if packing it pays.

use std::collections::BTreeMap;

use crate::bundle::{BundleName, LzmaFor, Tuning, compress_lzma};

/// Reads blocks and LZMA, and runs the rest of the runtime if that is packed.
const BOOT: &str = include_str!("../../../../js-stub/dist/single-file-boot.js");
/// Deflate and the site codec.
const PAGE_DECODERS: &str = include_str!("../../../../js-stub/dist/single-file-page-decoders.js");
const MAIN: &str = include_str!("../../../../js-stub/dist/single-file.js");

/// Packing the runtime saves about 35 kB, and costs every page about 10 ms. With more bytes than
/// this in bundles, the saving is too small a share of the file.
const MOST_BYTES_BESIDE_PACKED: usize = 1_200_000;
/// A site with fewer pages is taken for an app or a report.
const MANY_PAGES: usize = 20;

/// How to pack a site with so many pages.
///
/// Every page unpacks anew all that it loads. An app is loaded once, and so can afford large bundles
/// under LZMA. A manual's reader waits again for each page, and so gets small bundles and the quicker
/// codecs, except for files that few pages load, such as a search index.
pub(super) fn tuning_for(pages: usize) -> Tuning {
    if pages >= MANY_PAGES {
        return Tuning { bundle_bytes: 24_000, lzma_for: LzmaFor::RareFiles, ..Tuning::NETWORK };
    }
    // LZMA does better than a difference on anything but a near copy.
    let least_saving_divisor = 2;
    Tuning {
        bundle_bytes: 96_000,
        least_saving_divisor,
        lzma_for: LzmaFor::Everything,
        ..Tuning::NETWORK
    }
}

pub(super) struct Runtime {
    /// The text of the file's last script.
    pub(super) script: String,
    /// The content of the block that holds the rest of the runtime, or nothing.
    pub(super) packed: Vec<u8>,
}

impl Runtime {
    pub(super) fn new(tuning: &Tuning, bundles: &BTreeMap<BundleName, Vec<u8>>) -> Self {
        let decoders = if tuning.lzma_for == LzmaFor::Everything { "" } else { PAGE_DECODERS };
        let rest = [decoders, MAIN].concat();
        let pays = bundles.values().map(Vec::len).sum::<usize>() <= MOST_BYTES_BESIDE_PACKED;
        match pays.then(|| compress_lzma(rest.as_bytes())).flatten() {
            Some(stream) => {
                let packed = [&(rest.len() as u32).to_be_bytes(), &stream[..]].concat();
                Self { script: BOOT.into(), packed }
            }
            None => Self { script: [BOOT, &rest].concat(), packed: Vec::new() },
        }
    }

    pub(super) fn checksum(&self) -> u32 {
        checksum(self.script.as_bytes(), &self.packed)
    }
}

pub(super) fn checksum(script: &[u8], packed: &[u8]) -> u32 {
    crc32fast::hash(&[script, packed].concat())
}
