// Translates the addresses that scripts put into the CSS object model, and shows them back as written.

import { originalAddress, originalText } from "../translate/originals.js";
import { stylesFor } from "../translate/resources.js";
import { proxied, wrapConstructor, wrapMethod, wrapProperty } from "../wrap.js";

/** @type {WeakMap<CSSStyleDeclaration, CSSStyleDeclaration>} */
const proxies = new WeakMap();
/** @type {WeakSet<object>} The proxies of computed styles, which give full addresses. */
const computed = new WeakSet();

/** @type {(css: any, sheet?: CSSStyleSheet | null) => unknown} */
const translate = (css, sheet) =>
  typeof css === "string" && /url\(|image-set\(|@import|\[/i.test(css)
    ? stylesFor(css, sheet?.href ?? undefined)
    : css;

/**
 * Chromium keeps CSS properties on each declaration and not on a prototype, so only a proxy sees them.
 * @param {CSSStyleDeclaration} style
 */
function proxyOf(style) {
  const proxy =
    proxies.get(style) ??
    new Proxy(style, {
      get: (_, name, self) => originalText(Reflect.get(style, name), computed.has(self)),
      set: (_, name, value) => Reflect.set(style, name, translate(value, style.parentRule?.parentStyleSheet)),
    });
  proxies.set(style, proxy);
  proxied.set(proxy, style);
  return proxy;
}

export function watchStyles() {
  wrapProperty(
    "HTMLElement SVGElement CSSStyleRule CSSKeyframeRule CSSFontFaceRule",
    "style",
    (style) => style && proxyOf(style),
  );
  wrapMethod("", "getComputedStyle", (native, _, ...args) => {
    const proxy = proxyOf(native(...args));
    computed.add(proxy);
    return proxy;
  });
  const methods = "setProperty getPropertyValue removeProperty getPropertyPriority item";
  wrapMethod("CSSStyleDeclaration", methods, (native, style, ...args) =>
    originalText(
      native(...args.map((it) => translate(it, style.parentRule?.parentStyleSheet))),
      computed.has(style),
    ),
  );
  wrapMethod(
    "CSSStyleSheet CSSGroupingRule CSSKeyframesRule",
    "insertRule addRule appendRule replace replaceSync",
    (native, owner, ...args) => native(...args.map((it) => translate(it, owner.parentStyleSheet ?? owner))),
  );
  wrapProperty("CSSRule CSSStyleRule", "cssText selectorText", (css) => originalText(css));
  wrapProperty("StyleSheet", "href", (address) => originalAddress(address, true));
  wrapProperty("CSSImportRule", "href", (address) => originalAddress(address));
  wrapConstructor("FontFace", (construct, ...args) => construct(...args.map((it) => translate(it))));
}
