// The bundle format, as functions on bytes. docs/formats/bundle.md describes it, and
// crates/codec/src/bundle/ has the same reader in Rust. Nothing here waits, fetches or inflates:
// read-sync.js and read-async.js do that. A bundle is checked against its name before it gets here,
// so its bytes are trusted.

/**
 * @typedef {object} Catalog where a reader starts
 * @property {number} version
 * @property {string | null} model the bundle with the site codec's shared stream
 * @property {[key: string, bundle: string][]} parts the parts of the index; each part lists the
 *   paths from its key up to the next part's key
 *
 * @typedef {object} Item
 * @property {Uint8Array | undefined} steps none for a stream of the site codec
 * @property {Uint8Array} text
 *
 * @typedef {{ bundle: string, slot: number }} Place where an item lies
 *
 * @typedef {object} Entry
 * @property {string} path
 * @property {number} label a number that the packer's caller gave to the file
 * @property {Entry[]} needs the files that are always read with this one
 * @property {boolean} usesModel
 * @property {Place[]} chain the items of the file's references, followed by the file's own item
 */

export const VERSION = 1;
/** A bundle's name is the first bytes of its SHA-256, this many of them, in hexadecimal. */
export const NAME_BYTES = 6;
const LONGEST_PATH = 4096;

/** @type {(bytes: Uint8Array) => string} */
export const toHex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

/** @type {<T>(count: number, make: () => T) => T[]} */
const times = (count, make) => Array.from({ length: count }, make);

/** @param {Uint8Array} bytes numbers of seven bits a byte, low bits first, and plain bytes between them */
export const createCursor = (bytes) => {
  let at = 0;
  const number = () => {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = bytes[at++];
      value |= (byte & 127) << shift;
      if (!(byte > 127)) return value;
    }
  };
  return {
    number,
    /** @type {(expected: number) => number} 0, 1, 2 and 3 stand for the distances 0, -1, 1 and -2 */
    near: (expected) => {
      const code = number();
      return expected + ((code >> 1) ^ -(code & 1));
    },
    /** @type {(length: number) => Uint8Array} */
    bytes: (length) => bytes.subarray(at, (at += length)),
    isDone: () => at >= bytes.length,
  };
};

/** @type {(bundle: Uint8Array<ArrayBuffer>) => Uint8Array<ArrayBuffer>} its raw Deflate stream */
export const deflatedBody = (bundle) => bundle.subarray(1);

/** @type {(body: Uint8Array) => Item[]} takes the inflated body */
export const parseItems = (body) => {
  const cursor = createCursor(body);
  const lengths = times(cursor.number(), () => [cursor.number(), cursor.number()]);
  const steps = lengths.map(([length]) => (length ? cursor.bytes(length - 1) : undefined));
  return lengths.map(([, length], slot) => ({ steps: steps[slot], text: cursor.bytes(length) }));
};

/** @type {(catalog: Catalog, path: string) => string | undefined} the part of the index that would have it */
export const partFor = (catalog, path) => catalog.parts.filter(([key]) => key <= path).pop()?.[1];

/** @type {(items: Item[]) => Entry[]} the entries of a part, with those of other parts that they need */
export const parsePart = ([{ steps, text }]) => {
  const cursor = createCursor(/** @type {Uint8Array} */ (steps));
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const path = new Uint8Array(LONGEST_PATH);
  let at = 0;
  /** @type {Entry[]} */
  const entries = times(cursor.number(), () => {
    let length = cursor.number();
    for (let byte; (byte = text[at++]); ) path[length++] = byte;
    return { path: decoder.decode(path.subarray(0, length)), label: 0, needs: [], usesModel: false, chain: [] };
  });
  for (const entry of entries) entry.label = cursor.number();

  /** @type {Entry[][]} */
  const lists = [];
  for (const entry of entries) {
    entry.needs = lists[cursor.number()] ??= times(cursor.number(), () => entries[cursor.number()]);
  }

  const bundles = times(cursor.number(), () => toHex(cursor.bytes(NAME_BYTES)));
  for (const entry of entries) {
    const shape = cursor.number();
    entry.usesModel = shape % 2 === 1;
    entry.chain = times(shape >> 1, () => ({ bundle: bundles[cursor.number()], slot: 0 }));
  }
  /** @type {Record<string, number>} */
  const nextSlots = {};
  for (const place of entries.flatMap((entry) => entry.chain)) {
    place.slot = cursor.near(nextSlots[place.bundle] ?? 0);
    nextSlots[place.bundle] = place.slot + 1;
  }
  return entries;
};

/** @type {(catalog: Catalog, entry: Entry) => string[]} the bundles that reading it takes */
export const bundlesOf = (catalog, entry) => [
  ...(entry.usesModel ? [`${catalog.model}`] : []),
  ...entry.chain.map((place) => place.bundle),
];
