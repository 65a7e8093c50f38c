// Reads files without waiting, from bundles that are all at hand.

import { assemble } from "./assemble.js";
import { parseItems, parsePart, partFor } from "./format.js";

/** @import { Catalog, Entry, Item } from "./format.js" */

/**
 * @param {Catalog} catalog
 * @param {(name: string) => Uint8Array} bodyOf gives a bundle's unpacked body, and must check that
 *   the body is whole
 * @param {typeof import("./assemble.js").primeDecoder} primeDecoder is passed in rather than
 *   imported, so that a site with no model can do without the site codec
 */
export const createSyncReader = (catalog, bodyOf, primeDecoder) => {
  /** @type {Record<string, Item[]>} */
  const bundles = {};
  /** @type {Record<string, Map<string, Entry>>} */
  const parts = {};

  /** @type {(name: string) => Item[]} */
  const itemsOf = (name) => (bundles[name] ??= parseItems(bodyOf(name)));

  return {
    /** @type {(path: string) => Entry | undefined} */
    find: (path) => {
      const name = partFor(catalog, path);
      if (!name) return undefined;
      parts[name] ??= new Map(parsePart(itemsOf(name)).map((entry) => [entry.path, entry]));
      return parts[name].get(path);
    },

    /** @type {(entry: Entry) => Uint8Array<ArrayBuffer>} */
    read: (entry) => {
      const chain = entry.chain.map(({ bundle, slot }) => itemsOf(bundle)[slot]);
      return assemble(chain, () => primeDecoder(itemsOf(`${catalog.model}`)));
    },
  };
};
