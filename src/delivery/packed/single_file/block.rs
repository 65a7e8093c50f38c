//! The text of a data block: a checksum, the content and padding, with six bytes in seven characters.
//!
//! The digits are the ASCII characters that neither an HTML parser nor a change of line endings
//! touches. `digits.js` and `block.js` in `js-stub/single-file/data/` read this text in a browser.

use sxhc_common::damage::Damage;

const NOT_DIGITS: &[u8] = b"\0\t\n\x0b\x0c\r\x1a\x1b &<\x7f";
const BASE: u64 = 116;
const GROUP_BYTES: usize = 6;
const GROUP_DIGITS: usize = 7;

fn digits() -> Vec<u8> {
    (0..128).filter(|code| !NOT_DIGITS.contains(code)).collect()
}

/// The approximate length of the text that stands for `bytes` bytes.
pub(super) fn text_length(bytes: u64) -> u64 {
    bytes / GROUP_BYTES as u64 * GROUP_DIGITS as u64
}

pub(super) fn encode(content: &[u8], text: &mut Vec<u8>) {
    let mut bytes = [&crc32fast::hash(content).to_be_bytes(), content].concat();
    let padding = GROUP_BYTES - bytes.len() % GROUP_BYTES;
    bytes.resize(bytes.len() + padding, padding as u8);
    let digits = digits();
    for group in bytes.chunks(GROUP_BYTES) {
        let mut value = group.iter().fold(0, |value, &byte| value << 8 | u64::from(byte));
        let mut written = [0; GROUP_DIGITS];
        for digit in written.iter_mut().rev() {
            *digit = digits[(value % BASE) as usize];
            value /= BASE;
        }
        text.extend(written);
    }
}

pub(super) fn decode(text: &[u8]) -> Result<Vec<u8>, Damage> {
    // A formatter may have indented the block, or broken its line.
    let text = Vec::from_iter(text.iter().copied().filter(|code| !code.is_ascii_whitespace()));
    if !text.len().is_multiple_of(GROUP_DIGITS) {
        return Err(Damage::WrongSize);
    }
    let mut values = [None; 256];
    for (value, digit) in (0..).zip(digits()) {
        values[usize::from(digit)] = Some(value);
    }
    let mut bytes = Vec::with_capacity(text.len());
    for group in text.chunks(GROUP_DIGITS) {
        let add = |value: u64, &digit: &u8| Some(value * BASE + values[usize::from(digit)]?);
        let value = group.iter().try_fold(0, add).ok_or(Damage::Garbled)?;
        bytes.extend(&value.to_be_bytes()[size_of::<u64>() - GROUP_BYTES..]);
    }
    let (checksum, padded) = bytes.split_first_chunk().ok_or(Damage::WrongSize)?;
    let padding = padded.last().map_or(0, |&count| usize::from(count));
    let content = &padded[..padded.len().saturating_sub(padding)];
    // A fuzzer could never get past the checksum, and would learn nothing of what lies behind.
    if crc32fast::hash(content) != u32::from_be_bytes(*checksum) && !cfg!(fuzzing) {
        return Err(Damage::Checksum);
    }
    Ok(content.to_vec())
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn any_bytes_come_back_from_text_that_html_leaves_alone(content: Vec<u8>) {
            let mut text = Vec::new();
            encode(&content, &mut text);
            assert!(text.iter().all(|code| code.is_ascii() && !b"\0\r\n<".contains(code)));
            assert_eq!(decode(&text), Ok(content));
        }
    }
}
