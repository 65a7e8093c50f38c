// The packed files of a site, read in the page itself.

import { createAsyncReader } from "../../read-async.js";
import { download } from "../download.js";
import { begunRequests } from "../entry-page.js";
import { createRouter } from "../route.js";
import { withoutFragment } from "../site.js";
import { unpack } from "../unpack.js";

/** @import { Entry } from "../../format.js" */
/** @import { Bytes } from "../../read-async.js" */
/** @import { Site } from "../site.js" */

/**
 * @typedef {{ bytes: Bytes, type: string, isPage: boolean }} PackedFile `type` is its Content-Type
 * @typedef {ReturnType<typeof openFiles>} Files
 */

/**
 * @param {Site} site
 * @param {string} root the URL of the site's root
 */
export const openFiles = (site, root) => {
  const begun = begunRequests();
  // The start script may have read an early response already. Then `download` asks again.
  const reader = createAsyncReader((name) => download(root, name, { begun: begun.get(name) }));
  const router = createRouter(site, root, reader.find);

  /** @type {(entry: Entry) => string} */
  const typeOf = (entry) => `${new Headers(site.labels[entry.label].headers).get("content-type")}`;
  /** @type {(entry: Entry) => boolean} */
  const isPage = (entry) => typeOf(entry).startsWith("text/html");

  /** @type {(entry: Entry) => Promise<PackedFile>} */
  const read = async (entry) => ({ bytes: await unpack(reader, site.catalog, entry), type: typeOf(entry), isPage: isPage(entry) });

  /**
   * Reads a packed file that is not a page. Gives `undefined` for a page, or for a file that is not
   * packed.
   * @type {(url: string) => Promise<PackedFile | undefined>}
   */
  const readAsset = async (url) => {
    const { entry } = url.startsWith(root) ? await router.route(withoutFragment(url)) : {};
    return entry && !isPage(entry) ? read(entry) : undefined;
  };

  /** @type {(file: { bytes: BlobPart, type: string }) => string} */
  const blobUrl = ({ bytes, type }) => URL.createObjectURL(new Blob([bytes], { type }));

  /** @type {Record<string, Promise<string | undefined>>} */
  const made = {};
  /** @type {(url: string) => Promise<string | undefined>} an address at which the browser can load that asset */
  const addressOf = async (url) => {
    const bare = withoutFragment(url);
    const address = await (made[bare] ??= readAsset(bare).then((file) => file && blobUrl(file)));
    return address && address + url.slice(bare.length);
  };

  return { router, read, readAsset, blobUrl, addressOf };
};
