// A visit is the set of requests that the worker makes to open a page. A press on a link, or a
// handover from an entry page, begins these requests before the navigation does.

import { adoptSite, checkSite, lastSite } from "./deploy.js";
import { prepare, takeBundles } from "./files.js";
import { fetchPageHeaders } from "./host-headers.js";
import { root } from "./scope.js";

/** @import { Bytes } from "../read-async.js" */
/** @import { PageHeaders } from "./host-headers.js" */
/** @import { Site } from "./site.js" */

/**
 * @typedef {object} Handover what an entry page has fetched
 * @property {string} url
 * @property {(readonly [string, Bytes])[]} bundles
 * @property {Site} [site] left out if the entry page's description may be out of date
 * @property {PageHeaders} [pageHeaders]
 *
 * @typedef {object} Visit
 * @property {Promise<Site | undefined>} site
 * @property {Promise<PageHeaders>} pageHeaders
 * @property {Promise<unknown>} prepared resolves when the page is unpacked, and never rejects
 */

/** A visit that was begun early is forgotten after this time, so that the host is asked again. */
const EARLY_VISIT_MS = 5000;

/** @type {Map<string, Visit>} */
const earlyVisits = new Map();
/**
 * The headers of the last page that the host answered for. They are used while the host is out of
 * reach, and for pages that a script fetches.
 * @type {PageHeaders}
 */
export let lastPageHeaders = { policies: [] };

/** @type {(headers: PageHeaders | undefined) => PageHeaders} */
const orLastHeaders = (headers) => {
  if (headers) lastPageHeaders = { ...headers, areOwn: false };
  return headers ?? lastPageHeaders;
};

/**
 * Starts the requests for a page. Its bundles are fetched without waiting for the check for a new
 * deploy, because a new deploy is rare.
 * @type {(url: string) => Visit}
 */
const beginVisit = (url) => {
  const last = lastSite();
  return {
    site: checkSite(),
    pageHeaders: last.then((site) => site && fetchPageHeaders(site, root, url)).then(orLastHeaders),
    prepared: last.then((site) => site && prepare(site, url)).catch(() => {}),
  };
};

/** @type {(url: string, visit: Visit) => Visit} */
const keep = (url, visit) => {
  earlyVisits.set(url, visit);
  setTimeout(() => earlyVisits.get(url) === visit && earlyVisits.delete(url), EARLY_VISIT_MS);
  return visit;
};

/** @type {(url: string) => Visit} */
export const expectVisit = (url) => earlyVisits.get(url) ?? keep(url, beginVisit(url));

/** @type {(handover: Handover) => Visit} */
export const takeHandover = ({ url, site, bundles, pageHeaders }) => {
  takeBundles(bundles);
  // The start script of an earlier release, which may still be cached, hands over no headers.
  if (!site || !pageHeaders) return expectVisit(url);
  return keep(url, {
    site: Promise.resolve(adoptSite(site)),
    pageHeaders: Promise.resolve(orLastHeaders(pageHeaders)),
    prepared: prepare(site, url).catch(() => {}),
  });
};

/** @type {(url: string) => Visit} */
export const takeVisit = (url) => {
  const visit = earlyVisits.get(url) ?? beginVisit(url);
  earlyVisits.delete(url);
  return visit;
};
