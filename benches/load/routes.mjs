// Chooses the pages that a visit reads. A route depends only on the original site, so every run
// takes the same routes.

import { createHash } from "node:crypto";
import { route as replyFor, sitePath } from "../../tests/browser/support/host.mjs";
import { spread } from "../support/corpus.mjs";
import { pagesOf } from "../support/measure.mjs";
import { startHost } from "./host.mjs";
import { listLinks, revealLink } from "./in-page.mjs";
import { SPEEDS } from "./network.mjs";

/** @import { Browser, Page } from "puppeteer-core" */

/**
 * Walks along the site's own links, from first pages that are spread over the site.
 * @param {Browser} chromium
 * @param {string} site
 * @param {{visits: number, pages: number}} size
 * @returns {Promise<string[][]>}
 */
export async function linkedRoutes(chromium, site, { visits, pages }) {
  const host = await startHost({ root: site }, SPEEDS.none);
  const context = await chromium.createBrowserContext();
  const page = await context.newPage();
  const routes = [];
  for (const first of spread(readablePages(site), visits)) {
    const route = [first];
    while (route.length < pages) {
      await page.goto(host.origin + route.at(-1));
      const next = await chooseLink(page, site, route);
      if (!next) break;
      route.push(next);
    }
    routes.push(route);
  }
  await context.close();
  host.close();
  return routes;
}

/**
 * Draws pages evenly from the whole site, as the summary's "visit of 10" does. Following links
 * would favour index pages.
 * @param {string} site
 * @param {{visits: number, pages: number}} size
 */
export function spreadRoutes(site, { visits, pages }) {
  const sample = shuffled(spread(readablePages(site), visits * pages), "");
  const routes = Array.from({ length: visits }, (_, at) => sample.slice(at * pages, (at + 1) * pages));
  return routes.filter((route) => route.length > 0);
}

/**
 * @param {Page} page
 * @param {string} site
 * @param {string[]} route The pages so far, which are not read twice.
 */
async function chooseLink(page, site, route) {
  const seen = route.map(pageName);
  for (const href of shuffled(await page.evaluate(listLinks), route.join())) {
    if (seen.includes(pageName(href)) || !isReadable(site, href)) continue;
    if (await page.evaluate(revealLink, href)) return href;
  }
  return null;
}

/** @param {string} href */
function pageName(href) {
  return href.replace(/(index\.html)?(#.*)?$/, "");
}

/** @param {string} site */
function readablePages(site) {
  const hrefs = pagesOf(site).map((path) => pageName(`/${encodeURI(path)}`));
  return hrefs.filter((href) => href !== "/404.html" && isReadable(site, href));
}

/**
 * Whether `href` is a page that stays on the screen, rather than redirecting or opening the print
 * dialog.
 * @param {string} site
 * @param {string} href
 */
function isReadable(site, href) {
  const url = new URL(href, "http://127.0.0.1");
  const { status, headers, body } = replyFor(site, "plain", url, sitePath(url, "/") ?? "");
  if (status !== 200 || headers["content-type"] !== "text/html") return false;
  return !/http-equiv=.?refresh|window\.print\b/i.test(body.toString("latin1"));
}

/**
 * @param {string[]} items
 * @param {string} seed
 */
function shuffled(items, seed) {
  const keyed = items.map((item) => ({ item, key: createHash("sha256").update(seed + item).digest() }));
  return keyed.sort((a, b) => a.key.compare(b.key)).map(({ item }) => item);
}
