// Asks the host what it would send for an address, without the body.

import { AS_NAVIGATION } from "../addresses.js";
import { NO_RANGE_CACHE } from "./caches.js";

/** @type {(url: string, headers?: Record<string, string>) => Promise<Response>} */
const ask = (url, headers) =>
  fetch(url, { method: "HEAD", cache: "no-store", redirect: "manual", headers: { ...AS_NAVIGATION, ...headers } });

/**
 * Sends a HEAD request with a Range header. The browser then asks for no compression, so the host
 * states the file's true length. Some hosts have only a compressed file to send, and Chromium then
 * fails the request. In that case we stop sending the header.
 * @type {(url: string) => Promise<Response>}
 */
export const fetchHead = async (url) => {
  if (await caches.has(NO_RANGE_CACHE)) return ask(url);
  try {
    return await ask(url, { range: "bytes=0-" });
  } catch {
    const response = await ask(url);
    await caches.open(NO_RANGE_CACHE);
    return response;
  }
};
