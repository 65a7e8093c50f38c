// The <base> that makes the browser resolve the page's relative addresses within the site.

import { parse, siteUrl, tab, withoutFragment } from "../site.js";
import { ORIGINAL } from "../translate/selectors.js";
import { setAttribute } from "../wrap.js";

/** @type {HTMLBaseElement | undefined} */
let element;
/** @type {string | undefined} */
let pageOwn;

/**
 * Gives a document that a script has parsed or requested a <base>, so that the document's links lead
 * into the site.
 * @param {Document} parsed
 * @param {string} address
 */
export function lendBase(parsed, address) {
  // Only HTML has a <base>. The page's own must stay the first, and ours is added only once.
  if (!parsed.head || parsed.querySelector(`base[href],[${ORIGINAL}base]`)) return;
  const base = parsed.createElement("base");
  setAttribute.call(base, `${ORIGINAL}base`, "");
  setAttribute.call(base, "href", address);
  parsed.head.prepend(base);
}

/** Call this whenever the page's address may have changed, or its head may have been replaced. */
export function updateBase() {
  if (!element) setAttribute.call((element = document.createElement("base")), `${ORIGINAL}base`, "");
  tab.base = pageOwn ?? withoutFragment(tab.url());
  if (element.href !== tab.base) setAttribute.call(element, "href", tab.base);
  if (!document.contains(element)) document.head?.prepend(element);
}

/**
 * Copies the page's own `<base href>` into the runtime's <base>. A browser heeds only the first <base>,
 * which is the runtime's.
 * @param {string | undefined} href `undefined` starts a new document, which has none so far.
 */
export function adoptBase(href) {
  if (href === undefined) pageOwn = undefined;
  else pageOwn ??= (siteUrl(href, tab.url()) ?? parse(href, tab.url()))?.href;
  updateBase();
}
