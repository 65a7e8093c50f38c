// Gives the body of a bundle of version 2, in which base64 is stored as bytes. The twin of lzma.rs.

import { createCursor } from "../../bundle/format.js";

/** @import { Decoders } from "./decoders.js" */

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
 * @param {Decoders["unpackLzma"]} unpackLzma
 */
export function lzmaBody(sections, unpackLzma) {
  const { number, bytes } = createCursor(sections);
  function readSection() {
    const [length, packedLength] = [number(), number()];
    return packedLength ? unpackLzma(bytes(packedLength), length) : bytes(length);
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
  // The list of runs took some of the room, so the body ends in a few zeros, which no item reaches.
  body.set(text.bytes(first.length), to);
  return body;
}
