// Answers one request for a page that should have a payload.

import { retireIfDropped } from "./deploy.js";
import { keep } from "./kept.js";
import { streamedResponse, wholeResponse } from "./parts.js";
import { take } from "./pending.js";

/** @type {(event: FetchEvent, url: string) => Promise<Response>} */
export const fromHostOrPayload = async (event, url) => {
  const { request } = event;
  const found = await take(url, request);
  if (found instanceof Response) {
    // The response is a page from the worker's cache, or else a redirect. A worker cannot see where
    // a redirect leads, but it can pass the redirect on to a navigation.
    if (found.ok || request.redirect === "manual") return found;
  } else if (found) {
    // Only a navigation gets a stream. If the second part failed, a script would mistake the first
    // part for the whole page.
    const response = request.mode === "navigate" ? streamedResponse(found) : await wholeResponse(found).catch(() => {});
    if (response) {
      // The timer lets the response go out before the rest is decoded.
      const kept = new Promise((resolve) => setTimeout(resolve)).then(() => keep(url, found));
      event.waitUntil(kept.catch(() => {}));
      return response;
    }
  }
  event.waitUntil(retireIfDropped());
  return fetch(request);
};
