// Takes the scripts out of a page, and gives its packed styles, images and fonts addresses that
// load without a worker. The addresses in the page are found with the code that single files use.

import { LOADING_ATTRIBUTES, mapSrcset } from "../../../single-file/translate/loading.js";
import { translateMarkup } from "../../../single-file/translate/markup.js";
import { ORIGINAL } from "../../../single-file/translate/selectors.js";
import { translateStyles } from "../../../single-file/translate/styles.js";

/** @import { Translator } from "../../../single-file/translate/markup.js" */
/** @import { Changes } from "../../../single-file/types.js" */
/** @import { Files, PackedFile } from "./files.js" */

/**
 * Gives the address that replaces `address`, or `undefined` if `address` can stay.
 * @typedef {(address: string, base: string, isSheet?: boolean) => string | undefined} LookUp
 */

const SNIFFED_BYTES = 1024;
const BYTE_ORDER_MARKS = { "utf-8": "\xef\xbb\xbf", "utf-16le": "\xff\xfe", "utf-16be": "\xfe\xff" };

/**
 * Decodes a file's text in the encoding that a browser would choose.
 * @type {(file: PackedFile) => string}
 */
const textOf = ({ bytes, type }) => {
  const start = String.fromCharCode(...bytes.subarray(0, SNIFFED_BYTES));
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([, mark]) => start.startsWith(mark))?.[0];
  const declared = /(?:;\s*charset=|<meta\s[^>]*?charset\s*=\s*|@charset )["']?(?!utf-16)([\w:.-]+)/i.exec(`${type} ${start}`)?.[1];
  const named = marked ?? declared;
  try {
    return new TextDecoder(named, { fatal: !named }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
};

/** @type {(address: string, base: string) => string | undefined} */
const resolve = (address, base) => {
  try {
    return /^\s*(#|$|data:)/.test(address) ? undefined : new URL(address, base).href;
  } catch {
    return undefined;
  }
};

/**
 * The translation cannot wait for a download. So it runs twice: once to learn which files it asks
 * for, and again when they have arrived.
 * @param {(lookUp: LookUp) => string} translate
 * @param {Files} files
 * @param {string[]} importers the style sheets that lead to this text, to end a circle of imports
 * @returns {Promise<string>}
 */
const translateWithFiles = async (translate, files, importers) => {
  /** @type {Map<string | undefined, boolean | undefined>} whether each URL is a style sheet's */
  const wanted = new Map();
  translate((address, base, isSheet) => void wanted.set(resolve(address, base), isSheet));

  /** @type {Map<string | undefined, string>} */
  const addresses = new Map();
  const load = async (/** @type {[string | undefined, boolean | undefined]} */ [url, isSheet]) => {
    if (!url) return;
    // A missing image must not cost the visitor the page.
    const made = await (isSheet ? sheetAddress(url, files, importers) : files.addressOf(url)).catch(() => undefined);
    // Relative URLs do not resolve against a blob: address, so every URL in a style sheet is made
    // absolute.
    if (made || importers.length) addresses.set(url, made ?? url);
  };
  await Promise.all(Array.from(wanted, load));
  return translate((address, base) => addresses.get(resolve(address, base)));
};

/** @type {(css: string, base: string, lookUp: LookUp) => string} */
const stylesAt = (css, base, lookUp) => translateStyles(css, (address, isImport) => lookUp(address, base, isImport));

/** @type {(url: string, files: Files, importers: string[]) => Promise<string | undefined>} */
const sheetAddress = async (url, files, importers) => {
  const file = !importers.includes(url) && (await files.readAsset(url));
  if (!file) return undefined;
  const css = textOf(file);
  const bytes = await translateWithFiles((lookUp) => stylesAt(css, url, lookUp), files, [...importers, url]);
  return files.blobUrl({ bytes, type: "text/css;charset=utf-8" });
};

/** @type {(url: string, lookUp: LookUp) => Translator} */
const pageTranslator = (url, lookUp) => {
  let base = url;
  return {
    /** @returns {Changes | undefined} */
    attribute(tag, name, value, all) {
      const isCode = tag === "script" ? /^(src|(xlink:)?href)$/.test(name) : name.startsWith("on") || /^\s*javascript:/i.test(value);
      // The page's own policy would forbid blob: addresses, and no script is left for it to guard against.
      const isPolicy = name === "http-equiv" && /^content-security-policy$/i.test(value);
      if (isCode || isPolicy) return { [name]: null };
      if (tag === "base" && name === "href" && base === url) base = resolve(value, url) ?? url;
      if (name === "style") return { [name]: stylesAt(value, base, lookUp) };
      if (name === "srcdoc") return { [name]: markupAt(value, base, lookUp) };
      if (!LOADING_ATTRIBUTES.get(name)?.includes(tag)) return undefined;

      const rel = `${tag === "link" && all("rel")}`.toLowerCase();
      if (/preload|prefetch/.test(rel) && !rel.includes("stylesheet")) return { [name]: null };
      if (tag === "link" && !/stylesheet|icon/.test(rel)) return undefined;
      const translated =
        name === "srcset" ? mapSrcset(value, (address) => lookUp(address, base)) : lookUp(value, base, rel.includes("stylesheet"));
      // A translated style sheet no longer has the hash that the page expects.
      return translated ? { [name]: translated, [ORIGINAL + name.replace("xlink:", "")]: value, integrity: null } : undefined;
    },
    code(tag, text, all) {
      if (tag === "style") return stylesAt(text, base, lookUp);
      // Search engines read the structured data in such a script.
      return /json\s*$/i.test(`${all("type")}`) ? text : "";
    },
  };
};

/** @type {(markup: string, url: string, lookUp: LookUp) => string} */
const markupAt = (markup, url, lookUp) => translateMarkup(markup, pageTranslator(url, lookUp))[0];

/** @type {(page: PackedFile, url: string, files: Files) => Promise<string>} */
export const translatePage = (page, url, files) => {
  // The page's scripts will not run, so the content of its <noscript> elements is shown.
  const markup = textOf(page).replace(/<\/?noscript\b[^>]*>/gi, "");
  return translateWithFiles((lookUp) => markupAt(markup, url, lookUp), files, []);
};
