// What a frame, an <object> or an <embed> gets in place of an address in the site.

import { pageText, typeOf } from "../contents.js";
import { baseAddress, findPath, site } from "../site.js";
import { embeddedMarkup, embeddedUrl } from "./embedded.js";
import { ORIGINAL } from "./selectors.js";
import { quoted } from "./scripts.js";

/** @import { Changes } from "../types.js" */

/** Marks a `srcdoc` as ours. */
export const FRAME_START = "<!doctype html><script data-sxhc>";
const SCRIPT_END = `</${"script"}>`;

/** Only an <iframe> has `srcdoc`. Other elements load this address, with the page's address after it. */
export const BLANK_FRAME = "about:blank?";

/** A frame in a sandbox gets a copy of the whole file, unless the file has more characters than this. */
const LARGEST_COPY = 8e6;

/** @type {(type: string) => boolean} Whether only the browser's own viewer can show the type. */
export const needsViewer = (type) => /\/(xml|pdf)$/.test(type);

/**
 * A document that asks its parent for the runtime, which then writes the page.
 * @param {URL} url
 */
export const frameStarter = (url) =>
  `${FRAME_START}parent.$sxhcPage.enter(window,${quoted(url.href)})${SCRIPT_END}`;

/** @type {(sandbox: string | undefined) => boolean} Whether a frame can take the runtime from its parent. */
export const canRunRuntime = (sandbox) =>
  sandbox === undefined || (/allow-scripts/i.test(sandbox) && /allow-same-origin/i.test(sandbox));

/**
 * A sandboxed `srcdoc` may hold a stranger's code, so it gets only the files that its markup names.
 * @param {string} markup
 */
export const sandboxedSrcdoc = (markup) => embeddedMarkup(markup, new URL(baseAddress()));

/**
 * A sandbox cannot reach its parent's data, so the frame opens a copy of the file for itself.
 * @param {string} markup
 * @param {URL} url
 * @param {string} sandbox
 */
function sandboxedPage(markup, url, sandbox) {
  const source = /allow-scripts/i.test(sandbox) && /<script/i.test(markup) && site.source?.();
  return source && source.length < LARGEST_COPY
    ? `${FRAME_START}$sxhcFrame={url:${quoted(url.href)},secret:"${site.secret}"}${SCRIPT_END}${source}`
    : FRAME_START + SCRIPT_END + embeddedMarkup(markup, url);
}

/**
 * From disk, Chromium treats a frame at a `blob:` address as foreign, but not one from `srcdoc`.
 * @param {string} tag
 * @param {URL} url
 * @param {string | undefined} sandbox
 * @returns {Changes}
 */
export function frameAttributes(tag, url, sandbox) {
  const path = findPath(url);
  const type = path === undefined ? "" : typeOf(path);
  const name = tag === "object" ? "data" : "src";
  const isPage = type.includes("html");
  // An <object> takes its size from an image, and shows its fallback in place of a missing file.
  const showsPage = tag.endsWith("frame") ? !needsViewer(type) : isPage;
  if (showsPage && tag !== "iframe") return { [name]: BLANK_FRAME + url.href };
  if (showsPage && canRunRuntime(sandbox)) return { [`${ORIGINAL}srcdoc`]: null, srcdoc: frameStarter(url) };
  if (isPage) return { srcdoc: sandboxedPage(pageText(`${path}`), url, `${sandbox}`) };
  return { [name]: embeddedUrl(url), srcdoc: null };
}
