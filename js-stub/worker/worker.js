// The service worker. It answers a request for a page from the page's payload. Whenever it is not
// sure that the payload matches the host's page, it lets the host answer.

/* global SETTINGS */
import { isKnownPage } from "../addresses.js";
import { fromHostOrPayload } from "./answer.js";
import { isDeployed, retireIfDropped } from "./deploy.js";
import { forget } from "./kept.js";
import { prefetch } from "./pending.js";
import { hasPayload, isInSite, isWebKit, root, worker } from "./scope.js";

/**
 * Sends navigations and fetch() calls to the worker, and all other requests straight to the
 * network. Without a route that names the worker, Chromium would also request a page from the host
 * while a stopped worker starts. Images, styles and scripts need not wait for the worker at all.
 * @type {(event: InstallEvent) => Promise<void>}
 */
const addRoutes = async (event) =>
  event.addRoutes([
    { condition: { or: [{ requestMode: "navigate" }, { requestDestination: "" }] }, source: "fetch-event" },
    { condition: { urlPattern: "*" }, source: "network" },
  ]);

/**
 * Refuses to install unless the worker can reach the host. A policy on the worker's script could
 * forbid all of its requests, and then no page would load at all.
 */
const install = async () => {
  if (!(await isDeployed())) throw Error("sxhc: the host refuses HEAD");
  worker.skipWaiting();
};

/**
 * Whether a request asks for a whole page in the ordinary way. A reload does not count as ordinary,
 * so a reload shows the host's own page.
 * @type {(request: Request) => boolean}
 */
const isOrdinary = ({ method, cache, credentials, headers }) =>
  method === "GET" &&
  /default|force/.test(cache) &&
  credentials !== "omit" &&
  !/(^|,)(range|if-|authorization)/.test(`${[...headers.keys()]}`);

/**
 * Whether the browser may already have requested the page from the host. WebKit has no routes, so
 * it makes that request whenever a navigation wakes the worker.
 */
let isHostAsked = isWebKit;

worker.oninstall = (event) => event.waitUntil(Promise.all([addRoutes(event).catch(() => {}), install()]));

worker.onactivate = (event) => {
  isHostAsked = false;
  // The worker takes over open pages at once, because a site with a client-side router never loads
  // a second document.
  event.waitUntil(worker.clients.claim());
};

worker.onmessage = (event) => {
  const url = `${event.data}`;
  isHostAsked = false;
  const isKnown = isInSite(url) && isKnownPage(SETTINGS.pages, url.slice(root.length));
  if (isKnown && hasPayload(url, true)) event.waitUntil(prefetch(url));
};

worker.onfetch = (event) => {
  const { request } = event;
  const url = request.url.split("#")[0];
  const isNavigation = request.mode === "navigate";
  const isOnItsWay = isHostAsked && isNavigation;
  isHostAsked = false;
  if (!isInSite(url) || (request.destination && !isNavigation)) return;
  if (!isOnItsWay && isOrdinary(request) && hasPayload(url, isNavigation)) {
    event.respondWith(fromHostOrPayload(event, url));
  } else if (isNavigation) {
    event.waitUntil(Promise.allSettled([forget(url), retireIfDropped()]));
  }
};
