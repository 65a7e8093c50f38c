// Writes the page that the window's address names, with the runtime's wrappers in place.

import { pageText, typeByName, typeOf } from "../contents.js";
import { askedPath, findPath, site, tab } from "../site.js";
import { ofWindow, write } from "../wrap.js";
import { api, watchCode } from "./api.js";
import { updateBase } from "./base.js";
import { watchCookies } from "./cookies.js";
import { watchElements } from "./elements.js";
import { listenToLinks, watchLinks } from "./links.js";
import { watchAddress } from "./location.js";
import { go } from "./navigation.js";
import { observePage, watchNodes } from "./nodes.js";
import { listenForTrouble, tell, watchTrouble } from "./notices.js";
import { SAVE_PAGE, missingPage, savePage, viewerPage, watchSaveButton } from "./own-pages.js";
import { watchRequests } from "./requests.js";
import { watchStyles } from "./styles.js";
import { enter, listenToFrames, watchWindows } from "./windows.js";
import { watchWorkers } from "./workers.js";
import { translatePage, watchWrittenMarkup } from "./written-markup.js";
import { xmlAsHtml } from "./xml.js";

/** @type {(markup: string) => void} */
export const writeAsItIs = (markup) => write.call(document, markup);

/**
 * The page that answers for an address with no file, if the site has one.
 * @param {URL} url
 */
function notFoundPath(url) {
  const { notFound, start } = site.settings;
  // An app's only page answers for the app's routes. But an address that ends like a file, such as `a.pdf`,
  // is no route.
  const isMissingFile = notFound === start && typeByName(askedPath(url));
  // A page whose frame leads to a missing page would nest in itself without end.
  return isMissingFile || ofWindow(parent, "$sxhcFrame") ? undefined : notFound;
}

/**
 * @param {URL} url
 * @param {boolean} [isShown] Whether this window is about to show the page.
 */
export function markupAt(url, isShown = true) {
  if (askedPath(url) === SAVE_PAGE) return savePage();
  const path = findPath(url) ?? notFoundPath(url);
  if (path === undefined) return missingPage(url);
  const type = typeOf(path);
  if (type === "text/html") return pageText(path, isShown);
  return type.endsWith("+xml") ? xmlAsHtml(pageText(path, isShown), type) : viewerPage(path, type, url);
}

/**
 * Adds the runtime's listeners. A document loses them when it is opened anew, and adding them twice does no
 * harm.
 */
function listen() {
  tab.listen();
  addEventListener("popstate", updateBase, true);
  listenToLinks();
  listenToFrames();
  listenForTrouble();
  observePage();
}

/** Puts the runtime's wrappers around this window, once, and its listeners on the document. */
export function attend() {
  if (!api.go) {
    Object.assign(api, {
      go: (/** @type {string} */ url, /** @type {boolean} */ replace) => go(new URL(url), replace),
      reload: () => tab.reload(),
      enter,
      tell,
    });
    watchAddress();
    watchElements();
    watchStyles();
    watchNodes();
    watchWrittenMarkup(listen);
    watchCode();
    watchLinks();
    watchWindows();
    watchRequests();
    watchWorkers();
    watchCookies();
    watchTrouble();
  }
  listen();
}

/**
 * Writes `markup` as the window's page. Call this function while the parser is still in the head.
 * @param {string} markup
 * @param {string} [ending] Written after the page.
 */
export function show(markup, ending = "") {
  document.head.replaceChildren();
  updateBase();
  const [translated] = translatePage(markup);
  attend();
  writeAsItIs(translated + ending);
  if (askedPath(tab.url()) === SAVE_PAGE)
    addEventListener("DOMContentLoaded", () => watchSaveButton(document));
}
