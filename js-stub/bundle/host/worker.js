// The service worker of a site in bundles. Its code is the same for every deploy, and it stores
// nothing: the browser's HTTP cache keeps the bundles.

import { answer, answerIfPlain } from "./answer.js";
import { checkSite, currentSite, lastSite, retireIfGone } from "./deploy.js";
import { prepareIndex } from "./files.js";
import { respondWithText } from "./respond.js";
import { root, worker } from "./scope.js";
import { BUNDLE_FOLDER, withoutFragment } from "./site.js";
import { expectVisit, takeHandover, takeVisit } from "./visits.js";

/** @import { Handover } from "./visits.js" */

const BAD_GATEWAY = 502;

/** @type {(event: BundleFetchEvent, url: string) => Promise<Response>} */
const answerEvent = async (event, url) => {
  const { request } = event;
  if (request.mode === "navigate") {
    const { site, pageHeaders, prepared } = takeVisit(url);
    event.waitUntil(prepared);
    // A plain page, such as one of the current version, need not wait for the check of the deploy.
    const plainPage = await answerIfPlain({ request, url }, await lastSite());
    if (plainPage) event.waitUntil(site.then(retireIfGone));
    return plainPage ?? answer({ request, url, pageHeaders }, await site);
  }
  const wantsNewest = !request.destination && /no-|reload/.test(request.cache);
  return answer({ request, url }, await (wantsNewest ? checkSite() : currentSite()));
};

/** @type {(event: BundleFetchEvent, error: Error) => Promise<Response>} */
const tellFailure = async ({ request, clientId }, error) => {
  if (request.mode === "navigate") {
    return respondWithText(request, `This page cannot be shown. ${error.message}`, BAD_GATEWAY);
  }
  const notice = `A part of this page cannot be shown. ${error.message}`;
  console.error(notice);
  (await worker.clients.get(clientId))?.postMessage({ sxhcNotice: notice });
  return respondWithText(request, notice, BAD_GATEWAY);
};

worker.oninstall = () => worker.skipWaiting();

worker.onmessage = (event) => {
  const data = /** @type {string | string[] | Handover} */ (event.data);
  if (typeof data === "string") {
    if (data.startsWith(root)) event.waitUntil(expectVisit(data).prepared);
  } else if (Array.isArray(data)) {
    event.waitUntil(currentSite().then((site) => site && prepareIndex(site, data)));
  } else if (data?.bundles) {
    event.ports[0].postMessage(0);
    event.waitUntil(takeHandover(data).prepared);
  }
};

worker.onfetch = (event) => {
  const { method } = event.request;
  const url = withoutFragment(event.request.url);
  if ((method === "GET" || method === "HEAD") && url.startsWith(root) && !url.startsWith(root + BUNDLE_FOLDER)) {
    const response = answerEvent(event, url).catch((error) => tellFailure(event, error));
    event.respondWith(response);
    event.waitUntil(response.then(retireIfGone));
  }
};
