// Compares the size of the folder for a device with the same site under gzip -9. The exit code is 1
// if a target is missed.
//
//   node benches/device.mjs [SITE...]

import { execFileSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../tests/browser/support/index.mjs";
import { corpusSite } from "./support/corpus.mjs";
import { BINARY, printTable, sum } from "./support/measure.mjs";

/** @type {Record<string, number>} Over the gzipped folder. Any other site must not pass 1. */
const TARGETS = { postgres: 0.6, stl: 0.57, "cargo-book": 0.65 };
const BLOCK = 4096;

/** @type {(folder: string) => string[]} */
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .map((path) => join(folder, path))
    .filter((path) => statSync(path).isFile());

/** @param {string} file */
function sizeUnderGzip(file) {
  const gzipped = execFileSync("gzip", ["-9", "-n", "-c", file], { maxBuffer: Infinity });
  return Math.min(gzipped.length, statSync(file).size);
}

/** @type {(sizes: number[]) => number} */
const blocks = (sizes) => sum(sizes.map((size) => Math.ceil(size / BLOCK)));

/** @param {string} site */
function measure(site) {
  const out = join(scratch(), "out");
  execFileSync(BINARY, ["build", corpusSite(site), "-o", out, "--host", "device", "--quiet"]);
  const ours = filesIn(out).map((file) => statSync(file).size);
  const gzipped = filesIn(corpusSite(site)).map(sizeUnderGzip);
  const [ratio, target] = [sum(ours) / sum(gzipped), TARGETS[site] ?? 1];
  if (ratio > target) process.exitCode = 1;
  return {
    site,
    "gzip -9, bytes": sum(gzipped),
    "ours, bytes": sum(ours),
    ratio: ratio.toFixed(3),
    target,
    "ratio in blocks of 4 kB": (blocks(ours) / blocks(gzipped)).toFixed(3),
  };
}

const sites = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TARGETS);
printTable("The folder for a device", sites.map(measure));
