// Shows XHTML and SVG as pages. A script can write only HTML into a window, so they are converted.

import { escapeHtml } from "../translate/markup.js";

/** An image without a size of its own fills the window. */
const SVG_STYLE =
  "html,body{margin:0;height:100%}body>svg{display:block}:where(body>svg:not([height])){height:100%}";

/**
 * @param {string} text
 * @param {string} type
 * @returns {string} HTML that gives the same tree.
 */
export function xmlAsHtml(text, type) {
  const xml = new DOMParser().parseFromString(text, "application/xml");
  if (xml.querySelector("parsererror")) return text;
  const html = document.implementation.createHTMLDocument();
  // The HTML serialiser would write CDATA sections as they are, even into a script.
  for (const parent of xml.querySelectorAll("*")) {
    for (const node of [...parent.childNodes])
      if (node.nodeType === Node.CDATA_SECTION_NODE) node.replaceWith(`${node.nodeValue}`);
  }
  const root = html.importNode(xml.documentElement, true);
  const sheets = [...text.matchAll(/<\?xml-stylesheet\s[^>]*?(href=(["']).*?\2)/g)].map(
    ([, href]) => `<link rel=stylesheet ${href}>`,
  );
  if (!type.includes("svg"))
    return `<!doctype html>${root.outerHTML.replace(/<head.*?>/, (tag) => tag + sheets.join(""))}`;
  const title = escapeHtml(xml.querySelector(":root > title")?.textContent ?? "");
  // The image's scripts expect `documentElement` to be the <svg>, but in an HTML page that is the <html>.
  const asRoot = `<script>for(let name of["documentElement","rootElement"])Object.defineProperty(document,name,{get:()=>document.querySelector("svg")??document.lastChild})</${"script"}>`;
  return `<!doctype html><title>${title}</title><style>${SVG_STYLE}</style>${sheets.join("")}${asRoot}${root.outerHTML}`;
}
