// Which addresses are the worker's business. src/delivery/by_page/worker/files.rs writes the settings.

/* global SETTINGS */
import { hasNoEnding, isIn, namesPage, toStem } from "../addresses.js";

export const worker = /** @type {WorkerScope} */ (/** @type {unknown} */ (self));
export const root = worker.registration.scope;
export const isWebKit = !/Chrom|Firefox/.test(navigator.userAgent);

/**
 * A folder that the site lacks may be another project's, as under user.github.io.
 * @type {(url: string) => boolean}
 */
export const isInSite = (url) => {
  const folder = /^[^/?]*(?=\/)/.exec(url.slice(root.length));
  return url.startsWith(root) && (!folder || isIn(SETTINGS.folders, folder[0]));
};

/**
 * Whether a payload is worth asking for. What a script fetches without an ending is seldom a page,
 * unless the site's links have none either.
 * @type {(url: string, isNavigation: boolean) => boolean}
 */
export const hasPayload = (url, isNavigation) => {
  const stem = toStem(url).slice(root.length);
  const isCleanPage = hasNoEnding(url) && (isNavigation || SETTINGS.clean) && !isIn(SETTINGS.twins, stem);
  return (namesPage(url) || isCleanPage) && !url.includes("?") && !isIn(SETTINGS.skip, stem);
};
