// Translates the nodes that scripts put into the page: elements from another document, and the text
// of scripts and styles.

import { isAdded, translator } from "../translate/attributes.js";
import { mapCircularImports } from "../translate/circles.js";
import { originalText } from "../translate/originals.js";
import { getAttribute, getAttributeNames, wrapMethod, wrapProperty } from "../wrap.js";
import { updateBase } from "./base.js";
import { attributesOf, keptOriginal, setTranslated } from "./elements.js";

const CANDIDATES =
  'script,style,link,use,image,object,[src],[srcdoc],[srcset],[poster],[background],[onclick],[style*="url("]';

/** @type {MutationObserver | undefined} */
let observer;

/** @type {(node: any) => boolean} */
const holdsCode = (node) => node.localName === "script" || node.localName === "style";

/**
 * @param {Element} element A script or a style.
 * @param {unknown} text
 */
export function codeFor(element, text) {
  const code = text && translator.code(element.localName, `${text}`, attributesOf(element));
  mapCircularImports();
  return code;
}

/**
 * @param {Element} element A script or a style.
 * @param {Node} node
 */
function translateText(element, node) {
  const code = /** @type {string} */ (codeFor(element, node.nodeValue));
  if (code !== node.nodeValue) node.nodeValue = code;
}

/** @param {Element} element */
function translateElement(element) {
  for (const name of getAttributeNames.call(element)) {
    const value = getAttribute.call(element, name);
    if (keptOriginal(element, name) === null && !isAdded(name, value)) setTranslated(element, name, value);
  }
  if (holdsCode(element)) element.childNodes.forEach((node) => translateText(element, node));
}

/** @param {any} root Any node. */
function translateTree(root) {
  if (root.matches?.(CANDIDATES)) translateElement(root);
  if (root.firstElementChild) root.querySelectorAll(CANDIDATES).forEach(translateElement);
  return root;
}

/**
 * Catches what no wrapper sees, such as a change of a style's text node, or what a parent writes into
 * a frame that may run no scripts. Styles are not applied before the observer has run.
 * @param {Node} root
 */
export function observe(root, childList = true) {
  observer ??= new MutationObserver((records) => {
    updateBase();
    for (const { type, target, addedNodes } of records) {
      const element = /** @type {Element} */ (target);
      if (type === "attributes") setTranslated(element, "style", getAttribute.call(element, "style"));
      else if (target.parentElement?.localName === "style") translateText(target.parentElement, target);
      addedNodes.forEach(translateTree);
    }
  });
  observer.observe(root, { subtree: true, childList, characterData: childList, attributeFilter: ["style"] });
}

export function observePage() {
  // The parser would report each node of the page, and those are translated already.
  observe(document, document.readyState !== "loading");
  document.addEventListener("readystatechange", observePage);
}

export function watchNodes() {
  /** @type {Parameters<typeof wrapMethod>[2]} A script or a style sheet is requested as it is inserted. */
  const insert = (native, parent, ...nodes) => {
    const home = parent.ownerDocument ?? parent;
    const isCode = holdsCode(parent);
    const prepare = (/** @type {any} */ node) => {
      if (isCode && typeof node === "string") return codeFor(parent, node);
      if (isCode && node?.nodeType === Node.TEXT_NODE) translateText(parent, node);
      else if (home === document && node?.ownerDocument && node.ownerDocument !== home) translateTree(node);
      return node;
    };
    return native(...nodes.map(prepare));
  };
  wrapMethod("Node", "appendChild insertBefore replaceChild", insert);
  wrapMethod("Element DocumentFragment", "append prepend replaceChildren", insert);
  wrapMethod("Element", "before after replaceWith insertAdjacentElement", (native, node, ...nodes) =>
    insert(native, node.parentNode ?? node, ...nodes),
  );
  wrapMethod("Range", "insertNode", (native, range, node) => insert(native, range.startContainer, node));
  // An image starts to load as soon as it belongs to the page's document, so it is translated before.
  wrapMethod("Document", "importNode adoptNode", (native, home, node, ...rest) =>
    native(home === document && node.ownerDocument !== home ? translateTree(node) : node, ...rest),
  );
  wrapProperty(
    "HTMLScriptElement HTMLStyleElement",
    "text textContent innerText",
    (text) => originalText(text),
    (native, element, text) => native(codeFor(element, text)),
  );
  wrapMethod("Element", "attachShadow", (native, _, options) => {
    const root = native(options);
    observe(root);
    return root;
  });
}
