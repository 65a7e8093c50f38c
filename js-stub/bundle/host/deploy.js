// Keeps track of which deploy the worker serves. Only the start script describes the deploy.

import { charsetIn } from "./host-headers.js";
import { root, worker } from "./scope.js";
import { START_SCRIPT, siteIn } from "./site.js";

/** @import { Site } from "./site.js" */

const TOO_MANY_REQUESTS = 429;
/**
 * The worker waits this long before it unregisters. If a worker leaves while its answer is on the
 * way, Firefox drops the answer and shows the cached entry page.
 */
const RETIRE_AFTER_MS = 1000;

/** @type {Site | undefined} */
let known;
/** @type {Promise<Site | undefined> | undefined} */
let checking;
let isGone = false;

/**
 * Reads the site's description from the start script. Gives `undefined` if the site has no bundles,
 * and throws if the host is out of reach, failing or busy.
 * @type {(cache: RequestCache) => Promise<Site | undefined>}
 */
const fetchSite = async (cache) => {
  const response = await fetch(root + START_SCRIPT, { cache, redirect: "manual" });
  if (response.status >= 500 || response.status === TOO_MANY_REQUESTS) throw Error();
  const site = siteIn(await response.text());
  return site && { ...site, scriptCharset: charsetIn(response.headers) };
};

/** The description that was seen last, without asking the host if possible. It may be out of date. */
export const lastSite = async () => known ?? fetchSite("force-cache").catch(() => undefined);

const check = async () => {
  try {
    known = await fetchSite("no-cache");
  } catch {
    return (known = await lastSite());
  }
  isGone = !known;
  return known;
};

/** Asks the host for the description. The result is empty if the site has no bundles any more. */
export const checkSite = () => (checking ??= check().finally(() => (checking = undefined)));

/** The description of the deploy that open pages were loaded from. */
export const currentSite = async () => known ?? (isGone ? undefined : checkSite());

/** @type {(site: Site) => Site} */
export const adoptSite = (site) => {
  isGone = false;
  return (known = site);
};

/**
 * Unregisters the worker if the site no longer has bundles, since browsers keep a worker whose
 * script has gone. A mistake does no harm, because an entry page registers the worker again.
 */
export const retireIfGone = async () => {
  if (isGone) await new Promise((resolve) => setTimeout(resolve, RETIRE_AFTER_MS));
  const { registration } = worker;
  // The site may have registered another worker in our place.
  const newest = registration.installing ?? registration.waiting ?? registration.active;
  if (isGone && newest?.scriptURL === location.href) await registration.unregister();
};
