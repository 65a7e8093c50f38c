// Opens real sites, original beside built, and reports each difference. It exits with 1 if there is any.
//
//   node benches/browse.mjs [SITE...] [--pages N] [--repeat N] [--file | --single-file]
//                           [--screenshots DIR] [-- BUILD FLAGS]
//
// In Chromium, `sxhc verify --browser` does the work, and is timed. That command cannot drive Firefox
// and WebKit, so there this script compares the DOM, globals, errors and appearance of built folders.

import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import {
  ENGINES,
  build,
  differences,
  launch,
  serve,
  snapshot,
} from "../tests/browser/support/index.mjs";
import { checkInBrowser, makeSingleFile } from "./browse/command.mjs";
import { SEARCHES, hitsOf } from "./browse/search.mjs";
import { generateIfMissing } from "./load/generate.mjs";
import { startBundleWorker } from "./support/bundles.mjs";
import { corpusSite, spread } from "./support/corpus.mjs";
import { printTable } from "./support/measure.mjs";

/**
 * @import { Browser } from "../tests/browser/support/browser.mjs"
 * @typedef {{url: (path: string) => string}} Host
 */

const SITES = ["python", "cargo-book", "eigen", "apache", "versions"];
const PAGES = { chromium: 20, firefox: 10, webkit: 10 };

/**
 * Themes keep changing a page after the load event, and some give different results from run to
 * run. So a page is opened again with each of these waits, until the built page shows a state that
 * the original has shown too.
 */
const SETTLING_MS = [0, 300, 300, 1000, 1000, 2000];

const split = process.argv.includes("--") ? process.argv.indexOf("--") : process.argv.length;
const buildFlags = process.argv.slice(split + 1);
const { values: options, positionals } = parseArgs({
  args: process.argv.slice(2, split),
  options: {
    pages: { type: "string" },
    repeat: { type: "string", default: "1" },
    file: { type: "boolean" },
    "single-file": { type: "boolean" },
    screenshots: { type: "string" },
  },
  allowPositionals: true,
});

/** Runs in the page. */
function readBoxes() {
  const elements = Array.from(document.querySelectorAll("*"));
  return JSON.stringify(elements.map((element) => element.getBoundingClientRect()));
}

/**
 * @param {Browser} browser
 * @param {Host} host
 * @param {string} path
 * @param {number} settlingMs
 */
async function look(browser, host, path, settlingMs) {
  await browser.goto(host.url(path));
  await browser.evaluate(() => document.fonts.ready.then(() => {}));
  await sleep(settlingMs);
  const state = await snapshot(browser);
  // WebKit's driver now and then never answers a request for a screenshot.
  const image = browser.engine === "webkit" ? null : await browser.screenshot();
  const appearance = createHash("sha256")
    .update(image ?? (await browser.evaluate(readBoxes)))
    .digest("hex");
  // jQuery names a global with a random number.
  const globals = state.globals.map((name) => name.replace(/\d{9,}/, ""));
  // On disk, the two sites lie in different folders.
  const dom = state.dom.map((line) => line.replaceAll(host.url(""), ""));
  return { image, state: { ...state, dom, globals, appearance } };
}

/**
 * @param {Browser} browser
 * @param {Host[]} hosts The original and the built site.
 * @param {string} path
 * @param {string} label Names the screenshots.
 */
async function comparePage(browser, hosts, path, label) {
  const originals = [];
  const builts = [];
  for (const settlingMs of SETTLING_MS) {
    const original = await look(browser, hosts[0], path, settlingMs);
    const built = await look(browser, hosts[1], path, settlingMs);
    if (options.screenshots && original.image && built.image) {
      const stem = join(options.screenshots, `${label}-${path.replaceAll("/", "-")}`);
      writeFileSync(`${stem}.original.png`, original.image);
      writeFileSync(`${stem}.built.png`, built.image);
    }
    originals.unshift(original.state);
    builts.unshift(built.state);
    const known = new Set(originals.map((state) => JSON.stringify(state)));
    if (builts.some((state) => known.has(JSON.stringify(state)))) return [];
  }
  return differences(originals[0], builts[0]);
}

/** @type {(root: string) => Promise<Host>} */
const open = async (root) =>
  options.file ? { url: (path) => pathToFileURL(join(root, path)).href } : serve(root);

/**
 * @param {string} title
 * @param {string[]} found
 */
function report(title, found) {
  if (found.length === 0) return true;
  console.log(`DIFFERENT ${title}\n${found.join("\n")}`);
  process.exitCode = 1;
  return false;
}

/** @type {Awaited<ReturnType<typeof checkInBrowser>>[]} */
const timings = [];

/** @type {(name: string, built: string) => Promise<void>} */
async function checkInChromium(name, built) {
  if (!ENGINES.includes("chromium")) return;
  const flags = ["--pages", options.pages ?? `${PAGES.chromium}`];
  const host = options.file ? "file" : buildFlags.find((_, at) => buildFlags[at - 1] === "--host");
  if (host) flags.push("--host", host);
  if (options.screenshots) flags.push("--report", join(options.screenshots, `chromium-${name}.html`));
  for (let run = 0; run < Number(options.repeat); run++) timings.push(await checkInBrowser(name, built, flags));
}

if (options.screenshots) mkdirSync(options.screenshots, { recursive: true });
const sites = [];
for (const name of positionals.length > 0 ? positionals : SITES) {
  generateIfMissing(name);
  if (options["single-file"]) {
    await checkInChromium(name, await makeSingleFile(corpusSite(name), buildFlags));
    continue;
  }
  const built = await build(corpusSite(name), ...buildFlags);
  const paths = built.pages.filter((page) => page.converted).map((page) => page.path);
  console.log(`${name}: ${paths.length} of ${built.pages.length} pages converted`);
  await checkInChromium(name, built.root);
  sites.push({ name, paths, hosts: [await open(corpusSite(name)), await open(built.root)] });
}

if (timings.length > 0) printTable("sxhc verify --browser", timings);

for (const engine of ENGINES.filter((engine) => engine !== "chromium" && sites.length > 0)) {
  const browser = await launch(engine);
  try {
    for (const { name, paths, hosts } of sites) {
      if (buildFlags.includes("bundle")) await startBundleWorker(browser, hosts[1].url("404.html"));
      const sample = spread(paths, Number(options.pages ?? PAGES[engine]));
      let same = 0;
      for (const path of sample) {
        const found = await comparePage(browser, hosts, path, `${engine}-${name}`);
        if (report(`${engine} ${name}/${path}`, found)) same++;
      }
      console.log(`${engine} ${name}: ${same} of ${sample.length} pages the same`);

      if (!SEARCHES[name]) continue;
      const original = await hitsOf(browser, hosts[0].url, SEARCHES[name]);
      const built = await hitsOf(browser, hosts[1].url, SEARCHES[name]);
      if (report(`${engine} ${name} search`, differences({ hits: original }, { hits: built }))) {
        console.log(`${engine} ${name}: the same ${original.length} hits in a search`);
      }
    }
  } finally {
    await browser.close();
  }
}
