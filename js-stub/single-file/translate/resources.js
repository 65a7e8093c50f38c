// Gives each file of the site an address that the browser can load, when a page first asks for it.

import { styleSheetText, textOf, typeOf } from "../contents.js";
import { baseAddress, findPath, outsideCopy, parse, site, storedUrl, withoutFragment } from "../site.js";
import { circles, expectModules, linkThroughStandIn, takesImportMap } from "./circles.js";
import { resolveSpecifier } from "./import-map.js";
import { rememberAddress } from "./originals.js";
import { translateScript } from "./scripts.js";
import { translateStyles } from "./styles.js";

export const SCRIPT = "text/javascript";
/** Loading this address fails at once, as loading a missing file would. */
export const MISSING = "about:invalid";
/** Making a `blob:` address costs a call to another process, which a small file is not worth. */
const LARGEST_DATA_URL = 150_000;
/**
 * Each use of a `data:` address is a copy of the file. So a file whose address is longer than this gets a
 * `blob:` address from its second use on.
 */
const LONGEST_REPEATED_URL = 4096;

/** @type {Map<string, string>} The addresses made so far, by the site's address. */
const made = new Map();
/**
 * The addresses of the scripts and style sheets whose imports are being translated at this moment. The
 * value is `undefined` until one of those imports leads back to the module. The value then is the code that
 * the module must run to close the circle: see circles.js.
 * @type {Map<string, string | undefined>}
 */
const unfinished = new Map();
/** Makes each address unique, so that the address tells what the site wrote. */
let serial = 0;

/**
 * @param {Uint8Array & {toBase64?: () => string}} bytes
 * @param {string} type
 */
export function dataUrl(bytes, type) {
  let binary = "";
  for (let at = 0; !bytes.toBase64 && at < bytes.length; at += 8192) {
    binary += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + 8192));
  }
  return `data:${type};sxhc=${serial++};base64,${bytes.toBase64?.() ?? btoa(binary)}`;
}

/**
 * @param {Uint8Array<ArrayBuffer>} bytes
 * @param {string} type
 */
export const blobUrl = (bytes, type) => URL.createObjectURL(new Blob([bytes], { type }));

/**
 * @param {Uint8Array<ArrayBuffer> | string} content
 * @param {string} type
 */
export function loadableUrl(content, type) {
  const isText = typeof content === "string";
  const bytes = isText ? new TextEncoder().encode(content) : content;
  // From disk, Chromium lets a worker load no blobs.
  const makeUrl = bytes.length <= LARGEST_DATA_URL || !globalThis.document ? dataUrl : blobUrl;
  return makeUrl(bytes, isText ? `${type};charset=utf-8` : type);
}

/**
 * The address of a script or a style sheet. Each query makes another instance of a module.
 * @param {string} path
 * @param {URL} url
 * @param {string} type
 * @param {string} [charset]
 */
function codeUrl(path, url, type, charset) {
  const address = outsideCopy(url)?.url ?? withoutFragment(url);
  if (unfinished.has(address)) {
    if (type !== SCRIPT) return MISSING;
    const [standIn, copying] = takesImportMap ? [] : linkThroughStandIn(textOf(path), address);
    unfinished.set(address, copying ?? "");
    // Every importer must get the same instance of the stand-in, so its address has no serial number.
    return standIn ? `data:${SCRIPT};charset=utf-8,${encodeURIComponent(standIn)}` : address;
  }
  let result = made.get(address);
  if (result) return result;
  unfinished.set(address, undefined);
  try {
    const code =
      type === SCRIPT ? scriptFor(textOf(path, charset), address) : stylesFor(styleSheetText(path), address);
    const copying = unfinished.get(address) ?? "";
    // The comment names the script in error messages.
    result = loadableUrl(
      type === SCRIPT ? `${copying}${code}${copying}\n//# sourceURL=${address}` : code,
      type,
    );
    if (unfinished.get(address) === "") circles.set(address, result);
  } finally {
    unfinished.delete(address);
  }
  made.set(address, result);
  return result;
}

/**
 * @param {string} path
 * @param {URL} url
 * @param {string} type
 * @param {string} written
 */
function fileUrl(path, url, type, written) {
  const key = `${path} ${written.replace(/#.*/, "#")}`;
  let result = made.get(key);
  const isRepeated = globalThis.document && result && result.length > LONGEST_REPEATED_URL;
  if (!result || isRepeated) {
    // Browsers refuse `data:` in SVG's <use>.
    const isSprites = type === "image/svg+xml" && url.hash;
    result = (isSprites || isRepeated ? blobUrl : loadableUrl)(site.files.read(path), type);
    made.set(key, result);
  }
  return result + url.hash;
}

/**
 * @param {URL} url One that `storedUrl` has given.
 * @param {string} [type] What the caller takes the file for, whatever its name says.
 * @param {string} [charset] What a <script> says about its file.
 * @param {string} [written] The address as a style sheet spells it.
 * @returns {string}
 */
export function resourceUrl(url, type, charset, written = url.href) {
  const path = findPath(url);
  if (path === undefined) return rememberAddress(`${MISSING}#sxhc${serial++}`, written, url);
  type ??= typeOf(path);
  const isCode = type === "text/css" || type === SCRIPT;
  return rememberAddress(
    isCode ? codeUrl(path, url, type, charset) : fileUrl(path, url, type, written),
    written,
    url,
  );
}

/** @type {Set<string>} The addresses of the style sheets so far that use custom properties. */
const variableUsers = new Set();

/** @type {(css: string, address: string) => boolean} */
const isInVariable = (css, address) =>
  css.match(/--[\w-]+\s*:[^;}]*/g)?.some((it) => it.includes(address)) ?? false;

/**
 * @param {string} css
 * @param {string} [base]
 * @returns {string}
 */
export function stylesFor(css, base = baseAddress()) {
  if (css.includes("var(")) variableUsers.add(base);
  return translateStyles(css, (address, isImport) => {
    if (/^(data|blob|about):/.test(address)) return undefined;
    let url = storedUrl(address, base);
    // An address in a custom property starts from the sheet that uses the property.
    if (url && findPath(url) === undefined && isInVariable(css, address)) {
      const others = [...variableUsers, baseAddress()].map((other) => storedUrl(address, other));
      url = others.find((other) => other && findPath(other)) ?? url;
    }
    if (url) return resourceUrl(url, isImport ? "text/css" : undefined, undefined, address);
    // A sheet at a `data:` address has no base, not even a scheme to lend to `//example.org/`.
    return /^\w+:/.test(address) ? undefined : parse(address, base)?.href;
  });
}

/**
 * @param {string} code
 * @param {string} [from]
 * @returns {string}
 */
export function scriptFor(code, from = baseAddress()) {
  return translateScript(code, from, (specifier) => moduleUrl(specifier, from));
}

/**
 * The text behind a `blob:` or `data:` address that a script has made up.
 * @param {string} address
 * @param {string} [type] The start of the media type that the text must have.
 */
export function madeUpText(address, type = "") {
  if (!(type ? /^blob:/ : /^(blob|data):/).test(address)) return undefined;
  try {
    const request = new XMLHttpRequest();
    request.open("GET", address, false);
    request.send();
    return `${request.getResponseHeader("content-type")}`.startsWith(type) ? request.responseText : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Made-up code may use `location` and the site's modules too.
 * @param {string} address
 * @returns {string | undefined} Nothing if the address can stay.
 */
export function madeUpScriptUrl(address) {
  const code = !made.has(address) && madeUpText(address);
  const edited = code && scriptFor(code);
  if (edited && edited !== code) made.set(address, loadableUrl(edited, SCRIPT));
  return made.get(address);
}

/**
 * @param {string} specifier
 * @param {string} from
 * @returns {string}
 */
export function moduleUrl(specifier, from) {
  expectModules();
  const address = resolveSpecifier(specifier, from);
  const url = storedUrl(address, "about:blank");
  return url ? resourceUrl(url) : (madeUpScriptUrl(address) ?? address);
}
