// Translates an attribute, whether it stands in markup or a script sets it. An address in the site becomes
// an address that the browser can load.

import { baseAddress, siteUrl, storedUrl, tab } from "../site.js";
import { expectModules } from "./circles.js";
import { FRAME_START, canRunRuntime, frameAttributes, frameStarter, sandboxedSrcdoc } from "./frames.js";
import { addImportMap } from "./import-map.js";
import { LOADING_ATTRIBUTES, mapSrcset } from "./loading.js";
import { originalText, rememberText } from "./originals.js";
import {
  SCRIPT,
  blobUrl,
  madeUpScriptUrl,
  madeUpText,
  resourceUrl,
  scriptFor,
  stylesFor,
} from "./resources.js";
import { ORIGINAL } from "./selectors.js";

/**
 * @import { Changes } from "../types.js"
 * @import { Attributes, Translator } from "./markup.js"
 */

/** @type {string | undefined} An empty script. WebKit would refuse to preload a module from `data:`. */
let nothing;
/** The `style` attribute, and those attributes of SVG that are CSS properties with a `url()`. */
const HOLDS_CSS = /^(style|fill|stroke|filter|mask|clip-path|cursor|marker-\w+)$/;

/** @type {(type: string | undefined) => boolean} */
const isScriptType = (type) => /^\s*(|module|.*(java|ecma|j)script.*)\s*$/i.test(type ?? "");
/** @type {(type: string | undefined) => boolean} */
const isImportMap = (type) => /^\s*importmap\s*$/i.test(type ?? "");

/**
 * @param {URL} url
 * @param {Attributes} all
 */
function linkAddress(url, all) {
  // A script may set `href` before `rel`.
  const rel = all("rel")?.toLowerCase() ?? "icon";
  if (rel.includes("stylesheet")) return resourceUrl(url, "text/css");
  if (/prefetch|prerender|manifest|modulepreload/.test(rel))
    return (nothing ??= blobUrl(new Uint8Array(), SCRIPT));
  return /preload|icon/.test(rel) ? resourceUrl(url) : undefined;
}

/**
 * @param {string} tag
 * @param {string} name
 * @param {string} value
 * @param {Attributes} all
 * @returns {Changes | string | undefined} A string is the attribute's new value.
 */
function translateAddress(tag, name, value, all) {
  if (name.endsWith("srcset")) {
    return mapSrcset(value, (address) => {
      const url = storedUrl(address);
      return url && resourceUrl(url);
    });
  }
  const sandbox = all("sandbox");
  if (name === "srcdoc") return canRunRuntime(sandbox) ? frameStarter(tab.url()) : sandboxedSrcdoc(value);
  if (/^\s*(#|$)/.test(value)) return undefined;
  if (/frame|object|embed/.test(tag)) {
    if (all("srcdoc") !== undefined) return undefined;
    const url = siteUrl(value);
    if (url) return { [name]: value, ...frameAttributes(tag, url, sandbox) };
    const isMadeUpPage = tag === "iframe" && canRunRuntime(sandbox) && madeUpText(value, "text/html");
    return isMadeUpPage ? { [name]: value, srcdoc: frameStarter(tab.url()) } : undefined;
  }
  const url = storedUrl(value);
  if (!url) return tag === "script" ? madeUpScriptUrl(value) : undefined;
  const address =
    tag === "link"
      ? linkAddress(url, all)
      : resourceUrl(url, tag === "script" ? SCRIPT : undefined, all("charset"));
  const integrity = all("integrity");
  return address && integrity
    ? { [`${ORIGINAL}integrity`]: integrity, integrity: "", [name]: address }
    : address;
}

/** @type {Translator["attribute"]} */
export function translateAttribute(tag, name, value, all) {
  /** @type {Changes | string | undefined} */
  let changes;
  if (/^(script|link)$/.test(tag) && /module/i.test(`${all("type")}${all("rel")}`)) expectModules();
  if (LOADING_ATTRIBUTES.get(name)?.includes(tag)) {
    changes = translateAddress(tag, name, value, all);
  } else if (name === "integrity") {
    // An edited file no longer has the hash that the page expects.
    if (storedUrl(all("src") ?? all("href") ?? "data:,")) changes = "";
  } else if (name === "type") {
    // The runtime applies the page's map itself, and a browser may take no second one.
    if (tag === "script" && isImportMap(value)) changes = "sxhc-importmap";
  } else if (name === "http-equiv") {
    // The runtime follows a refresh itself. A policy would forbid the addresses that the runtime makes.
    if (/^(refresh|content-security-policy)$/i.test(value)) changes = "";
  } else {
    let code = value;
    if (HOLDS_CSS.test(name)) code = stylesFor(value);
    else if (name.startsWith("on")) code = scriptFor(value);
    else if (name === "href")
      code = value.replace(/(?<=^\s*javascript:)[^]+/i, (script) => scriptFor(script));
    return code === value ? undefined : { [name]: rememberText(code, value) };
  }
  if (changes === undefined || changes === value) return undefined;
  return { [ORIGINAL + name]: value, ...(typeof changes === "string" ? { [name]: changes } : changes) };
}

/** @type {Translator} */
export const translator = {
  attribute: translateAttribute,
  code(tag, text, all) {
    if (tag === "style") return rememberText(stylesFor(text), text);
    if (isImportMap(all("type"))) addImportMap(text, baseAddress());
    return isScriptType(all("type")) ? rememberText(scriptFor(text), text) : text;
  },
};

/** @type {(name: string, value: string | null) => boolean} Whether the runtime has added the attribute. */
export const isAdded = (name, value) => name === "srcdoc" && !!value?.startsWith(FRAME_START);

/** @type {Translator} Undoes `translator`. */
export const restorer = {
  attribute(_, name, value, all) {
    if (name.startsWith(ORIGINAL)) return { [name]: null, [name.slice(ORIGINAL.length)]: value };
    if (all(ORIGINAL + name) !== undefined) return undefined;
    const original = isAdded(name, value) ? null : originalText(value);
    return original === value ? undefined : { [name]: original };
  },
  code: (_, text) => originalText(text),
};
