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
 * Fetches a file into the browser's cache, in a way that outlives the page. The next page then finds
 * it there, or joins the request, which must look like a script's for that.
 *
 * Chromium drops even a keepalive request with its page, if the answer has begun to arrive. It
 * finishes one that fetchLater has made.
 * @type {(url: string, options: RequestInit) => unknown}
 */
const fetchAhead = (url, options) => {
  const request = { mode: "no-cors", credentials: "include", keepalive: true, activateAfter: 0, ...options };
  return (/** @type {{ fetchLater?: typeof fetch }} */ (window).fetchLater ?? fetch)(url, /** @type {RequestInit} */ (request));
};

/**
 * In Chromium this passes any policy that our scripts pass. The request ends when its link is
 * removed, so the link stays until the file has arrived.
 * @type {(url: string) => void}
 */
const hint = (url) => {
  const link = ofDocument("createElement").call(document, "link");
  link.onload = link.onerror = () => link.remove();
  ofDocument("head").append(Object.assign(link, { rel: "prefetch", href: url }));
};

/** @type {(url: string, options: RequestInit) => Promise<void>} */
const request = async (url, options) => {
  // WebKit joins no request that is under way, and its private windows keep no answer.
  if (asked.has(url) || /Apple/.test(navigator.vendor)) return;
  asked.add(url);
  if (!connect) return hint(url);
  try {
    await fetchAhead(url, options);
  } catch {
    // The next page asks again, and shows what is wrong.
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
  // The rest of a long page must not hold up its shell, which has the first part.
  request(`${stem}.sxhc.js`, { priority: "low" });
};

onIntent(hover, (url) => prefetch(url, true));
// By now the browser asks for the shell itself.
addEventListener("click", (event) => event.defaultPrevented || prefetch(linkOf(event)));
// The host may send a policy that the build could not see.
addEventListener("securitypolicyviolation", ({ blockedURI }) => asked.delete(blockedURI) && hint(blockedURI));
