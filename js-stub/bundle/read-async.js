// Reads the index and the items from bundles that have to be fetched.

import { NAME_BYTES, deflatedBody, parseItems, parsePart, partFor, toHex } from "./format.js";
import { createRecent } from "./recent.js";

/** @import { Catalog, Entry, Item } from "./format.js" */
/** @typedef {Uint8Array<ArrayBuffer>} Bytes */

const KEPT_BUNDLE_BYTES = 32e6;
const KEPT_ENTRIES = 2e4;

/** @type {(bundle: Bytes) => Promise<string>} */
export const nameOf = async (bundle) => toHex(new Uint8Array(await crypto.subtle.digest("SHA-256", bundle), 0, NAME_BYTES));

/** @type {(deflated: Bytes) => Promise<Uint8Array>} */
const inflate = async (deflated) => {
  const stream = new Response(deflated).body?.pipeThrough(new DecompressionStream("deflate-raw"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
};

/**
 * A name means the same bytes in every build, so one reader serves any number of catalogs.
 * @param {(name: string, priority?: RequestPriority) => Promise<Bytes>} source gives a bundle's bytes, checked against its name
 */
export const createAsyncReader = (source) => {
  const bundles = createRecent(KEPT_BUNDLE_BYTES, (/** @type {Item[]} */ items) => items[0].text.buffer.byteLength);
  const parts = createRecent(KEPT_ENTRIES, (/** @type {Map<string, Entry>} */ part) => part.size);

  /** @type {(name: string, priority?: RequestPriority) => Promise<Item[]>} */
  const itemsOf = (name, priority) =>
    bundles(name, async () => parseItems(await inflate(deflatedBody(await source(name, priority)))));

  /** @type {(name: string) => Promise<Map<string, Entry>>} */
  const partOf = (name) =>
    parts(name, async () => new Map(parsePart(await itemsOf(name)).map((entry) => [entry.path, entry])));

  /**
   * A part repeats the entries that its pages need from other parts. They are remembered here, so
   * that a page's style sheets do not wait a round trip for those other parts.
   * @type {Map<string, Entry>} by the name of the entry's own part, followed by its path
   */
  const repeated = new Map();

  return {
    itemsOf,
    /** @type {(catalog: Catalog, path: string) => Promise<Entry | undefined>} */
    find: async (catalog, path) => {
      const name = partFor(catalog, path);
      const entry = name ? (repeated.get(name + path) ?? (await partOf(name)).get(path)) : undefined;
      if (repeated.size > KEPT_ENTRIES) repeated.clear();
      for (const need of entry?.needs ?? []) repeated.set(partFor(catalog, need.path) + need.path, need);
      return entry;
    },
  };
};
