// Keeps the site's cookies. From disk a browser keeps none, and on a host it would match their paths
// against the file's own address.

import { site, tab, urlOf } from "../site.js";
import { wrapProperty } from "../wrap.js";

/** Storage does not end with the browser's session, so a cookie for the session lasts this long. */
const SESSION_MS = 12 * 3600_000;

/** @typedef {{pair: string, path: string, end: number}} Cookie */

/**
 * The cookies, by name and path. Where storage is forbidden, they are kept only here.
 * @type {Record<string, Cookie>}
 */
let jar = {};

/** Files on disk may share one storage, so each file has a key of its own. */
const storageKey = () => `sxhc cookies ${site.outerAddress(urlOf("")).split(/[?#]/)[0]}`;

function load() {
  try {
    jar = JSON.parse(localStorage.getItem(storageKey()) ?? "{}");
  } catch {
    // The cookies last as long as the page.
  }
  for (const [key, { end }] of Object.entries(jar)) if (end <= Date.now()) delete jar[key];
}

function read() {
  load();
  const here = `${tab.url().pathname}/`;
  return Object.values(jar)
    .filter(({ path }) => here.startsWith(path.replace(/\/?$/, "/")))
    .sort((a, b) => b.path.length - a.path.length)
    .map(({ pair }) => pair)
    .join("; ");
}

/** @param {unknown} value */
function store(value) {
  const text = `${value}`;
  const option = (/** @type {string} */ name) =>
    new RegExp(`;\\s*${name}\\s*=([^;]*)`, "i").exec(text)?.[1].trim() ?? "";
  const { host, pathname } = tab.url();
  // Libraries find the widest domain that takes a cookie by trying each.
  if (![host, ""].includes(option("domain").replace(/^\./, ""))) return;
  const pair = text
    .split(";")[0]
    .replace(/\s*=\s*/, "=")
    .trim();
  const path = option("path")[0] === "/" ? option("path") : pathname.replace(/\/[^/]*$/, "") || "/";
  const ends = [
    Date.now() + 1000 * parseInt(option("max-age")),
    Date.parse(option("expires")),
    Date.now() + SESSION_MS,
  ];
  load();
  jar[`${/^.*?=|/.exec(pair)}${path}`] = { pair, path, end: ends.find(isFinite) ?? 0 };
  try {
    localStorage.setItem(storageKey(), JSON.stringify(jar));
  } catch {
    // Storage is forbidden or full, so the cookie lasts as long as the page.
  }
}

export function watchCookies() {
  // The browser's own property is replaced and not wrapped, because reading it throws in a sandbox.
  Object.defineProperty(Document.prototype, "cookie", { get: read, set: store });
  wrapProperty("Navigator", "cookieEnabled", () => true);
}
