// The minifier beside html-minifier-terser and minify-html: bytes saved, speed, and pages that
// render differently in Chromium.
//
//   node benches/minify.mjs [PAGES_TO_RENDER [SITE...]]
//
// Each tool runs as one process on one thread, reads every page of the site and writes the result.
// Speed is by that process's CPU time. The environment names the corpus (SXHC_CORPUS), the binary
// (SXHC_BIN), and perhaps fewer tools (SXHC_TOOLS) or another browser (SXHC_ENGINES).

import { execFileSync } from "node:child_process";
import { cpSync, existsSync, lstatSync, readFileSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { ENGINES, REPOSITORY, launch, scratch, serve } from "../tests/browser/support/index.mjs";
import { layout, layoutDifference, settledLayout } from "../tests/browser/support/layout.mjs";
import { corpusSite } from "./support/corpus.mjs";
import { BINARY } from "./support/measure.mjs";

/** @import { Browser } from "../tests/browser/support/browser.mjs" */

const SITES = ["stl", "python", "postgres", "eigen", "apache", "gimp-ru", "cargo-book"];

const REDIRECT = /<meta[^>]+http-equiv=["']?refresh/i;
const FLAGS = ["--minify", "--no-convert", "--threads=1", "--quiet"];

/** @type {Record<string, (site: string, out: string) => string[]>} */
const COMMANDS = {
  sxhc: (site, out) => [BINARY, "build", site, "-o", out, ...FLAGS],
  "html-minifier-terser": (site, out) => ["node", join(REPOSITORY, "benches/minify/terser.mjs"), site, out],
  "minify-html": (site, out) => ["python3", join(REPOSITORY, "benches/minify/run_minify_html.py"), site, out],
};
const TOOLS = process.env.SXHC_TOOLS?.split(",") ?? Object.keys(COMMANDS);

/**
 * Runs a command and returns its user and system time in seconds.
 * @param {string[]} command
 */
function cpuSeconds(command) {
  const script = 'TIMEFORMAT="%U %S"; { time "$@" >/dev/null 2>&3; } 3>&2 2>&1';
  const times = execFileSync("bash", ["--norc", "-c", script, "bash", ...command], { encoding: "utf8" });
  return times.split(" ").reduce((sum, part) => sum + Number(part), 0);
}

/**
 * The site's pages, styles and scripts. sxhc would copy the rest, and the other tools would not.
 * @param {string} site
 */
function withoutMedia(site) {
  const copy = scratch();
  /** @type {(path: string) => boolean} */
  const filter = (path) => /\.(html|css|js)$/.test(path) || lstatSync(path).isDirectory();
  cpSync(realpathSync(site), copy, { recursive: true, filter, verbatimSymlinks: true });
  return copy;
}

/**
 * @param {string} root
 * @param {string[]} pages
 */
function weigh(root, pages) {
  const total = { raw: 0, gzip: 0 };
  for (const page of pages) {
    const bytes = readFileSync(join(root, page));
    total.raw += bytes.length;
    total.gzip += gzipSync(bytes).length;
  }
  return total;
}

/**
 * For each tool, the pages that look different from the original.
 * @param {Browser} browser
 * @param {string} site
 * @param {string[]} pages
 * @param {Map<string, string>} outputs The folder of each tool.
 */
async function compare(browser, site, pages, outputs) {
  const host = await serve(site, { headers: { "cache-control": "max-age=3600" } });
  /**
   * Renders each tool's page at the original's address, with the site's own styles, scripts and
   * pictures.
   */
  const render = (/** @type {string} */ root, /** @type {string} */ page, open = layout) => {
    const body = readFileSync(join(root, page));
    host.fail(page, (reply) => ({ ...reply, body, headers: { ...reply.headers, "cache-control": "no-store" } }));
    return open(browser, host.url(page));
  };
  const different = new Map(TOOLS.map((tool) => [tool, 0]));
  for (const page of pages) {
    const expected = await render(site, page);
    let settled;
    for (const [tool, root] of outputs) {
      let difference = layoutDifference(expected, await render(root, page));
      if (difference) {
        // Scripts that are still at work after the load event can differ between two visits.
        settled ??= await render(site, page, settledLayout);
        difference = layoutDifference(settled, await render(root, page, settledLayout));
      }
      if (!difference) continue;
      different.set(tool, (different.get(tool) ?? 0) + 1);
      console.error(`${tool}, ${page}: ${difference}`);
    }
  }
  await host.close();
  return different;
}

/**
 * @param {Browser | null} browser
 * @param {string} name
 * @param {number} sampleSize
 */
async function benchmark(browser, name, sampleSize) {
  const site = existsSync(corpusSite(name)) ? corpusSite(name) : name;
  const files = readdirSync(site, { recursive: true, encoding: "utf8" });
  const pages = files.filter((file) => file.endsWith(".html")).sort();
  // A page that redirects is left out, because the browser leaves it before it can be measured.
  const staying = pages.filter((page) => !REDIRECT.test(readFileSync(join(site, page), "latin1")));
  const count = Math.min(sampleSize, staying.length);
  const stride = staying.length / count;
  const sample = Array.from({ length: count }, (_, i) => staying[Math.floor((i + 0.5) * stride)]);
  const original = weigh(site, pages);

  const outputs = new Map(TOOLS.map((tool) => [tool, scratch()]));
  const input = withoutMedia(site);
  const seconds = new Map([...outputs].map(([tool, out]) => [tool, cpuSeconds(COMMANDS[tool](input, out))]));
  const different = browser && (await compare(browser, site, sample, outputs));
  for (const [tool, out] of outputs) {
    const size = weigh(out, pages);
    const saved = (/** @type {"raw" | "gzip"} */ key) => `${(100 - (100 * size[key]) / original[key]).toFixed(1)}%`;
    const speed = (original.raw / 1e6 / (seconds.get(tool) ?? NaN)).toFixed(1);
    const rendering = `${different?.get(tool) ?? 0} of ${count}`;
    console.log(`| ${[name, tool, saved("raw"), saved("gzip"), speed, rendering].join(" | ")} |`);
    rmSync(out, { recursive: true });
  }
}

const [sampleSize = "20", ...chosen] = process.argv.slice(2);
const browser = Number(sampleSize) > 0 ? await launch(ENGINES[0]) : null;
console.log("| site | tool | saved | saved after gzip | MB/s | pages that differ |");
console.log("|---|---|--:|--:|--:|--:|");
try {
  for (const name of chosen.length > 0 ? chosen : SITES) await benchmark(browser, name, Number(sampleSize));
} finally {
  await browser?.close();
}
