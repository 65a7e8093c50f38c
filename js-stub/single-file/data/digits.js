// Reads the text of a data block, in which seven characters stand for six bytes. block.rs writes that text.

/** The codes below 127 that are not digits. A digit's value is its code less the gaps below it. */
const GAPS = [0, 9, 10, 11, 12, 13, 26, 27, 32, 38, 60];
const DIGIT_VALUES = new Uint8Array(128).map((_, code) => code - GAPS.filter((gap) => gap < code).length);
const BASE = 116;

/**
 * Returns a block's bytes, which are its checksum, its content and its padding. Nothing is checked.
 * @param {string} text White space in the text is ignored, since a formatter may have indented the block.
 */
export const decodeDigits = (text) => {
  // There are fewer bytes than digits, so the bytes can overwrite the digits that have been read.
  const bytes = new TextEncoder().encode(text.replace(/\s/g, ""));
  let to = 0;
  for (let at = 0; at + 7 <= bytes.length; to += 6) {
    let value = 0;
    for (let left = 7; left--; ) value = value * BASE + DIGIT_VALUES[bytes[at++]];
    // Bit operators take only 32 of a group's 48 bits. A byte array keeps the low byte of any number.
    for (let left = 6; left--; value /= 256) bytes[to + left] = value;
  }
  return bytes.subarray(0, to);
};
