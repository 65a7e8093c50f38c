// The script that each page's tag loads. It registers the worker once the page has loaded. It also
// tells the worker about a link that is about to be followed, which wakes a stopped worker.

/* global SETTINGS */
import { withoutPassword } from "../addresses.js";
import { ofDocument } from "../document.js";
import { onIntent } from "../intent.js";

const WORKER = "sxhc-worker.js";

const script = /** @type {HTMLScriptElement} */ (ofDocument("currentScript"));
const root = withoutPassword(script.src).replace(/[^/]*$/, "");
script.remove();

/** @type {(worker: ServiceWorker | null | undefined) => boolean} */
const isForeign = (worker) => !!worker && !worker.scriptURL.endsWith(`/${WORKER}`);

/**
 * Whether this page was reloaded, or opened by itself. Such a page does not register the worker.
 * Some sites unregister any service worker that they find and then load the page again, which would
 * loop for ever if the page registered ours each time.
 */
const isLoadedAgain =
  performance.navigation.type === 1 || ofDocument("referrer").split("?")[0] === location.origin + location.pathname;

const start = async () => {
  const workers = navigator.serviceWorker;
  if (workers.controller?.scriptURL !== root + WORKER && ofDocument("readyState") !== "complete") {
    await new Promise((resolve) => addEventListener("load", resolve));
  }
  // Our worker would replace another worker of this folder, or hide a worker of a folder above.
  const found = await workers.getRegistration(root);
  if ([found?.installing, found?.waiting, found?.active].some(isForeign)) return;
  if (SETTINGS.prefetch) {
    onIntent(SETTINGS.hover, (url) => url.startsWith(root) && workers.controller?.postMessage(url));
  }
  // By default the browser would ask the host for the worker again after every navigation.
  if (found?.scope !== root && !isLoadedAgain) await workers.register(root + WORKER, { updateViaCache: "all" });
};

// Starting fails on file: URLs, over plain HTTP and under some policies. All pages then come from
// the host as usual.
start().catch(() => {});
