// Browses and searches the single files of real generators' sites, and compares pages with the folder's.

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { ENGINES, REPOSITORY, launch, serve } from "../../tests/browser/support/index.mjs";
import { placesOf, singleFile } from "../../tests/browser/support/single-file.mjs";
import { corpusSite, spread } from "../support/corpus.mjs";
import { pagesOf, printTable } from "../support/measure.mjs";

/**
 * @import { Browser } from "../../tests/browser/support/browser.mjs"
 *
 * @typedef {object} Visit
 * @property {string} site
 * @property {string} [start]
 * @property {string} [opener] What to click before the field shows.
 * @property {string} [field] The search field, in which `word` is typed.
 * @property {string} [word]
 * @property {string} link What to click then: a result, which may lie in a frame.
 */

const COMPARED_PAGES = 4;
export const REPORTS = process.env.SXHC_REPORTS ?? join(REPOSITORY, ".cache/reports");
const report = (/** @type {string} */ name) => join(REPORTS, name);

export function makeReports() {
  execFileSync(join(REPOSITORY, "benches/single-file/reports.sh"), [REPORTS], { stdio: ["ignore", 2, 2] });
}

/** @type {Record<string, Visit>} */
export const VISITS = {
  Sphinx: { site: corpusSite("python"), field: ".related [name=q]", word: "zipapp", link: "ul.search a" },
  mdBook: {
    site: corpusSite("cargo-book"),
    opener: "[id$=search-toggle]",
    field: "input[id$=searchbar]",
    word: "workspace",
    link: "ul[id$=searchresults] a",
  },
  rustdoc: {
    site: corpusSite("versions/2.0.104"),
    start: "syn/index.html",
    opener: "#search-button a, .search-input",
    field: ".search-input",
    word: "ItemFn",
    link: ".search-results a",
  },
  Doxygen: { site: corpusSite("eigen"), field: "#MSearchField", word: "Quaternion", link: "a.SRScope" },
  Javadoc: {
    site: report("javadoc"),
    field: "#search-input",
    word: "areaOfSq",
    link: ".result-item a, .result-item div",
  },
  Material: {
    site: report("material"),
    field: ".md-search__input",
    word: "archive",
    link: ".md-search-result__link",
  },
  "coverage.py": {
    site: report("coverage-py"),
    field: "#filter",
    word: "scanner",
    link: "tbody tr:not(.hidden) a",
  },
  Istanbul: { site: report("istanbul"), field: "#fileSearch", word: "lib", link: "td.file a" },
  lcov: { site: report("lcov"), link: ".coverFile a" },
};

/**
 * Runs in the page.
 * @param {string} selector
 * @param {string} word
 */
function type(selector, word) {
  const field = /** @type {HTMLInputElement} */ (document.querySelector(selector));
  field.focus();
  field.dispatchEvent(new FocusEvent("focus"));
  field.value = word;
  const key = { bubbles: true, key: word.at(-1), keyCode: 65 };
  field.dispatchEvent(new KeyboardEvent("keydown", key));
  field.dispatchEvent(new InputEvent("input", key));
  field.dispatchEvent(new KeyboardEvent("keyup", key));
  if (field.form?.getAttribute("action")) field.form.requestSubmit();
  return true;
}

/**
 * Runs in the page.
 * @param {string} selector
 * @returns {string | undefined} The page's title before the click.
 */
function click(selector) {
  const documents = [document, ...[...document.querySelectorAll("iframe")].map((it) => it.contentDocument)];
  const [link] = documents.flatMap((it) => [...(it?.querySelectorAll(selector) ?? [])]);
  if (!link) return undefined;
  const { title } = document;
  setTimeout(() => /** @type {HTMLElement} */ (link).click());
  return title;
}

/**
 * Searches the open page, and follows a result.
 * @param {Browser} browser
 * @param {Omit<Visit, "site">} visit
 */
export async function search(browser, { opener, field, word = "", link }) {
  await browser.until(
    (it) => document.readyState === "complete" && !!document.querySelector(it),
    opener ?? field ?? link,
  );
  if (opener) await browser.until(click, opener);
  if (field) await browser.until(type, field, word);
  const title = await browser.until(click, link);
  await browser.until(
    (old) => document.readyState === "complete" && ![old, "Page not found"].includes(document.title),
    title,
  );
}

/** Runs in the page. */
function looks() {
  if (document.readyState !== "complete") return undefined;
  const { fontFamily, backgroundColor } = getComputedStyle(document.body);
  const images = [...document.images].map((image) => image.naturalWidth);
  const fonts = [...document.fonts].filter((font) => font.status === "loaded").length;
  return JSON.stringify([
    document.title,
    document.compatMode,
    fontFamily,
    fonts,
    backgroundColor,
    images,
    document.body.innerText,
  ]);
}

/**
 * Scripts keep changing a page after it has loaded, so this waits until two looks at it agree.
 * @param {Browser} browser
 * @param {string} url
 */
async function settledLooks(browser, url) {
  await browser.goto(url);
  for (let last; ; await new Promise((resolve) => setTimeout(resolve, 500))) {
    const now = await browser.until(looks);
    if (now === last) return now;
    last = now;
  }
}

/** @param {string[]} names All, if there are none. */
export async function checkGenerators(names) {
  const rows = [];
  for (const [name, visit] of Object.entries(VISITS).filter(([it]) => !names.length || names.includes(it))) {
    const places = await placesOf(
      await singleFile(visit.site, ...(visit.start ? ["--start", visit.start] : [])),
    );
    const folder = await serve(visit.site);
    const pages = spread(pagesOf(visit.site), COMPARED_PAGES);
    /** @type {Record<string, string>} */
    const row = { generator: name };
    for (const engine of ENGINES) {
      const browser = await launch(engine);
      const expected = [];
      for (const page of pages) expected.push(await settledLooks(browser, folder.url(page)));
      for (const place of /** @type {const} */ (["disk", "host"])) {
        const works = (/** @type {Promise<unknown>} */ step) =>
          step.then(
            () => true,
            async (error) => {
              const state = await browser.evaluate(() => [
                location.href,
                document.title,
                document.readyState,
              ]);
              console.error(name, place, error.message.slice(0, 200), state, browser.errors);
            },
          );
        let same = 0;
        for (const [at, page] of pages.entries()) {
          await browser.goto("about:blank");
          await browser.goto(places[place](page));
          const isSame = new Function("expected", `return (${looks})() === expected`);
          if (await works(browser.until(/** @type {(expected: string) => boolean} */ (isSame), expected[at])))
            same++;
        }
        await browser.goto("about:blank");
        await browser.goto(places[place](visit.start));
        row[`${engine}, ${place}`] =
          `${same}/${pages.length}, ${(await works(search(browser, visit))) ? "works" : "FAILS"}`;
      }
      await browser.close();
    }
    console.error(row);
    rows.push(row);
  }
  printTable("Pages that look as in the folder, and whether searching and following a result works", rows);
}
