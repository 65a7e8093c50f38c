// The runtime in a web worker. Its first message brings the data and names the site's script.

import { openData } from "./data/files.js";
import { api, watchCode } from "./page/api.js";
import { watchRequests } from "./page/requests.js";
import { watchWorkers } from "./page/workers.js";
import { ORIGIN, site, storedUrl, tab } from "./site.js";
import { SCRIPT, loadableUrl, resourceUrl, scriptFor } from "./translate/resources.js";
import { wrapMethod } from "./wrap.js";

/** @param {unknown} address */
function scriptUrl(address) {
  const url = storedUrl(address);
  return url ? resourceUrl(url, SCRIPT) : `${address}`;
}

/**
 * Runs a module as the worker's script. Messages may arrive before the module has loaded, so they are held
 * back until then.
 * @param {string} address
 */
async function runModule(address) {
  /** @type {MessageEvent[]} */
  const waiting = [];
  const hold = (/** @type {MessageEvent} */ event) => {
    event.stopImmediatePropagation();
    waiting.push(event);
  };
  addEventListener("message", hold);
  await import(address).catch(reportError);
  removeEventListener("message", hold);
  for (const { data, ports } of waiting)
    dispatchEvent(new MessageEvent("message", { data, ports: [...ports] }));
}

/** @param {MessageEvent} event */
function start({ data: { runtime, blocks, url, code, isModule }, ports }) {
  Object.assign(site, openData(blocks), { runtime });
  tab.url = () => new URL(url);
  Object.assign(globalThis, { $sxhcPage: api, origin: ORIGIN });
  watchRequests();
  watchWorkers();
  watchCode();
  wrapMethod("", "importScripts", (native, _, ...addresses) => native(...addresses.map(scriptUrl)));

  const address = code === undefined ? scriptUrl(url) : loadableUrl(scriptFor(code), SCRIPT);
  // A worker that stands in for a shared one gets the port of its only client.
  const connect = () => {
    if (!ports.length) return;
    const event = new MessageEvent("connect", { ports: [...ports], source: ports[0] });
    dispatchEvent(event);
    Reflect.get(globalThis, "onconnect")?.(event);
  };
  if (ports.length) Reflect.set(globalThis, "onconnect", null);
  if (isModule) return runModule(address).then(connect);
  Reflect.get(globalThis, "importScripts")(address);
  connect();
}

export function startWorker() {
  const onFirstMessage = (/** @type {MessageEvent} */ event) => {
    event.stopImmediatePropagation();
    start(event);
  };
  addEventListener("message", onFirstMessage, { once: true });
}
