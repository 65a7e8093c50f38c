// Reports and apps as single files: the size beside a zip, and the wait for the first page.
//
//   app-sizes [NAME...]         sizes only
//   app-sizes waits [NAME...]   also the wait from disk in a new Chromium, until the app shows its content
//
// SXHC_BASELINE may name another sxhc, such as the last release, whose files are then measured too.

import { execFileSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { REPOSITORY, launch, scratch, writeSite } from "../tests/browser/support/index.mjs";
import { BINARY, median, printTable } from "./support/measure.mjs";

const APPS = process.env.SXHC_APPS ?? join(REPOSITORY, ".cache/apps");
const BASELINE = process.env.SXHC_BASELINE;
const RUNS = Number(process.env.SXHC_RUNS ?? 3);

/**
 * The script that makes each app, and a pattern for the text that shows once the app has started.
 * An app that an older sxhc cannot run counts as started when it shows its error.
 * @type {Record<string, [script: string, started: string]>}
 */
const KINDS = {
  allure: ["script-heavy.sh", "test cases"],
  storybook: ["apps.sh", "Storybook|Search|Find"],
  "swagger-ui": ["script-heavy.sh", "Library"],
  pyodide: ["script-heavy.sh", "5050"],
  dbt: ["apps.sh", "Overview"],
  redoc: ["script-heavy.sh", "Library"],
  playwright: ["apps.sh", "Passed"],
  "vite-router": ["apps.sh", "Welcome|404"],
  vitest: ["apps.sh", "Vitest"],
};

/** @type {(binary: string, site: string) => string} */
function singleFile(binary, site) {
  const file = join(scratch(), "one.html");
  execFileSync(binary, ["single-file", site, "-o", file], { stdio: "ignore" });
  return file;
}

/**
 * Milliseconds until the page has loaded and shows the text, in a browser that has cached nothing.
 * @type {(file: string, started: string) => Promise<number>}
 */
async function firstWait(file, started) {
  const browser = await launch("chromium");
  const whenStarted = (/** @type {string} */ pattern) =>
    new Promise((resolve, reject) => {
      const look = () => {
        if (new RegExp(pattern, "i").test(document.body?.innerText)) resolve(performance.now());
        else if (performance.now() > 60_000) reject(new Error(`the app never showed ${pattern}`));
        else setTimeout(look, 10);
      };
      look();
    });
  try {
    await browser.goto(pathToFileURL(scratch()).href);
    await browser.goto(pathToFileURL(file).href);
    return Number(await browser.evaluate(whenStarted, started));
  } finally {
    await browser.close();
  }
}

/** @type {(name: string, withWaits: boolean) => Promise<Record<string, string>>} */
async function measure(name, withWaits) {
  const [script, started] = KINDS[name];
  const site = join(APPS, name);
  if (!existsSync(site)) execFileSync(join(REPOSITORY, "benches/single-file", script), [APPS], { stdio: [0, 2, 2] });
  const zip = join(scratch(), "site.zip");
  execFileSync("zip", ["-qr9", zip, "."], { cwd: site });
  const files = [BINARY, ...(BASELINE ? [BASELINE] : [])].map((binary) => singleFile(binary, site));

  // Taking turns spreads the machine's other load over both sides.
  const waits = files.map(() => /** @type {number[]} */ ([]));
  for (let run = 0; withWaits && run < RUNS; run++) {
    for (const [side, file] of files.entries()) waits[side].push(await firstWait(file, started));
  }
  const overZip = (/** @type {string} */ file) => (statSync(file).size / statSync(zip).size).toFixed(3);
  return {
    app: name,
    "zip, kB": (statSync(zip).size / 1e3).toFixed(0),
    "sxhc, kB": (statSync(files[0]).size / 1e3).toFixed(0),
    "over zip": overZip(files[0]),
    ...(BASELINE && { "the baseline's": overZip(files[1]) }),
    ...(withWaits && { "first page, ms": median(waits[0]).toFixed(0) }),
    ...(withWaits && BASELINE && { "over the baseline's": (median(waits[0]) / median(waits[1])).toFixed(2) }),
  };
}

const words = process.argv.slice(2);
const names = words.filter((word) => word !== "waits");
const rows = [];
for (const name of names.length ? names : Object.keys(KINDS)) rows.push(await measure(name, words.includes("waits")));
printTable("Reports and apps in one file", rows);
console.log(`\nMedian over zip: ${median(rows.map((row) => Number(row["over zip"])))}`);

const onePage = writeSite({ "index.html": "<!doctype html><title>Hello</title><h1>Hello</h1><p>One small page." });
console.log(`A site of one small page: ${statSync(singleFile(BINARY, onePage)).size} bytes`);
