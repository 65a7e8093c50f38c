// run.mjs FILE...: runs test files, two at a time, and lends them running Firefoxes.
//
// Starting Firefox takes longer than most test files do. So a test file borrows a Firefox from this
// process and works in a fresh context of it, with its own cookies, cache and service workers.
// A test file that is run directly starts its own Firefox instead.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { createServer } from "node:net";
import { launch } from "./browser.mjs";
import { listen } from "./loopback.mjs";

/** @type {import("node:child_process").ChildProcess[]} */
const started = [];
/** @type {string[]} */
const freeEndpoints = [];

async function startFirefox() {
  const firefox = await launch("firefox");
  const browser = /** @type {import("puppeteer-core").Page} */ (firefox.driver.page).browser();
  started.push(/** @type {import("node:child_process").ChildProcess} */ (browser.process()));
  // Firefox serves one client at a time.
  await browser.disconnect();
  return browser.wsEndpoint();
}

// A borrower keeps its connection open for the length of the loan. It says "done" if it left the
// browser in order; any other Firefox is not lent again.
const lender = createServer(async (borrower) => {
  borrower.on("error", () => borrower.destroy());
  const endpoint = freeEndpoints.pop() ?? (await startFirefox());
  borrower.once("data", () => {
    freeEndpoints.push(endpoint);
    borrower.end();
  });
  borrower.write(endpoint);
});

const flags = ["--test", "--test-concurrency=2", "--test-reporter=spec"];
const env = { ...process.env, SXHC_FIREFOX_LENDER: `${await listen(lender)}` };
const tests = spawn(process.execPath, [...flags, ...process.argv.slice(2)], { env, stdio: "inherit" });
const [status] = await once(tests, "exit");
// Puppeteer cannot close a browser from which it has disconnected.
for (const firefox of started) {
  if (firefox.kill()) await once(firefox, "exit");
  const profile = firefox.spawnargs[firefox.spawnargs.indexOf("--profile") + 1];
  rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
}
process.exit(status ?? 1);
