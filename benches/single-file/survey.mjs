// Runs `verify --browser` on the single files of many kinds of real output.

import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { REPOSITORY, scratch } from "../../tests/browser/support/index.mjs";
import { BINARY, pagesOf, printTable } from "../support/measure.mjs";

const OTHERS = process.env.SXHC_OTHERS ?? join(REPOSITORY, ".cache/others");
/** How many pages are visited after the first. */
const PAGES = process.env.SXHC_PAGES ?? "0";

/** @type {(...args: string[]) => any} The command's JSON, or its complaint. */
function run(...args) {
  const { stdout, stderr } = spawnSync(BINARY, [...args, "--json"], {
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  return stdout ? JSON.parse(stdout) : { error: stderr.trim() };
}

/** @param {string} site */
function check(site) {
  const file = join(scratch(), "one.html");
  const hasIndex = existsSync(join(site, "index.html"));
  const made = run("single-file", site, "-o", file, "--start", hasIndex ? "index.html" : pagesOf(site)[0]);
  const result = made.error ? made : run("verify", file, "--browser", "--pages", PAGES);
  /** @type {{verdict: string, reason?: string}[]} */
  const steps = result.browser?.visited.flatMap((/** @type {any} */ page) => page.steps) ?? [];
  const counted = (/** @type {string} */ verdict) => steps.filter((step) => step.verdict === verdict).length;
  const row = {
    output: basename(site),
    steps: steps.length,
    same: counted("same"),
    different: counted("different"),
    note: result.error ?? result.problems[0]?.cause ?? steps.find((step) => step.reason)?.reason ?? "",
  };
  console.error(JSON.stringify(row));
  return row;
}

/** @param {string[]} folders Without any, the outputs that others.sh gathers. */
export function surveyOutputs(folders) {
  if (!folders.length) {
    spawnSync(join(REPOSITORY, "benches/single-file/others.sh"), [OTHERS], { stdio: ["ignore", 2, 2] });
    folders = readdirSync(OTHERS).flatMap((name) => (name === "work" ? [] : join(OTHERS, name)));
  }
  printTable(
    "Steps of `verify --browser` in which the single file behaves as the folder",
    folders.map(check),
  );
}
