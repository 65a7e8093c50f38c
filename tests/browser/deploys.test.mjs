// Files that go missing or stale. A visitor gets the page or a message, and never a reload loop.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { NOTICE, filler, page } from "./fixtures/page.mjs";
import {
  build,
  buildInEachMode,
  convertedPage,
  inEachEngine,
  scratch,
  serve,
  writeSite,
} from "./support/index.mjs";

const PAGE = "guide/news.html";
/** Time for something to happen that must not. */
const GRACE_MS = 150;
const FAULTS = ["missing", "empty", "cut", "home"];
const CACHED = { "cache-control": "max-age=600" };

const edition = (number) =>
  writeSite({
    "index.html": page(`<h1>Home</h1>${filler(40)}`),
    "other.html": page(`<h1>Other</h1>${filler(50)}`),
    [PAGE]: page(`<h1>Edition ${number}</h1>${filler(40)}<script>log.push("ran")</script>`),
  });

const editions = [1, 2, 3].map(edition);
const deploys = await Promise.all(editions.map((site) => buildInEachMode(site, "--all")));

const POLICY = `<meta http-equiv="Content-Security-Policy" content="script-src 'self'">`;
const strictDeploys = await Promise.all(
  [1, 2].map((number) => {
    const body = `<h1>Edition ${number}</h1>${filler(40)}`;
    return build(writeSite({ [PAGE]: page(body, { head: POLICY }) }), "--all");
  }),
);

const model = join(scratch(), "site.model");
const modelled = [];
for (const site of editions.slice(0, 2))
  modelled.push(await build(site, "--all", "--model", model));

/** Several layouts, so that pages load a template between the base and their payload. */
function siteWithLayouts() {
  const hash = (text) => createHash("md5").update(text).digest("hex");
  const menu = (layout) => Array.from({ length: 80 }, (_, n) => `<a>${hash(`${layout} ${n}`)}</a>`);
  const pages = Array.from({ length: 36 }, (_, n) => [
    [PAGE, "index.html"][n] ?? `${n}.html`,
    page(`${menu(n % 6).join("")}<h1>Page ${n}</h1>`),
  ]);
  return writeSite(Object.fromEntries(pages));
}

const layered = await build(siteWithLayouts(), "--all");

const loadsOf = (host, path) => host.navigations.filter((opened) => opened === path).length;

/** The driver's own `goto` may fail when the page reloads under it. */
async function arrive(browser, host, fragment = "") {
  await browser.goto(host.url("blank.txt"));
  await browser.evaluate(
    (url) => void setTimeout(() => location.assign(url)),
    host.url(PAGE) + fragment,
  );
}

function shown(browser, heading) {
  return browser.until(
    (heading) =>
      document.readyState === "complete" &&
      document.querySelector("h1")?.textContent === heading &&
      document.body.innerText,
    heading,
  );
}

/** The page's text after its one reload, which no other may follow. */
async function textAtRest(browser, host) {
  await browser.until(() => performance.navigation.type === 1 && document.readyState === "complete");
  await sleep(GRACE_MS);
  assert.equal(loadsOf(host, PAGE), 2);
  return browser.evaluate(() => document.body.innerText);
}

async function hostOf(built, options) {
  writeSite({ "blank.txt": "Blank" }, built.root);
  return serve(built.root, options);
}

inEachEngine("a deploy", (session) => {
  for (const [index, built] of deploys[0].entries()) {
    for (const file of convertedPage(built, PAGE).files) {
      if (file === "sxhc-links.js" || (file.startsWith("sxhc3h-") && built.payload === "beside")) {
        test(`shows the page although ${file} is missing: ${built.name}`, async () => {
          const host = await hostOf(built);
          host.fail(file, "missing");
          await arrive(session.browser, host);
          assert.doesNotMatch(await shown(session.browser, "Edition 1"), NOTICE);
          assert.equal(loadsOf(host, PAGE), 1);
        });
        continue;
      }

      for (const fault of session.modes(built.payload === "beside" ? FAULTS : ["missing"])) {
        test(`shows a message when ${file} stays ${fault}: ${built.name}`, async () => {
          const host = await hostOf(built);
          host.fail(file, fault);
          await arrive(session.browser, host);
          const text = await textAtRest(session.browser, host);
          assert.match(text, NOTICE);
          assert.doesNotMatch(text, /Row \d/);
        });
      }

      for (const fault of session.modes(built.payload === "beside" ? ["cut", "home"] : ["cut"])) {
        test(`gets past a cached ${file} that is ${fault}: ${built.name}`, async () => {
          const host = await hostOf(built, { headers: CACHED });
          host.fail(file, fault, 1);
          await arrive(session.browser, host);
          assert.doesNotMatch(await shown(session.browser, "Edition 1"), NOTICE);
          assert.ok(loadsOf(host, PAGE) <= 2);
        });
      }
    }

    if (built.payload === "beside") {
      test(`replaces a cached shell, deploy after deploy: ${built.name}`, async () => {
        const host = await hostOf(built);
        // Only the shell is kept, as when a cache has dropped the rest.
        host.fail(PAGE, (reply) => ({ ...reply, headers: { ...reply.headers, ...CACHED } }));
        for (const [number, builds] of deploys.entries()) {
          host.root = writeSite({ "blank.txt": "Blank" }, builds[index].root);
          await arrive(session.browser, host, "#top");
          assert.doesNotMatch(await shown(session.browser, `Edition ${number + 1}`), NOTICE);
          assert.equal(await session.browser.url(), `${host.url(PAGE)}#top`);
        }
        assert.ok(loadsOf(host, PAGE) > 0 && loadsOf(host, PAGE) <= deploys.length);
      });

      test(`reloads once when the host sends the last deploy's shell: ${built.name}`, async () => {
        const host = await hostOf(deploys[1][index], { style: "cloudflare" });
        const body = readFileSync(join(built.root, PAGE));
        host.fail("guide/news", (reply) => ({ ...reply, body }), 1);
        await arrive(session.browser, host);
        assert.doesNotMatch(await shown(session.browser, "Edition 2"), NOTICE);
        assert.ok(loadsOf(host, "guide/news") <= 2);
      });
    }
  }

  for (const fault of ["missing", "home"]) {
    test(`does not decode without a template that is ${fault}`, async () => {
      const template = convertedPage(layered, PAGE).files[1];
      assert.match(template, /^sxhc3-/, "the page has no template");
      const [lasting, passing] = [await hostOf(layered), await hostOf(layered)];
      lasting.fail(template, fault);
      await arrive(session.browser, lasting);
      assert.match(await textAtRest(session.browser, lasting), NOTICE);
      passing.fail(template, fault, 1);
      await arrive(session.browser, passing);
      assert.doesNotMatch(await shown(session.browser, "Page 0"), NOTICE);
    });
  }

  test("gets past the last deploy's payload without a reload", async () => {
    const [before, after] = modelled;
    const payload = convertedPage(before, PAGE).files.at(-1);
    const host = await hostOf(before);
    host.fail(payload, (reply) => ({ ...reply, headers: { ...reply.headers, ...CACHED } }));
    await arrive(session.browser, host);
    await shown(session.browser, "Edition 1");
    host.root = writeSite({ "blank.txt": "Blank" }, after.root);
    await arrive(session.browser, host);
    await shown(session.browser, "Edition 2");
    assert.equal(loadsOf(host, PAGE), 2);
    assert.equal(await session.browser.evaluate(() => document.scripts.length), 2);
  });

  test("replaces a stale shell under script-src 'self'", async () => {
    const [stale, current] = strictDeploys;
    convertedPage(stale, PAGE);
    const host = await hostOf(current);
    const body = readFileSync(join(stale.root, PAGE));
    host.fail(PAGE, (reply) => ({ ...reply, body }), 1);
    await arrive(session.browser, host);
    assert.doesNotMatch(await shown(session.browser, "Edition 2"), NOTICE);
  });

  test("with --model, an edit costs a visitor only that page and its payload", async () => {
    const [before, after] = modelled;
    const host = await serve(before.root, { headers: CACHED });
    await session.browser.goto(host.url("other.html"));
    await shown(session.browser, "Other");

    host.root = after.root;
    host.requests.length = 0;
    await session.browser.goto(host.url(PAGE));
    await shown(session.browser, "Edition 2");
    const known = convertedPage(before, "other.html").files;
    const fresh = convertedPage(after, PAGE).files.filter((file) => !known.includes(file));
    assert.equal(fresh.length, 1);
    assert.deepEqual(
      host.requests.filter((path) => path !== "favicon.ico"),
      [PAGE, ...fresh],
    );
    assert.deepEqual(convertedPage(after, "other.html").files, known);
  });
});
