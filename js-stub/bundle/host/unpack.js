// Fetches the bundles of one file and puts the file together.

import { assemble, primeDecoder } from "../assemble.js";
import { bundlesOf } from "../format.js";

/** @import { Catalog, Entry } from "../format.js" */
/** @import { Bytes, createAsyncReader } from "../read-async.js" */

/** @type {(reader: ReturnType<typeof createAsyncReader>, catalog: Catalog, entry: Entry, priority?: RequestPriority) => Promise<Bytes>} */
export const unpack = async (reader, catalog, entry, priority) => {
  const bundles = await Promise.all(bundlesOf(catalog, entry).map((name) => reader.itemsOf(name, priority)));
  const ofChain = bundles.slice(-entry.chain.length);
  const chain = entry.chain.map(({ slot }, at) => ofChain[at][slot]);
  return assemble(chain, () => primeDecoder(bundles[0]));
};
