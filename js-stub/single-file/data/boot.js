// The part of a single file's runtime that is never packed. It can read a block's text and ROLZ.
//
// If the file has a block named "runtime", the rest of the runtime lies there, and this part unpacks
// and runs it. Otherwise the rest follows in the same script. Either way the script that finally runs
// holds the whole runtime, and frames and workers are given that script's text.

import { decodeDigits } from "./digits.js";
import { unpackRolz } from "./rolz.js";

/** The block's checksum comes first, and then the length of the unpacked text. */
const LENGTH_AT = 4;
const STREAM_AT = 8;

// The unpacked script starts with a second copy of this code, which must do nothing. The decoders of
// the first copy stay in use, because the engine has already compiled them.
if (!globalThis.$sxhcDecoders) {
  globalThis.$sxhcDecoders = { decodeDigits, unpackRolz };
  const block = globalThis.document?.querySelector("[type=sxhc]#runtime");
  if (block) {
    const bytes = decodeDigits(block.innerHTML);
    const text = unpackRolz(bytes.subarray(STREAM_AT), new DataView(bytes.buffer).getInt32(LENGTH_AT));
    const script = document.createElement("script");
    script.text = `${document.currentScript?.innerHTML};${new TextDecoder().decode(text)}`;
    block.replaceWith(script);
  }
}
