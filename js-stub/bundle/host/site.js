// The description of a site, which the build writes into the start script.
// src/delivery/packed/hosted/description.rs defines the same structure in Rust.

/** @import { Catalog } from "../format.js" */

/**
 * @typedef {"serve" | "redirect" | "not-found"} Treatment
 * @typedef {{ bare: Treatment, withSlash: Treatment, fileName: Treatment }} PerSpelling
 *
 * @typedef {object} Routing see crates/hosts/src/answer/routing.rs
 * @property {PerSpelling} page
 * @property {PerSpelling} index
 * @property {string[]} indexPages
 * @property {number} redirectStatus
 * @property {"message" | "root-error-page" | "nearest-error-page-or-home"} whenMissing
 *
 * @typedef {object} Label the headers and settings that several packed files share
 * @property {[name: string, value: string][]} headers
 * @property {boolean} [takesScript] whether an inline script may be appended to these files
 *
 * @typedef {object} Site
 * @property {number} version
 * @property {Catalog} catalog
 * @property {Label[]} labels
 * @property {Routing} routing
 * @property {{ path: string, target: string }[]} links symbolic links; both are paths from the root
 * @property {string[]} rivals files on the host that share an address with a packed file
 * @property {string[]} [awaited] paths that packed pages wait for, and that the index does not have
 * @property {boolean} hasEntryPages whether every packed page has an entry page
 * @property {string | null} basePath the path of `--base-url`
 * @property {string} [scriptCharset] not from the build: the charset that the host named for the start script
 */

export const SITE_VERSION = 1;
export const START_SCRIPT = "sxhc-start.js";
export const WORKER_SCRIPT = "sxhc-worker.js";
export const NO_WORKER_SCRIPT = "sxhc-no-worker.js";
export const BUNDLE_FOLDER = "sxhcb/";
export const ERROR_PAGE = "404.html";
/** Every entry page begins with this text. */
export const ENTRY_MARK = "<!doctype html><!--sxhcb-->";
/** The key in sessionStorage under which a tab counts its tries to get past an entry page. */
export const TRIES_KEY = "sxhc";

/** @type {(url: string) => string} */
export const withoutFragment = (url) => url.split("#")[0];

/**
 * Reads the site's description, which is the second line of the start script.
 * @type {(script: string) => Site | undefined}
 */
export const siteIn = (script) => {
  try {
    const site = JSON.parse(script.split("\n")[1]);
    return site.version === SITE_VERSION ? site : undefined;
  } catch {
    return undefined;
  }
};
