// A visitor who arrives with an empty cache, and follows links.

import { setTimeout as sleep } from "node:timers/promises";
import { poll } from "../../tests/browser/support/index.mjs";
import { LOBBY } from "./host.mjs";
import { addLink, isSettled, noteArrival, readTiming, revealLink, useLink, watchClick } from "./in-page.mjs";
import { now } from "./network.mjs";

/**
 * @import { Browser, CDPSession, Page, Point } from "puppeteer-core"
 * @import { Answer, Host } from "./host.mjs"
 *
 * @typedef {object} Habits
 * @property {string} input A key of INPUTS.
 * @property {number} slowdown The factor by which the page's main thread is slowed.
 * @property {number} readingMs The time spent on each page after it has loaded.
 * @property {boolean} addLinks Whether the route needs links that the pages lack.
 * @property {boolean} [stopWorker]
 *
 * @typedef {import("./in-page.mjs").Timing & {href: string, answers: Answer[]}} PageView
 */

const PRESS_MS = 80;
/** The time from the pointer's arrival to the click, including the press. */
const HOVER_MS = 250;
/**
 * The host must be idle for this long before the next link is followed, so that one page's
 * downloads do not slow the next page.
 */
const QUIET_MS = 250;

/** @type {Record<string, (page: Page, link: Point) => Promise<void>>} */
export const INPUTS = {
  press: (page, link) => pressAfter(0, page, link),
  hover: (page, link) => pressAfter(HOVER_MS - PRESS_MS, page, link),
  async keyboard(page) {
    await page.evaluate(useLink, /** @type {const} */ ("focus"));
    await page.keyboard.press("Enter");
  },
  // A click as from a screen reader, which no pointer event announces.
  click: (page) => page.evaluate(useLink, /** @type {const} */ ("click")),
};

/**
 * @param {number} hover Milliseconds.
 * @param {Page} page
 * @param {Point} link
 */
async function pressAfter(hover, page, { x, y }) {
  // Each event is sent on time, however long the page takes to handle the one before.
  const moved = page.mouse.move(x, y);
  await (hover > 0 ? sleep(hover) : moved);
  const pressed = page.mouse.down();
  await sleep(PRESS_MS);
  await Promise.all([moved, pressed, page.mouse.up()]);
}

/**
 * @param {Browser} chromium
 * @param {Host} host
 * @param {string[]} route The first page's path, then each link to follow.
 * @param {Habits} habits
 * @returns {Promise<PageView[]>}
 */
export async function visit(chromium, host, route, habits) {
  const context = await chromium.createBrowserContext();
  const page = await context.newPage();
  const devtools = await page.createCDPSession();
  // Start the renderer on a page outside the site. Starting takes a long and uneven time, which
  // should not count against any variant.
  await page.goto(host.origin + LOBBY);
  await page.evaluate(readTiming);
  await sleep(QUIET_MS);
  await devtools.send("Emulation.setCPUThrottlingRate", { rate: habits.slowdown });

  /** @type {PageView[]} */
  const views = [];
  for (const href of route) {
    if (views.length === 0) {
      await page.evaluate(noteArrival);
      await devtools.send("Page.navigate", { url: host.origin + href });
    } else {
      await follow(page, devtools, host, href, habits);
    }
    const timing = await poll(() => page.evaluate(readTiming), `${href} to paint`);
    await read(page, host, habits.readingMs);
    views.push({ ...timing, href, answers: host.answers.splice(0) });
  }
  await context.close();
  return views;
}

/**
 * @param {Page} page
 * @param {CDPSession} devtools
 * @param {Host} host
 * @param {string} href
 * @param {Habits} habits
 */
async function follow(page, devtools, host, href, habits) {
  if (habits.addLinks) await page.evaluate(addLink, href);
  const link = await poll(() => page.evaluate(revealLink, href), `a link to ${href}`);
  // Scrolling can load images, and some themes prefetch the links that come into view.
  await untilQuiet(host);
  await page.evaluate(watchClick);
  if (habits.stopWorker) await stopWorkers(devtools);
  await INPUTS[habits.input](page, link);
}

/**
 * Fonts, images and a service worker arrive while the visitor reads.
 * @param {Page} page
 * @param {Host} host
 * @param {number} readingMs
 */
async function read(page, host, readingMs) {
  await page.mouse.move(0, 0);
  do {
    await poll(() => page.evaluate(isSettled), `${page.url()} to load`);
    await sleep(readingMs);
    await untilQuiet(host);
  } while (!(await page.evaluate(isSettled)));
}

/** @param {Host} host */
function untilQuiet(host) {
  const isQuiet = () => host.pending === 0 && now() - (host.answers.at(-1)?.end ?? 0) >= QUIET_MS;
  return poll(isQuiet, "the host to fall idle");
}

/** @param {CDPSession} devtools */
async function stopWorkers(devtools) {
  await devtools.send("ServiceWorker.enable");
  await devtools.send("ServiceWorker.stopAllWorkers");
  await devtools.send("ServiceWorker.disable");
}
