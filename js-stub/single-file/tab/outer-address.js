// How the file's own address names a page: `manual.html?page=guide/a.html?q=1#part` from disk, and
// `manual.html#page=guide/a.html?q=1#part` on a host, where each query would be another download.

import { SAVE_PAGE } from "../page/own-pages.js";
import { ORIGIN, fragmentOf, startUrl, urlOf, withFolderSlash } from "../site.js";

const SAVE_FRAGMENT = "#sxhc-save";

/** The browser's own methods, from before the runtime wraps them. A worker has no `History`. */
const { pushState, replaceState } = globalThis.History?.prototype ?? {};

export const isOnDisk = () => location.protocol === "file:";

/** Whether the fragment names the page, rather than a place in it. */
export const hasPageInFragment = () => location.hash.startsWith("#page=") || location.hash === SAVE_FRAGMENT;

/** The file's address, without a fragment. */
export const fileAddress = () => location.href.split("#")[0];

/** @param {URL} url In the site. */
export function outerAddress(url) {
  const page = url.href.slice(url.origin.length + 1);
  return isOnDisk() ? `${fileAddress().split("?")[0]}?page=${page}` : `${fileAddress()}#page=${page}`;
}

/** The page that the file's address names, in either form. */
export function namedPage() {
  const fragment = fragmentOf(location);
  if (fragment === SAVE_FRAGMENT) return urlOf(SAVE_PAGE);
  const page = /^#page=(.*)/.exec(fragment) ?? /^\?page=(.*)/.exec(location.search + fragment);
  return withFolderSlash(new URL(page ? `${ORIGIN}/${page[1]}` : startUrl() + fragment));
}

/**
 * @param {string | undefined} address
 * @param {boolean} replace
 * @param {unknown} state
 */
export function recordAddress(address, replace, state) {
  (replace ? replaceState : pushState).call(history, state, "", address);
}
