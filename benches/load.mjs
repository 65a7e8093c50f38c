// How long a visitor waits for each page, and what the host sends: the original against builds.
// Chromium follows links through a throttled host. Times count from the click.
//
//   node benches/load.mjs python --variant default,inline --network slow
//   node benches/load.mjs --help

import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { launch } from "../tests/browser/support/index.mjs";
import { makeCertificate, trustFlag } from "./load/certificate.mjs";
import { generateIfMissing } from "./load/generate.mjs";
import { startHost } from "./load/host.mjs";
import { SPEEDS } from "./load/network.mjs";
import { readCommandLine } from "./load/options.mjs";
import { printResults, printWaterfall } from "./load/results.mjs";
import { linkedRoutes, spreadRoutes } from "./load/routes.mjs";
import { deploy, parseVariant } from "./load/variants.mjs";
import { visit } from "./load/visitor.mjs";
import { corpusSite } from "./support/corpus.mjs";

/**
 * @import { Browser, Page } from "puppeteer-core"
 * @import { Comparison } from "./load/options.mjs"
 * @import { PageView } from "./load/visitor.mjs"
 */

/**
 * The tests turn these browser features off for speed. The benchmark needs them, because they
 * decide what a navigation costs and which requests it aborts.
 */
const AS_SHIPPED = ["--enable-features=RenderDocument", "--enable-features=BackForwardCache"];

const { comparisons, waterfall } = readCommandLine();
const certificate = makeCertificate();

/** @param {string} name */
function findSite(name) {
  if (name.includes("/")) return resolve(name);
  generateIfMissing(name);
  if (!existsSync(corpusSite(name))) throw new Error(`${corpusSite(name)} does not exist.`);
  return corpusSite(name);
}

/** @param {Comparison} comparison */
function titleOf({ site, network, protocol, input, cpu, visits, pages, route, through }) {
  const parts = [site, SPEEDS[network].title, `HTTP/${protocol}`, input];
  if (cpu > 1) parts.push(`processor slowed ${cpu} times`);
  parts.push(`${visits} visits of ${through || `${pages} ${route === "links" ? "linked" : "spread"} pages`}`);
  return `${parts.join("; ")}. Mean ms a page and traffic a visit (over the original's)`;
}

/**
 * @param {Browser} chromium
 * @param {string} site
 * @param {Comparison} comparison
 */
async function routesOf(chromium, site, comparison) {
  const { through, visits, route } = comparison;
  if (through) return Array.from({ length: visits }, () => through.split(","));
  return route === "spread" ? spreadRoutes(site, comparison) : linkedRoutes(chromium, site, comparison);
}

/**
 * @param {Browser} chromium
 * @param {Comparison} comparison
 */
async function compare(chromium, comparison) {
  const { network, protocol, input, cpu, read } = comparison;
  const site = findSite(comparison.site);
  const addLinks = comparison.route === "spread" || comparison.through !== "";
  const routes = await routesOf(chromium, site, comparison);

  const results = [];
  for (const label of comparison.variants) {
    const variant = parseVariant(label);
    const deployed = await deploy(site, variant);
    const host = await startHost(deployed, SPEEDS[network], protocol === "2" ? certificate : undefined);
    const visits = /** @type {PageView[][]} */ ([]);
    results.push({ label, host, visits, verdict: deployed.verdict, stopWorker: variant.stopWorker });
  }

  const habits = { input, slowdown: cpu, readingMs: read, addLinks };
  // The variants take turns, so that a busy spell of the machine hits them all.
  for (const route of routes) {
    for (const { label, host, visits, stopWorker } of results) {
      const views = await visit(chromium, host, route, { ...habits, stopWorker });
      visits.push(views);
      if (waterfall) printWaterfall(label, views);
    }
  }

  printResults(titleOf(comparison), site, results);
  for (const { label, host, verdict } of results) {
    if (verdict) console.log(`- ${label}, verdict: ${verdict}`);
    host.close();
  }
}

const browser = await launch("chromium", { args: [trustFlag(certificate), ...AS_SHIPPED] });
try {
  const chromium = /** @type {Page} */ (browser.driver.page).browser();
  for (const comparison of comparisons) await compare(chromium, comparison);
} finally {
  await browser.close();
}
