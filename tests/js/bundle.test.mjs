// Holds the JavaScript readers of bundles to the same bytes as the Rust side.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { test } from "node:test";
import { inflateRawSync } from "node:zlib";
import { primeDecoder } from "../../js-stub/bundle/assemble.js";
import { siteIn } from "../../js-stub/bundle/host/site.js";
import { createSyncReader } from "../../js-stub/bundle/read-sync.js";
import { createRecent } from "../../js-stub/bundle/recent.js";
import { REPOSITORY, build, writeSite } from "../browser/support/site.mjs";

/** Returns the entries of the files that are in the bundles. */
function assertSameFiles(original, built) {
  const { catalog } = siteIn(readFileSync(join(built, "sxhc-start.js"), "utf8"));
  const bodyOf = (name) => inflateRawSync(readFileSync(join(built, `sxhcb/${name}.bin`)).subarray(1));
  const reader = createSyncReader(catalog, bodyOf, primeDecoder);
  const files = readdirSync(original, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.flatMap(({ parentPath, name }) => {
    const path = relative(original, join(parentPath, name));
    const entry = reader.find(path);
    const bytes = entry ? Buffer.from(reader.read(entry)) : readFileSync(join(built, path));
    assert.ok(bytes.equals(readFileSync(join(original, path))), path);
    return entry ?? [];
  });
}

test("versions that drift apart come back through chains of every length", async () => {
  let state = 1;
  const below = (count) => ((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 8) % count;
  const passage = () => Array.from({ length: 120 }, () => `w${below(1 + below(4000))}é`).join(" ");
  const files = {};
  for (const name of ["a.html", "b.html", "😀.html", "\uffee.js", "index.js"]) {
    const passages = Array.from({ length: 50 }, passage);
    for (let version = 0; version < 20; version++) {
      files[`v${version}/${name}`] = `<body>${passages.slice(version, version + 30).join("<p>")}`;
    }
  }
  for (let number = 0; number < 900; number++) files[`${["\uffee", "😀"][number % 2]}/${number}.txt`] = `${number}`;
  const site = writeSite(files);
  const entries = assertSameFiles(site, (await build(site, "--delivery", "bundle")).root);
  assert.equal(entries.length, Object.keys(files).length);
  const shapes = new Set(entries.map((entry) => `${entry.chain.length} ${entry.usesModel}`));
  assert.equal(shapes.size, 6);
});

test("today's reader opens the golden site", () => {
  const golden = join(REPOSITORY, "tests/golden/site");
  assert.ok(assertSameFiles(join(golden, "bundle-original"), join(golden, "bundle-1")).length > 10);
});

test("what was used longest ago is dropped, and a failure is not kept", async () => {
  const made = [];
  const recent = createRecent(2, () => 1);
  for (const key of "abacab") await recent(key, async () => made.push(key));
  assert.equal(made.join(""), "abcb");
  await assert.rejects(recent("d", () => Promise.reject(Error())));
  assert.equal(await recent("d", async () => 4), 4);
});
