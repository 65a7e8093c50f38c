// Translates the attributes that scripts give to elements, and shows scripts the values that they gave.

import { parse } from "../site.js";
import { isAdded, translateAttribute } from "../translate/attributes.js";
import { mapCircularImports } from "../translate/circles.js";
import { LOADING_ATTRIBUTES } from "../translate/loading.js";
import { originalAddress, originalText } from "../translate/originals.js";
import { ORIGINAL, translateSelectors } from "../translate/selectors.js";
import {
  getAttribute,
  getAttributeNames,
  proxied,
  removeAttribute,
  setAttribute,
  setAttributeNS,
  wrapConstructor,
  wrapMethod,
  wrapProperty,
} from "../wrap.js";
import { adoptBase } from "./base.js";

/**
 * @import { Changes } from "../types.js"
 * @import { Attributes, Translator } from "../translate/markup.js"
 */

const XLINK = "http://www.w3.org/1999/xlink";

/**
 * Translates an attribute of the page, and takes note of the page's own <base>.
 * @type {Translator["attribute"]}
 */
export function translateInPage(tag, name, value, all) {
  if (tag === "base" && name === "href") adoptBase(value);
  return translateAttribute(tag, name, value, all);
}

/**
 * @param {Element} element
 * @param {Changes} changes
 */
export function applyChanges(element, changes) {
  mapCircularImports();
  for (const [name, value] of Object.entries(changes)) {
    // Beside a `srcdoc`, a new `src` would make some browsers load the frame twice.
    if (name === "src" && changes.srcdoc && element.isConnected) continue;
    if (value === null) removeAttribute.call(element, name);
    else if (name.startsWith("xlink:")) setAttributeNS.call(element, XLINK, name, value);
    else setAttribute.call(element, name, value);
  }
}

/**
 * The value that the site wrote, if the runtime has replaced the attribute.
 * @type {(element: Element, name: string) => string | null}
 */
export const keptOriginal = (element, name) => getAttribute.call(element, ORIGINAL + name);

/**
 * An attribute as the site wrote it.
 * @param {Element} element
 * @param {string} name
 * @returns {string | null}
 */
function originalOf(element, name) {
  const value = getAttribute.call(element, name);
  return keptOriginal(element, name) ?? (isAdded(name, value) ? null : originalText(value));
}

/** @type {(element: Element) => Attributes} */
export const attributesOf = (element) => (name) => originalOf(element, name) ?? undefined;

/**
 * @param {Element} element
 * @param {string} name
 * @param {unknown} value
 * @param {() => void} [setUnchanged]
 */
export function setTranslated(element, name, value, setUnchanged) {
  const tag = `${element.localName}`.toLowerCase();
  // Scripts make a <base> in another document just to resolve addresses with it.
  const translate =
    tag === "base" && element.ownerDocument === document ? translateInPage : translateAttribute;
  const changes = translate(tag, name, `${value}`, attributesOf(element));
  if (changes) return applyChanges(element, changes);
  setUnchanged?.();
  forgetOriginal(element, name);
}

/**
 * @param {Element} element
 * @param {string} name
 */
function forgetOriginal(element, name) {
  if (keptOriginal(element, name) === null) return;
  removeAttribute.call(element, ORIGINAL + name);
  if (name === "src" && keptOriginal(element, "srcdoc") === null) removeAttribute.call(element, "srcdoc");
}

/** @type {(space: unknown, name: unknown) => string} The name as markup would spell it. */
const qualified = (space, name) => (space === XLINK ? `${name}`.replace(/^(.*:)?/, "xlink:") : `${name}`);

function wrapAttributeMethods() {
  wrapMethod("Element", "getAttribute", (_, element, name) => originalOf(element, `${name}`));
  wrapMethod("Element", "hasAttribute", (_, element, name) => originalOf(element, `${name}`) !== null);
  wrapMethod("Element", "getAttributeNS", (native, element, space, name) =>
    native(space, name) === null
      ? null
      : (keptOriginal(element, qualified(space, name)) ?? originalText(native(space, name))),
  );
  wrapMethod("Element", "setAttribute", (native, element, name, value) =>
    setTranslated(element, `${name}`.toLowerCase(), value, () => native(name, value)),
  );
  wrapMethod("Element", "setAttributeNS", (native, element, space, name, value) =>
    setTranslated(element, qualified(space, name), value, () => native(space, name, value)),
  );
  wrapMethod("Element", "toggleAttribute", (native, element, ...args) => {
    const isPresent = native(...args);
    if (!isPresent) forgetOriginal(element, `${args[0]}`);
    return isPresent;
  });
  wrapMethod("Element", "removeAttribute removeAttributeNS", (native, element, ...names) => {
    native(...names);
    forgetOriginal(element, qualified(names[0], names.at(-1)));
  });
}

/** @type {(attribute: Attr) => boolean} */
const isSiteOwn = ({ name, ownerElement }) =>
  !name.startsWith(ORIGINAL) && originalOf(/** @type {Element} */ (ownerElement), name) !== null;

/**
 * Shows the site's own values in `element.attributes`, which template engines and DOM-diffing libraries
 * read.
 */
function wrapAttributeNodes() {
  wrapProperty(
    "Attr",
    "value nodeValue textContent",
    (value, { ownerElement, name }) =>
      (ownerElement && keptOriginal(ownerElement, name)) ?? originalText(value),
    (native, { ownerElement, name }, value) =>
      ownerElement ? setTranslated(ownerElement, name, value, () => native(value)) : native(value),
  );
  wrapMethod("Element", "setAttributeNode setAttributeNodeNS", (native, element, attribute) => {
    const { name, value } = attribute;
    const replaced = native(attribute);
    setTranslated(element, name, value);
    return replaced;
  });
  wrapProperty("Element", "attributes", (all, element) => {
    if (!getAttributeNames.call(element).some((name) => name.startsWith(ORIGINAL))) return all;
    const visible = () => Array.from(/** @type {NamedNodeMap} */ (all)).filter(isSiteOwn);
    /** @type {(name: string | symbol) => any} */
    const holderOf = (name) => (/^(\d+|length)$/.test(String(name)) ? visible() : all);
    const proxy = new Proxy(all, {
      get: (_, name) =>
        name === "item" ? (/** @type {number} */ at) => visible()[at] ?? null : holderOf(name)[name],
      has: (_, name) => name in holderOf(name),
      ownKeys: () => Object.keys(visible()),
    });
    proxied.set(proxy, all);
    return proxy;
  });
  // These methods throw if `this` is the proxy above. `wrapMethod` hands them the real map instead.
  const methods = ["get", "set", "remove"].map((verb) => `${verb}NamedItem ${verb}NamedItemNS`).join(" ");
  wrapMethod("NamedNodeMap", methods, (native, _, ...args) => native(...args));
  wrapMethod("Element", "getAttributeNames", (native, element) =>
    native().filter(
      (/** @type {string} */ name) => !name.startsWith(ORIGINAL) && originalOf(element, name) !== null,
    ),
  );
}

/**
 * @param {string} classes
 * @param {string} property
 * @param {string} name The attribute that the property reflects.
 */
function wrapReflection(classes, property, name = property.toLowerCase()) {
  const isAddress = LOADING_ATTRIBUTES.has(name) && !/srcset|srcdoc/.test(name);
  wrapProperty(
    classes,
    property,
    (value, element) => {
      const original = keptOriginal(element, name);
      if (original === null) return isAdded(name, value) ? "" : value;
      return (isAddress && parse(original)?.href) || original;
    },
    (native, element, value) => setTranslated(element, name, value, () => native(value)),
  );
}

function wrapAddressProperties() {
  const classes = (/** @type {string} */ names) => names.replace(/\w+/g, "HTML$&Element");
  wrapReflection(classes("Image Script Source Media Track Input Embed IFrame Frame"), "src");
  wrapReflection(classes("Image Source"), "srcset");
  wrapReflection(classes("Link"), "imageSrcset");
  wrapReflection(classes("Link Base"), "href");
  wrapReflection(classes("Video"), "poster");
  wrapReflection(classes("Object"), "data");
  wrapReflection(classes("Body"), "background");
  wrapReflection(classes("IFrame"), "srcdoc");
  wrapReflection(classes("Script Link"), "integrity");
  wrapReflection(classes("Script"), "type");
  wrapReflection(classes("Meta"), "httpEquiv", "http-equiv");
  wrapProperty(classes("Image Media"), "currentSrc", (address) => originalAddress(address, true));

  /** @type {WeakMap<SVGAnimatedString, Element>} In SVG, `href` is an object that does not know its element. */
  const owners = new WeakMap();
  const hrefName = (/** @type {Element} */ element) =>
    element.hasAttribute("xlink:href") ? "xlink:href" : "href";
  wrapProperty("Use Image Script FEImage".replace(/\w+/g, "SVG$&Element"), "href", (href, element) => {
    owners.set(href, element);
    return href;
  });
  wrapProperty(
    "SVGAnimatedString",
    "baseVal animVal",
    (value, href) => {
      const element = owners.get(href);
      return (element && keptOriginal(element, hrefName(element))) ?? value;
    },
    (native, href, value) => {
      const element = owners.get(href);
      return element ? setTranslated(element, hrefName(element), value, () => native(value)) : native(value);
    },
  );
}

export function watchElements() {
  wrapAttributeMethods();
  wrapAttributeNodes();
  wrapAddressProperties();
  wrapConstructor("Audio", (construct, src) => Object.assign(construct(), src === undefined ? {} : { src }));
  const containers = "Document DocumentFragment Element";
  wrapMethod(containers, "querySelector querySelectorAll matches closest", (native, _, selectors) =>
    native(translateSelectors(selectors)),
  );
  wrapMethod(containers, "getElementsByTagName", (native, node, tag) =>
    /^base$/i.test(tag) ? node.querySelectorAll(tag) : native(tag),
  );
}
