// Finds the packed file that the host would have sent for an address.
// crates/hosts/src/answer/resolve.rs does the same in Rust, and the two must agree.

import { ERROR_PAGE } from "./site.js";

/** @import { Catalog, Entry } from "../format.js" */
/** @import { PerSpelling, Site, Treatment } from "./site.js" */

/**
 * @typedef {{ entry?: Entry, status?: number, redirect?: string }} Route A route with neither an
 *   entry nor a redirect leaves the request to the host.
 * @typedef {(catalog: Catalog, path: string) => Promise<Entry | undefined>} Find
 */

const HTML = ".html";

/**
 * Splits the path below `root` into decoded names. Gives `undefined` if no file could have this
 * address.
 * @type {(url: string, root: string) => string[] | undefined}
 */
const namesIn = (url, root) => {
  try {
    const names = url.slice(root.length).split("?")[0].split("/").filter(Boolean).map(decodeURIComponent);
    return names.some((name) => name.includes("/")) ? undefined : names;
  } catch {
    return undefined;
  }
};

/**
 * Joins `names` into a path, and follows every symbolic link on the way.
 * @type {(site: Site, names: string[]) => string}
 */
export const followLinks = ({ links }, names) => {
  const follow = (/** @type {string} */ path) => links.find((link) => link.path === path)?.target ?? path;
  return names.reduce((folder, name) => follow(folder ? `${folder}/${name}` : name), "");
};

/**
 * @param {Site} site
 * @param {string} root the URL of the site's root
 * @param {Find} find
 */
export const createRouter = (site, root, find) => {
  const { catalog, rivals, routing } = site;

  /** @type {(names: string[]) => Promise<Route | undefined>} */
  const file = async (names) => {
    const path = followLinks(site, names);
    if (rivals.includes(path)) return {};
    const entry = await find(catalog, path);
    return entry && { entry, status: 200 };
  };

  /** @type {(folder: string[]) => Promise<Route | undefined>} */
  const indexPage = async (folder) => {
    for (const name of routing.indexPages) {
      const found = await file([...folder, name]);
      if (found) return found;
    }
    return undefined;
  };

  /** @type {(treatment: Treatment, spellings: PerSpelling, bare: string[], found?: Route) => Route | undefined} */
  const treat = (treatment, spellings, bare, found) => {
    if (!found || treatment === "not-found") return undefined;
    if (treatment === "serve") return found;
    const ending = bare.length && spellings.bare !== "serve" ? "/" : "";
    return { redirect: root + bare.map(encodeURIComponent).join("/") + ending, status: routing.redirectStatus };
  };

  /** @type {(names: string[], hasSlash: boolean) => Promise<Route | undefined>} */
  const routeNames = async (names, hasSlash) => {
    const { page, index } = routing;
    const folder = names.slice(0, -1);
    const name = names.at(-1);
    if (!name) return indexPage([]);
    if (!hasSlash && site.awaited?.includes(followLinks(site, names))) return {};

    const named = !hasSlash && (await file(names));
    if (named) {
      if (name === "index.html") return treat(index.fileName, index, folder, named);
      const stem = name.endsWith(HTML) && name.slice(0, -HTML.length);
      return stem ? treat(page.fileName, page, [...folder, stem], named) : named;
    }
    const spelling = hasSlash ? "withSlash" : "bare";
    const asPage = async () => treat(page[spelling], page, names, await file([...folder, name + HTML]));
    const asIndex = async () => treat(index[spelling], index, names, await indexPage(names));
    return hasSlash ? ((await asIndex()) ?? asPage()) : ((await asPage()) ?? asIndex());
  };

  return {
    /** @type {(url: string) => Promise<Route>} takes a URL without a fragment */
    route: async (url) => {
      const names = namesIn(url, root);
      const { pathname, search } = new URL(url);
      const route = (names && (await routeNames(names, pathname.endsWith("/")))) ?? {};
      return route.redirect ? { ...route, redirect: route.redirect + search } : route;
    },

    /**
     * Finds the page that the host would send for an address that has no file.
     * @type {(url: string) => Promise<Route>}
     */
    routeMissing: async (url) => {
      const seeksNearest = routing.whenMissing === "nearest-error-page-or-home";
      const names = (seeksNearest && namesIn(url, root)) || [];
      for (let depth = names.length; depth >= 0; depth--) {
        const found = await file([...names.slice(0, depth), ERROR_PAGE]);
        if (found) return { ...found, status: 404 };
      }
      return (seeksNearest && (await indexPage([]))) || {};
    },
  };
};
