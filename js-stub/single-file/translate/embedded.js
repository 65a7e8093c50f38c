// Documents that do without the runtime: an image in <object> or <embed>, and markup in a sandbox.
// Their files are written into them, and their links report to the parent.

import { pageText, styleSheetText, typeOf } from "../contents.js";
import { findPath, site, storedUrl } from "../site.js";
import { translateMarkup } from "./markup.js";
import { MISSING, blobUrl, dataUrl, resourceUrl } from "./resources.js";
import { translateStyles } from "./styles.js";

const encode = (/** @type {string} */ text) => new TextEncoder().encode(text);

/**
 * Gives a file of the site as a `data:` address, because an embedded document may not load the page's
 * `blob:` addresses.
 * @param {string} address
 * @param {URL} base
 * @param {string[]} [importers] The style sheets that lead to it.
 * @returns {string | undefined}
 */
function inlined(address, base, importers = []) {
  const url = address[0] === "#" ? undefined : storedUrl(address, base);
  if (!url) return undefined;
  const path = findPath(url);
  if (path === undefined || importers.includes(path)) return MISSING;
  const type = typeOf(path);
  if (type !== "text/css") return dataUrl(site.files.read(path), type) + url.hash;
  const css = translateStyles(styleSheetText(path), (inner) => inlined(inner, url, [...importers, path]));
  return dataUrl(encode(css), "text/css;charset=utf-8");
}

/**
 * A script that reports each click on a link to the parent window. The script holds no `<` or `&`, so that
 * HTML and XML parsers read it alike.
 * @param {URL} base
 */
function linkReporter(base) {
  const from = JSON.stringify(encodeURIComponent(base.href));
  return `<script>addEventListener("click",function(event){
var link=event.target.closest("a,area");if(!link||event.defaultPrevented)return;
var href=link.getAttribute("href")||link.getAttribute("xlink:href");if(!href||href[0]=="#")return;
var url=new URL(href,decodeURIComponent(${from}));if(url.host!="${base.host}")return;
event.preventDefault();
parent.postMessage({secret:"${site.secret}",href:url.href,target:link.getAttribute("target")},"*")})<${"/"}script>`;
}

/**
 * @param {string} original
 * @param {URL} url
 */
export function embeddedMarkup(original, url) {
  const styles = (/** @type {string} */ css) => translateStyles(css, (address) => inlined(address, url));
  const parts = translateMarkup(original, {
    attribute(tag, name, value) {
      if (name === "style") return { style: styles(value) };
      const loads = /^(src|poster|background)$/.test(name) || (/href$/.test(name) && !/^a(rea)?$/.test(tag));
      const address = loads && inlined(value, url);
      return address ? { [name]: address } : undefined;
    },
    code: (tag, text) => (tag === "style" ? styles(text) : text),
  });
  return parts.join("").replace(/<\/(svg|html)>\s*$/i, (end) => linkReporter(url) + end);
}

/** @param {URL} url */
export function embeddedUrl(url) {
  const path = findPath(url);
  if (path === undefined) return MISSING;
  const type = typeOf(path);
  if (type === "application/pdf") return blobUrl(site.files.read(path), type) + url.hash;
  if (!/svg/.test(type)) return resourceUrl(url, type.startsWith("text/") ? "text/plain" : type);
  return blobUrl(encode(embeddedMarkup(pageText(path), url)), `${type};charset=utf-8`) + url.hash;
}
