// Gets one page from its payload.
//
// A response that a worker makes has none of the host's headers, and no build can see all of the
// host's settings. So the worker sends a HEAD request for the page together with the request for
// the payload, which costs no extra wait. The answer reveals a redirect, a missing page or a demand
// for a password, and has the headers that the host would have sent with the page.

import { toStem } from "../addresses.js";
import { mayKeep } from "./caches.js";
import { readCalls } from "./calls.js";
import { retire } from "./deploy.js";
import { fetchHead } from "./head.js";
import { restFromHost } from "./parts.js";
import { isWebKit } from "./scope.js";
import { decoderAfter, primeAhead } from "./unpack.js";

/** We assume that a deploy writes a page and its payload within this time of each other. */
const LONGEST_DEPLOY_MS = 600_000;

/** @type {(headers: Headers) => boolean} whether the host makes the page anew for each visitor */
const isPersonal = (headers) =>
  /language|cookie|negotiate|\*/i.test(`${headers.get("vary")}`) ||
  /'nonce-/.test(`${headers.get("content-security-policy")}`);

/** @type {(headers: Headers) => number} NaN if the host does not say */
const modified = (headers) => Date.parse(`${headers.get("last-modified")}`);

/**
 * Whether a payload belongs to an earlier version of its page. That happens after a deploy that
 * deletes nothing, or behind a CDN that caches scripts for longer than pages.
 * @type {(page: Headers, payload: Headers, length: number) => boolean}
 */
const isStale = (page, payload, length) => {
  const pageLength = page.has("content-encoding") ? 0 : Number(page.get("content-length"));
  return (pageLength > 0 && pageLength !== length) || modified(page) > modified(payload) + LONGEST_DEPLOY_MS;
};

/**
 * Resolves to the page as soon as its first part has arrived, or to the host's redirect. It rejects
 * in every other case.
 * @type {(url: string) => Promise<import("./parts.js").Page | Response>}
 */
export const load = async (url) => {
  // The payload is revalidated, because hosts let browsers cache scripts for longer than pages. Its
  // priority is low, so that the rest of a long page does not hold up the shared file, or the files
  // that the first part needs.
  const requested = fetch(`${toStem(url)}.sxhc.js`, { cache: "no-cache", priority: "low" }).catch(() => Response.error());
  const ahead = primeAhead().catch(() => {});
  const head = await fetchHead(url);
  if (head.type === "opaqueredirect") return head;
  if (![200, 206].includes(head.status) || isPersonal(head.headers)) throw Error("sxhc: not a static page");

  const payload = await requested;
  const nextCall = readCalls(payload);
  const [stream, words] = await nextCall();
  const [version, length, ...hashes] = words.split(" ");
  if (version !== "w3" || isStale(head.headers, payload.headers, +length)) {
    // The site was deployed again without this worker, even if our script is still on the host.
    await retire();
    throw Error("sxhc: stale payload");
  }
  const decode = await decoderAfter(hashes, await ahead);
  const first = decode(stream);

  const loadRest = async () => {
    const bytes = decode((await nextCall())[0]);
    if (first.length + bytes.length !== +length) throw Error("sxhc: damaged payload");
    return bytes;
  };
  /** @type {ReturnType<typeof loadRest> | undefined} */
  let loading;
  const rest = () => (loading ??= loadRest().catch(() => restFromHost(url, first)));

  const headers = new Headers(head.headers);
  for (const name of ["encoding", "length", "range"]) headers.delete(`content-${name}`);
  const mayBeKept = !isWebKit && mayKeep(headers) && mayKeep(payload.headers);
  return { headers, first, rest: first.length < +length ? rest : undefined, mayBeKept };
};
