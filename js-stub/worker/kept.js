// The pages that the worker has given out, kept for as long as the HTTP cache would keep them.

import { PAGE_CACHE, mayKeep } from "./caches.js";
import { wholeResponse } from "./parts.js";

const MOST_PAGES = 50;
/** The header that holds the time at which a kept page is no longer fresh. */
const FRESH_UNTIL = "sxhc-fresh-until";

/** @type {(url: string, page: import("./parts.js").Page) => Promise<unknown>} */
export const keep = async (url, page) => {
  const response = await wholeResponse(page);
  if (!page.mayBeKept) return forget(url);
  const { headers } = response;
  const rules = `${headers.get("cache-control")}`;
  const lifetime = /no-cache/i.test(rules) ? 0 : Number(/max-age=(\d+)/i.exec(rules)?.[1]);
  headers.set(FRESH_UNTIL, `${Date.now() + 1000 * (lifetime - Number(headers.get("age")))}`);
  const cache = await caches.open(PAGE_CACHE);
  await cache.put(url, response);
  for (const oldest of (await cache.keys()).slice(0, -MOST_PAGES)) await cache.delete(oldest);
};

/** @type {(url: string, takesStale?: boolean) => Promise<Response | undefined>} */
export const kept = async (url, takesStale) => {
  const response = await caches.match(url, { cacheName: PAGE_CACHE });
  // The worker of an earlier release may have cached a response that this worker would not cache.
  if (!response || !mayKeep(response.headers)) return;
  return takesStale || Number(response.headers.get(FRESH_UNTIL)) > Date.now() ? response : undefined;
};

/** @type {(url: string) => Promise<unknown>} */
export const forget = async (url) => (await caches.has(PAGE_CACHE)) && (await caches.open(PAGE_CACHE)).delete(url);

/**
 * Whether the browser's HTTP cache has the page. If so, the host's own page is cheaper than the
 * payload: it costs no request, or only a "304 Not Modified".
 * @type {(url: string) => Promise<boolean>}
 */
export const isInHttpCache = (url) =>
  fetch(url, { cache: "only-if-cached", mode: "same-origin" }).then(
    (response) => response.ok,
    () => false,
  );
