// One small interface over Chromium, Firefox and WebKitGTK.
//
// Real pages name outside hosts, so each browser sends everything that is not for 127.0.0.1 to a
// proxy of our own, which refuses it.

import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { listen, stop } from "./loopback.mjs";
import { startChromium, startFirefox } from "./puppeteer.mjs";
import { startWebKit } from "./webkit.mjs";

/**
 * @typedef {"chromium" | "firefox" | "webkit"} Engine
 *
 * @typedef {object} DriverOptions
 * @property {number} proxyPort
 * @property {boolean} javascript Whether pages may run scripts.
 * @property {string[]} args More arguments for the browser's command line.
 * @property {Record<string, unknown>} [firefoxPrefs]
 * @property {boolean} [viewTransitions] Whether pages may start view transitions, which slows WebKit.
 * @property {{width: number, height: number}} viewport
 * @property {number} timeout Milliseconds that a navigation may take.
 * @property {(message: string) => void} onError Takes each uncaught exception of a page.
 *
 * @typedef {object} Driver
 * @property {(url: string) => Promise<unknown>} goto
 * @property {(expression: string) => Promise<any>} evaluate
 * @property {() => Promise<string>} url
 * @property {() => Promise<Uint8Array>} screenshot
 * @property {() => Promise<void>} close
 * @property {import("puppeteer-core").Page} [page] Not in WebKit.
 */

const STARTERS = { chromium: startChromium, firefox: startFirefox, webkit: startWebKit };

/** Long enough for a busy machine; only a failing test waits it out. */
const TIMEOUT_MS = Number(process.env.SXHC_TIMEOUT_MS ?? 60_000);
const POLL_MS = 20;

/** All three, unless SXHC_ENGINES lists some, with commas between. */
export const ENGINES = /** @type {Engine[]} */ (
  process.env.SXHC_ENGINES?.split(",") ?? Object.keys(STARTERS)
);

/** A browser with one tab. */
export class Browser {
  /**
   * @param {Engine} engine
   * @param {Driver} driver
   * @param {import("node:http").Server} proxy
   * @param {string[]} errors
   */
  constructor(engine, driver, proxy, errors) {
    this.engine = engine;
    this.driver = driver;
    this.proxy = proxy;
    /** The uncaught exceptions since the last `goto`. */
    this.errors = errors;
  }

  /**
   * Opens a page and waits for its load event.
   * @param {string} url
   */
  async goto(url) {
    this.errors.length = 0;
    await this.driver.goto(url);
  }

  /**
   * Calls a function in the page and awaits it. Arguments and result travel as JSON.
   * @template {unknown[]} Args
   * @template Result
   * @param {(...args: Args) => Result} action
   * @param {Args} args
   * @returns {Promise<Awaited<Result>>}
   */
  async evaluate(action, ...args) {
    const call = `(${action})(...${JSON.stringify(args)})`;
    const json = await this.driver.evaluate(`(${toJson})(${call})`);
    return JSON.parse(json)[0];
  }

  /**
   * Calls a function in the page until it returns something truthy, across navigations.
   * @template {unknown[]} Args
   * @template Result
   * @param {(...args: Args) => Result} condition
   * @param {Args} args
   * @returns {Promise<NonNullable<Awaited<Result>>>}
   */
  until(condition, ...args) {
    return poll(() => this.evaluate(condition, ...args), `${this.engine}: ${condition}`);
  }

  url() {
    return this.driver.url();
  }

  /** The viewport as a PNG. */
  screenshot() {
    return this.driver.screenshot();
  }

  async close() {
    await this.driver.close();
    await stop(this.proxy);
  }
}

/**
 * Runs in the page. It makes no promise of its own: Firefox settles none while scripts are off.
 * @param {any} result
 */
function toJson(result) {
  const encode = (/** @type {unknown} */ value) => JSON.stringify([value]);
  return result?.then ? result.then(encode) : encode(result);
}

/**
 * Retries until the result is truthy. An exception counts as "not yet".
 * @template Result
 * @param {() => Result} attempt
 * @param {string} what Named in the error if time runs out.
 * @returns {Promise<NonNullable<Awaited<Result>>>}
 */
export async function poll(attempt, what) {
  const deadline = Date.now() + TIMEOUT_MS;
  let cause;
  while (Date.now() < deadline) {
    try {
      const result = await attempt();
      if (result) return result;
    } catch (error) {
      cause = error;
    }
    await sleep(POLL_MS);
  }
  throw new Error(`timed out waiting for ${what}`, { cause });
}

/**
 * Starts a browser with an empty profile. It throws if that browser is not installed.
 * @param {Engine} engine
 * @param {Partial<Pick<DriverOptions, "javascript" | "args" | "firefoxPrefs" | "viewport" | "viewTransitions">>} [options]
 */
export async function launch(engine, options = {}) {
  const proxy = createServer((request) => request.socket.destroy());
  proxy.on("connect", (_request, socket) => socket.destroy());
  /** @type {string[]} */
  const errors = [];
  try {
    const driver = await STARTERS[engine]({
      javascript: true,
      args: [],
      viewport: { width: 1200, height: 800 },
      ...options,
      proxyPort: await listen(proxy),
      timeout: TIMEOUT_MS,
      onError: (message) => errors.push(message),
    });
    return new Browser(engine, driver, proxy, errors);
  } catch (cause) {
    await stop(proxy);
    throw new Error(`cannot start ${engine}; scripts/test.sh installs it`, { cause });
  }
}
