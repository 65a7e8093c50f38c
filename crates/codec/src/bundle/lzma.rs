//! Reads the sections of a bundle of version 2, which are compressed with LZMA. Single files of
//! version 2 hold such bundles. Nothing writes them any more.

use std::io::Read;

use lzma_rust2::LzmaReader;
use sxhc_common::damage::Damage;

use super::numbers::Numbers;

const DICTIONARY_BYTES: std::ops::RangeInclusive<usize> = 4096..=8 << 20;
/// LZMA's `lc`: a literal is predicted from this many bits of the byte before it. `lp` and `pb` are 0.
const LITERAL_CONTEXT_BITS: u32 = 3;

/// Reads the rest of a section that holds `length` bytes.
pub(super) fn read_section(sections: &mut Numbers, length: usize) -> Result<Vec<u8>, Damage> {
    let packed_length = sections.number()?;
    if packed_length == 0 {
        return sections.bytes(length).map(<[u8]>::to_vec);
    }
    let packed = sections.bytes(packed_length)?;
    let dictionary = length.clamp(*DICTIONARY_BYTES.start(), *DICTIONARY_BYTES.end()) as u32;
    let mut bytes = Vec::new();
    LzmaReader::new(packed, length as u64, LITERAL_CONTEXT_BITS, 0, 0, dictionary, None)
        .and_then(|mut reader| reader.read_to_end(&mut bytes))
        .map_err(|_| Damage::Stream)?;
    if bytes.len() == length { Ok(bytes) } else { Err(Damage::WrongSize) }
}
