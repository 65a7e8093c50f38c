//! The classic codec: the `.gshc` format of Swacha and Grabowski's self-extracting HTML.
//!
//! The characters from 14 to 126 that the body does not use become identifiers for its frequent
//! sequences. The sequences that save most get one such character. The others get such a character
//! as a prefix, followed by a second character.

mod decode;
mod encode;
mod split;
#[cfg(test)]
mod tests;

pub use decode::decode;
pub use encode::encode;

const SIGNATURE: u8 = b'!';
const FIRST_CODE: u8 = 14;
const LAST_CODE: u8 = 126;
const SECOND_CODES: usize = (LAST_CODE - FIRST_CODE + 1) as usize;
