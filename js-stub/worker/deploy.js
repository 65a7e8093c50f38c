// Removes the worker when the site no longer uses it. Browsers keep a worker running after its
// script has gone from the host, so the worker must unregister itself.

import { NO_RANGE_CACHE, PAGE_CACHE, SHARED_CACHE } from "./caches.js";
import { fetchHead } from "./head.js";
import { worker } from "./scope.js";

/**
 * Whether the host still serves the worker's script. The type is checked too, because some hosts
 * answer a request for a missing file with an HTML page and status 200.
 */
export const isDeployed = async () => {
  const response = await fetchHead(location.href);
  return response.ok && /script/.test(`${response.headers.get("content-type")}`);
};

/**
 * Unregisters the worker and deletes its caches. This is always safe, because the next page that
 * has our tag registers the worker again.
 */
export const retire = async () => {
  const { registration } = worker;
  const newest = registration.installing ?? registration.waiting ?? registration.active;
  // The site may have registered a worker of its own in our place.
  if (newest?.scriptURL === location.href) await registration.unregister();
  for (const name of [SHARED_CACHE, PAGE_CACHE, NO_RANGE_CACHE]) await caches.delete(name);
};

export const retireIfDropped = async () => (await isDeployed()) || retire();
