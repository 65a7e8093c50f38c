// The promise that sites can share an origin: any two ways, one at / and one at /proj/, work in
// either order of visits. The other promises are in tests/cli/promises/.
//
// To save page loads, each way at / shares its origin with all ways at once, each in a folder of
// its own. A plain run tries every pair in one engine, which SXHC_SEED chooses: in both orders if
// both sites have a service worker, and otherwise in one. SXHC_ALL_PAIRS=1 tries every pair in both
// orders and in every engine, as scripts/fuzz.sh does.

import assert from "node:assert/strict";
import { cpSync, existsSync, readFileSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { filler } from "./fixtures/page.mjs";
import { inEachEngine, scratch, serve, sxhc, writeSite } from "./support/index.mjs";

const WAYS = JSON.parse(readFileSync(new URL("../ways.json", import.meta.url), "utf8"));
const SEED = Number(process.env.SXHC_SEED ?? 0);
const ENGINE_NUMBERS = { chromium: 0, firefox: 1, webkit: 2 };
const COLOURS = { root: "rgb(1, 2, 3)", proj: "rgb(4, 5, 6)" };

/** Both sites have the same paths, so an answer from the wrong site shows only in its content. */
function writeSample(name) {
  const page = (title, root, next) =>
    `<!doctype html><meta charset=utf-8><title>${name} ${title}</title><link rel=stylesheet href=${root}style.css>` +
    `<body><h1>${name} ${title}</h1><a href=${next}>Next</a>${filler()}</body>`;
  return writeSite({
    "index.html": page("home", "", "old/guide.html"),
    "old/guide.html": page("guide", "../", "../index.html"),
    "style.css": `h1 { color: ${COLOURS[name]} }`,
  });
}

/** Gives each file of a device's folder the name and content that its server sends. */
function gunzipAll(folder) {
  for (const name of readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".gz"))) {
    const path = join(folder, name);
    writeFileSync(path, gunzipSync(readFileSync(path)));
    renameSync(path, path.slice(0, -".gz".length));
  }
}

async function buildInEachWay(name) {
  const site = writeSample(name);
  const built = [];
  for (const way of WAYS) {
    const [command, ...flags] = way.command.split(" ");
    const folder = scratch();
    await sxhc(command, site, "-o", command === "single-file" ? join(folder, "index.html") : folder, ...flags);
    if (flags.includes("device")) gunzipAll(folder);
    built.push({ ...way, folder, hasWorker: existsSync(join(folder, "sxhc-worker.js")) });
  }
  return built;
}

const [atRoot, atProj] = await Promise.all(["root", "proj"].map(buildInEachWay));

/** Opens a site's home page, and follows its link. */
async function visit(browser, url, name, way) {
  const shows = (title) =>
    browser.until(
      (title, colour) => {
        const heading = document.querySelector("h1");
        return heading?.textContent === title && getComputedStyle(heading).color === colour;
      },
      `${name} ${title}`,
      COLOURS[name],
    );
  await browser.goto(url);
  await shows("home");
  // The other sites must be visited with this site's worker in place.
  const isActive = async (url) =>
    (await navigator.serviceWorker.getRegistration(url))?.active?.scriptURL === `${url}sxhc-worker.js`;
  if (way.hasWorker) await browser.until(isActive, url);
  await browser.evaluate(() => void setTimeout(() => document.querySelector("a").click()));
  await shows("guide");
  // Firefox now and then logs a failed load with no address, probably for a request that the click
  // has cancelled. The checks above have shown that both pages and their style sheet did load.
  const errors = browser.errors.filter((error) => !error.startsWith("Failed to load ‘’."));
  assert.deepEqual(errors, []);
}

inEachEngine("sites on one origin", (session) => {
  for (const [row, root] of atRoot.entries()) {
    test(`${root.name} at /`, async (t) => {
      const folder = scratch();
      cpSync(root.folder, folder, { recursive: true });
      const host = await serve(folder);
      const visitProjects = async (order, parity) => {
        for (const [column, way] of atProj.entries()) {
          const draw = row + column + SEED;
          const isOrderDrawn = (root.hasWorker && way.hasWorker) || draw % 2 === parity;
          const isEngineDrawn = (draw + parity) % 3 === ENGINE_NUMBERS[session.engine];
          if (!process.env.SXHC_ALL_PAIRS && !(isOrderDrawn && isEngineDrawn)) continue;
          const path = `${way.name}-${order}/`;
          cpSync(way.folder, join(folder, path), { recursive: true });
          await t.test(`${way.name} ${order} it`, () => visit(session.browser, host.url(path), "proj", way));
        }
      };
      await visitProjects("before", 0);
      await visit(session.browser, host.url(), "root", root);
      await visitProjects("after", 1);
    });
  }
});
