// The `location` that edited scripts get, for this window and for its frames.

import { pageEncoding } from "../contents.js";
import { ORIGIN, fragmentOf, parse, siteUrl, tab, withoutFragment } from "../site.js";
import { recall } from "../tab/session.js";
import { ofWindow, wrapMethod, wrapProperty } from "../wrap.js";
import { updateBase } from "./base.js";
import { navigate } from "./navigation.js";

const PARTS = "href origin protocol host hostname port pathname search hash".split(" ");

/**
 * The stand-in for each real `location` object. A frame's next page has a new `location`, and so gets a new
 * stand-in.
 * @type {WeakMap<object, object>}
 */
const standIns = new WeakMap();

/** @param {Window} target */
function makeLocation(target) {
  const current = () => new URL(ofWindow(target, "$sxhcPage")?.url() ?? target.location.href);
  /** @type {(address: unknown, replace: boolean) => void} */
  const assign = (address, replace) => {
    const url = parse(address);
    if (!url) throw new DOMException(`${address} is not a valid URL`, "SyntaxError");
    navigate(target, url, replace);
  };
  const standIn = {
    assign: (/** @type {unknown} */ address) => assign(address, false),
    replace: (/** @type {unknown} */ address) => assign(address, true),
    reload: () => (target.$sxhcPage?.reload ? target.$sxhcPage.reload() : target.location.reload()),
    toString: () => current().href,
    ancestorOrigins: Reflect.get(location, "ancestorOrigins"),
  };
  for (const part of PARTS) {
    /** @param {unknown} value */
    const set = (value) => {
      if (part === "href") return assign(value, false);
      const url = current();
      Reflect.set(url, part, part === "hash" ? `${value}`.replace(/^#?/, "#") : value);
      if (part !== "hash" || url.hash !== current().hash) navigate(target, url);
    };
    Object.defineProperty(standIn, part, { enumerable: true, get: () => Reflect.get(current(), part), set });
  }
  return Object.setPrototypeOf(standIn, Object.getPrototypeOf(location));
}

/** @param {Window} target */
export function locationOf(target) {
  if (!standIns.has(target.location)) standIns.set(target.location, makeLocation(target));
  return /** @type {Location} */ (standIns.get(target.location));
}

/**
 * Edited scripts call this function on the `owner` in `owner.location`. For a window or a document, it
 * gives a proxy whose `location` is the site's. Any other value comes back unchanged.
 * @param {any} owner
 */
export function withOwnLocation(owner) {
  const kind = Object.prototype.toString.call(owner);
  // A window of another origin calls itself a plain object, and hides its prototype.
  const isForeign = owner && !Object.getPrototypeOf(owner) && owner.window === owner;
  const isGlobal = owner === globalThis || kind === "[object Window]" || isForeign;
  const target = isGlobal ? owner : kind === "[object HTMLDocument]" && owner.defaultView;
  if (!target) return owner;
  // The proxy's target is an empty object, because JavaScript forbids a proxy to change a fixed property of
  // its target, such as `location`.
  return new Proxy(
    {},
    {
      get: (_, name) => (name === "location" ? locationOf(target) : owner[name]),
      set: (_, name, value) =>
        name === "location"
          ? Reflect.set(locationOf(target), "href", value)
          : Reflect.set(owner, name, value),
      deleteProperty: (_, name) => Reflect.deleteProperty(owner, name),
    },
  );
}

/**
 * Edited scripts call this function for a variable named `location`, and then use the result's `location`
 * property. The variable may be the window's `location`, or a variable of the script's own.
 * @param {unknown} value
 * @param {(value: unknown) => void} assign
 */
export function locationVariable(value, assign) {
  if (value === location) return withOwnLocation(globalThis);
  return {
    get location() {
      return value;
    },
    set location(changed) {
      assign(changed);
    },
  };
}

/**
 * Makes the other properties that reveal the page's address, such as `document.URL`, agree with `location`.
 */
export function watchAddress() {
  /** @type {(names: string, get: () => unknown) => void} */
  const ofPage = (names, get) =>
    wrapProperty("Document", names, (value, self) => (self === document ? get() : value));
  ofPage("URL documentURI", () => tab.url().href);
  ofPage("domain", () => tab.url().host);
  ofPage("characterSet charset inputEncoding", () =>
    pageEncoding
      .replace(/^(utf|iso|euc|gbk|koi).*/, (it) => it.toUpperCase())
      .replace("shift_jis", "Shift_JIS"),
  );
  const arrivedAt = withoutFragment(tab.url());
  const maker = ofWindow(parent === window ? opener : parent, "$sxhcPage")?.url();
  ofPage("referrer", () => recall(`referrer ${arrivedAt}`) ?? (maker ? withoutFragment(maker) : ""));
  wrapProperty("", "origin", () => ORIGIN);
  // A form without an `action` gives the address of its document.
  wrapProperty("HTMLFormElement HTMLButtonElement HTMLInputElement", "action formAction", (address) =>
    address === location.href ? tab.url().href : address,
  );
  wrapProperty("PerformanceNavigationTiming", "name", () => tab.url().href);
  // These two APIs would reveal the single file's own address. Pages that find them missing fall back on
  // `history` and `document.cookie`.
  for (const name of ["navigation", "cookieStore"]) Reflect.deleteProperty(window, name);

  for (const name of ["pushState", "replaceState"]) {
    wrapMethod("History", name, (native, _, state, title, address) => {
      const url = address === undefined || address === null ? tab.url() : siteUrl(address);
      // The browser itself throws the right error for an address of another origin.
      if (!url) return native(state, title, address);
      tab.record(url, name === "replaceState", state);
      updateBase();
    });
  }
  wrapProperty("HashChangeEvent", "oldURL newURL", (href, event) =>
    event.isTrusted ? withoutFragment(tab.url()) + fragmentOf({ href }) : href,
  );
  // Frames that check each other's origin must find the origin that `location` names.
  wrapProperty("MessageEvent", "origin", (origin, { source, target }) =>
    ofWindow(source, "$sxhcPage") || target instanceof BroadcastChannel ? ORIGIN : origin,
  );
}
