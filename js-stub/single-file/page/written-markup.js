// Translates the markup that scripts write, and restores the markup that they read.

import { baseAddress } from "../site.js";
import { restorer, translator } from "../translate/attributes.js";
import { mapCircularImports } from "../translate/circles.js";
import { translateMarkup } from "../translate/markup.js";
import { originalText } from "../translate/originals.js";
import { wrapMethod, wrapProperty, write } from "../wrap.js";
import { lendBase, updateBase } from "./base.js";
import { translateInPage } from "./elements.js";
import { codeFor } from "./nodes.js";

/**
 * Translates markup that goes straight into the page.
 * @param {string} markup
 * @returns {[string, string]} The result, and a tag at its end that is not closed yet.
 */
export function translatePage(markup) {
  const parts = translateMarkup(markup, { ...translator, attribute: translateInPage });
  mapCircularImports();
  return parts;
}

/**
 * @param {unknown} markup
 * @param {any} [parent] The node that the markup is written into.
 */
function markupFor(markup, parent) {
  const tag = parent?.localName;
  if (tag === "style" || tag === "script") return codeFor(parent, markup);
  if (!markup || tag === "textarea" || tag === "title") return markup;
  const translated = translateMarkup(`${markup}`, translator).join("");
  mapCircularImports();
  return translated;
}

/**
 * @param {string} markup
 * @param {any} [parent] The node whose content the markup is.
 */
function originalMarkup(markup, parent) {
  if (!/sxhc|blob:/.test(markup)) return markup;
  if (/^(script|style)$/.test(parent?.localName)) return originalText(markup);
  return translateMarkup(markup.replace(/<base sxhc-base[^>]*>/, ""), restorer).join("");
}

/** @param {() => void} listen Adds the runtime's listeners, which a document loses when it is opened anew. */
function wrapWrite(listen) {
  // A script may write one tag in several calls. The tag is translated once it is whole.
  let openTag = "";
  for (const [name, end] of [
    ["write", ""],
    ["writeln", "\n"],
  ]) {
    wrapMethod("Document", name, (native, target, ...parts) => {
      if (target !== document) return native(...parts);
      // After loading, any write opens the document anew.
      write.call(document, "");
      if (!document.documentElement) listen();
      let whole;
      [whole, openTag] = translatePage(openTag + parts.join("") + end);
      write.call(document, whole);
      updateBase();
    });
  }
}

/** @param {() => void} listen */
export function watchWrittenMarkup(listen) {
  wrapWrite(listen);
  wrapProperty("Element ShadowRoot", "innerHTML", originalMarkup, (native, node, markup) =>
    native(markupFor(markup, node)),
  );
  wrapProperty(
    "Element",
    "outerHTML",
    (markup) => originalMarkup(markup),
    (native, _, markup) => native(markupFor(markup)),
  );
  wrapMethod("Element ShadowRoot XMLSerializer", "getHTML serializeToString", (native, node, ...args) =>
    originalMarkup(native(...args), node),
  );
  wrapMethod(
    "Element ShadowRoot Range",
    "setHTMLUnsafe createContextualFragment",
    (native, node, markup, ...rest) => native(markupFor(markup, node), ...rest),
  );
  wrapMethod("Element", "insertAdjacentHTML", (native, _, place, markup) => native(place, markupFor(markup)));
  // Routers compare the tags of the page's head with those of a parsed page, which are not translated.
  wrapMethod(
    "Node",
    "isEqualNode",
    (native, node, other) =>
      native(other) ||
      (/^(link|script|style|meta)$/.test(node.localName) && node.outerHTML === other?.outerHTML),
  );

  // A parsed document loads nothing, and is mostly just read. So its nodes are translated only if
  // they enter the page. But its links should lead where the page's own links do.
  wrapMethod("DOMParser", "parseFromString", (native, _, markup, type) => {
    const parsed = native(markup, type);
    if (type === "text/html" && /<head[\s>]|<!doctype/i.test(markup)) lendBase(parsed, baseAddress());
    return parsed;
  });
}
