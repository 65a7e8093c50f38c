// What building costs in CPU time and memory, beside `gzip -6` on the same pages.
//
//   build-cost [RUN...]     the runs are default, bundles, dry-run and single-file
//
// SXHC_BASELINE may name another sxhc, such as the last release, which then makes each run too.

import { readFileSync, realpathSync, rmSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../tests/browser/support/index.mjs";
import { corpusSite } from "./support/corpus.mjs";
import { BINARY, printTable, timeGzip, timed } from "./support/measure.mjs";

const BASELINE = process.env.SXHC_BASELINE;
const BUNDLES = ["--delivery", "bundle", "--entry-pages", "none"];
const out = join(scratch(), "out.html");

/** @type {Record<string, [site: string, command: string, ...flags: string[]]>} */
const RUNS = {
  default: ["python", "build", "-o", out],
  bundles: ["rust-all", "build", "-o", out, ...BUNDLES],
  "dry-run": ["rust-all", "build", "--dry-run", ...BUNDLES],
  "single-file": ["rust-all", "single-file", "-o", out],
};

/** @type {(binary: string, site: string, command: string, flags: string[]) => {cpu: number, megabytes: number, bytes: number}} */
function measure(binary, site, command, flags) {
  const report = join(scratch(), "report.json");
  const usage = timed("sh", "-c", 'exec "$@" > "$0"', report, binary, command, site, "--json", ...flags);
  rmSync(out, { recursive: true, force: true });
  const { totals, bytes } = JSON.parse(readFileSync(report, "utf8"));
  return { ...usage, bytes: bytes ?? totals.stored_bytes };
}

/** @type {Map<string, number>} */
const gzipSeconds = new Map();
const asked = process.argv.slice(2);
const rows = (asked.length ? asked : Object.keys(RUNS)).map((run) => {
  const [name, command, ...flags] = RUNS[run];
  const site = realpathSync(corpusSite(name));
  const gzip = gzipSeconds.get(name) ?? timeGzip(site).cpu;
  gzipSeconds.set(name, gzip);
  const ours = measure(BINARY, site, command, flags);
  const theirs = BASELINE && measure(BASELINE, site, command, flags);
  return {
    run: `${name}, ${run}`,
    "CPU, s": ours.cpu.toFixed(1),
    "over gzip": (ours.cpu / gzip).toFixed(2),
    "memory, MB": ours.megabytes.toFixed(0),
    "size, MB": (ours.bytes / 1e6).toFixed(2),
    ...(theirs && {
      "CPU over the baseline's": (ours.cpu / theirs.cpu).toFixed(2),
      "the baseline's memory, MB": theirs.megabytes.toFixed(0),
      "size over the baseline's": (ours.bytes / theirs.bytes).toFixed(3),
    }),
  };
});
printTable("The cost of building", rows);
