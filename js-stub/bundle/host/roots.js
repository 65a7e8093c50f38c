// Finds the site that an address belongs to. One origin can have several sites in bundles, such as
// a user's site at / and a project's site at /project/.

import { fetchHead } from "./host-headers.js";
import { START_SCRIPT } from "./site.js";

/**
 * @param {string} url without a fragment
 * @param {string} [outerRoot] if given, only folders inside this one are tried
 * @returns {Promise<string | undefined>} the deepest folder above `url` that has a start script
 */
export const findRoot = async (url, outerRoot = "") => {
  const { origin, pathname } = new URL(url);
  const folders = [...pathname.matchAll(/\//g)]
    .map(({ index }) => origin + pathname.slice(0, index + 1))
    .filter((folder) => folder.length > outerRoot.length);
  const hasScript = folders.map((folder) =>
    fetchHead(folder + START_SCRIPT).then(
      ({ ok, headers }) => ok && /script/.test(`${headers.get("content-type")}`),
      () => false,
    ),
  );
  return folders[(await Promise.all(hasScript)).lastIndexOf(true)];
};
