// A driver for WebKitGTK: plain WebDriver, on a virtual display of its own.
//
// WebDriver has no events, and an automated WebKit prints no console. So a small library, which is
// loaded into the browser, writes the pages' uncaught exceptions to a file: see webkit-errors.c.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { listen, stop } from "./loopback.mjs";

/** @import { Driver, DriverOptions } from "./browser.mjs" */

/** Past the session's own timeouts, which do not cover every command. */
const COMMAND_TIMEOUT_MS = 90_000;

/**
 * @param {DriverOptions} options
 * @returns {Promise<Driver>}
 */
export async function startWebKit(options) {
  const home = mkdtempSync(join(tmpdir(), "sxhc-webkit-"));
  /** @type {import("node:child_process").ChildProcess[]} */
  const children = [];
  const cleanUp = () => {
    process.off("exit", cleanUp);
    for (const child of children.splice(0).reverse()) child.kill();
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
  process.on("exit", cleanUp);

  try {
    const display = await startDisplay(children);
    const errors = watchErrors(home, options.onError);
    const server = await startServer(children, { HOME: home, DISPLAY: display, ...errors.environment }, options);
    const { sessionId } = await request("POST", `${server}/session`, capabilities(options));
    const session = `${server}/session/${sessionId}`;
    await request("POST", `${session}/window/rect`, options.viewport);
    return {
      goto: (url) => request("POST", `${session}/url`, { url }).finally(errors.passOn),
      evaluate: (expression) =>
        request("POST", `${session}/execute/sync`, { script: `return ${expression}`, args: [] }).finally(errors.passOn),
      url: () => request("GET", `${session}/url`),
      screenshot: async () => Buffer.from(await request("GET", `${session}/screenshot`), "base64"),
      close: () => request("DELETE", session).finally(cleanUp),
    };
  } catch (error) {
    cleanUp();
    throw error;
  }
}

/**
 * Compiles the library that records exceptions. Rust needs a C compiler for linking, so there is one.
 * @param {string} home
 * @param {DriverOptions["onError"]} onError
 */
function watchErrors(home, onError) {
  const [library, file] = ["errors.so", "errors"].map((name) => join(home, name));
  const source = fileURLToPath(new URL("webkit-errors.c", import.meta.url));
  execFileSync("cc", ["-shared", "-fPIC", source, "-ldl", "-o", library]);
  writeFileSync(file, "");
  let passedOn = 0;
  return {
    environment: { LD_PRELOAD: library, SXHC_ERRORS: file },
    /** Hands the exceptions since the last call to `onError`. */
    passOn() {
      const messages = readFileSync(file, "utf8").split("\0").slice(passedOn, -1);
      passedOn += messages.length;
      messages.forEach((message) => onError(message));
    },
  };
}

/** @param {import("node:child_process").ChildProcess[]} children */
async function startDisplay(children) {
  const args = ["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1400x1000x24"];
  const xvfb = spawn("Xvfb", args, { stdio: ["ignore", "pipe", "ignore"] });
  children.push(xvfb);
  await once(xvfb, "spawn");
  for await (const number of createInterface(xvfb.stdout)) return `:${number}`;
  throw new Error("Xvfb ended before it opened a display");
}

/**
 * @param {import("node:child_process").ChildProcess[]} children
 * @param {Record<string, string>} environment
 * @param {DriverOptions} options
 */
async function startServer(children, environment, { timeout, viewTransitions }) {
  const placeholder = createServer();
  const port = await listen(placeholder);
  await stop(placeholder);

  const driver = spawn("WebKitWebDriver", ["--host=127.0.0.1", `--port=${port}`], {
    stdio: "ignore",
    env: {
      PATH: process.env.PATH,
      ...environment,
      LANG: "C.UTF-8",
      NO_AT_BRIDGE: "1",
      // Scroll bars that fade out make no two screenshots alike.
      GTK_OVERLAY_SCROLLING: "0",
      // Compositing in software is slow, but without it WebKitGTK crashes when a view transition starts.
      ...(viewTransitions
        ? { WEBKIT_DMABUF_RENDERER_FORCE_SHM: "1" }
        : { WEBKIT_DISABLE_COMPOSITING_MODE: "1", WEBKIT_DISABLE_DMABUF_RENDERER: "1" }),
    },
  });
  children.push(driver);
  await once(driver, "spawn");

  const server = `http://127.0.0.1:${port}`;
  const deadline = Date.now() + timeout;
  for (;;) {
    try {
      await request("GET", `${server}/status`);
      return server;
    } catch (error) {
      if (driver.exitCode !== null || Date.now() > deadline) throw error;
      await sleep(50);
    }
  }
}

/** @param {DriverOptions} options */
function capabilities({ proxyPort, javascript, args, timeout }) {
  const proxy = `127.0.0.1:${proxyPort}`;
  const alwaysMatch = {
    proxy: { proxyType: "manual", httpProxy: proxy, sslProxy: proxy, noProxy: ["127.0.0.1"] },
    timeouts: { pageLoad: timeout, script: timeout },
    "webkitgtk:browserOptions": {
      args: [
        "--automation",
        "--enable-page-cache=false",
        // The other two engines allow pop-ups under automation as well.
        "--javascript-can-open-windows-automatically=true",
        `--enable-javascript=${javascript}`,
        ...args,
      ],
    },
  };
  return { capabilities: { alwaysMatch } };
}

/**
 * @param {string} method
 * @param {string} url
 * @param {object} [body]
 * @returns {Promise<any>}
 */
async function request(method, url, body) {
  const response = await fetch(url, {
    method,
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(COMMAND_TIMEOUT_MS),
  });
  const { value } = await response.json();
  if (!response.ok) throw new Error(`WebKit: ${value.error}: ${value.message}`);
  return value;
}
