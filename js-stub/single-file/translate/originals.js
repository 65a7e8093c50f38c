// Remembers what the site wrote wherever the runtime has put something else, so that scripts can read
// it back. An attribute that holds an address keeps its original on the element instead, where
// selectors and copies of the element find it too.

import { restoreSelectors } from "./selectors.js";

/**
 * A `data:` address can be very long. Its first characters hold a serial number, so this many of them
 * identify the address.
 */
const UNIQUE_START = 120;

/** @type {Map<string, string>} Inline scripts, handlers and styles, by their translation. */
const texts = new Map();
/** @type {Map<string, [written: string, resolved: string]>} By the start of the address that we made. */
const addresses = new Map();

/**
 * @param {string} translated
 * @param {string} original
 */
export function rememberText(translated, original) {
  if (translated !== original) texts.set(translated, original);
  return translated;
}

/**
 * @param {string} made
 * @param {string} written
 * @param {URL} url
 */
export function rememberAddress(made, written, url) {
  const key = made.slice(0, UNIQUE_START);
  if (!addresses.has(key)) addresses.set(key, [written, url.href]);
  return made;
}

/**
 * @param {string} made
 * @param {boolean} [isResolved] Whether to give the full address rather than the written one.
 */
export const originalAddress = (made, isResolved) =>
  addresses.get(made?.slice(0, UNIQUE_START))?.[isResolved ? 1 : 0] ?? made;

/**
 * Undoes the translation of inline code or of CSS, which the browser may have reformatted.
 * @param {any} text Any other value stays as it is.
 * @param {boolean} [isResolved]
 * @returns {any}
 */
export function originalText(text, isResolved) {
  if (typeof text !== "string" || !/sxhc|blob:/.test(text)) return text;
  return (
    texts.get(text) ??
    restoreSelectors(text).replace(/url\("([^"]*)"\)/g, (whole, made) => {
      const address = originalAddress(made, isResolved);
      return address === made ? whole : `url(${JSON.stringify(address)})`;
    })
  );
}
