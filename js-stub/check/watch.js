// Runs in every frame before the page's own scripts, in the original and the converted site alike.
// It counts the work that the browser's network events do not show, so that the check can tell when
// a page has settled.

/** @import { Watcher } from "./types.js" */

/** A timer with a longer delay is taken for a time-out or a slide show, and is not waited for. */
const LONGEST_AWAITED_MS = 2000;

/**
 * Replaces a method. A proxy keeps the method's name and length, and still looks native to the page.
 * @param {any} owner
 * @param {string} name
 * @param {(native: (...args: any[]) => any, args: any[], receiver: any) => unknown} replacement
 */
function wrap(owner, name, replacement) {
  if (!owner?.[name]) return;
  owner[name] = new Proxy(owner[name], {
    apply: (native, receiver, args) => replacement((...given) => Reflect.apply(native, receiver, given), args, receiver),
  });
}

/**
 * Keeps the numbers of the callbacks that are scheduled through `start` and have not run yet.
 * @param {string} start
 * @param {string} cancel
 */
function watchCallbacks(start, cancel) {
  const scheduled = new Set();
  wrap(window, start, (native, [callback, ...rest]) => {
    if (typeof callback !== "function" || rest[0] > LONGEST_AWAITED_MS) return native(callback, ...rest);
    const id = native(
      (/** @type {unknown[]} */ ...args) => {
        scheduled.delete(id);
        callback.apply(window, args);
      },
      ...rest,
    );
    scheduled.add(id);
    return id;
  });
  wrap(window, cancel, (native, [id]) => {
    scheduled.delete(id);
    return native(id);
  });
  return scheduled;
}

/** Keeps the unfinished calls that compile WebAssembly or start a service worker. */
function watchSlowCalls() {
  const unfinished = new Set();
  /** @type {(owner: unknown, name: string, follow?: (result: any) => unknown) => void} */
  const watchCall = (owner, name, follow) =>
    wrap(owner, name, (native, args) => {
      const call = native(...args);
      const finish = () => unfinished.delete(call);
      unfinished.add(call);
      call.then(follow).then(finish, finish);
      // The page gets a promise of its own, so that a rejection which it ignores is still reported.
      return call.then();
    });
  for (const name of ["compile", "compileStreaming", "instantiate", "instantiateStreaming"]) {
    watchCall(window.WebAssembly, name);
  }
  watchCall(window.ServiceWorkerContainer?.prototype, "register", untilActive);
  return unfinished;
}

/** @param {ServiceWorkerRegistration} registration */
async function untilActive({ installing: worker }) {
  while (worker && worker.state !== "activated" && worker.state !== "redundant") {
    await new Promise((resolve) => worker.addEventListener("statechange", resolve, { once: true }));
  }
}

export default function watch() {
  const key = Symbol.for("sxhc-check");
  if (key in window) return;
  const tasks = [
    watchCallbacks("setTimeout", "clearTimeout"),
    watchCallbacks("requestIdleCallback", "cancelIdleCallback"),
    watchSlowCalls(),
  ];

  let changes = 0;
  const observer = new MutationObserver(() => changes++);
  const observe = (/** @type {Node} */ root) =>
    observer.observe(root, { subtree: true, childList: true, attributes: true, characterData: true });

  /** @type {WeakMap<Element, ShadowRoot>} */
  const shadows = new WeakMap();
  wrap(Element.prototype, "attachShadow", (native, args, host) => {
    const root = native(...args);
    shadows.set(host, root);
    observe(root);
    return root;
  });

  /** @type {Watcher} */
  const watcher = {
    waiting: () => tasks.reduce((sum, { size }) => sum + size, 0),
    changes() {
      // A new frame keeps its window when its first real document replaces the blank one.
      observe(document);
      return changes;
    },
    shadowOf: (element) => shadows.get(element),
  };
  Object.defineProperty(window, key, { value: watcher });
}
