// Reads the text of a data block: seven characters are six bytes. The twin of block.rs.

const NOT_DIGITS = "\0\t\n\v\f\r\x1a\x1b &<\x7f";
const BASE = 116;

const DIGIT_VALUES = new Uint8Array(128);
for (let code = 0, value = 0; code < 128; code++) {
  if (!NOT_DIGITS.includes(String.fromCharCode(code))) DIGIT_VALUES[code] = value++;
}

/**
 * Gives a block's checksum, content and padding, unchecked.
 * @param {string} text White space in it is ignored, since a formatter may have indented the block.
 */
export function decodeDigits(text) {
  // The bytes are fewer than their digits, and take their place.
  const bytes = new TextEncoder().encode(text.replace(/\s/g, ""));
  let to = 0;
  for (let at = 0; at + 7 <= bytes.length; to += 6) {
    let value = 0;
    for (const end = at + 7; at < end; at++) value = value * BASE + DIGIT_VALUES[bytes[at]];
    // Bit operators take 32 bits, and a group has 48.
    const high = value / 0x1000000;
    bytes[to] = high >> 16;
    bytes[to + 1] = high >> 8;
    bytes[to + 2] = high;
    bytes[to + 3] = value >> 16;
    bytes[to + 4] = value >> 8;
    bytes[to + 5] = value;
  }
  return bytes.subarray(0, to);
}
