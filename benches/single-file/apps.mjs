// Uses real apps and reports as a reader would, in the folder and in the single file.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ENGINES, REPOSITORY, launch, serve } from "../../tests/browser/support/index.mjs";
import { placesOf, singleFile } from "../../tests/browser/support/single-file.mjs";
import { printTable } from "../support/measure.mjs";

/**
 * @import { Browser } from "../../tests/browser/support/browser.mjs"
 *
 * @typedef {object} Reader
 * @property {Browser} browser
 * @property {boolean} isFolder
 * @property {(words: string) => Promise<unknown>} sees Waits for the words, in the page or in a frame.
 * @property {(selector: string, words?: string) => Promise<unknown>} clicks
 * @property {() => Promise<unknown>} reloads
 */

const APPS = process.env.SXHC_APPS ?? join(REPOSITORY, ".cache/apps");

/** @type {Record<string, (reader: Reader) => Promise<unknown>>} */
const USES = {
  async "vite-router"({ browser, sees, clicks, reloads }) {
    await sees("Welcome");
    await clicks("#user");
    await sees("User number 7");
    await reloads();
    await sees("User number 7");
    await browser.until(() => document.images[0].naturalWidth === 40);
    await browser.evaluate(() => void setTimeout(() => history.back()));
    await sees("Welcome");
  },
  async storybook({ browser, sees, clicks, reloads }) {
    await sees("Buy now");
    // In WebKit, Storybook selects no story at its start and leaves the list closed, in the folder too.
    await browser.until(() => {
      document.querySelector("#button[aria-expanded=false]")?.dispatchEvent(new Event("click", { bubbles: true }));
      return !!document.querySelector("#button--secondary");
    });
    await clicks("#button--secondary");
    await sees("Maybe later");
    await reloads();
    await sees("Maybe later");
  },
  async vitest({ sees, clicks }) {
    await sees("adds tenths");
    await clicks("[data-testid=details-panel] span, .vue-recycle-scroller span", "adds tenths");
    await sees("0.30000000000000004");
  },
  async reveal({ browser, sees }) {
    await sees("FIRST SLIDE");
    // The speaker view tells nobody of its window, so the call that opens the window is watched.
    await browser.until(() => Reflect.get(window, "Reveal").isReady());
    await browser.evaluate(() => {
      const { open } = window;
      window.open = (...args) => Reflect.get(Object.assign(window, { speaker: open(...args) }), "speaker");
      Reflect.get(window, "Reveal").getPlugin("notes").open();
    });
    const speakerShows = (/** @type {string} */ note, /** @type {string} */ slide) => {
      const { document } = Reflect.get(window, "speaker");
      const current = document.querySelector("#current-slide iframe").contentDocument;
      return (
        document.body.innerText.includes(note) && current.querySelector(".present h1").textContent === slide
      );
    };
    await browser.until(speakerShows, "Greet the room", "First slide");
    await browser.evaluate(() => Reflect.get(window, "Reveal").next());
    await browser.until(speakerShows, "Take questions", "Second slide");
    await browser.evaluate(() => Reflect.get(window, "speaker").close());
  },
  async dbt({ browser, sees, clicks, reloads }) {
    await sees("Welcome");
    await browser.until(() => {
      // Some icons come from a template, whose placeholder a script must find in the attribute.
      const names = [...document.querySelectorAll("use")].map((icon) => icon.href.baseVal).filter(Boolean);
      return names.length > 5 && names.every((name) => name[0] === "#");
    });
    await clicks("a", "models");
    await clicks("a", "revenue");
    await sees("Depends On");
    await reloads();
    await sees("Depends On");
  },
  async "astro-swup"({ browser, sees, clicks }) {
    await browser.until(() => document.documentElement.classList.contains("swup-enabled"));
    await browser.evaluate(() =>
      Reflect.set(window, "sheet", document.querySelector("link[rel=stylesheet]")),
    );
    await clicks("#about");
    await browser.until(
      () => document.title === "About" && !document.documentElement.classList.contains("is-changing"),
    );
    // The router keeps the window, and the style sheet that both pages have.
    await browser.until(() => Reflect.get(window, "sheet").isConnected);
    await browser.evaluate(() => void setTimeout(() => history.back()));
    await sees("Welcome");
  },
  async playwright({ browser, isFolder, sees, clicks }) {
    await clicks("a", "shows a greeting");
    await sees("Test Steps");
    await browser.until(() => [...document.images].some((image) => image.naturalWidth === 1280));
    if (isFolder) return;
    await browser.evaluate(() => document.querySelectorAll("a").forEach((link) => (link.target = "")));
    await clicks("a[href*='trace/index.html']");
    await browser.until(() =>
      document.querySelector("sxhc-notice")?.shadowRoot?.textContent?.includes("service worker"),
    );
  },
};

/**
 * @param {Browser} browser
 * @param {boolean} isFolder
 * @returns {Reader}
 */
const readerIn = (browser, isFolder) => ({
  browser,
  isFolder,
  sees: (words) =>
    browser.until(
      (it) => [window, ...Array.from(frames)].some((view) => view.document.body?.innerText.includes(it)),
      words,
    ),
  clicks: (selector, words = "") =>
    browser.until(
      (selector, words) => {
        const found = [...document.querySelectorAll(selector)].findLast((it) =>
          it.textContent?.includes(words),
        );
        return found && setTimeout(() => /** @type {HTMLElement} */ (found).click());
      },
      selector,
      words,
    ),
  async reloads() {
    await browser.evaluate(() =>
      Reflect.set(
        window,
        "isOld",
        setTimeout(() => location.reload()),
      ),
    );
    await browser.until(() => !("isOld" in window));
  },
});

/**
 * Serves a folder as a host that is set up for apps would.
 * @param {string} site
 */
async function serveApp(site) {
  const host = await serve(site, { style: "netlify" });
  host.fail("users/7", "home");
  host.fail("html.meta.json.gz", (reply) => ({ ...reply, headers: { "content-type": "application/gzip" } }));
  return host;
}

/**
 * With SXHC_SCREENSHOTS, that folder gets a picture of how each use ends.
 * @param {string[]} names All apps, if there are none.
 */
export async function checkApps(names) {
  if (!names.length) names = Object.keys(USES);
  execFileSync(join(REPOSITORY, "benches/single-file/apps.sh"), [APPS, ...names], {
    stdio: ["ignore", 2, 2],
  });
  const apps = [];
  for (const name of names) {
    const { disk, host } = await placesOf(await singleFile(join(APPS, name)));
    const addresses = { folder: (await serveApp(join(APPS, name))).url(), disk: disk(), host: host() };
    apps.push({ name, addresses, row: /** @type {Record<string, string>} */ ({ app: name }) });
  }
  const places = process.env.SXHC_PLACES ?? "folder,disk,host";
  for (const engine of ENGINES) {
    const browser = await launch(engine, { viewTransitions: true });
    for (const { name, addresses, row } of apps) {
      for (const [place, address] of Object.entries(addresses).filter(([it]) => places.includes(it))) {
        await browser.goto("about:blank");
        const use = browser.goto(address).then(() => USES[name](readerIn(browser, place === "folder")));
        const failure = await use.then(
          () => undefined,
          (error) => error.message,
        );
        row[`${engine}, ${place}`] = failure ? "FAILS" : "works";
        console.error(name, engine, place, failure ?? "works", failure ? browser.errors : "");
        const pictures = process.env.SXHC_SCREENSHOTS;
        if (pictures)
          writeFileSync(join(pictures, `${name}-${engine}-${place}.png`), await browser.screenshot());
      }
    }
    await browser.close();
  }
  printTable(
    "Whether each app can be used to the end",
    apps.map(({ row }) => row),
  );
}
