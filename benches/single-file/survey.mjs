// Runs `verify --browser` on the single files of many kinds of real output.

import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { REPOSITORY, scratch } from "../../tests/browser/support/index.mjs";
import { BINARY, pagesOf, printTable } from "../support/measure.mjs";

const OTHERS = process.env.SXHC_OTHERS ?? join(REPOSITORY, ".cache/others");
/** How many pages are visited after the first. */
const PAGES = process.env.SXHC_PAGES ?? "0";

/** @type {(...args: string[]) => any} The JSON that sxhc prints, or else its error message. */
function run(...args) {
  const { stdout, stderr } = spawnSync(BINARY, [...args, "--json"], {
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  return stdout ? JSON.parse(stdout) : { error: stderr.trim() };
}

/**
 * With SXHC_REPORTS, that folder gets the check's report for each output, with screenshots.
 * @param {string} site
 */
function check(site) {
  const file = join(scratch(), "one.html");
  const hasIndex = existsSync(join(site, "index.html"));
  const made = run("single-file", site, "-o", file, "--start", hasIndex ? "index.html" : pagesOf(site)[0]);
  const reports = process.env.SXHC_REPORTS;
  const report = reports ? ["--report", join(reports, `${basename(site)}.html`)] : [];
  // The original is served as a plain host would serve it, which sends no `a.css.gz` for `a.css`.
  const flags = ["--browser", "--host", "none", "--pages", PAGES, ...report];
  const result = made.error ? made : run("verify", file, ...flags);
  /** @type {{action: string, verdict: string, reason?: string}[]} */
  const steps = result.browser?.visited.flatMap((/** @type {any} */ page) => page.steps) ?? [];
  const counted = (/** @type {string} */ verdict) => steps.filter((step) => step.verdict === verdict).length;
  const row = {
    output: basename(site),
    steps: steps.length,
    same: counted("same"),
    different: counted("different"),
    searched: steps.some(({ action }) => action.startsWith("typing")) ? "yes" : "",
    note: result.error ?? result.problems[0]?.cause ?? steps.find((step) => step.reason)?.reason ?? "",
  };
  console.error(JSON.stringify({ ...row, likelyCause: result.problems?.[0]?.likely_cause }));
  return row;
}

/**
 * Runs a script that makes the outputs which do not exist yet.
 * @param {string} script
 * @param {string[]} names
 */
function gather(script, ...names) {
  execFileSync(join(REPOSITORY, "benches/single-file", script), [OTHERS, ...names], {
    stdio: ["ignore", 2, 2],
  });
}

/** @param {string[]} wanted Folders, or names of the outputs that others.sh makes. */
export function foldersOf(wanted) {
  const names = wanted.filter((it) => !it.includes("/"));
  if (names.length) gather("others.sh", ...names);
  return wanted.map((it) => (names.includes(it) ? join(OTHERS, it) : it));
}

function allFolders() {
  gather("others.sh");
  gather("script-heavy.sh");
  return readdirSync(OTHERS).flatMap((name) => (name.startsWith("work") ? [] : join(OTHERS, name)));
}

/** @param {string[]} wanted As for `foldersOf`. If the list is empty, every output is checked. */
export function surveyOutputs(wanted) {
  printTable(
    "Steps of `verify --browser` in which the single file behaves as the folder",
    (wanted.length ? foldersOf(wanted) : allFolders()).map(check),
  );
}
