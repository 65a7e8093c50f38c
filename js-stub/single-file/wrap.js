// Puts our own code around the browser's methods and properties.

/** The browser's own methods, from before any is wrapped. A worker has none. */
export const { getAttribute, setAttribute, setAttributeNS, removeAttribute, getAttributeNames, append } =
  globalThis.Element?.prototype ?? {};
export const { write } = globalThis.Document?.prototype ?? {};

/** @type {WeakMap<object, object>} The browser's object behind each proxy that scripts get in its place. */
export const proxied = new WeakMap();

/**
 * @param {string} classes Names of global classes, with spaces between. A browser may lack some.
 * @returns {any[]}
 */
const prototypesOf = (classes) =>
  classes.split(" ").map((name) => (name ? Reflect.get(globalThis, name)?.prototype : globalThis));

/**
 * Calls `action` for each of the `names` that exists on each of the `owners`.
 * @param {string | object} owners Names of classes, or an object. The empty name is the global object.
 * @param {string} names
 * @param {(owner: any, name: string) => void} action
 */
function eachMember(owners, names, action) {
  for (const owner of typeof owners === "string" ? prototypesOf(owners) : [owners]) {
    for (const name of names.split(" ")) if (owner && name in owner) action(owner, name);
  }
}

/**
 * @param {string | object} owners
 * @param {string} names
 * @param {(native: (...args: any[]) => any, self: any, ...args: any[]) => unknown} wrapper
 */
export function wrapMethod(owners, names, wrapper) {
  eachMember(owners, names, (owner, name) => {
    // A proxy keeps the name and the text of a native function, which some libraries check.
    owner[name] = new Proxy(owner[name], {
      apply: (native, self, args) =>
        wrapper((...changed) => Reflect.apply(native, proxied.get(self) ?? self, changed), self, ...args),
    });
  });
}

/**
 * @param {string} name The name of a class.
 * @param {(construct: (...args: any[]) => any, ...args: any[]) => object} wrapper
 * @param {object} [owner] The object that holds the class under that name.
 */
export function wrapConstructor(name, wrapper, owner = globalThis) {
  const native = Reflect.get(owner, name);
  if (!native) return;
  const proxy = new Proxy(native, {
    construct: (_, args, target) => wrapper((...to) => Reflect.construct(native, to, target), ...args),
    apply: (_, __, args) => wrapper(native, ...args),
  });
  if (native.prototype.constructor === native)
    Object.defineProperty(native.prototype, "constructor", { value: proxy });
  Reflect.set(owner, name, proxy);
}

/** @type {(object: object, name: string) => PropertyDescriptor} The object may inherit the property. */
const descriptorOf = (object, name) =>
  Object.getOwnPropertyDescriptor(object, name) ?? descriptorOf(Object.getPrototypeOf(object), name);

/**
 * @param {string | object} owners
 * @param {string} names
 * @param {((value: any, self: any) => unknown)} [get] Takes the native value.
 * @param {(native: (value: unknown) => void, self: any, value: any) => void} [set]
 */
export function wrapProperty(owners, names, get, set) {
  eachMember(owners, names, (owner, name) => {
    const native = descriptorOf(owner, name);
    const wrapped = { ...native };
    if (get) {
      wrapped.get = function () {
        return get(native.get?.call(this), this);
      };
    }
    if (set && native.set) {
      wrapped.set = function (value) {
        set((changed) => native.set?.call(this, changed), this, value);
      };
    }
    Object.defineProperty(owner, name, wrapped);
  });
}

/**
 * A member of a window of the same origin, and `undefined` for any other window.
 * @template {keyof Window} Name
 * @param {Window | null | undefined} target
 * @param {Name} name
 */
export function ofWindow(target, name) {
  try {
    return target?.[name];
  } catch {
    return undefined;
  }
}

/**
 * Calls `action` after the page's own listeners, unless one of them cancels the event.
 * Call it while the event is captured at the window.
 * @param {Event} event
 * @param {() => void} action
 */
export function asDefaultAction(event, action) {
  const path = event.composedPath();
  const done = new AbortController();
  /** @param {Event} heard */
  const afterListeners = (heard) => {
    const isAtEnd = heard.currentTarget === path.at(-1) && heard.eventPhase !== Event.CAPTURING_PHASE;
    if (heard !== event || !(isAtEnd || event.cancelBubble)) return;
    done.abort();
    if (!event.defaultPrevented) action();
  };
  // Any node on the way may stop the event, so each gets a last listener.
  for (const node of path) {
    for (const capture of [true, false]) {
      node.addEventListener(event.type, afterListeners, { capture, signal: done.signal });
    }
  }
  setTimeout(() => done.abort());
}
