// Sends a window to an address.

import { BINARY, isDownload } from "../contents.js";
import { findPath, fragmentOf, site, siteUrl, tab, withFolderSlash, withoutFragment } from "../site.js";
import { remember } from "../tab/session.js";
import { frameAttributes } from "../translate/frames.js";
import { blobUrl } from "../translate/resources.js";
import { ORIGINAL } from "../translate/selectors.js";
import { ofWindow } from "../wrap.js";
import { applyChanges, attributesOf } from "./elements.js";

/**
 * @param {string} href
 * @param {string} name
 */
export function saveAs(href, name) {
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

/**
 * @param {string} path
 * @param {string} [name]
 */
export function download(path, name) {
  saveAs(blobUrl(site.files.read(path), BINARY), name || path.replace(/.*\//s, ""));
}

/**
 * Navigates this window.
 * @param {URL} url In the site.
 * @param {boolean} replace
 */
export function go(url, replace) {
  const current = tab.url();
  url = withFolderSlash(url);
  replace ||= url.href === current.href;
  if (fragmentOf(url) && withoutFragment(url) === withoutFragment(current)) return tab.jump(url, replace);
  const path = findPath(url);
  if (path !== undefined && isDownload(path)) return download(path);
  remember(`referrer ${withoutFragment(url)}`, withoutFragment(current));
  tab.open(url, replace);
}

/**
 * @param {Element} frame
 * @param {URL} url
 */
export function showInFrame(frame, url) {
  const { localName } = frame;
  const name = localName === "object" ? "data" : "src";
  const all = attributesOf(frame);
  // From disk, Chromium treats a frame's later pages as another origin, unless they come from `srcdoc`.
  // Only an <iframe> has `srcdoc`, so any other element is replaced by a fresh copy.
  const next = localName === "iframe" ? frame : /** @type {Element} */ (frame.cloneNode());
  applyChanges(next, {
    [ORIGINAL + name]: all(name) ?? "",
    ...frameAttributes(localName, url, all("sandbox")),
  });
  if (next !== frame) frame.replaceWith(next);
}

/** @type {(view: unknown) => Element | undefined} Also finds the frame of a window in a sandbox. */
export const frameOf = (view) =>
  [...document.querySelectorAll("iframe")].find((it) => it.contentWindow === view);

/**
 * @param {Window} target
 * @param {URL} url
 * @param {boolean} [replace]
 */
export function navigate(target, url, replace = false) {
  let address = url.href;
  const inside = siteUrl(url);
  if (inside) {
    const page = ofWindow(target, "$sxhcPage");
    if (page?.go) return page.go(inside.href, replace);
    const frame = ofWindow(target, "frameElement") ?? frameOf(target);
    if (frame) return showInFrame(frame, inside);
    address = site.outerAddress(inside);
  }
  if (replace) target.location.replace(address);
  else target.location.href = address;
}

/**
 * The window that a link's `target` names, unless that is a new one.
 * @param {string} name
 * @returns {Window | undefined}
 */
export function findWindow(name) {
  const keyword = name.toLowerCase();
  if (keyword === "" || keyword === "_self") return window;
  if (keyword === "_parent") return parent;
  if (keyword === "_top") return top ?? window;
  /** @type {Window[]} */
  const windows = [window, top ?? window];
  for (const candidate of windows) {
    if (ofWindow(candidate, "name") === name) return candidate;
    if (ofWindow(candidate, "document")) windows.push(...Array.from(candidate.frames));
  }
  return undefined;
}

/**
 * Opens an address as a link with this `target` would.
 * @param {URL} url In the site.
 * @param {string} targetName
 */
export function openIn(url, targetName) {
  const target = findWindow(targetName);
  if (target) navigate(target, url);
  else open(url, targetName, targetName === "_blank" ? "noopener" : "");
}
