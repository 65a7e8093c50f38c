// The part of a single file's runtime that is never packed: it can read blocks and LZMA.
//
// If the file has a block named "runtime", the rest of the runtime lies there, and this part unpacks
// and runs it. Otherwise the rest follows in the same script. Either way the script that finally runs
// holds the whole runtime, which is what frames and workers are given.

import { decodeDigits } from "./digits.js";
import { unpackLzma } from "./lzma.js";

/** The block's checksum comes first, and then the length of the unpacked text. */
const LENGTH_AT = 4;
const STREAM_AT = 8;

// The unpacked script starts with this code again. The first copy stays, as the engine has compiled it.
if (!globalThis.$sxhcDecoders) {
  globalThis.$sxhcDecoders = { decodeDigits, unpackLzma };
  const block = globalThis.document?.querySelector("[type=sxhc]#runtime");
  if (block) {
    const bytes = decodeDigits(block.innerHTML);
    const text = unpackLzma(bytes.subarray(STREAM_AT), new DataView(bytes.buffer).getInt32(LENGTH_AT));
    const script = document.createElement("script");
    script.text = `${document.currentScript?.innerHTML};${new TextDecoder().decode(text)}`;
    block.replaceWith(script);
  }
}
