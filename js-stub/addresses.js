// Derives a payload's address from a page's address, and tests addresses against the lists that
// src/delivery/by_page/links.rs makes.

/**
 * An address's stem is the address without ".html", and with "index" added for a folder.
 * @type {(url: string) => string}
 */
export const toStem = (url) => url.replace(/\/$/, "/index").replace(/\.html$/, "");

/**
 * Removes the user name and password, because fetch() refuses an address that has them. The browser
 * remembers the password, and sends it anyway.
 * @type {(url: string) => string}
 */
export const withoutPassword = (url) => url.replace(/^(\w+:\/\/)[^/]*@/, "$1");

/**
 * The header that a navigation sends. A host may add its snippets to a page only for requests that
 * have this header.
 */
export const AS_NAVIGATION = { accept: "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8" };

/** @type {(url: string) => boolean} */
export const namesPage = (url) => /(\/|\.html?)$/.test(url);

/** @type {(url: string) => boolean} */
export const hasNoEnding = (url) => /\/[^./]+$/.test(url);

/**
 * Whether the hash of `path` is in the set. `path` is escaped, as in a URL.
 * @type {(set: HashedSet, path: string) => boolean}
 */
export const isIn = ([modulus, ...gaps], path) => {
  let hash = 0;
  for (const byte of unescape(path)) hash = (hash * 263 + byte.charCodeAt(0)) % modulus;
  return gaps.some((gap) => !(hash -= gap));
};

/**
 * Whether the build knows of a page at `path`, which is an address without the site's root. An
 * unknown address, such as "logout/", may be a program on the host that acts as soon as it is
 * requested.
 * @type {(pages: KnownPages, path: string) => boolean}
 */
export const isKnownPage = ({ stems, anyFile }, path) =>
  (anyFile && /\.html?$/.test(path)) || isIn(stems, toStem(`/${path}`).slice(1));
