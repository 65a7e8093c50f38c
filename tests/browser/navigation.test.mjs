// What a browser does by itself when a visitor arrives, leaves and comes back.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { filler, page } from "./fixtures/page.mjs";
import {
  REPOSITORY,
  assertSame,
  build,
  buildInEachMode,
  convertedPage,
  inEachEngine,
  serve,
  snapshot,
  visit,
  writeSite,
} from "./support/index.mjs";

const long = (extra) =>
  page(`<input id="field">${filler(100)}<h2 id="café">Middle</h2>${extra}${filler(100)}`);

const site = writeSite({
  "long.html": long(""),
  "long-with-script.html": long(`<script src="empty.js"></script>`),
  "very-long.html": long(filler(4000)),
  "empty.js": "",
  "focus.html": page(`${filler()}<input id="field" autofocus>`),
  "away.html": page(`<h1 id="away">Away</h1>${filler()}`),
});
const originalHost = await serve(site);
const builds = await buildInEachMode(site, "--all");
for (const built of builds) built.host = await serve(built.root);

const example = join(REPOSITORY, "examples/site");
const exampleBuilds = [await build(example), await build(example, "--payload", "inline")];

async function openAnchor(browser, host, path) {
  await browser.goto(host.url("away.html"));
  await browser.goto(`${host.url(path)}#caf%C3%A9`);
  // The heading lies between two pixels, and Firefox rounds to either.
  await browser.until(() => Math.abs(document.querySelector("h2").getBoundingClientRect().top) < 1);
  return { ...(await snapshot(browser)), scroll: "at the heading" };
}

async function scrollAndType(browser, url) {
  await browser.goto(url);
  await browser.evaluate(async () => {
    document.getElementById("field").focus();
    document.execCommand("insertText", false, "typed");
    document.activeElement.blur();
    await new Promise(requestAnimationFrame);
    scrollTo(0, 2345);
    await new Promise((resolve) => addEventListener("scroll", resolve));
    window.isOldDocument = true;
  });
}

const isRestored = () =>
  !window.isOldDocument && document.readyState === "complete" && Math.round(scrollY) === 2345;

/** Leaves the page, goes back, and returns what is in its form. */
async function leaveAndReturn(browser, host, path) {
  await scrollAndType(browser, `${host.url(path)}?back`);
  await browser.goto(host.url("away.html"));
  await browser.evaluate(() => void setTimeout(() => history.back()));
  await browser.until(isRestored);
  return browser.evaluate(() => document.getElementById("field").value);
}

inEachEngine("navigation", (session) => {
  for (const path of ["long.html", "long-with-script.html", "very-long.html"]) {
    test(`${path} opens at its anchor`, async (t) => {
      const original = await openAnchor(session.browser, originalHost, path);
      assert.equal(original.target, "café");
      for (const built of session.modes(builds)) {
        convertedPage(built, path);
        await t.test(built.name, async () => {
          assertSame(original, await openAnchor(session.browser, built.host, path));
        });
      }
    });

    test(`${path} gets its scroll position and form back from history`, async (t) => {
      const typed = await leaveAndReturn(session.browser, originalHost, path);
      for (const built of session.modes(builds)) {
        await t.test(built.name, async () => {
          assert.equal(await leaveAndReturn(session.browser, built.host, path), typed);
        });
      }
    });
  }

  for (const built of session.modes(builds)) {
    test(`a reload keeps the scroll position: ${built.name}`, async () => {
      const { browser } = session;
      await scrollAndType(browser, `${built.host.url("long-with-script.html")}?reload`);
      await browser.evaluate(() => void setTimeout(() => location.reload()));
      assert.ok(await browser.until(isRestored));
    });

    test(`autofocus works: ${built.name}`, async () => {
      convertedPage(built, "focus.html");
      await session.browser.goto(built.host.url("focus.html"));
      assert.ok(await session.browser.until(() => document.activeElement.id === "field"));
    });
  }

  test("the example site pays with default flags, and opens from file://", async () => {
    for (const path of ["index.html", "clouds/cirrus.html"]) {
      const open = (root) => visit(session.browser, pathToFileURL(join(root, path)).href);
      const original = await open(example);
      for (const built of exampleBuilds) {
        convertedPage(built, path);
        assertSame(original, await open(built.root));
      }
    }
  });
});
