// Turns a payload into its page. src/delivery/by_page/worker/payload.rs writes payloads.

/* global SETTINGS */
import { createSiteDecoder } from "../site-decoder.js";
import { SHARED_CACHE, mayKeep } from "./caches.js";
import { readCalls } from "./calls.js";
import { root } from "./scope.js";

/** @typedef {{ url: string, decode: ReturnType<typeof createSiteDecoder> }} Primed */

/**
 * Feeds the shared file or a template to a decoder. The cache holds one shared file as its first
 * entry, followed by that file's templates. A file is cached only after it has decoded without
 * error.
 * @type {(decode: Primed["decode"], url: string, isSharedFile?: boolean) => Promise<void>}
 */
const learn = async (decode, url, isSharedFile) => {
  const cached = await caches.match(url, { cacheName: SHARED_CACHE });
  const response = cached ?? (await fetch(url, { cache: "no-cache" }));
  const [stream] = await readCalls(response)();
  decode(stream, 0);
  if (cached) return;
  if (isSharedFile) await caches.delete(SHARED_CACHE);
  const cache = await caches.open(SHARED_CACHE);
  const isInTurn = isSharedFile || (await cache.keys()).length > 0;
  if (isInTurn && mayKeep(response.headers)) await cache.put(url, new Response(`$sxhc("${stream}",1)`));
};

/** @type {(url: string) => Promise<Primed>} */
const prime = async (url) => {
  const decode = createSiteDecoder();
  await learn(decode, url, true);
  return { url, decode };
};

/**
 * Prepares a decoder while the payload is on its way, because each page needs a new decoder. The
 * decoder reads the shared file that the payload is most likely to name.
 * @type {() => Promise<Primed>}
 */
export const primeAhead = async () => {
  const [first] = await (await caches.open(SHARED_CACHE)).keys();
  return prime(first?.url ?? root + SETTINGS.shared);
};

/**
 * Gives a function that decodes a payload's parts, one after the other.
 * @type {(hashes: string[], ahead: Primed | void) => Promise<(stream: string) => import("./parts.js").Bytes>}
 */
export const decoderAfter = async (hashes, ahead) => {
  const [sharedFile, template] = hashes.map((hash) => `${root}sxhc3-${hash}.js`);
  const { decode } = ahead?.url === sharedFile ? ahead : await prime(sharedFile);
  if (template) await learn(decode, template);
  return (stream) => /** @type {import("./parts.js").Bytes} */ (decode(stream, 1));
};
