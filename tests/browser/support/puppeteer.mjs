// Drivers for Chromium and Firefox.

import { once } from "node:events";
import { existsSync } from "node:fs";
import { connect } from "node:net";
import { delimiter, join } from "node:path";
import puppeteer from "puppeteer-core";

/** @import { Driver, DriverOptions } from "./browser.mjs" */

/** Firefox makes a new profile at each start, which is slow on a busy machine. */
const START_TIMEOUT_MS = 120_000;

/** @param {DriverOptions} options */
export async function startChromium(options) {
  // A new frame host for each navigation costs more than the pages under test do.
  const disabled = ["RenderDocument", "BackForwardCache"].filter(
    (feature) => !options.args.includes(`--enable-features=${feature}`),
  );
  const driver = await start(options, {
    executablePath: findProgram("chromium"),
    args: [
      // Chromium's sandbox cannot start as root, which is how containers run the tests.
      ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
      "--disable-gpu",
      `--proxy-server=127.0.0.1:${options.proxyPort}`,
      "--proxy-bypass-list=<-loopback>;127.0.0.1",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      `--disable-features=${disabled.join(",")}`,
      ...options.args,
    ],
  });
  await driver.page?.setJavaScriptEnabled(options.javascript);
  return driver;
}

/** @param {DriverOptions} options */
export function startFirefox(options) {
  const lenderPort = process.env.SXHC_FIREFOX_LENDER;
  const isStandard = options.javascript && options.args.length === 0 && !options.firefoxPrefs;
  if (lenderPort && isStandard) return borrowFirefox(Number(lenderPort), options);
  return start(options, {
    browser: "firefox",
    executablePath: findProgram("firefox-esr"),
    args: options.args,
    extraPrefsFirefox: {
      "javascript.enabled": options.javascript,
      "network.proxy.type": 1,
      "network.proxy.http": "127.0.0.1",
      "network.proxy.http_port": options.proxyPort,
      "network.proxy.ssl": "127.0.0.1",
      "network.proxy.ssl_port": options.proxyPort,
      "network.proxy.no_proxies_on": "127.0.0.1",
      "network.proxy.allow_hijacking_localhost": true,
      "network.proxy.allow_bypass": false,
      "network.proxy.failover_direct": false,
      "network.dns.forceResolve": "127.0.0.1",
      "network.trr.mode": 5,
      // Going back must run the stub again, not thaw the finished page.
      "browser.sessionhistory.max_total_viewers": 0,
      "dom.ipc.processPrelaunch.enabled": false,
      ...options.firefoxPrefs,
    },
  });
}

/**
 * @param {DriverOptions} options
 * @param {import("puppeteer-core").LaunchOptions} launchOptions
 * @returns {Promise<Driver>}
 */
async function start(options, launchOptions) {
  const { viewport, timeout } = options;
  const browser = await puppeteer.launch({
    ...launchOptions,
    defaultViewport: viewport,
    // Reporting every request to the driver is slow, and the test host keeps its own log.
    networkEnabled: false,
    timeout: Math.max(timeout, START_TIMEOUT_MS),
  });
  const page = (await browser.pages())[0] ?? (await browser.newPage());
  return drive(page, options, () => browser.close());
}

/**
 * Works in a fresh context of a Firefox that run.mjs keeps running.
 * @param {number} lenderPort
 * @param {DriverOptions} options
 */
async function borrowFirefox(lenderPort, options) {
  const loan = connect(lenderPort, "127.0.0.1");
  const [endpoint] = await once(loan, "data");
  const browser = await puppeteer.connect({
    browserWSEndpoint: `${endpoint}`,
    protocol: "webDriverBiDi",
    defaultViewport: options.viewport,
    networkEnabled: false,
  });
  const context = await browser.createBrowserContext();
  return drive(await context.newPage(), options, async () => {
    await context.close();
    await browser.disconnect();
    await once(loan.end("done"), "close");
  });
}

/**
 * @param {import("puppeteer-core").Page} page
 * @param {DriverOptions} options
 * @param {Driver["close"]} close
 * @returns {Driver}
 */
function drive(page, { timeout, onError }, close) {
  page.on("pageerror", (error) => {
    const message = error instanceof Error ? error.message : `${error}`;
    // Firefox sends this remark of its parser the same way, but no script can see it.
    if (!message.startsWith("The byte stream was erroneous")) onError(message);
  });
  return {
    page,
    goto: (url) => page.goto(url, { timeout }),
    evaluate: (expression) => page.evaluate(expression),
    url: async () => page.url(),
    screenshot: () => page.screenshot(),
    close,
  };
}

/** @param {string} name */
function findProgram(name) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = folders.map((folder) => join(folder, name)).find(existsSync);
  if (!found) throw new Error(`${name} is not on PATH`);
  return found;
}
