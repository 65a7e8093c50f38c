// Finds the tags and the code in markup, and splices changes in. All else stays as it is written.

/** @import { Changes } from "../types.js" */

/**
 * @typedef {(name: string) => string | undefined} Attributes An element's attributes, decoded.
 *
 * @typedef {object} Translator
 * @property {(tag: string, name: string, value: string, all: Attributes) => Changes | undefined} attribute
 * @property {(tag: string, text: string, all: Attributes) => string} code For scripts and styles.
 */

/** A comment, the end of an SVG image, or a start tag, whose `>` may be yet to come. */
const TOKEN =
  /<!-{2}(?:-?>|[^]*?(?:--!?>|$))|<\/svg|<([a-z][^\s/>]*)((?:=\s*(?:"[^"]*"?|'[^']*'?)|[^>=]+|=)*)(>?)/gi;
const ATTRIBUTE = /\s*([^\s/=][^\s/=]*)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S*)))?/g;
const RAW_TEXT = /^(script|style|textarea|title|xmp|iframe|noembed|noframes|noscript)$/;
/**
 * Matches the attributes that may need translating. Most tags are links and spans, and this quick test
 * saves parsing their attributes.
 */
const MAY_CHANGE =
  /[\s"'/](?:src|srcset|srcdoc|poster|data|background|http-equiv|on\w+|sxhc-\S+)\s*=|url\(|image-set\(|javascript:/i;
const LOADS_HREF = /^(link|base|script|use|image|feimage)$/;

/** @type {Record<string, string>} As browsers write them, so that markup reads back as theirs does. */
const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** @type {(text: string) => string} */
export const escapeHtml = (text) => text.replace(/[&<>"]/g, (sign) => ENTITIES[sign]);

/** @param {string} value */
function decodeAttribute(value) {
  if (!/[&\r\0]/.test(value)) return value;
  const tag = `<p title="${value.replaceAll('"', "&quot;")}">`;
  return /** @type {HTMLElement} */ (new DOMParser().parseFromString(tag, "text/html").body.firstChild).title;
}

/**
 * @param {string} source The text between a tag's name and its `>`.
 * @returns {Map<string, RegExpExecArray>} By name. Of two with one name, the first counts.
 */
function findAttributes(source) {
  const found = new Map();
  for (const match of source.matchAll(ATTRIBUTE)) {
    const name = match[1].toLowerCase();
    if (!found.has(name)) found.set(name, match);
  }
  return found;
}

/**
 * @param {string} source
 * @returns {Attributes}
 */
function attributesIn(source) {
  const found = findAttributes(source);
  return (name) => {
    const match = found.get(name);
    return match && decodeAttribute(match[2] ?? match[3] ?? match[4] ?? "");
  };
}

/**
 * @param {string} tag
 * @param {string} source
 * @param {Translator} translator
 */
function translateAttributes(tag, source, translator) {
  const all = attributesIn(source);
  /** @type {Changes} */
  const changes = {};
  for (const name of findAttributes(source).keys()) {
    Object.assign(changes, translator.attribute(tag, name, all(name) ?? "", all));
  }
  const written = (/** @type {string} */ name) => {
    const value = changes[name];
    delete changes[name];
    return value === null ? "" : ` ${name}="${escapeHtml(value)}"`;
  };
  const changed = source.replace(ATTRIBUTE, (whole, name) =>
    Object.hasOwn(changes, name.toLowerCase()) ? written(name.toLowerCase()) : whole,
  );
  return Object.keys(changes).map(written).join("") + changed;
}

/**
 * Where the content of a script, style or the like ends.
 * @param {string} markup
 * @param {string} tag
 * @param {number} start
 */
function endOfRawText(markup, tag, start) {
  // After `<!--` and `<script`, a script's next `</script>` is only text.
  const marks = new RegExp(`</${tag}[\\s/>]${tag === "script" ? "|<!-{2}|-->|<script[\\s/>]" : ""}`, "gi");
  marks.lastIndex = start;
  let depth = 0;
  for (let match; (match = marks.exec(markup));) {
    const [mark] = match;
    if (mark === "-->") depth = 0;
    else if (mark === "<!--") depth ||= 1;
    else if (mark[1] !== "/") depth &&= 2;
    else if (depth === 2) depth = 1;
    else return match.index;
  }
  return markup.length;
}

/**
 * @param {string} markup
 * @param {Translator} translator
 * @returns {[string, string]} The result, and a tag at its end that is not closed yet.
 */
export function translateMarkup(markup, translator) {
  const tokens = new RegExp(TOKEN);
  let result = "";
  let copied = 0;
  let svgDepth = 0;
  /** @type {(start: number, end: number, text: string) => void} */
  const splice = (start, end, text) => {
    result += markup.slice(copied, start) + text;
    copied = end;
  };

  for (let match; (match = tokens.exec(markup));) {
    const [whole, name, source, close] = match;
    if (whole[1] === "/") svgDepth &&= svgDepth - 1;
    if (!name) continue;
    if (!close) return [result + markup.slice(copied, match.index), whole];
    const tag = name.toLowerCase();
    const end = tokens.lastIndex;
    if (tag === "plaintext") break;
    if (MAY_CHANGE.test(source) || LOADS_HREF.test(tag)) {
      splice(end - 1 - source.length, end - 1, translateAttributes(tag, source, translator));
    }
    // Only in SVG does `/>` close an element.
    if ((svgDepth || tag === "svg") && source.endsWith("/")) continue;
    if (tag === "svg") svgDepth++;
    if (!RAW_TEXT.test(tag)) continue;
    const textEnd = (tokens.lastIndex = endOfRawText(markup, tag, end));
    if (tag === "script" || tag === "style") {
      splice(end, textEnd, translator.code(tag, markup.slice(end, textEnd), attributesIn(source)));
    }
  }
  return [result + markup.slice(copied), ""];
}
