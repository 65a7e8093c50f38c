// Applies the edits that the build found for a script. They make `location` the page's own address,
// which no script can arrange at run time, and let modules find each other.

import { OWN_FOLDER } from "../data/files.js";
import { site } from "../site.js";
import {
  CLOSE,
  CLOSE_OPTIONAL_OWNER,
  DYNAMIC_IMPORT,
  IMPORT_META,
  OPEN_CODE,
  OPEN_OWNER,
  OPEN_TARGET,
  SHORTHAND,
  SPECIFIER,
  VARIABLE,
  findEdits,
} from "./unseen.js";

/** Code without any of these words needs no edit. The build has the same list in edits.rs. */
const WORDS = /location|import|export|eval|postMessage/;

const VARIABLE_CODE = "$sxhcPage.variable(location,$=>location=$).location";

/** @type {Map<number, Record<string, number[]>>} */
const tables = new Map();

/**
 * Looks up the edits that the build found for a script. The key is a hash of the script's text, wherever
 * that text turns up: in a file, in a page, or in markup that a script has fetched. src/script/edits.rs
 * must compute the same hash.
 * @param {string} code
 * @returns {number[] | undefined} For each edit: the gap since the last one, its length and its kind.
 */
function editsOf(code) {
  let first = 0x811c9dc5;
  let second = code.length;
  for (let at = 0; at < code.length; at++) {
    const unit = code.charCodeAt(at);
    first = Math.imul(first ^ unit, 0x01000193);
    second = Math.imul(second ^ unit, 0x5bd1e995) ^ (second >>> 15);
  }
  const number = (second >>> 0) % site.settings.editTables;
  let table = tables.get(number);
  if (!table) {
    table = JSON.parse(new TextDecoder().decode(site.files.read(`${OWN_FOLDER}edits/${number}`)));
    tables.set(number, table ?? {});
  }
  return table?.[`${first >>> 0}.${second >>> 16}`];
}

/** @type {(text: string) => string} A string literal that can stand in a <script>, which a `<` could end. */
export const quoted = (text) => JSON.stringify(text).replaceAll("<", "\\x3c");

/** @type {(name: string) => string} The call is skipped where there is no runtime, as in a worklet. */
const openCall = (name) => `(globalThis.$sxhcPage?.${name}??($=>$))((`;

/**
 * @param {string} code
 * @param {string} from The script's address.
 * @param {(specifier: string) => string} moduleAddress
 */
export function translateScript(code, from, moduleAddress) {
  if (!WORDS.test(code) || code.includes("$sxhcPage")) return code;
  // The build hashes scripts with their line ends normalised, as an HTML parser does for an inline script.
  // The change means nothing to JavaScript.
  const original = code;
  code = code.replace(/\r\n?/g, "\n");
  const edits = editsOf(code) ?? findEdits(code);
  /** @type {Record<number, (old: string) => string>} */
  const replacements = {
    [OPEN_OWNER]: () => " $sxhcPage((",
    [CLOSE]: () => "))",
    [CLOSE_OPTIONAL_OWNER]: () => "))?.",
    [VARIABLE]: () => VARIABLE_CODE,
    [SHORTHAND]: () => `location:${VARIABLE_CODE}`,
    [SPECIFIER]: (old) => quoted(moduleAddress(old.slice(1, -1).replace(/\\(.)/g, "$1"))),
    [DYNAMIC_IMPORT]: () => `$sxhcPage.importer(${quoted(from)})`,
    [IMPORT_META]: () => `$sxhcPage.meta(${quoted(from)})`,
    [OPEN_CODE]: () => openCall("code"),
    [OPEN_TARGET]: () => openCall("target"),
  };
  let result = "";
  let copied = 0;
  for (let at = 0; at < edits.length; at += 3) {
    const start = copied + edits[at];
    const end = start + edits[at + 1];
    result += code.slice(copied, start) + replacements[edits[at + 2]](code.slice(start, end));
    copied = end;
  }
  return edits.length ? result + code.slice(copied) : original;
}
