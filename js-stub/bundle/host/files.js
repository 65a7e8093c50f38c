// Finds packed files in the index for the worker, fetches their bundles, and unpacks them.

import { partFor } from "../format.js";
import { createAsyncReader } from "../read-async.js";
import { createRecent } from "../recent.js";
import { download } from "./download.js";
import { createRouter, followLinks } from "./route.js";
import { root } from "./scope.js";
import { withoutFragment } from "./site.js";
import { unpack } from "./unpack.js";

/** @import { Catalog, Entry } from "../format.js" */
/** @import { Bytes } from "../read-async.js" */
/** @import { Site } from "./site.js" */

const KEPT_FILE_BYTES = 16e6;
/** The most parts of the index that are fetched ahead for a page's links. Each is about 3 kB. */
const MOST_EARLY_PARTS = 6;

/**
 * The bundles that an entry page has downloaded, checked and handed over, by their names.
 * @type {Map<string, Bytes>}
 */
let handedOver = new Map();
const reader = createAsyncReader(async (name, priority) => handedOver.get(name) ?? download(root, name, { priority }));
const files = createRecent(KEPT_FILE_BYTES, (/** @type {Bytes} */ file) => file.buffer.byteLength + 1);

/** @type {(bundles: Iterable<readonly [string, Bytes]>) => void} */
export const takeBundles = (bundles) => void (handedOver = new Map(bundles));

/** @type {(site: Site) => ReturnType<typeof createRouter>} */
export const routerOf = (site) => createRouter(site, root, reader.find);

/** @type {(catalog: Catalog, entry: Entry, priority?: RequestPriority) => Promise<Bytes>} */
export const readFile = (catalog, entry, priority) =>
  files(JSON.stringify([catalog.model, entry.chain]), () => unpack(reader, catalog, entry, priority));

/**
 * Unpacks the page at `url` ahead of time, and the files that the page needs before it can paint.
 * @type {(site: Site, url: string) => Promise<unknown>}
 */
export const prepare = async (site, url) => {
  const { entry } = await routerOf(site).route(url);
  return entry && Promise.all([entry, ...entry.needs].map((file) => readFile(site.catalog, file)));
};

/**
 * Fetches the parts of the index that most of these links lead to. Following such a link then takes
 * a single round trip, as it does on a plain site.
 * @type {(site: Site, links: string[]) => Promise<unknown>}
 */
export const prepareIndex = (site, links) => {
  /** @type {Record<string, number>} */
  const counts = {};
  for (const link of new Set(links.map(withoutFragment))) {
    const part = link.startsWith(root) && partFor(site.catalog, followLinks(site, link.slice(root.length).split("/")));
    if (part) counts[part] = (counts[part] ?? 0) + 1;
  }
  const parts = Object.keys(counts).sort((one, other) => counts[other] - counts[one]);
  return Promise.allSettled(parts.slice(0, MOST_EARLY_PARTS).map((name) => reader.itemsOf(name, "low")));
};
