// Tells the reader what cannot work in a single file, at the moment when a page tries it.

import { typeOf } from "../contents.js";
import { ORIGIN, askedPath, findPath, parse } from "../site.js";
import { isOnDisk } from "../tab/outer-address.js";
import { recall, remember } from "../tab/session.js";
import { escapeHtml } from "../translate/markup.js";
import { append, ofWindow, wrapMethod } from "../wrap.js";
import { SAVE_BUTTON, watchSaveButton } from "./own-pages.js";

const STYLE =
  "all:initial;position:fixed;z-index:2147483647;inset:auto 1em 1em;max-width:40em;margin:auto;padding:0 1em;" +
  "border:1px solid;border-radius:6px;background:#fff;color:#000;font:15px/1.5 system-ui,sans-serif";
const ADVICE = "If something is missing, save the site and open it through a web server.";

/** Whether a sandbox has taken the window's origin. It is read before the runtime wraps `origin`. */
const hasNoOrigin = globalThis.origin === "null";

/** @type {HTMLElement | undefined} */
let shown;

/**
 * Shows a notice over the page. A notice that the reader has closed stays away for the rest of the visit.
 * @param {string} text
 */
export function tell(text) {
  const outer = window.$sxhcFrame && parent !== window && ofWindow(parent, "$sxhcPage");
  if (outer) return outer.tell?.(text);
  if (shown?.isConnected || recall(text)) return;
  const host = (shown = document.createElement("sxhc-notice"));
  host.style.cssText = STYLE;
  const root = host.attachShadow({ mode: "open" });
  root.innerHTML = `<p role=alert>${escapeHtml(text)}<p>${SAVE_BUTTON} <button>Close</button>`;
  watchSaveButton(root);
  root.querySelectorAll("button")[1].onclick = () => {
    remember(text, "closed");
    host.remove();
  };
  append.call(document.lastElementChild, host);
}

const tellToDownload = () =>
  tell("This viewer blocks parts of this file. Download the file, and open it in a browser.");

/** @param {SecurityPolicyViolationEvent} event */
function onViolation({ blockedURI, disposition }) {
  if (disposition === "enforce" && /^(data|blob|inline|https:..sxhc)/.test(blockedURI)) tellToDownload();
}

export function listenForTrouble() {
  addEventListener("securitypolicyviolation", onViolation, true);
  // In a viewer's sandbox or `srcdoc` the file has no address that could name another page.
  const isConfined =
    !window.$sxhcFrame && parent !== window && !isOnDisk() && (hasNoOrigin || !location.host);
  if (isConfined) addEventListener("DOMContentLoaded", tellToDownload);
}

export function watchTrouble() {
  wrapMethod("ServiceWorkerContainer", "register", async () => {
    const cause = "This page asks for a service worker, which cannot run from a single file.";
    tell(`${cause} ${ADVICE}`);
    throw new DOMException(cause, "SecurityError");
  });
  // The page must not see the service workers of the single file's host. From disk, the browser's own
  // methods would throw.
  wrapMethod("ServiceWorkerContainer", "getRegistration", async () => {});
  wrapMethod("ServiceWorkerContainer", "getRegistrations", async () => []);
  new PerformanceObserver((list) => {
    // Two failed requests are no news to the reader: a request for a missing file, and an empty `src`,
    // which asks for the page itself. Both fail in the folder too.
    const isEscape = (/** @type {URL | undefined} */ url) => {
      const path = url && findPath(url);
      return path && typeOf(path) !== "text/html";
    };
    const escaped = list.getEntries().find(({ name }) => name.startsWith(ORIGIN) && isEscape(parse(name)));
    if (escaped)
      tell(
        `This page asks for ${askedPath(new URL(escaped.name))} in a way that a single file cannot answer. ${ADVICE}`,
      );
  }).observe({ type: "resource" });
}
