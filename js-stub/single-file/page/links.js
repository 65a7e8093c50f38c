// Follows links, forms and refreshes. A link keeps the address that the site wrote, except while the
// browser itself needs the real one: for a new tab, for its menu, and for dragging.

import { isDownload } from "../contents.js";
import { findPath, parse, site, siteUrl, tab } from "../site.js";
import { ORIGINAL } from "../translate/selectors.js";
import { asDefaultAction, getAttribute, wrapMethod } from "../wrap.js";
import { applyChanges } from "./elements.js";
import { download, findWindow, frameOf, go, navigate, openIn, showInFrame } from "./navigation.js";
import { tell } from "./notices.js";

/** @type {(link: Element) => string} */
const hrefName = (link) => (link.hasAttribute("href") ? "href" : "xlink:href");

/** @type {(element: Element) => string} */
const targetOf = (element) =>
  getAttribute.call(element, "target") ??
  document.querySelector("base[target]")?.getAttribute("target") ??
  "";

/** @param {Event} event */
function linkOf(event) {
  const path = /** @type {Element[]} */ (event.composedPath());
  return path.find((node) => /^a(rea)?$/.test(node.localName) && node.hasAttribute(hrefName(node)));
}

/** @type {(link: Element) => URL | undefined} */
const urlOfLink = (link) => siteUrl(link.getAttribute(hrefName(link)));

let restoreLink = () => {};

/** @param {Element | undefined} link */
function showRealAddress(link) {
  restoreLink();
  const url = link && urlOfLink(link);
  if (!url) return;
  const name = hrefName(link);
  const written = getAttribute.call(link, name);
  const real = site.outerAddress(url);
  applyChanges(link, { [ORIGINAL + name]: written, [name]: real });
  restoreLink = () => {
    restoreLink = () => {};
    if (getAttribute.call(link, name) === real)
      applyChanges(link, { [name]: written, [ORIGINAL + name]: null });
  };
}

/**
 * @param {MouseEvent} event
 * @param {Element} link
 */
function follow(event, link) {
  const url = urlOfLink(link);
  if (!url || /** @type {HTMLElement} */ (link).isContentEditable) return;
  const path = findPath(url);
  const name = getAttribute.call(link, "download");
  const wantsNewTab = event.button === 1 || event.ctrlKey || event.metaKey || event.shiftKey;
  const target = wantsNewTab ? undefined : findWindow(targetOf(link));
  if (path !== undefined && (name !== null || event.altKey || isDownload(path))) {
    event.preventDefault();
    download(path, name ?? "");
  } else if (target) {
    event.preventDefault();
    navigate(target, url);
  } else {
    showRealAddress(link);
    setTimeout(restoreLink);
  }
}

/** @param {MouseEvent} event */
function onClick(event) {
  const link = event.button < 2 && linkOf(event);
  if (!link) return;
  restoreLink();
  if (event.bubbles) asDefaultAction(event, () => follow(event, link));
  else follow(event, link);
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} submitter
 * @returns {boolean} Whether the form leads into the site.
 */
function submit(form, submitter) {
  // A field named `action` hides the form's property, so the attributes are read.
  const setting = (/** @type {string} */ name) =>
    submitter?.getAttribute(`form${name}`) ?? getAttribute.call(form, name);
  const method = setting("method")?.toLowerCase();
  const url = siteUrl(setting("action") || tab.url());
  if (!url || method === "dialog") return false;
  if (method === "post") {
    tell("This form needs a server, and a single file has none. Nothing was sent.");
    return true;
  }
  const fields = [...new FormData(form, submitter)];
  url.search = `?${new URLSearchParams(fields.map(([name, value]) => [name, value instanceof File ? value.name : value]))}`;
  openIn(url, setting("target") ?? targetOf(form));
  return true;
}

function followRefresh() {
  const content = document.querySelector(`meta[${ORIGINAL}http-equiv=refresh i]`)?.getAttribute("content");
  const [, seconds, address] =
    /^\s*([\d.]+)[\s;,]*(?:url\s*=\s*)?["']?(.*?)["']?\s*$/is.exec(content ?? "") ?? [];
  if (!seconds) return;
  const url = address ? parse(address) : undefined;
  setTimeout(() => (url ? navigate(window, url, true) : tab.reload()), parseInt(seconds) * 1000);
}

/**
 * Keeps a navigation inside the single file although no edit of a script has caught that navigation. This
 * works only in browsers that have the Navigation API.
 * @param {Event & {destination: {url: string}, navigationType: string}} event
 */
function catchEscape(event) {
  const url = siteUrl(event.destination.url);
  // The file itself may be hosted under the site's public address.
  if (!url || !event.cancelable || event.destination.url.startsWith(location.origin + location.pathname))
    return;
  event.preventDefault();
  setTimeout(() => go(url, event.navigationType === "replace"));
}

/** @param {Event} event */
const offerRealAddress = (event) => showRealAddress(linkOf(event));
const withdrawRealAddress = () => restoreLink();

/** @param {SubmitEvent} event */
const onSubmit = (event) =>
  asDefaultAction(event, () => {
    if (submit(/** @type {HTMLFormElement} */ (event.target), event.submitter)) event.preventDefault();
  });

/**
 * Follows a link for a document that cannot reach this window: one in a sandbox, or an image.
 * @param {MessageEvent} event
 */
function onReportedLink(event) {
  if (event.data?.secret !== site.secret) return;
  event.stopImmediatePropagation();
  const { href, target } = event.data;
  const url = siteUrl(href);
  // A link in a sandboxed frame loads its page in that frame. An image in an <object> cannot turn into a
  // page, so its links navigate the page around the image.
  const frame = !target && frameOf(event.source);
  if (url && frame) showInFrame(frame, url);
  else if (url) openIn(url, target?.replace("_parent", "") ?? "");
}

/** The browser's Navigation API, which the runtime later hides from the page. */
const navigation = Reflect.get(globalThis, "navigation");

export function listenToLinks() {
  addEventListener("click", onClick, true);
  addEventListener("auxclick", onClick, true);
  // A long touch opens the link's menu with no event of its own on iOS.
  for (const type of ["contextmenu", "dragstart", "touchstart"]) {
    addEventListener(type, offerRealAddress, { capture: true, passive: true });
  }
  for (const type of ["mousedown", "keydown"]) addEventListener(type, withdrawRealAddress, true);
  addEventListener("submit", onSubmit, true);
  addEventListener("message", onReportedLink, true);
  addEventListener("load", followRefresh);
  navigation?.addEventListener?.("navigate", catchEscape);
}

export function watchLinks() {
  // The click on a link that is not in the document never reaches the window's listeners, so that link gets
  // a listener of its own.
  wrapMethod("HTMLElement", "click", (native, element) => {
    if (!element.isConnected) element.addEventListener("click", onClick, { capture: true, once: true });
    native();
  });
  wrapMethod("HTMLFormElement", "submit", (native, form) => void (submit(form, null) || native()));
}
