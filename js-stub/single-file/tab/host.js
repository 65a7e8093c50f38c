// On a host, the fragment of the single file's address names the page. The browser then takes all pages for
// one document. So this module must load each page, scroll to the page's own fragment, and restore the
// scroll position.

import { tell } from "../page/notices.js";
import { fragmentOf, withoutFragment } from "../site.js";
import { fileAddress, namedPage, outerAddress, recordAddress } from "./outer-address.js";
import { recall, remember } from "./session.js";

/** @import { Tab } from "../types.js" */

const nativeFetch = fetch;

/** @type {(url: URL) => string} */
const scrollKey = (url) => `scroll ${outerAddress(url)}`;

/** Runs the file again, in a new window object. */
function restart() {
  remember("restarted", "yes");
  // The text that a `javascript:` address returns becomes the new document, with no request at all. But
  // Firefox then refuses `pushState`, and a sandbox, which we know by its lack of storage, forgets the
  // history. Those two reload instead, which asks the host whether the file has changed.
  const canRebuild = !("mozInnerScreenX" in window) && recall("restarted");
  if (canRebuild) location.replace("javascript:$sxhcPage.source()");
  else if (location.search) reloadUnlessExpired();
  else location.reload();
}

/** A signed address, such as a CI artifact's, expires. A reload would then show the host's error. */
async function reloadUnlessExpired() {
  const answer = await nativeFetch(fileAddress(), { cache: "no-cache" }).catch(() => undefined);
  answer?.body?.cancel();
  if (answer && !answer.ok)
    tell("This file's address has expired. Download the file again, and open it from disk.");
  else location.reload();
}

/** @type {(event: Event) => unknown} */
const hideRealFragment = (event) => event.isTrusted && event.stopImmediatePropagation();

/** @returns {Tab} */
export function hostTab() {
  let current = namedPage();
  /** The page addresses that this document has had. Going back to any other address needs a restart. */
  const ownAddresses = new Set([withoutFragment(current)]);
  /** @type {"no" | "openly" | "silently"} */
  let targeting = "no";
  let isLeaving = false;

  /**
   * Scrolls to the page's fragment and sets `:target`. The browser does both only for the fragment of the
   * real address. So the real address gets the page's fragment for a moment, and is then put back.
   * @param {"openly" | "silently"} manner Whether the page hears of it through `popstate`.
   */
  function target(manner) {
    const { state } = history;
    targeting = manner;
    location.replace(fileAddress() + (fragmentOf(current) || "#"));
    targeting = "no";
    recordAddress(outerAddress(current), true, state);
  }

  /** @param {string | undefined} place */
  function scrollBack(place) {
    const [left, top] = place?.split(" ").map(Number) ?? [];
    if (place) scrollTo({ left, top, behavior: "instant" });
  }

  /** @param {URL} old */
  function announceFragment(old) {
    if (old.href === current.href || withoutFragment(old) !== withoutFragment(current)) return;
    const event = new HashChangeEvent("hashchange", { oldURL: old.href, newURL: current.href });
    setTimeout(() => dispatchEvent(event));
  }

  function rememberScroll() {
    if (!isLeaving) remember(scrollKey(current), `${scrollX} ${scrollY}`);
  }

  function leave() {
    isLeaving = true;
    restart();
  }

  /** @param {PopStateEvent} event */
  function onPopState(event) {
    if (targeting === "silently" || isLeaving) event.stopImmediatePropagation();
    if (targeting !== "no" || !event.isTrusted) return;
    const [old, url] = [current, namedPage()];
    if (isLeaving || !ownAddresses.has(withoutFragment(url))) {
      event.stopImmediatePropagation();
      return leave();
    }
    if (url.href === old.href) return;
    const place = recall(scrollKey(url));
    current = url;
    setTimeout(() => {
      if (current !== url) return;
      if (fragmentOf(url) || fragmentOf(old)) target("silently");
      scrollBack(place);
    });
    announceFragment(old);
  }

  function arrive() {
    const [entry] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
    const isReturn = recall("restarted") || entry?.type !== "navigate";
    const place = isReturn ? recall(scrollKey(current)) : undefined;
    remember("restarted", undefined);
    const settle = (/** @type {string | undefined} */ scrolled) => {
      if (isLeaving) return;
      if (fragmentOf(current) && !(scrollY && document.querySelector(":target"))) target("silently");
      scrollBack(scrolled);
    };
    document.addEventListener("readystatechange", () => settle(place));
    // Once a page has loaded, Firefox forgets its `:target`, and WebKit may scroll back to the top.
    addEventListener("load", () => setTimeout(() => settle(scrollY ? `${scrollX} ${scrollY}` : place)));
  }

  return {
    url: () => new URL(current),
    open(url, replace) {
      rememberScroll();
      remember(scrollKey(url), undefined);
      // As in a browser, a page that leaves while it loads gets no entry of its own.
      const isRedirect = document.readyState !== "complete" && !navigator.userActivation?.isActive;
      recordAddress(outerAddress(url), replace || isRedirect || isLeaving, null);
      leave();
    },
    jump(url, replace) {
      const old = current;
      rememberScroll();
      current = url;
      recordAddress(outerAddress(url), replace, null);
      target("openly");
      announceFragment(old);
    },
    record(url, replace, state) {
      if (isLeaving) return;
      recordAddress(outerAddress(url), replace, state);
      ownAddresses.add(withoutFragment((current = url)));
    },
    reload: leave,
    listen() {
      history.scrollRestoration = "manual";
      addEventListener("popstate", onPopState, true);
      addEventListener("hashchange", hideRealFragment, true);
      addEventListener("scroll", rememberScroll, { passive: true });
      arrive();
    },
  };
}
