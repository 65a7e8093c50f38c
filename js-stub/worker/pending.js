// Gets a page from the cheapest source, and lets several requests for one page share one download.

import { isInHttpCache, kept } from "./kept.js";
import { load } from "./load.js";
import { isWebKit } from "./scope.js";

/** A page that was prefetched longer ago than this is asked for again, in case of a deploy. */
const PREFETCH_LIFE_MS = 5000;

/**
 * A page from its payload, or a response that is ready. `undefined` means that the host must
 * answer.
 * @typedef {import("./parts.js").Page | Response | undefined} Found
 */

/** @type {Map<string, ReturnType<typeof load>>} */
const pending = new Map();

/**
 * Loads a page. Later requests for it get the same answer, until `lifeMs` after the answer has
 * arrived.
 * @type {(url: string, lifeMs: number) => ReturnType<typeof load>}
 */
const share = (url, lifeMs) => {
  const begun = pending.get(url);
  if (begun) return begun;
  const loading = load(url);
  const drop = () => setTimeout(() => pending.get(url) === loading && pending.delete(url), lifeMs);
  pending.set(url, loading);
  loading.then(drop, drop);
  return loading;
};

/** @type {(url: string, lifeMs: number, takesStale?: boolean) => Promise<Found>} */
const find = async (url, lifeMs, takesStale) => {
  try {
    // In WebKit we consult neither the HTTP cache nor our own cache. WebKit does not tell a worker
    // about a reload, which must bypass the pages that we keep. In a private window, it also
    // downloads a page when we only ask whether its cache has the page.
    if (!isWebKit && !pending.has(url)) {
      const [isHosts, response] = await Promise.all([isInHttpCache(url), kept(url, takesStale)]);
      if (isHosts) return;
      if (response) return response;
    }
    const loaded = await share(url, lifeMs);
    return loaded instanceof Response ? loaded.clone() : loaded;
  } catch {
    return;
  }
};

/** @type {(url: string) => Promise<unknown>} */
export const prefetch = (url) => find(url, PREFETCH_LIFE_MS);

/** @type {(url: string, request: Request) => Promise<Found>} */
export const take = async (url, request) => {
  // When a visitor goes back or forward, the browser accepts a cached page of any age.
  const found = await find(url, 0, request.cache === "force-cache");
  // Only a navigation uses up the shared answer. Another request may be the site's own prefetch,
  // with the navigation still to come.
  if (request.mode === "navigate") pending.delete(url);
  return found;
};
