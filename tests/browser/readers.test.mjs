// Scripts that fetch a page get the original, not the shell.

import assert from "node:assert/strict";
import { test } from "node:test";
import { filler, page } from "./fixtures/page.mjs";
import { READER_SITE } from "./fixtures/readers.mjs";
import {
  assertSame,
  buildInEachMode,
  convertedPage,
  inEachEngine,
  serve,
  writeSite,
} from "./support/index.mjs";

const site = writeSite(READER_SITE);
const builds = await buildInEachMode(site, "--all");
const withoutReaders = await buildInEachMode(writeSite({ "index.html": page(filler()) }), "--all");

async function readEveryWay(browser, root, path) {
  const host = await serve(root, { prefix: "/repo/" });
  await browser.goto(host.url(path));
  return browser.evaluate(async () => {
    const results = {};
    for (const [name, read] of Object.entries(window.readers)) {
      results[name] = await Promise.resolve()
        .then(read)
        .catch((error) => `threw ${error}`);
    }
    return results;
  });
}

inEachEngine("reading pages", (session) => {
  for (const path of ["index.html", "from-head.html", "at-once-from-head.html", "plain.html"]) {
    test(`from ${path}`, async (t) => {
      const original = await readEveryWay(session.browser, site, path);
      assert.doesNotMatch(JSON.stringify(original), /threw/);
      for (const built of session.modes(builds)) {
        await t.test(built.name, async () => {
          convertedPage(built, "docs/target.html");
          convertedPage(built, "docs/latin1.html");
          assertSame(original, await readEveryWay(session.browser, built.root, path));
        });
      }
    });
  }

  test("a site that was opened with a password in its address reads a page as a document", async () => {
    const readDocument = async (root) => {
      const host = await serve(root, { password: "demo:demo" });
      await session.browser.goto(host.url("index.html").replace("//", "//demo:demo@"));
      return session.browser.evaluate(() => window.readers["XHR: document"]());
    };
    const original = await readDocument(site);
    for (const built of session.modes(builds)) {
      assert.deepEqual(await readDocument(built.root), original, built.name);
    }
  });

  for (const built of session.modes(withoutReaders)) {
    test(`a site that reads none keeps the browser's own fetch: ${built.name}`, async () => {
      convertedPage(built, "index.html");
      await session.browser.goto((await serve(built.root)).url());
      const sources = await session.browser.evaluate(() =>
        [fetch, XMLHttpRequest, XMLHttpRequest.prototype.open].map(String),
      );
      for (const source of sources) assert.match(source, /\[native code\]/);
    });
  }
});
