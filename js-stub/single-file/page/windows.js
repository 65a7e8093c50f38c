// Gives the runtime to every frame and pop-up that the page makes, as long as the page can reach it.

import { baseAddress, site, siteUrl, tab } from "../site.js";
import { isOnDisk } from "../tab/outer-address.js";
import { BLANK_FRAME } from "../translate/frames.js";
import { madeUpText } from "../translate/resources.js";
import { ofWindow, setAttribute, wrapMethod, wrapProperty, write } from "../wrap.js";
import { doctypeOf } from "./doctype.js";
import { keptOriginal } from "./elements.js";
import { findWindow, navigate } from "./navigation.js";
import { observe } from "./nodes.js";
import { markupAt } from "./show.js";

/** @type {WeakSet<Document>} The documents that have been given a page, or been attended to. */
const served = new WeakSet();

/**
 * Starts the runtime in another window, unless that window has the runtime already. That happens when a
 * frame's first page inherits the window of the frame's blank document.
 * @param {Window} view
 */
function equip(view) {
  const { document } = view;
  served.add(document);
  if (!view.$sxhcPage) {
    view.$sxhcFrame = { site };
    const script = document.createElementNS("http://www.w3.org/1999/xhtml", "script");
    script.textContent = site.runtime;
    (document.documentElement ?? document).appendChild(script).remove();
  }
  return view.$sxhcPage;
}

/**
 * Called by the `srcdoc` of a frame.
 * @param {Window} view
 * @param {string} url
 */
export function enter(view, url) {
  const frame = /** @type {Element} */ (view.frameElement);
  const markup = keptOriginal(frame, "srcdoc") ?? madeUpText(`${keptOriginal(frame, "src")}`, "text/html");
  const isSameUrl = url === tab.url().href;
  equip(view)?.show?.(url, isSameUrl ? markup : undefined, markup && isSameUrl ? baseAddress() : undefined);
}

/**
 * Opens a blank window's document for a page of the site.
 * @param {Window} view
 * @param {URL} url
 * @returns {() => void} Writes the page.
 */
function openForPage(view, url) {
  const { document } = view;
  served.add(document);
  document.open();
  write.call(document, `${doctypeOf(markupAt(url, false))}<head>`);
  return () => {
    equip(view)?.show?.(url.href);
    document.close();
  };
}

/**
 * Gives the runtime to a window's blank document, which a script may be about to fill.
 * @param {Window | null | undefined} view
 */
function adopt(view) {
  const document = ofWindow(view, "document");
  if (!view || !document || served.has(document)) return;
  const { href } = view.location;
  if (href.startsWith(BLANK_FRAME)) return openForPage(view, new URL(href.slice(BLANK_FRAME.length)))();
  if (href !== "about:blank") return;
  const page = equip(view);
  // The runtime cannot start in a sandbox that forbids scripts. The parent can still write into such a
  // frame, so the parent's runtime watches the frame's document.
  if (page) page.attend?.(tab.url().href, baseAddress());
  else observe(document);
}

/**
 * A blank frame loads as it is inserted, before a script can reach it through `frames`.
 * @param {Event} event
 */
function onLoad({ target }) {
  if (!/frame|object|embed/.test(/** @type {Element} */ (target).localName)) return;
  adopt(Array.from(window).find((view) => ofWindow(view, "frameElement") === target));
}

export const listenToFrames = () => document.addEventListener("load", onLoad, true);

/**
 * From disk, Chromium treats the image in an <object> as foreign. Once a script asks for the image's
 * document, the image is therefore shown again as a page, at the size that it had.
 * @param {HTMLObjectElement} element
 */
function reopenImage(element) {
  const name = element.localName === "object" ? "data" : "src";
  const url = siteUrl(keptOriginal(element, name) ?? "data:,");
  const { clientWidth: width, clientHeight: height, parentNode, nextSibling } = element;
  if (!url?.pathname.endsWith(".svg") || !parentNode || !width) return null;
  element.style.cssText += `;contain:size;contain-intrinsic-size:${width}px ${height}px;aspect-ratio:${width}/${height}`;
  element.remove();
  setAttribute.call(element, name, BLANK_FRAME + url.href);
  // The page has heard the image load already.
  const mute = (/** @type {Event} */ event) => event.target === element && event.stopImmediatePropagation();
  document.addEventListener("load", mute, true);
  parentNode.insertBefore(element, nextSibling);
  // Chromium loads an <object> lazily, but does so at once if a script reads any unknown property of the
  // element.
  Reflect.get(element, "sxhc");
  const view = Array.from(window).find((it) => ofWindow(it, "frameElement") === element);
  adopt(view);
  return view?.document ?? null;
}

export function watchWindows() {
  const frames = "HTMLIFrameElement HTMLFrameElement HTMLObjectElement";
  wrapProperty(frames, "contentWindow", (view) => (adopt(view), view));
  wrapProperty(frames, "contentDocument", (document, element) => {
    adopt(document?.defaultView);
    return (
      document ?? (element.localName === "object" && element.contentWindow ? reopenImage(element) : null)
    );
  });
  wrapMethod(`${frames} HTMLEmbedElement`, "getSVGDocument", (native, element) => {
    const document =
      element.localName === "embed" ? (native() ?? reopenImage(element)) : element.contentDocument;
    return document?.documentElement?.localName === "svg" ? document : null;
  });

  wrapMethod("", "open", (native, _, address, name, features) => {
    const url = address ? siteUrl(address) : undefined;
    const known = url && findWindow(name || "_blank");
    // From disk, a window at the file's own address would be foreign to its opener.
    const isWritten = url && isOnDisk() && !/noopener|noreferrer/.test(features);
    const view = known ?? native(isWritten ? "" : url ? site.outerAddress(url) : address, name, features);
    if (!url) {
      if (/^(about:blank)?$/.test(address ?? "")) adopt(view);
    } else if (view && isWritten && !known && ofWindow(view, "document")?.URL === "about:blank") {
      // The opener may set up the window before the page's scripts run.
      const writePage = openForPage(view, url);
      view.history.replaceState(null, "", site.outerAddress(url));
      setTimeout(writePage);
    } else if (view && (known || isWritten)) {
      navigate(view, url);
    }
    return view;
  });
}
