// Lets selectors such as `img[src$=".png"]` go on matching the address that the site wrote.

/**
 * The prefix of the attributes that keep what the site wrote. For example, `sxhc-src` holds the original
 * value of `src`.
 */
export const ORIGINAL = "sxhc-";

export const ADDRESS_SELECTOR =
  /(?<!\\)\[\s*(?:src|srcset|href|data|poster)\s*[~|^$*]?=\s*(?:"[^"]*"|'[^']*'|[a-z_][\w-]*)(?:\s*[is])?\s*\]/gi;

/**
 * The result has the specificity of the selector that it stands for.
 * @param {string} selector One match of `ADDRESS_SELECTOR`.
 */
export function matchOriginal(selector) {
  const test = selector.slice(1).trimStart();
  const name = /\w+/.exec(test);
  return `:is([${ORIGINAL}${test},${selector}:where(:not([${ORIGINAL}${name}])))`;
}

/** @type {(css: string) => string} Undoes `matchOriginal`, also after a browser has reformatted it. */
export const restoreSelectors = (css) =>
  css.replace(/:is\(\[sxhc-.*?\], ?(\[.*?\]):where\(:not\(\[sxhc-\w+\]\)\)\)/g, "$1");

/** @param {unknown} selectors */
export function translateSelectors(selectors) {
  if (typeof selectors !== "string" || !/=|base/i.test(selectors)) return selectors;
  // Routers take their root from the page's <base>, so they must not find the one that the runtime adds.
  return selectors
    .replace(/\[.*?\]|(?<![^\s,>(])(base)(?![^\s,[:)])/gi, (token, base) =>
      base ? `base:not([${ORIGINAL}base])` : token,
    )
    .replace(ADDRESS_SELECTOR, matchOriginal);
}
