// Compares a site with its converted form in Chromium, through `sxhc verify --browser`.

import { join } from "node:path";
import { scratch, sxhc } from "../../tests/browser/support/index.mjs";

/** @import { VerifyResult } from "../../integrations/npm/types/index.js" */

/**
 * Writes a site as one file.
 * @param {string} site
 * @param {string[]} flags
 * @returns {Promise<string>} The path of the single file.
 */
export async function makeSingleFile(site, flags) {
  const file = join(scratch(), "site.html");
  await sxhc("single-file", site, "-o", file, ...flags);
  return file;
}

/**
 * Runs the check once, prints each problem, and gives a row for the table.
 * @param {string} name
 * @param {string} built
 * @param {string[]} flags
 */
export async function checkInBrowser(name, built, flags) {
  const began = performance.now();
  const { stdout } = await sxhc("verify", built, "--browser", "--json", ...flags).catch((error) => {
    if (!error.stdout) throw error;
    process.exitCode = 1;
    return error;
  });
  const seconds = (performance.now() - began) / 1000;
  /** @type {VerifyResult} */
  const { problems, browser } = JSON.parse(stdout);
  for (const { path, cause } of problems) console.log(`DIFFERENT chromium ${name}/${path}: ${cause}`);
  const visited = browser?.visited ?? [];
  const steps = visited.flatMap((page) => page.steps);
  return {
    site: name,
    pages: visited.length,
    steps: steps.length,
    "steps not judged": steps.filter((step) => step.verdict === "unjudged").length,
    problems: problems.length,
    seconds: seconds.toFixed(1),
  };
}
