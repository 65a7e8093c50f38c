// Sizes, measured from the built files with the usual programs and not taken from the report.

import { execFileSync } from "node:child_process";
import { copyFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { build, scratch } from "../../tests/browser/support/index.mjs";
import { spread } from "../support/corpus.mjs";
import { pagesOf, sum } from "../support/measure.mjs";

export const VISIT = 10;
/**
 * The slowest rival compressors run on only this many pages, and are compared with gzip on the same
 * pages.
 */
export const SAMPLE = 120;
export const TRAINING_PAGES = 400;
export const GZIP = ["gzip", "-6", "--no-name"];
const BROTLI = ["brotli", "--rm", "-5"];

/** @type {(command: string[], paths: string[]) => number[]} each file's size after `command` */
export function compressedSizes([program, ...flags], paths) {
  const cwd = scratch();
  paths.forEach((path, index) => copyFileSync(path, join(cwd, `${index}`)));
  execFileSync(program, [...flags, ...readdirSync(cwd)], { cwd });
  const sizes = paths.map(() => 0);
  for (const name of readdirSync(cwd)) sizes[parseInt(name)] = statSync(join(cwd, name)).size;
  return sizes;
}

/** @type {(command: string[], paths: string[]) => number} */
export const meanSize = (command, paths) => sum(compressedSizes(command, paths)) / paths.length;

/**
 * The expected bytes for a visit, and how many of them are shared files.
 * @type {(site: string, command: string[], ...flags: string[]) => Promise<{visit: number, shared: number}>}
 */
async function visitCost(site, command, ...flags) {
  const { root, pages } = await build(site, ...flags);
  /** @type {Map<string, number>} */
  const users = new Map();
  for (const file of pages.flatMap((page) => [page.path, ...page.files])) {
    users.set(file, (users.get(file) ?? 0) + 1);
  }
  const sizes = compressedSizes(command, [...users.keys()].map((file) => join(root, file)));
  let [own, shared] = [0, 0];
  [...users].forEach(([file, count], index) => {
    const share = count / pages.length;
    if (/^sxhc(\d|-links)/.test(file)) shared += sizes[index] * (1 - (1 - share) ** VISIT);
    else own += sizes[index] * share * VISIT;
  });
  return { visit: own + shared, shared };
}

/**
 * Trains a zstd dictionary that takes about `wireBytes` under gzip.
 * @type {(pages: string[], wireBytes: number) => {path: string, size: number}}
 */
export function dictionary(pages, wireBytes) {
  const path = join(scratch(), "dictionary");
  let [raw, size] = [wireBytes * 3, wireBytes];
  for (let round = 0; round < 3; round++) {
    raw = Math.round((raw * wireBytes) / size);
    execFileSync("zstd", ["-qq", "-f", "--train", `--maxdict=${raw}`, "-o", path, ...pages]);
    [size] = compressedSizes(GZIP, [path]);
  }
  return { path, size };
}

/** @param {string} site */
export async function visitSizes(site) {
  const pages = pagesOf(site).map((page) => join(site, page));
  const [gzip, brotli] = [meanSize(GZIP, pages), meanSize(BROTLI, pages)];
  const sample = spread(pages, SAMPLE);
  const sampleGzip = meanSize(GZIP, sample);
  const ours = await visitCost(site, GZIP);
  const classic = await visitCost(site, GZIP, "--codec", "classic", "--all");
  const onBrotli = await visitCost(site, BROTLI, "--host", "brotli");
  const trained = dictionary(spread(pages, TRAINING_PAGES), ours.shared);
  const zstd = meanSize(["zstd", "-q", "--rm", "-19", "-D", trained.path], sample);
  const ratios = {
    sxhc: ours.visit / VISIT / gzip,
    "next page": (ours.visit - ours.shared) / VISIT / gzip,
    "brotli -5": brotli / gzip,
    "brotli -11": meanSize(["brotli", "--rm", "-Z"], sample) / sampleGzip,
    classic: classic.visit / VISIT / gzip,
    "zstd -19, dictionary": zstd / sampleGzip + trained.size / VISIT / gzip,
    "sxhc on brotli, over brotli -5": onBrotli.visit / VISIT / brotli,
  };
  return {
    "gzip -6, bytes a page": gzip.toFixed(0),
    "shared bytes": ours.shared.toFixed(0),
    ...Object.fromEntries(Object.entries(ratios).map(([name, ratio]) => [name, ratio.toFixed(3)])),
  };
}

/** @type {(folder: string) => number} */
function bytesIn(folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile());
  return sum(files.map((file) => statSync(join(file.parentPath, file.name)).size));
}

/** @param {string} site */
export async function storedSizes(site) {
  const pages = pagesOf(site);
  const original = sum(pages.map((page) => statSync(join(site, page)).size));
  const others = bytesIn(site) - original;
  /** @type {(...flags: string[]) => Promise<string>} */
  const stored = async (...flags) =>
    ((bytesIn((await build(site, ...flags)).root) - others) / original).toFixed(4);
  const paths = pages.map((page) => join(site, page));
  /** @type {(command: string[]) => string} */
  const fileByFile = (command) => (sum(compressedSizes(command, paths)) / original).toFixed(4);
  return {
    pages: pages.length,
    MB: (original / 1e6).toFixed(1),
    "gzip -6": fileByFile(GZIP),
    "brotli -5": fileByFile(BROTLI),
    default: await stored(),
    "--goal storage": await stored("--goal", "storage"),
    "and --visit all": await stored("--goal", "storage", "--visit", "all"),
  };
}
