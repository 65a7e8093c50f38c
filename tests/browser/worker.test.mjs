// The worker gives the host's own pages for fewer bytes, warm or stopped, and across deploys.

import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import * as site from "./fixtures/worker.mjs";
import { assertFromHost, assertFromPayload, open, sharedFileOf, traces } from "./fixtures/worker.mjs";
import { build, inEachEngine, poll, scratch, sxhc } from "./support/index.mjs";

const restored = scratch();
await sxhc("restore", site.second.root, "-o", restored);
const asShells = await build(site.secondOriginal, "--all");
/** As after a deploy that deletes nothing. */
const withLeftovers = scratch();
cpSync(site.first.root, withLeftovers, { recursive: true });
cpSync(site.secondOriginal, withLeftovers, { recursive: true });

const withHeaders = (headers) => (reply) => ({ ...reply, headers: { ...reply.headers, ...headers } });
const edited = (change) => (reply) => ({ ...reply, body: Buffer.from(change(`${reply.body}`)) });

function declareTests(session, isStopped) {
  const pause = (host) => isStopped && site.stopWorker(session.browser, host);

  async function arrive(options) {
    const host = await site.arrive(session.browser, options);
    await pause(host);
    return host;
  }

  /** As a visitor who has read a second page, and so has the shared file. */
  async function returning(options) {
    const host = await site.arrive(session.browser, options);
    await assertFromPayload(session.browser, host, "guide/", "Guide");
    await pause(host);
    return host;
  }

  test("later pages come from payloads, at every address and in their own encoding", async () => {
    const { browser } = session;
    const host = await arrive({ gzip: true, headers: { "cache-control": "no-cache" } });
    const pages = { "a.html#end": "A", b: "B", "guide/": "Guide", "%C3%A9%20%231.html": "Odd" };
    for (const [path, title] of Object.entries({ ...pages, "koi8.html": "При" })) {
      await assertFromPayload(browser, host, path, title);
    }
    await pause(host);
    assert.deepEqual((await open(browser, host, "")).sent, ["index.sxhc.js"]);
    assert.deepEqual(browser.errors, []);
  });

  test("a script's fetch gets the host's bytes, on the first page too", async () => {
    const host = await arrive();
    const { url, bytes } = await session.browser.evaluate(async () => {
      const response = await fetch("koi8.html");
      return { url: response.url, bytes: [...new Uint8Array(await response.arrayBuffer())] };
    });
    assert.equal(url, host.url("koi8.html"));
    assert.deepEqual(Buffer.from(bytes), readFileSync(join(site.first.root, "koi8.html")));
    assert.ok(!host.downloads.includes("koi8.html"));
  });

  test("a page keeps headers that only the host knows, even if it alone has them", async () => {
    const { browser } = session;
    const host = await arrive();
    host.fail("a.html", withHeaders({ "content-security-policy": "script-src 'self'" }));
    host.fail("undeclared.html", withHeaders({ "content-type": "text/html; charset=windows-1251" }));
    await assertFromPayload(browser, host, "a.html", "A");
    assert.equal(await browser.evaluate(() => window.ranInline ?? false), false);
    await assertFromPayload(browser, host, "undeclared.html", "При");
    assert.equal(await browser.evaluate(() => window.ranInline), true);

    host.fail("b.html", withHeaders({ "x-frame-options": "DENY" }));
    const framed = (path) =>
      browser.evaluate(async (src) => {
        const frame = document.body.appendChild(Object.assign(document.createElement("iframe"), { src }));
        await new Promise((resolve) => {
          frame.onload = resolve;
          setTimeout(resolve, src === "b.html" ? 1500 : 60_000);
        });
        return frame.contentDocument?.querySelector("h1")?.textContent ?? null;
      }, path);
    assert.equal(await framed("gone.html"), "Gone");
    assert.equal(await framed("b.html"), null);

    host.fail("gone.html", withHeaders({ "content-security-policy": "script-src 'nonce-abc'" }));
    await assertFromHost(browser, host, "gone.html", "Gone");
    host.fail("guide/", withHeaders({ vary: "Accept-Language" }));
    await assertFromHost(browser, host, "guide/", "Guide");
  });

  test("redirects, missing pages, queries, ranges and other methods are the host's", async () => {
    const { browser } = session;
    const host = await arrive();
    host.fail("a.html", () => ({ status: 302, headers: { location: "b.html" }, body: Buffer.alloc(0) }));
    assert.equal((await open(browser, host, "a.html")).title, "B");
    assert.equal(await browser.url(), host.url("b.html"));
    assert.equal((await open(browser, host, "guide")).title, "Guide");
    assert.equal(await browser.url(), host.url("guide/"));
    assert.deepEqual((await open(browser, host, "b.html?x=1")).sent, ["b.html"]);
    assert.deepEqual((await open(browser, host, "plain.html")).sent, ["plain.html"]);
    assert.deepEqual((await open(browser, host, "twin")).sent, ["twin"]);

    const fetched = (path, options = {}) =>
      browser.evaluate(
        async (path, options) => {
          const { status, url } = await fetch(path, options);
          return [status, url.split("/").pop()];
        },
        path,
        options,
      );
    host.fail("gone.html", "missing");
    assert.deepEqual(await fetched("gone.html"), [404, "gone.html"]);
    assert.deepEqual(await fetched("never.html"), [404, "never.html"]);
    assert.deepEqual(await fetched("a.html"), [200, "b.html"]);
    host.downloads.length = 0;
    await fetched("b.html", { method: "POST" });
    await fetched("b.html", { headers: { range: "bytes=0-9" } });
    await fetched("notes.txt");
    assert.deepEqual(host.downloads.filter((name) => !/^sxhc/.test(name)), ["b.html", "b.html", "notes.txt"]);
  });

  test("a link that the site prefetches itself costs only the payload", async (context) => {
    if (session.engine === "webkit") return context.skip("WebKit ignores such links");
    const { browser } = session;
    const host = await arrive({ headers: { "cache-control": "max-age=600" } });
    await browser.evaluate(() => {
      document.head.append(Object.assign(document.createElement("link"), { rel: "prefetch", href: "a.html" }));
    });
    await poll(async () => (await traces(browser)).cached.includes("/repo/a.html"), "a.html to be kept");
    assert.ok(!host.downloads.includes("a.html"));
    assert.deepEqual(await open(browser, host, "a.html"), { title: "A", sent: [] });
  });

  test("a missing or damaged file gives the host's page, and is not kept", async () => {
    const { browser } = session;
    const host = await arrive();
    const garbled = edited((text) => text.slice(0, 12) + (text[12] === "a" ? "b" : "a") + text.slice(13));
    for (const file of [sharedFileOf(site.first), "a.sxhc.js"]) {
      for (const fault of session.modes(["missing", "cut", "home", garbled])) {
        host.fail(file, fault);
        await open(browser, host, "plain.html");
        await assertFromHost(browser, host, "a.html", "A");
      }
      host.fail(file, "missing", 0);
    }
    await assertFromPayload(browser, host, "b.html", "B");
    host.fail("a.sxhc.js", edited((text) => text.replace('","w3 ', '","w4 ')));
    await assertFromHost(browser, host, "a.html", "A");
  });

  test("a deploy shows at once, and the old shared file leaves the cache", async () => {
    const { browser } = session;
    const host = await site.arrive(browser, { style: "cloudflare", headers: { "cache-control": "no-cache" } });
    // As hosts do that let scripts be cached for longer than pages.
    host.fail("a.sxhc.js", withHeaders({ "cache-control": "max-age=31536000" }));
    await assertFromPayload(browser, host, "a", "A");
    await assertFromPayload(browser, host, "b", "B");
    await pause(host);
    host.root = site.second.root;
    await assertFromPayload(browser, host, "a", "A, edited");
    assert.notEqual(sharedFileOf(site.second), sharedFileOf(site.first));
    assert.deepEqual((await traces(browser)).cached.filter((path) => path.endsWith(".js")), [`/repo/${sharedFileOf(site.second)}`]);
    assert.equal((await open(browser, host, "b.html")).title, "B, edited");
    assert.equal(await browser.url(), host.url("b"));
    await assertFromHost(browser, host, "gone", "Home");
  });

  test("a page is kept for as long as the host allows, and no longer", async (context) => {
    if (session.engine === "webkit") return context.skip("the worker keeps no pages in WebKit");
    const { browser } = session;
    const host = await site.arrive(browser, { headers: { "cache-control": "max-age=600" } });
    host.fail("b.html", withHeaders({ age: "600" }));
    await assertFromPayload(browser, host, "a.html", "A");
    await assertFromPayload(browser, host, "b.html", "B");
    await poll(async () => (await traces(browser)).cached.includes("/repo/b.html"), "b.html to be kept");
    await pause(host);
    host.root = site.second.root;
    assert.deepEqual(await open(browser, host, "a.html"), { title: "A", sent: [] });
    await assertFromPayload(browser, host, "b.html", "B, edited");
    // The first page is in the browser's own cache.
    assert.deepEqual(await open(browser, host, "index.html"), { title: "Home", sent: [] });
  });

  test("a reload shows a deploy, however long the host lets pages be cached", async () => {
    const { browser } = session;
    const host = await returning({ headers: { "cache-control": "max-age=600" } });
    await assertFromPayload(browser, host, "a.html", "A");
    host.root = site.second.root;
    await browser.evaluate(() => void setTimeout(() => location.reload()));
    await browser.until(() => document.querySelector("h1")?.textContent === "A, edited");
    assert.equal((await open(browser, host, "b.html")).title, "B, edited");
    assert.equal((await open(browser, host, "a.html")).title, "A, edited");
  });

  const ENDINGS = {
    "restore": { root: restored },
    "a build of shells": { root: asShells.root },
    "a deploy without sxhc, where the home page stands in for missing files": {
      root: site.secondOriginal,
      options: { style: "cloudflare" },
    },
    "a deploy without sxhc that deletes nothing": { root: withLeftovers },
  };
  for (const [name, { root, options }] of Object.entries(ENDINGS)) {
    test(`the worker leaves after ${name}`, async () => {
      const host = await returning(options);
      host.root = root;
      await assertFromHost(session.browser, host, "a", "A, edited");
      await site.hasLeft(session.browser);
    });
  }

  test("a payload that is much older than its page is not used", async () => {
    const host = await returning({ gzip: true });
    host.root = withLeftovers;
    host.fail("a.sxhc.js", withHeaders({ "last-modified": "Mon, 01 Jan 2024 10:00:00 GMT" }));
    host.fail("a.html", withHeaders({ "last-modified": "Mon, 01 Jan 2024 11:00:00 GMT" }));
    await assertFromHost(session.browser, host, "a.html", "A, edited");
    await site.hasLeft(session.browser);
  });
}

inEachEngine("a warm worker", (session) => declareTests(session, false));
inEachEngine("a stopped worker", (session) => declareTests(session, true), site.STOPPING);
