// Holds the single file's JavaScript readers of blocks, ROLZ and base64 to the same bytes as the Rust side.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync, readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import "../../js-stub/single-file/data/boot.js";
import "../../js-stub/single-file/data/page-decoders.js";
import { openData } from "../../js-stub/single-file/data/files.js";
import { REPOSITORY, scratch, sxhc, writeSite } from "../browser/support/site.mjs";

const GOLDEN = join(REPOSITORY, "tests/golden/single-file");
const shipped = (name) => readFileSync(join(REPOSITORY, `js-stub/dist/${name}.js`), "utf8");

function blocksOf(file) {
  const found = readFileSync(file, "utf8").matchAll(/<script type=sxhc id=(\w+)>([^<]*)/g);
  return new Map([...found].map(([, name, data]) => [name, { data }]));
}

function assertHolds(blocks, site) {
  const { files } = openData(blocks);
  const entries = readdirSync(site, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = entries.map(({ parentPath, name }) => relative(site, join(parentPath, name)));
  assert.deepEqual(files.paths(), paths.sort());
  for (const path of paths) assert.ok(readFileSync(join(site, path)).equals(files.read(path)), path);
}

async function singleFile(site) {
  const file = join(scratch(), "one.html");
  await sxhc("single-file", site, "-o", file);
  return file;
}

const noise = (seed, length) => createHash("shake128", { outputLength: length }).update(`${seed}`).digest();

// A file of version 2 holds LZMA, which only that file's own runtime and the Rust side read.
test("today's readers open the golden files", () => {
  for (const [file, site] of [["1", "site"], ["3-app", "app"], ["3-manual", "manual"]]) {
    assertHolds(blocksOf(join(GOLDEN, `${file}.html`)), join(GOLDEN, site));
  }
});

test("code, base64 of every length, far copies and noise come back, also from indented blocks", async () => {
  const runs = Array.from({ length: 140 }, (_, length) => noise(length, 90 + length).toString("base64"));
  const far = noise("far", 3000).toString("hex");
  const site = writeSite({
    "index.html": "<title>App</title>",
    "code.txt": shipped("single-file"),
    "runs.json": JSON.stringify(runs),
    "only-a-run.txt": Buffer.from(shipped("worker")).toString("base64"),
    "far.txt": far + "ab".repeat(400_000) + far,
    "noise.bin": noise("noise", 50_000),
    "two-pieces.bin": Buffer.concat([Buffer.alloc(4 << 20), noise("stored piece", 1000)]),
    "empty.txt": "",
  });
  const blocks = blocksOf(await singleFile(site));
  assertHolds(blocks, site);
  for (const block of blocks.values()) block.data = `\r\n\t${block.data.replace(/[^]{70}/g, "$&\n  ")} `;
  assertHolds(blocks, site);
});

test("the boot script of a small site unpacks the whole runtime", async () => {
  const file = await singleFile(writeSite({ "index.html": "<!doctype html><title>Hello</title><h1>Hello</h1>" }));
  let script;
  const document = {
    currentScript: { innerHTML: "boot" },
    querySelector: () => ({ innerHTML: blocksOf(file).get("runtime").data, replaceWith: (it) => (script = it) }),
    createElement: () => ({}),
  };
  runInNewContext(shipped("single-file-boot"), { document, TextDecoder, TextEncoder });
  assert.equal(script.text, `boot;${shipped("single-file")}`);
});
