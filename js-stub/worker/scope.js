// Decides which addresses the worker handles. src/delivery/by_page/worker/files.rs writes the
// settings.

/* global SETTINGS */
import { hasNoEnding, isIn, namesPage, toStem } from "../addresses.js";

export const worker = /** @type {WorkerScope} */ (/** @type {unknown} */ (self));
export const root = worker.registration.scope;
export const isWebKit = !/Chrom|Firefox/.test(navigator.userAgent);

/**
 * Whether `url` belongs to this site. A top-level folder in which the site has no pages may belong
 * to another project, as under user.github.io.
 * @type {(url: string) => boolean}
 */
export const isInSite = (url) => {
  const folder = /^[^/?]*(?=\/)/.exec(url.slice(root.length));
  return url.startsWith(root) && (!folder || isIn(SETTINGS.folders, folder[0]));
};

/**
 * Whether `url` is likely to have a payload. When a script fetches an address without a file
 * extension, that address is seldom a page, unless the site's own links leave out ".html" too.
 * @type {(url: string, isNavigation: boolean) => boolean}
 */
export const hasPayload = (url, isNavigation) => {
  const stem = toStem(url).slice(root.length);
  const isCleanPage = hasNoEnding(url) && (isNavigation || SETTINGS.clean) && !isIn(SETTINGS.twins, stem);
  return (namesPage(url) || isCleanPage) && !url.includes("?") && !isIn(SETTINGS.skip, stem);
};
