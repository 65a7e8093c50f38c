// The addresses of the site's files. Scripts see the site under `https://sxhc.invalid`, a name that is
// reserved and never exists. So a request that escapes the runtime fails, and reaches nobody.

/** @import { Site, Tab } from "./types.js" */

const HOST = "sxhc.invalid";
export const ORIGIN = `https://${HOST}`;

/** The runtime fills in this object before any other code runs. */
export const site = /** @type {Site} */ ({});
/** The window's address and history, filled in like `site`. In a worker it has only `url`. */
export const tab = /** @type {Tab} */ ({});

/** The address against which relative addresses are resolved. */
export const baseAddress = () => tab.base ?? tab.url().href;

/**
 * @param {unknown} address
 * @param {string | URL} [base]
 */
export function parse(address, base = baseAddress()) {
  try {
    return new URL(`${address}`, base);
  } catch {
    return undefined;
  }
}

/** @type {(url: URL) => boolean} */
export const isInSite = (url) => url.host === HOST;

/**
 * Gives the address as a URL under `ORIGIN`, or `undefined` if the address leads out of the site. An
 * address under the site's public address (`--base-url`) counts as inside only if the single file holds its
 * target, because the real host may have more files.
 * @param {unknown} address
 * @param {string | URL} [base]
 */
export function siteUrl(address, base) {
  const url = parse(address, base);
  if (!url || isInSite(url)) return url;
  const withoutScheme = (/** @type {string} */ href) => href.replace(/^https?:/, "");
  const home = withoutScheme(site.settings.baseUrl ?? "");
  const asked = withoutScheme(url.href);
  if (!home || !asked.replace(/[?#].*|$/, "/").startsWith(home)) return undefined;
  const inside = new URL(urlOf("") + asked.slice(home.length - 1).replace(/^\//, ""));
  return findPath(inside) === undefined ? undefined : inside;
}

/**
 * The copy that `--embed-outside` has stored of another host's file.
 * @param {URL} url
 */
export const outsideCopy = (url) => site.settings.outside?.[withoutFragment(url)];

/**
 * The address as a URL, if the runtime answers a request for it.
 * @param {unknown} address
 * @param {string | URL} [base]
 */
export function storedUrl(address, base) {
  const url = parse(address, base);
  return url && (outsideCopy(url) ? url : siteUrl(url));
}

/** @type {(url: URL) => string} */
export const withoutFragment = (url) => url.href.split("#")[0];

/**
 * The URL's fragment. Unlike `url.hash`, the result keeps a bare `#`, which leads to the top of a page.
 * @type {(url: {href: string}) => string}
 */
export const fragmentOf = (url) => /#.*/.exec(url.href)?.[0] ?? "";

/** @param {string} path */
export function urlOf(path) {
  const url = new URL(ORIGIN);
  // The setter of `pathname` escapes every other character that needs escaping.
  url.pathname = (site.settings.root + path).replace(/[%\\\t\n\r]/g, encodeURIComponent);
  return url;
}

/** The address of the first page. An index page is at its folder's address, as routers expect. */
export const startUrl = () => urlOf(site.settings.start.replace(/(^|\/)index\.html$/, "$1"));

/**
 * The path that a URL asks for, whether or not there is such a file.
 * @param {URL} url
 */
export function askedPath(url) {
  const escaped = url.pathname.replace(/\/+/g, "/");
  const path = escaped.replace(/(%[\da-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return run;
    }
  });
  const { root } = site.settings;
  return path.slice(`${path}/`.startsWith(root) ? root.length : 1);
}

/**
 * The path of the file that a static host would send for the URL, or `undefined` if there is no such file.
 * @param {URL} url
 */
export function findPath(url) {
  if (!isInSite(url)) return outsideCopy(url)?.path;
  const path = askedPath(url);
  const folder = path.replace(/[^/]$/, "$&/");
  const candidates = [path, `${path}.html`, `${folder}index.html`, `${folder}index.htm`];
  return candidates.find((candidate) => site.files.has(candidate));
}

/**
 * Adds the slash to a folder's address, as a host's redirect would. Relative links depend on it.
 * @param {URL} url
 */
export function withFolderSlash(url) {
  const path = findPath(url);
  const isFolder = path !== undefined && isInSite(url) && !`${askedPath(url)}.html`.startsWith(path);
  const slashed = new URL(url);
  if (isFolder && !url.pathname.endsWith("/")) slashed.pathname += "/";
  return slashed;
}
