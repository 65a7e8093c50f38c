// What people do to a site between the build and the host. A page survives what its original would.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { longPage } from "./fixtures/long.mjs";
import { filler, page } from "./fixtures/page.mjs";
import { assertSame, build, buildInEachMode, convertedPage, inEachEngine, scratch, serve, sxhc, visit, writeSite } from "./support/index.mjs";

const HEAD = `\n<link rel="stylesheet" href="a.css">\n`;
const PAGES = {
  "lines.html": page(`\n<h1>Lines</h1>\n${filler()}`, { head: HEAD, open: `<body class="long enough to go into the payload">` }),
  "last-line.html": page(`\n<main>${filler()}<p>Last</p></main>`, { head: HEAD }),
  "long.html": longPage("", { head: HEAD }),
};
const site = writeSite({
  ...PAGES,
  "a.css": "p { color: teal }",
  "old.js": `log.push("old.js sees " + document.querySelectorAll("body *").length)`,
  "reads.html": page(`<script>window.read = (url) => fetch(url).then((it) => it.text())</script>${filler()}`),
});
const builds = await buildInEachMode(site, "--all");

const SED = ["/<\\/head>/i <style>p { color: red }</style>", "/<body/a <div>Old version</div>", '/<\\/body>/i <script src="old.js"></script>'];

function withBanners(root) {
  const copy = scratch();
  cpSync(root, copy, { recursive: true });
  for (const command of SED) execFileSync("sed", ["-i", command, ...Object.keys(PAGES)], { cwd: copy });
  return copy;
}

const editedOriginal = withBanners(site);
const editedBuilds = builds.map((built) => ({ ...built, root: withBanners(built.root) }));
const text = (root, path) => readFileSync(join(root, path), "utf8");

test("restore gives the pages as sed would have made the originals", async () => {
  for (const built of editedBuilds) {
    const restored = scratch();
    await sxhc("restore", built.root, "-o", restored);
    for (const path of Object.keys(PAGES)) {
      convertedPage(built, path);
      assert.equal(text(restored, path), text(editedOriginal, path), `${path}: ${built.name}`);
    }
  }
});

const titled = (title) => page(`<h1>${title}</h1>${filler()}`);
const NAMES = ["cafe\u0301.html", "th\u00e9.html", "std::vec.html", "fn.Map.html", "fn.map.html", "Set/a.html", "set/a.html"];
const oddlyNamed = await build(writeSite(Object.fromEntries(NAMES.map((name) => [name, titled(name)]))), "--all");

/** As a zip file that is unpacked on Windows, and then goes through Git on macOS. Of twins, the last written stays. */
function moved(root) {
  const entries = readdirSync(root, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = entries.map((entry) => join(entry.parentPath, entry.name).slice(root.length + 1)).sort();
  const pagesLastOfOneTwin = [...paths.filter((path) => !path.endsWith(".html")).reverse(), ...paths.filter((path) => path.endsWith(".html"))];
  return writeSite(Object.fromEntries(pagesLastOfOneTwin.map((path) => [rename(path), readFileSync(join(root, path))])));
}

const rename = (path) => path.toLowerCase().replaceAll(":", "_").normalize(path.startsWith("th") ? "NFD" : "NFC");

inEachEngine("between the build and the host", (session) => {
  for (const path of Object.keys(PAGES)) {
    test(`lines that sed adds to ${path} end up as in the original`, async () => {
      const { browser } = session;
      const original = await visit(browser, (await serve(editedOriginal)).url(path));
      assert.ok(original.log.some((entry) => entry.startsWith("old.js sees")));
      for (const built of session.modes(editedBuilds)) assertSame(original, await visit(browser, (await serve(built.root)).url(path)));
    });
  }

  test("a script that fetches such a page finds them there too", async () => {
    const { browser } = session;
    for (const built of session.modes(editedBuilds)) {
      await browser.goto((await serve(built.root)).url("reads.html"));
      for (const path of Object.keys(PAGES)) {
        assert.equal(await browser.evaluate((path) => window.read(path), path), text(editedOriginal, path));
      }
    }
  });

  test("a shell may get Windows' line endings", async () => {
    const { browser } = session;
    const host = await serve(builds[0].root);
    host.fail("lines.html", (reply) => ({ ...reply, body: Buffer.from(`${reply.body}`.replaceAll("\n", "\r\n")) }));
    assertSame(await visit(browser, (await serve(site)).url("lines.html")), await visit(browser, host.url("lines.html")));
  });

  test("a page shows although file names have changed, or lost their case", async () => {
    const { browser } = session;
    const host = await serve(moved(oddlyNamed.root));
    for (const name of NAMES.filter((name) => name === name.toLowerCase())) {
      convertedPage(oddlyNamed, name);
      await browser.goto(host.url(rename(name)));
      assert.equal(await browser.evaluate(() => document.querySelector("h1")?.textContent), name);
    }
  });
});
