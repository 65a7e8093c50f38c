// The start script, which an entry page runs. It starts the worker, fetches the page's bundles
// meanwhile, hands them to the worker, and opens the page's address again. From then on the worker
// answers. If no worker can be started, the script loads the reader in no-worker/ instead.

/* global SITE */
import { withoutPassword } from "../../addresses.js";
import { bundlesOf } from "../format.js";
import { createAsyncReader } from "../read-async.js";
import { download } from "./download.js";
import { begunRegistration, begunRequests, navigationTiming, reloadOnceOrFail, showFailure } from "./entry-page.js";
import { charsetIn, fetchHead, fetchPageHeaders } from "./host-headers.js";
import { findRoot } from "./roots.js";
import { createRouter } from "./route.js";
import { NO_WORKER_SCRIPT, START_SCRIPT, TRIES_KEY, WORKER_SCRIPT, withoutFragment } from "./site.js";

/** @import { Bytes } from "../read-async.js" */
/** @import { Handover } from "./visits.js" */

/**
 * How often in a row we open the page again before giving up. One try is not enough: a hard reload
 * bypasses the worker, so the entry page can come back when nothing is wrong.
 */
const MOST_TRIES = 3;
/** If the entry page loads again within this time after we opened the page, that try has failed. */
const SAME_TRY_MS = 2000;
/** How long to wait for the handover. A worker that is being replaced may never confirm it. */
const HANDOVER_MS = 2000;
/** How long the worker may still take to start once the page's bundles have arrived. */
const LATEST_START_MS = 20_000;

const url = withoutPassword(withoutFragment(location.href));
const scriptUrl = withoutPassword(/** @type {HTMLScriptElement} */ (document.currentScript).src);
const begun = begunRequests();
/** In a sandboxed frame, even reading `navigator.serviceWorker` throws. */
const workers = origin === "null" ? undefined : navigator.serviceWorker;

/** @type {(root: string) => Promise<Handover>} */
const fetchPage = async (root) => {
  /** @type {Record<string, Promise<Bytes>>} */
  const downloads = {};
  const source = (/** @type {string} */ name) => (downloads[name] ??= download(root, name, { begun: begun.get(name) }));
  // The browser has just loaded the entry page and this script, so its cache has their headers.
  const pageHeaders = fetchPageHeaders(SITE, root, url, "force-cache");
  const scriptCharset = fetchHead(root + START_SCRIPT, "force-cache").then(
    ({ ok, headers }) => (ok ? charsetIn(headers) : undefined),
    () => undefined,
  );
  try {
    const { entry } = await createRouter(SITE, root, createAsyncReader(source).find).route(url);
    for (const file of entry ? [entry, ...entry.needs] : []) bundlesOf(SITE.catalog, file).forEach(source);
    const named = Object.entries(downloads).map(async ([name, bytes]) => /** @type {const} */ ([name, await bytes]));
    const bundles = await Promise.all(named);
    return { url, bundles, site: { ...SITE, scriptCharset: await scriptCharset }, pageHeaders: await pageHeaders };
  } catch {
    // This script may be cached from an earlier deploy. Hand over nothing: the worker will find the
    // new deploy, or tell the visitor what went wrong.
    return { url, bundles: [] };
  }
};

/** @type {(registration?: ServiceWorkerRegistration) => ServiceWorker | null | undefined} */
const newestIn = (registration) => registration?.installing ?? registration?.waiting ?? registration?.active;

/** @type {(error: Error) => never} */
const refuse = (error) => {
  throw Error(`The site's service worker, ${WORKER_SCRIPT}, did not start: ${error.message}`);
};

/** @type {(workers: ServiceWorkerContainer, root: string) => Promise<ServiceWorkerRegistration>} */
const register = async (workers, root) => {
  // After a hard reload no worker controls the page, although an earlier one may be registered.
  const early = begunRegistration();
  if (early && navigationTiming()?.type !== "reload") return early.catch(refuse);

  const found = await workers.getRegistration(root).catch(refuse);
  const earlier = found?.scope === root && newestIn(found)?.scriptURL;
  if (earlier && earlier !== root + WORKER_SCRIPT) throw Error(`Another service worker, ${earlier}, serves this site.`);
  const registration = await workers.register(root + WORKER_SCRIPT).catch(refuse);
  // The script at that address may have been the worker of an earlier release or of another delivery.
  if (earlier) await registration.update().catch(refuse);
  return registration;
};

/** @type {(root: string) => Promise<ServiceWorker>} */
const startWorker = async (root) => {
  if (origin === "null") throw Error("A sandboxed frame cannot have the service worker that this site needs.");
  if (!isSecureContext) throw Error("The page was opened over plain HTTP, and the site's service worker needs HTTPS.");
  if (!workers) throw Error("The site needs a service worker, which this browser or its private mode does not allow.");
  const worker = newestIn(await register(workers, root));
  while (worker?.state !== "activated") {
    if (!worker || worker.state === "redundant") return refuse(Error("the browser dropped it."));
    await new Promise((resolve) => (worker.onstatechange = resolve));
  }
  return worker;
};

/** @type {(milliseconds: number) => Promise<void>} */
const wait = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** @type {(worker: ServiceWorker, handover: Handover) => Promise<unknown>} */
const handOver = (worker, handover) =>
  new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = resolve;
    wait(HANDOVER_MS).then(resolve);
    worker.postMessage(handover, [port2]);
  });

/** Counts this try, and throws if the entry page has come back too many times in a row. */
const countTry = () => {
  const [lastUrl, time, earlierTries] = JSON.parse(sessionStorage.getItem(TRIES_KEY) ?? "[]");
  const tries = lastUrl === url && performance.timeOrigin - time < SAME_TRY_MS ? earlierTries + 1 : 1;
  sessionStorage.removeItem(TRIES_KEY);
  if (tries > MOST_TRIES) throw Error("The browser does not let the site's service worker answer.");
  sessionStorage.setItem(TRIES_KEY, JSON.stringify([url, performance.timeOrigin + performance.now(), tries]));
};

const openAgain = () => {
  // Browsers hide a fragment such as #:~:text=word from `location`. Chromium still has the fragment
  // in its navigation timing.
  const asOpened = navigationTiming()?.name;
  const href = asOpened?.includes(":~:") && withoutFragment(asOpened) === url ? asOpened : location.href;
  // A reload would not scroll to the fragment, and going to the same address would only scroll and
  // load nothing. So the current address is first changed to a different one.
  if (href.includes("#")) history.replaceState(null, "", withoutFragment(href) + (url.includes("?") ? "&" : "?"));
  location.replace(href);
};

/** @type {(root: string, cause: string) => void} */
const readWithoutWorker = (root, cause) => {
  const script = document.createElement("script");
  script.src = root + NO_WORKER_SCRIPT;
  script.dataset.cause = cause;
  script.onerror = () => reloadOnceOrFail(cause);
  document.head.append(script);
};

const start = async () => {
  if (location.protocol === "file:") throw Error("It was opened from disk (file://), and needs a web server.");
  if (!self.DecompressionStream) throw Error("It needs a newer browser, one with DecompressionStream.");

  // The host sends the error page for addresses at any depth, and that page has this script inline.
  // The script then has no URL of its own, and must look for the site's root. If our worker
  // controls the page and has still let the error page through, the address belongs to another
  // site.
  const likelyRoot = scriptUrl ? new URL(".", scriptUrl).href : location.origin + (SITE.basePath ?? "/");
  const isLikely = url.startsWith(likelyRoot);
  const isCertain = isLikely && (scriptUrl || (SITE.basePath && !workers?.controller));
  const likelyPage = workers && isLikely && fetchPage(likelyRoot);
  const root = isCertain ? likelyRoot : await findRoot(url);
  if (!root) throw Error(`The file ${START_SCRIPT} could not be found.`);

  const page = (root === likelyRoot && likelyPage) || (workers && fetchPage(root));
  const tooLate = async () => {
    await page;
    await wait(LATEST_START_MS);
    return refuse(Error("the browser gave no answer."));
  };
  try {
    const worker = await Promise.race([startWorker(root), tooLate()]);
    await handOver(worker, /** @type {Handover} */ (await page));
    countTry();
    openAgain();
  } catch (error) {
    readWithoutWorker(root, /** @type {Error} */ (error).message);
  }
};

// Hide the entry page's own text, which is meant for visitors for whom this script does not run.
document.documentElement.hidden = true;
// Without an icon, the browser asks for /favicon.ico, which delays the bundles and may be missing.
document.head.append(Object.assign(document.createElement("link"), { rel: "icon", href: "data:," }));
start().catch((error) => showFailure(error.message));
