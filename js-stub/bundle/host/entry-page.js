// Functions that act on the entry page, for the two scripts that run in it: the start script and
// the reader in no-worker/.

export const navigationTiming = () => /** @type {PerformanceNavigationTiming | undefined} */ (performance.getEntriesByType("navigation")[0]);

/** @type {() => Promise<unknown>} */
export const whenParsed = async () =>
  document.readyState === "loading" && new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));

/**
 * Replaces the entry page's text with an error message, but keeps its link to the current version.
 * @type {(cause: string) => Promise<void>}
 */
export const showFailure = async (cause) => {
  await whenParsed();
  document.body.replaceChildren(`This page cannot be shown. ${cause} `, ...document.links);
  document.documentElement.hidden = false;
};

/**
 * Call this when our files are gone from the host. The entry page then probably came from the
 * browser's cache, and the site has gone back to plain pages, so a reload gets the plain page. If
 * this load is already a reload, the failure is shown instead.
 * @type {(cause: string) => void}
 */
export const reloadOnceOrFail = (cause) => {
  if (navigationTiming()?.type === "navigate") location.reload();
  else showFailure(cause);
};

/** @type {() => Promise<ServiceWorkerRegistration> | undefined} the registration that the entry page has begun */
export const begunRegistration = () => /** @type {{ sxhc?: { w?: Promise<ServiceWorkerRegistration> } }} */ (self).sxhc?.w;

/** @type {() => Map<string, Promise<Response>>} the requests that the entry page has begun, by the bundles' names */
export const begunRequests = () => {
  const { sxhc } = /** @type {{ sxhc?: unknown }} */ (self);
  // An anchor with the id "sxhc" would also appear as this global, so the type is checked.
  return new Map(Array.isArray(sxhc) ? sxhc : []);
};
