// Asks for a converted page and its payload as soon as a link to it is pressed, so that the payload
// costs no second round trip. src/delivery/by_page/shell/links.rs writes the settings.

/* global SETTINGS */
import { AS_NAVIGATION, hasNoEnding, isIn, isKnownPage, namesPage, toStem, withoutPassword } from "../addresses.js";
import { ofDocument } from "../document.js";
import { linkOf, onIntent } from "../intent.js";

const { hover, beside, clean, connect, pages, skip, inline } = SETTINGS;
const root = withoutPassword(/** @type {HTMLScriptElement} */ (ofDocument("currentScript")).src).replace(/[^/]*$/, "");
const asked = new Set();

/**
 * Fetches a file into the browser's cache, with a request that outlives the current page. The next
 * page then finds the file in the cache, or joins the request. It can join only a request that
 * looks like that of a script tag.
 *
 * Chromium cancels even a keepalive request when its page is left, if the answer has begun to
 * arrive. It does finish a request from fetchLater, so we prefer that function.
 * @type {(url: string, options: RequestInit) => unknown}
 */
const fetchAhead = (url, options) => {
  const request = { mode: "no-cors", credentials: "include", keepalive: true, activateAfter: 0, ...options };
  return (/** @type {{ fetchLater?: typeof fetch }} */ (window).fetchLater ?? fetch)(url, /** @type {RequestInit} */ (request));
};

/**
 * Prefetches with a <link>, for pages whose policy forbids fetch(). Chromium allows the link under
 * any policy that allows our scripts. Removing the link would cancel the request, so the link stays
 * until the file has arrived.
 * @type {(url: string) => void}
 */
const hint = (url) => {
  const link = ofDocument("createElement").call(document, "link");
  link.onload = link.onerror = () => link.remove();
  ofDocument("head").append(Object.assign(link, { rel: "prefetch", href: url }));
};

/** @type {(url: string, options: RequestInit) => Promise<void>} */
const request = async (url, options) => {
  // WebKit would download the file twice: it does not join a request that is under way, and its
  // private windows cache nothing.
  if (asked.has(url) || /Apple/.test(navigator.vendor)) return;
  asked.add(url);
  if (!connect) return hint(url);
  try {
    await fetchAhead(url, options);
  } catch {
    // The next page requests the file again, and reports any failure itself.
  }
};

/** @type {(url: string, withShell?: boolean) => void} */
const prefetch = (url, withShell) => {
  const stem = toStem(url);
  const isPage = namesPage(url) || (clean && hasNoEnding(url));
  if (!isPage || !url.startsWith(root) || url.includes("?")) return;
  const stemInSite = stem.slice(root.length);
  if (stem === toStem(location.origin + location.pathname) || isIn(skip, stemInSite)) return;
  if (withShell) {
    if (!isKnownPage(pages, url.slice(root.length))) return;
    request(url, { headers: AS_NAVIGATION });
  }
  // A page whose name is not ASCII holds its own payload.
  if (!beside || isIn(inline, stemInSite) || /%[89a-f][^/]*$/i.test(stem)) return;
  // The priority is low, so that the rest of a long page does not hold up the shell, which holds
  // the first part.
  request(`${stem}.sxhc.js`, { priority: "low" });
};

onIntent(hover, (url) => prefetch(url, true));
// After a click the browser requests the shell itself, so we request only the payload.
addEventListener("click", (event) => event.defaultPrevented || prefetch(linkOf(event)));
// The host may send a policy that the build could not see. If that policy blocks our fetch, we try
// again with a prefetch link.
addEventListener("securitypolicyviolation", ({ blockedURI }) => asked.delete(blockedURI) && hint(blockedURI));
