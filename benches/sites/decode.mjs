// Times the site decoder in a new Chromium process, from its source to a page's text.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { minified } from "../../js-stub/build.mjs";
import { build, launch, serve, writeSite } from "../../tests/browser/support/index.mjs";
import { median, sum } from "../support/measure.mjs";

/** @typedef {Awaited<ReturnType<typeof build>>} Built */
/** @typedef {{stream: string, inPage: number}} Stream */

const RUNS = 5;
/**
 * A new renderer is busy for a moment. For a real visitor, the wait for the network hides that
 * moment, so we let it pass before timing.
 */
const SETTLING_MS = 1000;

/**
 * Runs in the page. Gives the milliseconds that each stream took; the first includes compiling.
 * @type {(decoder: string, streams: Stream[]) => number[]}
 */
const decodeAll = (decoder, streams) => {
  let start = performance.now();
  document.body.append(Object.assign(document.createElement("script"), { text: decoder }));
  const decode = Reflect.get(globalThis, "createSiteDecoder")();
  return streams.map(({ stream, inPage }, index) => {
    const bytes = decode(stream, inPage);
    if (index === streams.length - 1) new TextDecoder().decode(bytes);
    const begun = start;
    start = performance.now();
    return start - begun;
  });
};

/**
 * The converted page at `rank`, from 0 for the smallest to 1 for the largest, with all its streams.
 * @type {(built: Built, rank: number) => {bytes: number, streams: Stream[]}}
 */
function pageAt({ root, pages }, rank) {
  const converted = pages.filter((page) => page.converted).sort((a, b) => a.original_bytes - b.original_bytes);
  const page = converted[Math.floor(rank * (converted.length - 1))];
  const streams = [];
  const read = (/** @type {string} */ file) => readFileSync(join(root, file), "latin1");
  const ownParts = [...read(page.path).matchAll(/data-p="([^"]*)"/g)].map((found) => found[1]);
  for (const file of page.files.filter((file) => !file.startsWith("sxhc3r-"))) {
    const found = /\$sxhc\("([^"]*)",([12]?)/.exec(read(file));
    if (found?.[2]) streams.push({ stream: found[1], inPage: Number(found[2]) - 1 });
    else if (found) ownParts.push(found[1]);
  }
  streams.push(...ownParts.map((stream) => ({ stream, inPage: 1 })));
  return { bytes: page.original_bytes, streams };
}

/** @param {string} site */
export async function decodeTimes(site) {
  const usual = await build(site, "--all");
  const stored = await build(site, "--goal", "storage");
  const smallest = await build(site, "--goal", "storage", "--visit", "all");
  const decoder = await minified("../benches/sites/decoder-alone.js");
  const host = await serve(writeSite({ "index.html": "<meta charset=utf-8><body>" }));
  const browser = await launch("chromium");
  const chromium = /** @type {import("puppeteer-core").Page} */ (browser.driver.page).browser();

  /** @type {(built: Built, rank: number) => Promise<{bytes: number, all: number, own: number}>} */
  const measure = async (built, rank) => {
    const { bytes, streams } = pageAt(built, rank);
    const runs = [];
    while (runs.length < RUNS) {
      const context = await chromium.createBrowserContext();
      const tab = await context.newPage();
      await tab.goto(host.url("index.html"));
      await sleep(SETTLING_MS);
      runs.push(await tab.evaluate(decodeAll, decoder, streams));
      await context.close();
    }
    return { bytes, all: median(runs.map(sum)), own: median(runs.map((times) => times[times.length - 1])) };
  };

  const middle = await measure(usual, 0.5);
  const largest = await measure(usual, 1);
  const row = {
    "median page, KB": (middle.bytes / 1e3).toFixed(0),
    "with its shared file, ms": middle.all.toFixed(1),
    "largest page, KB": (largest.bytes / 1e3).toFixed(0),
    "MB/s": (largest.bytes / 1e3 / largest.own).toFixed(0),
    "median page with --goal storage, ms": (await measure(stored, 0.5)).all.toFixed(0),
    "and --visit all, ms": (await measure(smallest, 0.5)).all.toFixed(0),
  };
  await browser.close();
  await host.close();
  return row;
}
