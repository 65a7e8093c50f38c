// Translates the addresses in CSS.

import { ADDRESS_SELECTOR, ORIGINAL, matchOriginal } from "./selectors.js";

const STRING = String.raw`"(?:[^"\\\n]|\\[^])*"|'(?:[^'\\\n]|\\[^])*'`;
const TOKEN = new RegExp(
  [
    String.raw`/\*[^]*?\*/|\\[^]`,
    String.raw`(@import\s*)?(?:url\(\s*(${STRING}|(?:[^)\\\s]|\\[^])*)\s*\)|(${STRING}))`,
    ADDRESS_SELECTOR.source,
    String.raw`image-set\(|type\(.*?\)|[;}]`,
  ].join("|"),
  "gi",
);

/** @param {string} token A string or a bare address. */
function unquote(token) {
  const text = /^["']/.test(token) ? token.slice(1, -1) : token;
  return text.replace(/\\(?:([\da-f]{1,6})\s?|\n|([^]))/gi, (_, hex, letter = "") =>
    hex ? String.fromCodePoint(Math.min(parseInt(hex, 16), 0x10ffff)) : letter,
  );
}

/**
 * @param {string} css
 * @param {(address: string, isImport: boolean) => string | undefined} translate
 */
export function translateStyles(css, translate) {
  const hasNewSelectors = !css.includes(ORIGINAL);
  let isInImageSet = false;
  /** Whether the list of sources that is being read has named a WOFF2 file that exists. */
  let hasWoff2 = false;

  return css.replace(TOKEN, (token, atImport = "", url, string) => {
    const word = token.toLowerCase();
    if (token[0] === "[") return hasNewSelectors ? matchOriginal(token) : token;
    if (word === "image-set(") isInImageSet = true;
    if (token === "}" || token === ";") isInImageSet = hasWoff2 = false;

    const address = unquote(url ?? ((atImport || isInImageSet) && string ? string : ""));
    if (!address || address[0] === "#") return token;
    // Every browser takes WOFF2, so the same font in older formats is not worth unpacking.
    const isSpare = (hasWoff2 ? /\.(eot|ttf|otf|svg|woff)($|[?#])/ : /\.eot($|[?#])/).test(address);
    const translated = isSpare ? "data:," : translate(address, !!atImport);
    hasWoff2 ||= /\.woff2($|[?#])/.test(address) && !!translated && !translated.startsWith("about:");
    return translated ? `${atImport}${atImport && " "}url(${JSON.stringify(translated)})` : token;
  });
}
