// A long page shows its first part before the rest has come, and ends up as the original.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { longPage, rows } from "./fixtures/long.mjs";
import { filler, page } from "./fixtures/page.mjs";
import { arrive } from "./fixtures/worker.mjs";
import { assertSame, build, convertedPage, inEachEngine, poll, serve, snapshot, visit, writeSite } from "./support/index.mjs";

const seen = (name) => `<script>log.push("${name} " + document.querySelectorAll("*").length + " " + Object.keys(window).includes("$sxhc"))</script>`;
const many = (markup) => markup.repeat(Math.ceil(9000 / markup.length));

const SAME = {
  "plain.html": longPage(),
  "scripts.html": longPage(
    `${seen("early")}<script defer src="a.js"></script><script>document.write("<b>Open")</script>${rows(300, 5000)}` +
      `<link rel="stylesheet" href="teal.css"><script>log.push(getComputedStyle(document.body).color)</script>${seen("late")}`,
  ),
  "table.html": longPage(`<table><colgroup><col></colgroup>${many("<tr><td>a<td>b</tr> stray ")}</table>`),
  "not-here.html": longPage(
    `<svg>${many("<a><text>a</text></a>")}</svg><template>${many("<p>a")}</template><textarea>${many("<p>a")}</textarea>` +
      `<select>${many("<option>a<span>b</span>")}</select>`,
  ),
  "misnested.html": longPage(`<b><i>${many("<p>a</b>b<tr>c<b>")}<pre>\n${many("<span>\na</span>\n")}</pre>`),
  "named.html": longPage(`<img name="currentScript"><form name="scripts"></form><img name="characterSet">`),
};
const site = writeSite({
  ...SAME,
  "index.html": page(`<a id="long" href="plain.html">Long</a>${filler()}`),
  "leaves.html": longPage(`<a id="home" href="index.html">Home</a>`),
  "moves.html": longPage(`<script>history.replaceState(null, "", "moved/page.html")</script>`),
  "detaches.html": longPage(`<div id="box"><script>box.remove()</script>${rows(300, 5000)}</div>`),
  "reads.html": page(`<script>window.fetched = fetch("plain.html").then((it) => it.text())</script>${filler()}`),
  "a.js": `log.push("deferred " + !!document.getElementById("end"))`,
  "teal.css": "body { color: teal }",
});
const beside = await build(site, "--all");
const inline = await build(site, "--all", "--payload", "inline");
const worker = await build(site, "--all", "--delivery", "worker");
const originalHost = await serve(site);

const shellOf = (built, path) => readFileSync(join(built.root, path), "latin1");
const withBody = (change) => (reply) => ({ ...reply, body: Buffer.from(change(reply.body.toString("latin1")), "latin1") });
const go = (browser, url) => browser.evaluate((url) => void setTimeout(() => location.assign(url)), url);
const isWhole = () => document.readyState === "complete" && !!document.getElementById("end");
const hasPaintedFirstPart = () =>
  performance.getEntriesByName("first-contentful-paint").length > 0 &&
  !!document.getElementById("row99") &&
  !document.getElementById("end");
const alertText = () => document.readyState === "complete" && document.querySelector("[role=alert]")?.textContent;

/** Makes the host stop before the last `mark` in a file, until the function that it returns is called. */
function stallBefore(host, path, mark) {
  let release;
  const until = new Promise((resolve) => (release = resolve));
  host.fail(path, (reply) => ({ ...reply, stall: { at: reply.body.lastIndexOf(mark), until } }));
  return release;
}

test("only long pages are cut", () => {
  for (const built of [beside, inline]) {
    for (const path of Object.keys(SAME)) assert.match(shellOf(built, path), / data-more /, path);
    assert.doesNotMatch(shellOf(built, "index.html"), /data-more/);
  }
});

inEachEngine("a long page", (session) => {
  for (const path of Object.keys(SAME)) {
    test(`${path} ends up as the original`, async () => {
      const original = await visit(session.browser, originalHost.url(path));
      for (const built of session.modes([beside, inline])) {
        assertSame(original, await visit(session.browser, (await serve(built.root)).url(path)));
      }
    });
  }

  for (const [name, built, file, mark] of [
    ["beside", beside, "plain.sxhc.js", "$sxhc("],
    ["inline", inline, "plain.html", '"></script>'],
    ["from the worker", worker, "plain.sxhc.js", "$sxhc("],
  ]) {
    test(`paints before its rest has come, and then finds a late fragment: ${name}`, async () => {
      const { browser } = session;
      convertedPage(built, "plain.html");
      const original = await visit(browser, `${originalHost.url("plain.html")}#row1400`);
      const host = built === worker ? await arrive(browser, { root: built.root }) : await serve(built.root);
      if (built !== worker) await browser.goto(host.url("index.html"));
      const release = stallBefore(host, file, mark);
      await go(browser, `${host.url("plain.html")}#row1400`);
      if (session.engine === "webkit") {
        // Its driver answers nothing while a page loads.
        await poll(() => host.downloads.includes(file), file);
      } else {
        await browser.until(hasPaintedFirstPart);
      }
      release();
      await browser.until(isWhole);
      await browser.until(() => scrollY > 0);
      const found = await snapshot(browser);
      // Firefox rounds a place in another way if it has laid the page out in steps.
      assert.ok(Math.abs(found.scroll[1] - original.scroll[1]) <= 1, `${found.scroll}`);
      // The worker's tag may still be there at DOMContentLoaded.
      assertSame(original, { ...found, scroll: original.scroll, log: built === worker ? original.log : found.log });
      assert.equal(host.downloads.filter((name) => name === file).length, 1);
    });
  }

  test("returns to a scrolled place in its second part", async () => {
    const { browser } = session;
    const host = await serve(beside.root);
    await browser.goto(host.url("plain.html"));
    await browser.evaluate(() => scrollTo(0, 30_000));
    await browser.goto(host.url("index.html"));
    await browser.evaluate(() => void setTimeout(() => history.back()));
    await browser.until(isWhole);
    await browser.until(() => Math.abs(scrollY - 30_000) < 2);
  });

  test("is whole for a script that fetches it", async () => {
    for (const built of [beside, inline, worker]) {
      await session.browser.goto((await serve(built.root)).url("reads.html"));
      assert.equal(await session.browser.evaluate(() => window.fetched), SAME["plain.html"]);
    }
  });

  for (const [built, file, fault, cause] of [
    [beside, "plain.sxhc.js", "missing", /plain\.sxhc\.js is missing or damaged/],
    [beside, "plain.html", withBody((text) => text.replace(/(data-p="[^"]{3})[^"]/, "$1")), /text is cut short or damaged/],
    [inline, "plain.html", withBody((text) => text.slice(0, text.lastIndexOf('"') - 5)), /text is cut short or damaged/],
  ]) {
    test(`tells of a part that fails: ${file}, ${built === inline ? "inline" : "beside"}`, async () => {
      const { browser } = session;
      const host = await serve(built.root);
      host.fail(file, fault);
      await browser.goto(host.url("index.html"));
      await go(browser, host.url("plain.html"));
      await browser.until(() => performance.navigation.type === 1);
      assert.match(await browser.until(alertText), cause);
      assert.equal(await browser.evaluate(() => document.querySelector("[id^=row]")), null);
    });
  }

  test("from the worker takes a damaged rest from the host, or else tells of it", async () => {
    const { browser } = session;
    const host = await arrive(browser, { root: worker.root });
    for (const file of ["plain.sxhc.js", "table.sxhc.js"]) host.fail(file, withBody((text) => text.slice(0, -5)));
    await go(browser, host.url("plain.html"));
    await browser.until(isWhole);
    assert.equal(await browser.evaluate(() => document.querySelectorAll("p").length), 1600);

    host.fail("table.html", withBody((text) => text.replace("Start", "Other")));
    await go(browser, host.url("table.html"));
    assert.match(await browser.until(alertText), /second part is missing or damaged/);
  });

  for (const [path, deed, loads] of [
    ["moves.html", "changes its address", 1],
    ["detaches.html", "removes the element around the cut", 2],
  ]) {
    test(`whose first part ${deed} still becomes whole`, async () => {
      const { browser } = session;
      for (const built of session.modes([beside, inline])) {
        const host = await serve(built.root);
        await browser.goto(host.url("index.html"));
        await go(browser, host.url(path));
        await browser.until(isWhole);
        assert.ok(host.navigations.filter((opened) => opened === path).length <= loads);
      }
    });
  }

  if (session.engine === "webkit") return;

  test("may be left before its rest has come", async () => {
    const { browser } = session;
    const host = await serve(beside.root);
    await browser.goto(host.url("index.html"));
    const releaseRest = host.hold("leaves.sxhc.js");
    await go(browser, host.url("leaves.html"));
    await browser.until(() => !!document.getElementById("home"));
    await browser.evaluate(() => void setTimeout(() => document.getElementById("home").click()));
    await browser.until(() => !!document.getElementById("long"));
    releaseRest();
    assert.deepEqual(host.navigations.filter((path) => path === "leaves.html"), ["leaves.html"]);
  });
});
