// Compares the text of real outputs with the text of their single files, in each browser engine.
// `verify --browser` looks closer, but drives only Chromium and opens a single file only from disk.

import { basename } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { ENGINES, launch, serve, sxhc } from "../../tests/browser/support/index.mjs";
import { placesOf, singleFile } from "../../tests/browser/support/single-file.mjs";
import { printTable } from "../support/measure.mjs";
import { foldersOf } from "./survey.mjs";

/** @import { Browser } from "../../tests/browser/support/browser.mjs" */

/** The outputs that depend most on their scripts. */
const DEFAULT_OUTPUTS =
  "docsify docusaurus leaflet mathjax mermaid monaco next pagefind pdf-js sql-js sveltekit vitepress";
/** A page counts as finished once its text has not changed for this long. */
const STILL_MS = 2500;
const LONGEST_WAIT_MS = 20_000;
const POLL_MS = 250;

/** Runs in the page. */
const read = () => ({
  title: document.title,
  text: document.body.innerText,
  brokenImages: [...document.images].filter((image) => !image.naturalWidth).length,
  notice: document.querySelector("sxhc-notice")?.shadowRoot?.textContent,
});

/** Runs in the page. It clicks the first visible link that leads to another page of the site. */
function followLink() {
  const here = new URL(document.URL);
  const leadsOn = (/** @type {HTMLAnchorElement | HTMLAreaElement} */ link) =>
    link.host === here.host && (link.pathname !== here.pathname || /^#\/\w/.test(link.hash));
  const link = [...document.links].find((it) => leadsOn(it) && it.offsetParent);
  if (link) setTimeout(() => link.click());
  return !!link;
}

/**
 * Reads the page once it is finished, or as soon as it shows what is `expected`.
 * @param {Browser} browser
 * @param {unknown} expected
 */
async function settledReading(browser, expected) {
  const start = Date.now();
  let [reading, since] = [await browser.until(read), start];
  const isFinished = () => (expected ? isDeepStrictEqual(reading, expected) : Date.now() - since > STILL_MS);
  while (!isFinished() && Date.now() - start < LONGEST_WAIT_MS) {
    await sleep(POLL_MS);
    const next = await browser.until(read);
    if (!isDeepStrictEqual(next, reading)) [reading, since] = [next, Date.now()];
  }
  return reading;
}

/**
 * Opens the first page and follows a link.
 * @param {Browser} browser
 * @param {string} address
 * @param {unknown[]} [expected] The folder's readings.
 */
async function visit(browser, address, expected = []) {
  await browser.goto("about:blank");
  await browser.goto(address);
  const readings = [await settledReading(browser, expected[0])];
  // A server-rendered page has its text before its scripts have run.
  if (expected.length) await sleep(STILL_MS / 2);
  if (await browser.evaluate(followLink)) readings.push(await settledReading(browser, expected[1]));
  return { readings, errors: browser.errors.length };
}

/** @param {string} site */
async function addressesOf(site) {
  const { base_url: home } = JSON.parse((await sxhc("single-file", site, "--dry-run", "--json")).stdout);
  const folder = await serve(site, { style: "netlify", prefix: home ? new URL(home).pathname : "/" });
  const { disk, host } = await placesOf(await singleFile(site));
  return { folder: folder.url(), disk: disk(), host: host() };
}

/** @param {string[]} wanted Folders, or names of the outputs that others.sh makes. */
export async function compareInEngines(wanted) {
  const outputs = [];
  for (const site of foldersOf(wanted.length ? wanted : DEFAULT_OUTPUTS.split(" "))) {
    const row = /** @type {Record<string, string>} */ ({ output: basename(site) });
    outputs.push({ row, ...(await addressesOf(site)) });
  }
  for (const engine of ENGINES) {
    const browser = await launch(engine, { viewTransitions: true });
    for (const { row, folder, ...places } of outputs) {
      const original = await visit(browser, folder);
      for (const [place, address] of Object.entries(places)) {
        const seen = await visit(browser, address, original.readings);
        const isSame = isDeepStrictEqual(seen.readings, original.readings) && seen.errors <= original.errors;
        row[`${engine}, ${place}`] = isSame ? "same" : "DIFFERS";
        const details = isSame ? [] : [JSON.stringify(original), JSON.stringify(seen), browser.errors];
        console.error(row.output, engine, place, row[`${engine}, ${place}`], ...details);
      }
    }
    await browser.close();
  }
  printTable(
    "Whether the single file shows the folder's text, with no new error",
    outputs.map(({ row }) => row),
  );
}
