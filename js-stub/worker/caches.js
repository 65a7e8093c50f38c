// The names of the worker's caches. Caches belong to the whole origin, which may hold other sites
// with this worker, so each name includes the site's root.

import { root } from "./scope.js";

export const SHARED_CACHE = `sxhc shared ${root}`;
export const PAGE_CACHE = `sxhc pages ${root}`;
/**
 * This cache stays empty and serves as a flag. If it exists, later runs of the worker send their
 * HEAD requests without a Range header.
 */
export const NO_RANGE_CACHE = `sxhc no-range ${root}`;

/**
 * Whether the worker may cache a response. Private responses are not cached, because signing out
 * may empty the browser's own cache but does not empty ours.
 * @type {(headers: Headers) => boolean}
 */
export const mayKeep = (headers) => !/private|no-store/i.test(`${headers.get("cache-control")}`);
