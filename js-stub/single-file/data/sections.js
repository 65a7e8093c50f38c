// Reads the body of a bundle of version 3, in which base64 is stored as bytes.
// crates/codec/src/bundle/sections.rs writes it.

import { createCursor } from "../../bundle/format.js";

/** @import { Decoders } from "./decoders.js" */

const LONGEST_PIECE = 4 << 20;
const BASE64_DIGITS = new TextEncoder().encode(
  "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/",
);

/**
 * @param {Uint8Array} bytes Three for each group of four digits.
 * @param {Uint8Array} body
 * @param {number} to The place in `body` of the first digit.
 */
function writeBase64(bytes, body, to) {
  for (let at = 0; at < bytes.length; at += 3) {
    const group = (bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2];
    for (let shift = 18; shift >= 0; shift -= 6) body[to++] = BASE64_DIGITS[(group >> shift) & 63];
  }
}

/**
 * @param {Uint8Array} sections The bundle after its first byte.
 * @param {Decoders["unpackRolz"]} unpackRolz
 */
export function sectionsBody(sections, unpackRolz) {
  const { number, bytes } = createCursor(sections);
  function readSection() {
    const section = new Uint8Array(number());
    for (let at = 0; at < section.length; at += LONGEST_PIECE) {
      const length = Math.min(section.length - at, LONGEST_PIECE);
      const packedLength = number();
      section.set(packedLength ? unpackRolz(bytes(packedLength), length) : bytes(length), at);
    }
    return section;
  }
  const [first, second] = [readSection(), readSection()];
  if (!second.length) return first.subarray(1);

  const [text, decoded] = [first, second].map(createCursor);
  const runs = Array.from({ length: text.number() }, () => [text.number(), text.number()]);
  const body = new Uint8Array(first.length + (second.length / 3) * 4);
  let to = 0;
  for (const [gap, groups] of runs) {
    body.set(text.bytes(gap), to);
    writeBase64(decoded.bytes(3 * groups), body, to + gap);
    to += gap + 4 * groups;
  }
  // `first` also holds the list of runs, so `body` is a few bytes too long. No item reaches those bytes.
  body.set(text.bytes(first.length), to);
  return body;
}
