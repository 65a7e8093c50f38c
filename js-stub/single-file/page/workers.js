// Starts web workers. Each runs the runtime first, and gets a copy of the data: `importScripts` may
// ask for any file, and cannot wait for the page to answer.

import { parse, site, storedUrl } from "../site.js";
import { SCRIPT, loadableUrl, madeUpText, resourceUrl } from "../translate/resources.js";
import { wrapConstructor, wrapMethod } from "../wrap.js";

/** A worklet can load nothing but its static imports, so its edits need no more of the runtime than this. */
const WORKLET_RUNTIME = "globalThis.$sxhcPage??=Object.assign(owner=>owner,{meta:url=>({url})})";

/** @type {string | undefined} */
let runtimeUrl;

export function watchWorkers() {
  const NativeWorker = globalThis.Worker;

  /**
   * @param {(address: string, options: WorkerOptions) => Worker} construct
   * @param {unknown} address
   * @param {WorkerOptions | undefined} options
   * @param {MessagePort[]} ports
   */
  function start(construct, address, options, ...ports) {
    const url = storedUrl(address) ?? parse(address);
    // The code of a worker that a script has made up may load the site's files too.
    const code = madeUpText(`${url}`);
    if (!url || (!storedUrl(url) && code === undefined)) return undefined;
    runtimeUrl ??= URL.createObjectURL(new Blob([site.runtime], { type: SCRIPT }));
    const worker = construct(runtimeUrl, { ...options, type: "classic" });
    const blocks = new Map([...site.blocks].map(([name, text]) => [name, { data: text?.data }]));
    const isModule = options?.type === "module";
    worker.postMessage({ runtime: site.runtime, blocks, url: url.href, code, isModule }, ports);
    return worker;
  }

  wrapConstructor(
    "Worker",
    (construct, address, options) => start(construct, address, options) ?? construct(address, options),
  );
  // Tabs find a shared worker by its address, but the runtime's `blob:` address differs in each tab. So
  // each page gets an ordinary worker of its own.
  wrapConstructor("SharedWorker", (construct, address, options) => {
    const { port1, port2 } = new MessageChannel();
    const named = typeof options === "string" ? { name: options } : options;
    const worker = start((...args) => new NativeWorker(...args), address, named, port2);
    return worker ? Object.assign(worker, { port: port1 }) : construct(address, options);
  });
  wrapMethod("Worklet", "addModule", async (native, _, address, ...rest) => {
    const url = storedUrl(address);
    if (!url) return native(address, ...rest);
    await native(loadableUrl(WORKLET_RUNTIME, SCRIPT));
    return native(resourceUrl(url), ...rest);
  });
}
