// Shows a packed page to a visitor who can have no service worker: over plain HTTP, in an app's
// own browser, in a sandboxed frame, or as a search engine's renderer. The page gets its text,
// styles and images. Its scripts do not run, because nothing could answer their requests.
//
// The start script loads this file only when it is needed, and gives the cause in `data-cause`.

import { withoutPassword } from "../../../addresses.js";
import { addBanner } from "../banner.js";
import { reloadOnceOrFail, showFailure, whenParsed } from "../entry-page.js";
import { notFoundPage } from "../not-found.js";
import { START_SCRIPT, siteIn, withoutFragment } from "../site.js";
import { openFiles } from "./files.js";
import { translatePage } from "./translate.js";

/** @import { Files } from "./files.js" */

const script = /** @type {HTMLScriptElement} */ (document.currentScript);
const root = withoutPassword(new URL(".", script.src).href);
const url = withoutPassword(withoutFragment(location.href));
const cause = `${script.dataset.cause}`;

/** @type {(markup: string) => void} */
const write = (markup) => {
  document.open();
  document.write(markup);
  document.close();
};

/**
 * Tells the visitor that the page's scripts do not run. `links` holds the entry page's link to the
 * current version, if the entry page has such a link.
 * @type {(links: Node[]) => void}
 */
const sayWhatIsMissing = (links) => {
  const close = document.createElement("button");
  close.textContent = "Close";
  close.style.cssText = "all:revert;margin-left:1em";
  const banner = addBanner();
  close.onclick = () => banner.remove();
  banner.append(`This page is shown without its scripts, so its search and menus may not work. ${cause} `, ...links, close);
};

/**
 * Unpacks a packed file when a link to it is clicked, since the host may answer that address with
 * only an error. A link to a page needs no help, because it leads to an entry page.
 * @type {(files: Files) => void}
 */
const followLinksToFiles = (files) =>
  addEventListener("click", async (event) => {
    const link = /** @type {Element} */ (event.target).closest("a[href],area[href]");
    const { href, pathname } = /** @type {HTMLAnchorElement} */ (link ?? {});
    const namesFile = /\.(?!html?$)[^./]+$/i.test(pathname ?? "") && withoutFragment(href) !== url;
    if (!namesFile || !href.startsWith(root) || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    location.assign((await files.addressOf(href).catch(() => undefined)) ?? href);
  });

const show = async () => {
  // Fetch the start script again: the copy that loaded us may be cached from an earlier deploy.
  const response = await fetch(root + START_SCRIPT, { cache: "no-cache" }).catch(() => {
    throw Error(origin === "null" ? `${cause} Open ${url} in a tab of its own.` : "Check your connection.");
  });
  const site = siteIn(await response.text());
  if (!site) return reloadOnceOrFail(`The file ${START_SCRIPT} is missing.`);

  const files = openFiles(site, root);
  let route = await files.router.route(url);
  if (route.redirect) return location.replace(route.redirect + location.hash);
  if (!route.entry) route = await files.router.routeMissing(url);
  await whenParsed();
  if (!route.entry) return write(notFoundPage(root));

  const file = await files.read(route.entry);
  if (!file.isPage) return location.replace(files.blobUrl(file) + location.hash);
  const markup = await translatePage(file, url, files);
  const links = Array.from(document.links, (link) => Object.assign(link, { href: link.href }));
  write(markup);
  await whenParsed();
  followLinksToFiles(files);
  for (const link of links) link.style.cssText = "color:#00c;text-decoration:underline";
  // A page in one of the site's own frames leaves the message to the page around it.
  if (!frameElement) sayWhatIsMissing(links);
  // The browser looked for the fragment while the entry page was still there.
  if (location.hash) location.replace(location.href);
};

show().catch((error) => showFailure(error.message));
