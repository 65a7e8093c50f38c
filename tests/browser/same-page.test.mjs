// Each page is either left plain with a reason, or shows and does just what the original does.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ASSETS, AWKWARD, ORDINARY } from "./fixtures/hard-pages.mjs";
import {
  REPOSITORY,
  assertSame,
  buildInEachMode,
  convertedPage,
  inEachEngine,
  scratch,
  serve,
  snapshot,
  writeSite,
} from "./support/index.mjs";

const cases = scratch();
cpSync(join(REPOSITORY, "tests/cases"), cases, { recursive: true });

const PLAIN_CASES = [
  "404.html",
  "csp-none.html",
  "frameset.html",
  "google0123456789abcdef.html",
  "partial.html",
];
const ORDINARY_CASES = [
  "UPPER.HTM",
  "after-body.html",
  "anchor.html",
  "body-lookalikes.html",
  "fetches-a-page.html",
  "first-child.html",
  "latin1.html",
  "nested-write.html",
  "script-order.html",
  "shift-jis.html",
  "sub/50% café #1 & more.html",
  "sub/base-href.html",
  "utf8-bom.html",
  "whitespace.html",
];

async function prepare(root) {
  const builds = await buildInEachMode(root, "--all");
  for (const built of builds) built.host = await serve(built.root);
  return { host: await serve(root), builds };
}

const given = await prepare(cases);
const hard = await prepare(writeSite({ ...ASSETS, ...ORDINARY, ...AWKWARD }));

test("ordinary pages are converted", () => {
  for (const built of given.builds) ORDINARY_CASES.forEach((path) => convertedPage(built, path));
  for (const built of hard.builds) Object.keys(ORDINARY).forEach((p) => convertedPage(built, p));
});

test("pages that cannot work as shells stay plain, with a reason", () => {
  for (const { pages, name } of given.builds) {
    for (const path of PLAIN_CASES) {
      const page = pages.find((page) => page.path === path);
      assert.ok(!page.converted && page.reason, `${path}, ${name}`);
    }
  }
});

test("the site codec converts pages whose policy allows the site's own scripts", () => {
  for (const built of [...given.builds, ...hard.builds]) {
    if (built.codec === "site") convertedPage(built, "csp-self.html");
  }
});

async function open(browser, host, path) {
  await browser.goto(host.url(path));
  if (path === "fetches-a-page.html") {
    await browser.until(() => document.getElementById("summary").textContent);
  }
  const state = await snapshot(browser);
  // A policy's reports are queued apart from the page's other events.
  const isReport = (entry) => String(entry).startsWith("refused");
  const log = state.log.filter((entry) => !isReport(entry));
  return { ...state, log, refusals: state.log.filter(isReport) };
}

inEachEngine("a converted page", (session) => {
  for (const { host, builds } of [given, hard]) {
    for (const { path } of builds[0].pages) {
      const converting = builds.filter(({ pages }) =>
        pages.some((page) => page.path === path && page.converted),
      );
      if (converting.length === 0) continue;
      const modes = session.modes(converting);
      test(path, async (t) => {
        const original = await open(session.browser, host, path);
        for (const built of modes) {
          await t.test(built.name, async () => {
            assertSame(original, await open(session.browser, built.host, path));
          });
        }
      });
    }
  }
});
