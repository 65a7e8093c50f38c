// Answers one request: from the bundles, or else from the host.

/* global PAGE_SCRIPT */
import { checkSite } from "./deploy.js";
import { readFile, routerOf } from "./files.js";
import { applyCharset, applyPolicies } from "./host-headers.js";
import { notFoundPage } from "./not-found.js";
import { respondWithFile, respondWithText } from "./respond.js";
import { findRoot } from "./roots.js";
import { root } from "./scope.js";
import { ENTRY_MARK } from "./site.js";
import { lastPageHeaders } from "./visits.js";

/** @import { Entry } from "../format.js" */
/** @import { Bytes } from "../read-async.js" */
/** @import { PageHeaders } from "./host-headers.js" */
/** @import { Route } from "./route.js" */
/** @import { Site } from "./site.js" */

/**
 * @typedef {object} Asked
 * @property {Request} request
 * @property {string} url without its fragment
 * @property {Promise<PageHeaders>} [pageHeaders] only a navigation has them
 */

/** @type {(response: Response) => Promise<boolean>} */
const isEntryPage = async (response) => {
  const isHtml = /html/.test(`${response.headers.get("content-type")}`);
  const reader = isHtml && response.clone().body?.getReader();
  if (!reader) return false;
  let start = "";
  while (start.length < ENTRY_MARK.length) {
    const { value } = await reader.read();
    if (!value) break;
    start += String.fromCharCode(...value.subarray(0, ENTRY_MARK.length));
  }
  reader.cancel().catch(() => {});
  return start.startsWith(ENTRY_MARK);
};

/**
 * Passes a request on to the host. An entry page in the answer may have come from the browser's
 * cache while the host has a plain page by now, so such a request is repeated without the cache.
 * @type {(request: Request) => Promise<Response>}
 */
const fromHost = async (request) => {
  try {
    const response = await fetch(request);
    return response.ok && (await isEntryPage(response)) ? await fetch(request, { cache: "reload" }) : response;
  } catch {
    // The page sees the same network error as with no worker.
    return Response.error();
  }
};

/** @type {(page: Bytes) => Bytes} */
const withPageScript = (page) => {
  const script = new TextEncoder().encode(`<script>${PAGE_SCRIPT}</script>`);
  const joined = new Uint8Array(page.length + script.length);
  joined.set(page);
  joined.set(script, page.length);
  return joined;
};

/** @type {(asked: Asked, site: Site, entry: Entry, status: number) => Promise<Response>} */
const fromBundles = async ({ request, pageHeaders }, site, entry, status) => {
  const label = site.labels[entry.label];
  const headers = new Headers(label.headers);
  // By default all of the worker's requests have the same priority, so a large font would hold up a
  // small script.
  const canWait = ["font", "image", "audio", "video"].includes(request.destination);
  let file = await readFile(site.catalog, entry, canWait ? "low" : "auto");
  const ofPage = await pageHeaders;
  applyCharset(site, ofPage ?? lastPageHeaders, headers);
  if (ofPage) {
    applyPolicies(site, ofPage, headers);
    const hasScriptPolicy = [...headers.keys()].some((name) => name.startsWith("content-security-policy"));
    if (PAGE_SCRIPT && label.takesScript && !hasScriptPolicy) file = withPageScript(file);
  }
  return respondWithFile(request, file, status, headers);
};

/** @type {(asked: Asked, site: Site, route: Route) => Promise<Response> | Response | undefined} */
const follow = (asked, site, { entry, redirect, status = 200 }) =>
  redirect ? Response.redirect(redirect, status) : entry && fromBundles(asked, site, entry, status);

/**
 * Answers from the bundles, or gives `undefined` if no packed file has the address.
 * @type {(asked: Asked, site: Site) => Promise<Response | undefined>}
 */
const fromPacked = async (asked, site) => follow(asked, site, await routerOf(site).route(asked.url));

/**
 * Answers from the bundles or else from the host. Gives `undefined` if the host sends only an entry
 * page. `beforeHost` is called just before the host is asked.
 * @type {(asked: Asked, site: Site, beforeHost?: () => void) => Promise<Response | undefined>}
 */
const fromPackedOrHost = async (asked, site, beforeHost) => {
  const packed = await fromPacked(asked, site);
  if (packed) return packed;
  beforeHost?.();
  const response = await fromHost(asked.request);
  return (await isEntryPage(response)) ? undefined : response;
};

/**
 * Fetches the host's own file, if `site` has no packed file at the address. Gives `undefined` if
 * the host has no such file either.
 * @type {(asked: Asked, site: Site | undefined) => Promise<Response | undefined>}
 */
export const answerIfPlain = async ({ request, url }, site) => {
  const route = site && (await routerOf(site).route(url).catch(() => undefined));
  if (!route || route.entry || route.redirect) return undefined;
  const response = await fromHost(request);
  return response.status === 404 || response.type === "error" || (await isEntryPage(response)) ? undefined : response;
};

/**
 * The host sent an entry page for an address that our index lacks. That is either our own error
 * page, or a page of another site in bundles that lies inside our scope and has no worker yet.
 * @type {(asked: Asked, site: Site) => Promise<Response>}
 */
const answerMissing = async (asked, site) => {
  const { request, url, pageHeaders } = asked;
  if (pageHeaders && (await findRoot(url, root))) return fromHost(request);
  const errorPage = await follow(asked, site, await routerOf(site).routeMissing(url));
  return errorPage ?? respondWithText(request, notFoundPage(root), 404, "text/html");
};

/**
 * Answers a request, and throws if a bundle is missing or damaged.
 * @param {Asked} asked
 * @param {Site | undefined} site
 * @returns {Promise<Response>}
 */
export const answer = async (asked, site) => {
  if (!site) return fromHost(asked.request);
  let hasFailed = false;
  /** @type {Promise<Site | undefined> | undefined} */
  let earlyCheck;
  // A page shows nothing while it waits for a style sheet or a script. If that file turns out to be
  // missing, checking the deploy only then would make the page wait a second round trip.
  const checkEarly = () => {
    if (["style", "script"].includes(asked.request.destination)) earlyCheck = checkSite();
  };
  const first = await fromPackedOrHost(asked, site, checkEarly).catch(() => void (hasFailed = true));
  if (first) return first;

  // A deploy since the last check would explain both a missing bundle and a missing file.
  const newest = await (earlyCheck ?? checkSite());
  if (!newest) return fromHost(asked.request);
  return (await (hasFailed ? fromPackedOrHost : fromPacked)(asked, newest)) ?? answerMissing(asked, newest);
};
