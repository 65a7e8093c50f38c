// What --delivery bundle makes of whole folders, beside zip, tar with zstd, and Git's own pack.
// With --browsers, every file is also fetched through the worker and compared with the original.
// With --adding, it measures what adding the current version to the built folder costs instead.
//
//   node benches/bundles.mjs [SITE...] [--browsers | --adding]

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, readdirSync, renameSync, rmSync, statSync, symlinkSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, dirname, join, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import { ENGINES, launch, scratch, serve } from "../tests/browser/support/index.mjs";
import { corpusSite } from "./support/corpus.mjs";
import { startBundleWorker } from "./support/bundles.mjs";
import { BINARY, printTable, sum, timed } from "./support/measure.mjs";

const SITES = ["versions", "python", "cargo-book", "eigen", "postgres"];
const FILES_A_CALL = 200;

const { values: options, positionals } = parseArgs({
  options: { browsers: { type: "boolean" }, adding: { type: "boolean" } },
  allowPositionals: true,
});

/** @type {(folder: string) => string[]} */
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));

/** @type {(folder: string) => number} */
const bytesIn = (folder) => sum(filesIn(folder).map((file) => statSync(file).size));

/** @type {(site: string, script: string) => number} the bytes that the script leaves in the folder $0 */
function bytesLeftBy(site, script) {
  const out = scratch();
  execFileSync("sh", ["-ec", script, out], { cwd: site });
  return bytesIn(out);
}

const RIVALS = {
  zip: 'zip -qry "$0/a.zip" .',
  "tar, zstd -19 --long": 'tar --sort=name -c . | zstd -q -19 --long=30 -T0 -o "$0/a"',
  "Git's pack": `export GIT_DIR="$0/git" GIT_WORK_TREE=.; git init -q; git add -Af
    tree=$(git write-tree); git rev-list --objects "$tree" | git pack-objects -q --stdout > "$0/a"; rm -rf "$0/git"`,
};

/** @type {(site: string, entryPages: string) => { root: string, usage: import("./support/measure.mjs").Usage }} */
function build(site, entryPages) {
  const root = scratch();
  return { root, usage: timed(BINARY, "build", site, "-o", root, "--delivery", "bundle", "--entry-pages", entryPages) };
}

/** @type {(site: string, root: string) => Promise<void>} */
async function compareInBrowsers(site, root) {
  const host = await serve(root, { headers: { "cache-control": "max-age=600" } });
  const files = filesIn(site);
  for (const engine of ENGINES) {
    const browser = await launch(engine);
    await startBundleWorker(browser, host.url("404.html"));
    let same = 0;
    for (let at = 0; at < files.length; at += FILES_A_CALL) {
      const batch = files.slice(at, at + FILES_A_CALL);
      const hashes = await browser.evaluate(hashAll, batch.map((file) => host.url(relative(site, file))));
      for (const [place, file] of batch.entries()) {
        if (hashes[place] === createHash("sha1").update(readFileSync(file)).digest("base64")) same++;
        else console.log(`DIFFERENT ${engine} ${file}`);
      }
    }
    console.log(`${engine} ${basename(site)}: ${same} of ${files.length} files the same`);
    if (same < files.length) process.exitCode = 1;
    await browser.close();
  }
}

/** @type {(urls: string[]) => Promise<string[]>} runs in the page */
function hashAll(urls) {
  const hash = async (/** @type {string} */ url) => crypto.subtle.digest("SHA-1", await (await fetch(url)).arrayBuffer());
  return Promise.all(urls.map(async (url) => btoa(String.fromCharCode(...new Uint8Array(await hash(url))))));
}

/**
 * Builds a copy of the site without its current version, puts that version back, and builds again.
 * Until then, the version's aliases lead to an older version, as they did before its release.
 * @param {string} site
 */
function addCurrentVersion(site) {
  const report = execFileSync(BINARY, ["bundle", site, "-o", scratch(), "--json"], { encoding: "utf8", maxBuffer: Infinity });
  const { current, old_versions: oldVersions } = JSON.parse(report).bundles;
  /** @type {string[]} */
  const moved = [current[0].folder, ...current[0].aliases];
  const [copy, aside] = [scratch(), scratch()];
  execFileSync("cp", ["-a", `${site}/.`, copy]);
  moved.forEach((name, at) => renameSync(join(copy, name), join(aside, `${at}`)));
  for (const alias of current[0].aliases) symlinkSync(relative(dirname(alias), oldVersions.at(-1)), join(copy, alias));
  const first = timed(BINARY, "bundle", copy, "--in-place").cpu;
  for (const alias of current[0].aliases) rmSync(join(copy, alias));
  moved.forEach((name, at) => renameSync(join(aside, `${at}`), join(copy, name)));
  const second = timed(BINARY, "bundle", copy, "--in-place").cpu;
  return {
    site: basename(site),
    added: current[0].folder,
    "to versions": oldVersions.length,
    "first build, CPU s": first.toFixed(1),
    "adding, CPU s": second.toFixed(1),
    ratio: (second / first).toFixed(2),
  };
}

const rows = [];
for (const name of positionals.length > 0 ? positionals : SITES) {
  const site = name.includes("/") ? resolve(name) : corpusSite(name);
  if (options.adding) {
    printTable("Adding one version to a built folder", [addCurrentVersion(site)]);
    continue;
  }
  const none = build(site, "none");
  if (options.browsers) {
    await compareInBrowsers(site, none.root);
    continue;
  }
  const [bytes, files] = [bytesIn(site), filesIn(site).length];
  const share = (/** @type {number} */ part) => (part / bytes).toFixed(4);
  const gzipAll = `find "$0" -type f -print0 | xargs -0 -P ${availableParallelism()} -n 200 gzip -6 -c > /dev/null`;
  rows.push({
    site: basename(site),
    MB: (bytes / 1e6).toFixed(0),
    files,
    bundles: share(bytesIn(none.root)),
    "files left": (filesIn(none.root).length / files).toFixed(3),
    "with entry pages": share(bytesIn(build(site, "all").root)),
    ...Object.fromEntries(Object.entries(RIVALS).map(([rival, script]) => [rival, share(bytesLeftBy(site, script))])),
    "CPU over gzip -6": (none.usage.cpu / timed("sh", "-c", gzipAll, site).cpu).toFixed(1),
    "peak MB": none.usage.megabytes.toFixed(0),
  });
}
if (rows.length > 0) printTable("Whole folders over the original; bundles are with --entry-pages none", rows);
