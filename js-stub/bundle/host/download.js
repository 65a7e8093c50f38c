// Fetches a bundle, and checks its bytes against the hash that is its name.

import { nameOf } from "../read-async.js";
import { BUNDLE_FOLDER } from "./site.js";

/** @import { Bytes } from "../read-async.js" */

/**
 * Throws an error whose message names the file and the cause, for visitors to read.
 * @param {string} root
 * @param {string} name
 * @param {{ begun?: Promise<Response>, priority?: RequestPriority }} options `begun` is a request
 *   for this bundle that has already been sent
 * @returns {Promise<Bytes>}
 */
export const download = async (root, name, { begun, priority }) => {
  const path = `${BUNDLE_FOLDER}${name}.bin`;
  let cause;
  // The name is a hash, so a cached copy of any age will do, unless it is a cached failure.
  for (const cache of /** @type {const} */ (["force-cache", "reload"])) {
    try {
      const response = await (begun ?? fetch(root + path, { cache, priority }));
      const bytes = new Uint8Array(await response.arrayBuffer());
      // Over plain HTTP a browser offers no hashes. A bundle that was cut short still fails to inflate.
      if (crypto.subtle ? (await nameOf(bytes)) === name : response.ok) return bytes;
      cause = response.ok ? "is damaged" : `is missing (status ${response.status})`;
    } catch {
      cause = "could not be loaded; check your connection";
    }
    begun = undefined;
  }
  throw Error(`The file ${path} ${cause}.`);
};
