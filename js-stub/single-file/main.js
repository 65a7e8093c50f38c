// The last script of a single file. It also runs in each frame and each worker of the site.
//
// The file runs afresh for every page, so each page has a window object of its own, as in the folder.

import { openData } from "./data/files.js";
import { api } from "./page/api.js";
import { doctypeOf, layoutMode } from "./page/doctype.js";
import { damagedPage } from "./page/own-pages.js";
import { attend, markupAt, show, writeAsItIs } from "./page/show.js";
import { adoptBase } from "./page/base.js";
import { site, tab } from "./site.js";
import { diskTab, leavesHostForm } from "./tab/disk.js";
import { frameTab } from "./tab/frame.js";
import { hostTab } from "./tab/host.js";
import { isOnDisk, outerAddress } from "./tab/outer-address.js";
import { startWorker } from "./worker.js";

/**
 * Markup that hides the rest of the single file, which is a message for viewers that run no scripts. The
 * tag's quote is never closed, so the tag swallows the message, and the parser drops a tag that is still
 * open at the end of a document.
 */
const HIDE_REST = "</sxhc rest='";

/**
 * The markup of one of the single file's own scripts. `outerHTML` cannot give that markup, because the
 * runtime wraps `outerHTML`.
 * @type {(script: Element) => string}
 */
const markupOf = ({ id, firstChild }) =>
  `<script${id && ` type=sxhc id=${id}`}>${firstChild?.nodeValue}</${"script"}>`;

function openSite() {
  const runtimeScript = /** @type {HTMLScriptElement} */ (document.currentScript);
  const blockScripts = [...document.querySelectorAll("script[type=sxhc]")];
  const blocks = new Map(blockScripts.map((script) => [script.id, /** @type {Text} */ (script.firstChild)]));
  const [own, runtime] = [[...blockScripts, runtimeScript], runtimeScript.text];
  Object.assign(site, openData(blocks), { runtime, outerAddress });
  api.source = () => site.settings.doctype + own.map(markupOf).join("");
}

/** @param {() => void} action */
function orShowDamage(action) {
  try {
    action();
  } catch (error) {
    document.head.replaceChildren();
    writeAsItIs(damagedPage(error) + HIDE_REST);
  }
}

/**
 * Shows a page whose doctype asks for another mode of layout than the single file's doctype does. That
 * takes a new parser, which can start only when the present parser has finished. In some browsers, such a
 * page gets no `pageshow` event.
 * @param {string} markup
 */
function showInOtherMode(markup) {
  const reopen = () => {
    document.open();
    writeAsItIs(`${doctypeOf(markup)}<head>`);
    orShowDamage(() => show(markup));
    document.close();
  };
  addEventListener("load", () => setTimeout(reopen));
  writeAsItIs(HIDE_REST);
}

/** @param {string} secret */
function openWholeFile(secret) {
  openSite();
  Object.assign(site, { source: api.source, secret });
}

function startTop() {
  openWholeFile(`${Math.random()}`);
  if (isOnDisk() && leavesHostForm()) return writeAsItIs(HIDE_REST);
  Object.assign(tab, isOnDisk() ? diskTab() : hostTab());
  const markup = markupAt(tab.url());
  if (layoutMode(doctypeOf(markup)) === layoutMode(site.settings.doctype)) show(markup, HIDE_REST);
  else showInOtherMode(markup);
}

/**
 * Sets up the runtime in a frame or a pop-up. The window that made the frame then calls `api.show` or
 * `api.attend`.
 */
function startFrame() {
  const { site: parentSite, url, secret = "" } = window.$sxhcFrame ?? {};
  if (parentSite) Object.assign(site, parentSite);
  else openWholeFile(secret);
  /** @type {(address: string, base?: string) => void} */
  const arrive = (address, base) => {
    Object.assign(tab, frameTab(new URL(address)));
    adoptBase(undefined);
    if (base) adoptBase(base);
  };
  api.attend = (address, base) => {
    arrive(address, base);
    attend();
  };
  api.show = (address, markup, base) => {
    arrive(address, base);
    orShowDamage(() => show(markup ?? markupAt(tab.url())));
  };
  if (url) api.show(url);
}

if (globalThis.document) {
  globalThis.$sxhcPage = api;
  orShowDamage(window.$sxhcFrame ? startFrame : startTop);
} else {
  startWorker();
}
