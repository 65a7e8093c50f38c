// The single file beside a zip and Zundler: sizes, and the wait for pages from disk in Chromium.
//
//   single-file [SITE...]              the three manuals, or these sites of the corpus
//   single-file generators [NAME...]   browse and search real generators' sites in three browsers
//   single-file apps [NAME...]         use real apps and reports in three browsers
//   single-file survey [NAME...]       run `verify --browser` on many kinds of real output
//   single-file engines [NAME...]      compare some of those outputs' text in three browsers
//   single-file large                  open and search Rust's whole documentation

import { execFileSync } from "node:child_process";
import { readFileSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { launch, scratch } from "../tests/browser/support/index.mjs";
import { checkApps } from "./single-file/apps.mjs";
import { compareInEngines } from "./single-file/engines.mjs";
import { REPORTS, VISITS, checkGenerators, makeReports, search } from "./single-file/generators.mjs";
import { surveyOutputs } from "./single-file/survey.mjs";
import { corpusSite, spread } from "./support/corpus.mjs";
import { BINARY, median, pagesOf, printTable, sum, timed } from "./support/measure.mjs";

/** @import { Browser } from "../tests/browser/support/browser.mjs" */

const FIRST_PAGE_RUNS = 3;
const LATER_PAGES = 9;

const megabytes = (/** @type {string} */ file) => statSync(file).size / 1e6;

/**
 * Runs in the page. Zundler shows its page in a frame, which it adds late.
 * @param {boolean} isFramed
 */
function loadedAt(isFramed) {
  const view = isFramed ? document.querySelector("iframe")?.contentWindow : window;
  if (!view?.document.body?.innerText.trim()) return 0;
  const [{ loadEventEnd }] = /** @type {PerformanceNavigationTiming[]} */ (
    view.performance.getEntriesByType("navigation")
  );
  return loadEventEnd && view.performance.timeOrigin - performance.timeOrigin + loadEventEnd;
}

/** @param {Browser} browser */
async function processesOf(browser) {
  const session = await browser.driver.page?.browser().target().createCDPSession();
  return (await session?.send("SystemInfo.getProcessInfo"))?.processInfo ?? [];
}

/** @type {(browser: Browser) => Promise<number>} Milliseconds, in Chromium's renderers. */
const cpuTime = async (browser) =>
  1000 * sum((await processesOf(browser)).map((it) => (it.type === "renderer" ? it.cpuTime : 0)));

/**
 * Milliseconds from the start of a navigation to the end of the page's load event. With
 * SXHC_CLOCK=cpu it is the CPU time that this took, which other load on the machine changes little.
 * @param {Browser} browser
 * @param {string} url
 */
async function wait(browser, url, isFramed = false) {
  const before = await cpuTime(browser);
  await browser.goto(url);
  const elapsed = await browser.until(loadedAt, isFramed);
  return process.env.SXHC_CLOCK === "cpu" ? (await cpuTime(browser)) - before : elapsed;
}

/**
 * Each run has a new browser, which has compiled and cached nothing.
 * @param {string} file
 * @param {boolean} isFramed
 */
async function firstWait(file, isFramed) {
  const browser = await launch("chromium");
  await browser.goto(pathToFileURL(scratch()).href);
  return wait(browser, pathToFileURL(file).href, isFramed).finally(() => browser.close());
}

/** @param {string} name */
function pack(name) {
  const site = realpathSync(corpusSite(name));
  const [file, zip] = ["one.html", "site.zip"].map((it) => join(scratch(), it));
  const usage = timed(BINARY, "single-file", site, "-o", file);
  execFileSync("zip", ["-qr9", zip, "."], { cwd: site });
  const sizes = {
    site: name,
    "zip, MB": megabytes(zip).toFixed(2),
    "sxhc, MB": megabytes(file).toFixed(2),
    "over zip": (megabytes(file) / megabytes(zip)).toFixed(3),
    "making, CPU s": usage.cpu.toFixed(0),
  };
  return { site, file, sizes };
}

/** @param {string} name */
async function compare(name) {
  const { site, file, sizes } = pack(name);
  const zundled = join(scratch(), "zundler.html");
  execFileSync(join(REPORTS, "work/venv/bin/zundler"), [join(site, "index.html"), "-o", zundled], {
    stdio: "ignore",
  });

  // Taking turns spreads the machine's other load over both sides.
  const [first, theirs, later, plain] = /** @type {number[][]} */ ([[], [], [], []]);
  for (let run = 0; run < FIRST_PAGE_RUNS; run++) {
    first.push(await firstWait(file, false));
    theirs.push(await firstWait(zundled, true));
  }
  const browser = await launch("chromium");
  await browser.goto(pathToFileURL(file).href);
  await browser.goto(pathToFileURL(join(site, "index.html")).href);
  for (const page of spread(pagesOf(site), LATER_PAGES)) {
    plain.push(await wait(browser, pathToFileURL(join(site, page)).href));
    later.push(await wait(browser, `${pathToFileURL(file)}?page=${page}`));
  }
  await browser.close();
  return {
    ...sizes,
    "Zundler, MB": megabytes(zundled).toFixed(2),
    "first page, ms": median(first).toFixed(0),
    "Zundler's": median(theirs).toFixed(0),
    "over Zundler": (median(first) / median(theirs)).toFixed(2),
    "later page, ms": median(later).toFixed(0),
    "folder's": median(plain).toFixed(0),
    "over folder": (median(later) / median(plain)).toFixed(2),
  };
}

/**
 * The peak resident memory of the largest of Chromium's renderers, in megabytes.
 * @param {Browser} browser
 */
async function peakMemory(browser) {
  const processes = await processesOf(browser);
  const peakOf = (/** @type {{id: number}} */ { id }) =>
    Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${id}/status`, "utf8"))?.[1]);
  return (Math.max(...processes.filter(({ type }) => type === "renderer").map(peakOf)) * 1024) / 1e6;
}

async function openLarge() {
  const { file, sizes } = pack("rust-all");
  const browser = await launch("chromium");
  const waits = [];
  for (const page of ["index.html", "std/vec/struct.Vec.html", "std/index.html"]) {
    waits.push(await wait(browser, `${pathToFileURL(file)}?page=${page}`));
  }
  const start = performance.now();
  await search(browser, { ...VISITS.rustdoc, word: "HashMap" });
  const searching = performance.now() - start;
  const memory = await peakMemory(browser);
  await browser.close();
  return {
    ...sizes,
    "a page, ms": (sum(waits) / waits.length).toFixed(0),
    "search and result, ms": searching.toFixed(0),
    "memory, MB": memory.toFixed(0),
  };
}

const [mode, ...names] = process.argv.slice(2);
if (mode === "apps") {
  await checkApps(names);
} else if (mode === "survey") {
  surveyOutputs(names);
} else if (mode === "engines") {
  await compareInEngines(names);
} else if (mode === "generators") {
  makeReports();
  await checkGenerators(names);
} else if (mode === "large") {
  printTable("Rust's documentation in one file", [await openLarge()]);
} else {
  makeReports();
  const rows = [];
  for (const name of mode ? [mode, ...names] : ["python", "cargo-book", "eigen"])
    rows.push(await compare(name));
  printTable("One file, from disk in Chromium; waits are medians", rows);
}
