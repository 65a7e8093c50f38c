// The ways to deploy a site that the benchmark compares.

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { REPOSITORY, sxhc } from "../../tests/browser/support/index.mjs";
import { BINARY } from "../support/measure.mjs";

/**
 * @typedef {object} Variant
 * @property {string[]} [flags] For `sxhc build`. Without them the original is served.
 * @property {string} [prefetchOn] The event at which the original prefetches a link.
 * @property {boolean} [stopWorker] Stop the service worker before each link.
 */

/** @type {Record<string, Variant>} */
const VARIANTS = {
  original: {},
  "original-press": { prefetchOn: "pointerdown" },
  "original-hover": { prefetchOn: "pointerover" },
  default: { flags: [] },
  hover: { flags: ["--prefetch", "hover"] },
  inline: { flags: ["--payload", "inline"] },
  all: { flags: ["--all"] },
  storage: { flags: ["--goal", "storage"] },
  worker: { flags: ["--delivery", "worker"] },
  "worker-stopped": { flags: ["--delivery", "worker"], stopWorker: true },
  bundle: { flags: ["--delivery", "bundle"] },
  "bundle-404": { flags: ["--delivery", "bundle", "--entry-pages", "none"] },
};

export const VARIANT_NAMES = Object.keys(VARIANTS);

/** Builds are kept between runs, for as long as the binary stays the same. */
const BUILDS = join(REPOSITORY, ".cache/load");

/**
 * @param {string} label A variant's name, and any further flags, as in `worker --prefetch hover`.
 * @returns {Variant}
 */
export function parseVariant(label) {
  const [name, ...moreFlags] = label.split(" ");
  const variant = VARIANTS[name];
  if (!variant) throw new Error(`There is no variant "${name}". Use ${VARIANT_NAMES.join(", ")}.`);
  if (moreFlags.length === 0) return variant;
  return { ...variant, flags: [...(variant.flags ?? []), ...moreFlags] };
}

/**
 * @param {string} site The original's folder.
 * @param {Variant} variant
 * @returns {Promise<import("./host.mjs").Deploy & {verdict?: string}>}
 */
export async function deploy(site, { flags, prefetchOn }) {
  if (prefetchOn) return { root: site, snippet: prefetchSnippet(prefetchOn) };
  if (!flags) return { root: site };

  const root = join(buildsOfThisBinary(), shortHash([site, ...flags].join("\0")));
  const report = `${root}.json`;
  if (!existsSync(report)) {
    rmSync(root, { recursive: true, force: true });
    const { stdout } = await sxhc("build", site, "-o", root, "--json", ...flags);
    writeFileSync(report, stdout);
  }
  return { root, verdict: JSON.parse(readFileSync(report, "utf8")).verdict };
}

/** @type {string | undefined} */
let binaryHash;

function buildsOfThisBinary() {
  binaryHash ??= shortHash(readFileSync(BINARY));
  mkdirSync(join(BUILDS, binaryHash), { recursive: true });
  for (const name of readdirSync(BUILDS)) {
    if (name !== binaryHash) rmSync(join(BUILDS, name), { recursive: true });
  }
  return join(BUILDS, binaryHash);
}

/** @param {string | Buffer} content */
function shortHash(content) {
  return createHash("sha256").update(content).digest("hex").slice(0, 12);
}

/**
 * A prefetch script that any site could add, to get the same head start without sxhc.
 * @param {string} event
 */
function prefetchSnippet(event) {
  return `<script>addEventListener("${event}",e=>{
let a=e.target.closest("a[href]"),l=document.createElement("link");
if(a&&a.origin==origin&&a.pathname!=location.pathname){
l.rel="prefetch";l.href=a.pathname;document.head.append(l)}})</script>`;
}
