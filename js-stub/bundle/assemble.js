// Makes a file from its chain: the items of the files that it is coded against, and then its own.

import { createSiteDecoder } from "../site-decoder.js";
import { createCursor } from "./format.js";

/** @import { Item } from "./format.js" */
/** @typedef {ReturnType<typeof createSiteDecoder>} SiteDecoder */

/** @type {(item: Item) => string} */
const streamOf = (item) => new TextDecoder().decode(item.text);

/** @type {(model: Item[]) => SiteDecoder} a decoder that has read the model. It serves for one file. */
export const primeDecoder = ([shared]) => {
  const decode = createSiteDecoder();
  decode(streamOf(shared), 0);
  return decode;
};

/**
 * Each step inserts some of `text` and copies a passage of the reference. The rest of `text` ends the file.
 * @type {(reference: Uint8Array, steps: Uint8Array, text: Uint8Array) => Uint8Array}
 */
const applyDifference = (reference, steps, text) => {
  /** @type {(take: (from: Uint8Array, start: number, end: number) => void) => void} */
  const forEachPiece = (take) => {
    const cursor = createCursor(steps);
    let insertedTo = 0;
    let copiedTo = 0;
    while (!cursor.isDone()) {
      const inserted = cursor.number();
      const start = cursor.near(copiedTo + inserted);
      const length = cursor.number();
      copiedTo = length ? start + length : reference.length;
      take(text, insertedTo, (insertedTo += inserted));
      take(reference, start, copiedTo);
    }
    take(text, insertedTo, text.length);
  };
  let size = 0;
  forEachPiece((_, start, end) => (size += end - start));
  const file = new Uint8Array(size);
  size = 0;
  forEachPiece((from, start, end) => {
    file.set(from.subarray(start, end), size);
    size += end - start;
  });
  return file;
};

/**
 * @param {Item[]} chain
 * @param {() => SiteDecoder} newDecoder called at most once
 * @returns {Uint8Array<ArrayBuffer>} the file, which may be a view of a larger buffer
 */
export const assemble = (chain, newDecoder) => {
  /** @type {Uint8Array} */
  let file = new Uint8Array();
  /** @type {SiteDecoder | undefined} */
  let decode;
  for (const item of chain) {
    file = item.steps ? applyDifference(file, item.steps, item.text) : (decode ??= newDecoder())(streamOf(item), 1);
  }
  return /** @type {Uint8Array<ArrayBuffer>} */ (file);
};
