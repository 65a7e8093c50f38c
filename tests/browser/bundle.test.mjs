// A site in bundles: first visits, the worker's answers, failures and deploys.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { begin, buildBundles, filesOf, open, shows, writeManual } from "./fixtures/bundle.mjs";
import { build, inEachEngine, launch, poll, serve, writeSite } from "./support/index.mjs";

const original = writeManual("first");
const second = writeManual("second", { "v2/new.html": "<!doctype html><body><h1>New</h1>" });
const POLICY = "/v1/*\n  Content-Security-Policy: default-src 'self'; img-src 'none'\n";
const [all, none, secondAll, secondNone, forCloudflare, withPolicy, partlyPlain, forWorker] = await Promise.all([
  buildBundles(original),
  buildBundles(original, "--entry-pages", "none"),
  buildBundles(second),
  buildBundles(second, "--entry-pages", "none"),
  buildBundles(original, "--entry-pages", "none", "--host", "cloudflare"),
  buildBundles(writeManual("first", { _headers: POLICY }), "--entry-pages", "none", "--host", "netlify"),
  buildBundles(original, "--exclude", "v2/*.html"),
  build(second, "--delivery", "worker", "--all"),
]);
const MODES = [
  ["entry pages", all, secondAll],
  ["the error page", none, secondNone],
];
const CACHED = { headers: { "cache-control": "max-age=600" } };

const fetchInPage = (browser, url, init = {}) =>
  browser.evaluate(
    async (url, init) => {
      const answer = await fetch(url, init);
      const headers = Object.fromEntries(answer.headers);
      return { status: answer.status, url: answer.url, headers, text: await answer.text() };
    },
    url,
    init,
  );

const tells = (browser, words) => browser.until((words) => document.body.innerText.includes(words), words);
const hasNoWorker = (browser) => browser.until(async () => !(await navigator.serviceWorker.getRegistration()));
const ownBundle = (built, path) => built.pages.find((page) => page.path === path).files.at(-1);

// The many files between the page and its style sheets put them into different parts of the index.
const withLongIndex = await buildBundles(
  writeSite({
    "a/page.html": `<!doctype html><link rel=icon href=data:,><link rel=stylesheet href=../z/packed.css>
      <link rel=stylesheet href=../z/plain.css><link rel=stylesheet href=../z/missing.css><body><h1>Far</h1>`,
    ...Object.fromEntries(Array.from({ length: 700 }, (_, number) => [`m/${number}.txt`, "text"])),
    "z/packed.css": "h1 { color: rgb(1, 2, 3) }",
    "z/plain.css": "h1 { margin: 7px }",
  }),
  "--exclude",
  "z/plain.css",
);

inEachEngine("a site in bundles", (session) => {
  test("a page's style sheets wait for no bundle that its entry page has not asked for", async () => {
    const { browser } = session;
    const host = await serve(withLongIndex.root);
    await open(browser, host.url("a/page.html"), "Far");
    await browser.until(() => {
      const { color, marginLeft } = getComputedStyle(document.querySelector("h1"));
      return document.readyState === "complete" && color === "rgb(1, 2, 3)" && marginLeft === "7px";
    });
    const entryPage = readFileSync(join(withLongIndex.root, "a/page.html"), "utf8");
    const bundles = host.downloads.flatMap((path) => /^sxhcb\/(\w+)/.exec(path)?.[1] ?? []);
    assert.ok(bundles.length > 0);
    assert.deepEqual(bundles.filter((name) => !entryPage.includes(name)), []);
  });

  for (const [mode, built, next] of MODES) {
    for (const prefix of built === all ? ["/my/repo/"] : ["/", "/my/repo/"]) {
      test(`a deep link under ${prefix} works on a first visit, through ${mode}`, async () => {
        const { browser } = session;
        const host = await serve(built.root, { prefix });
        const url = `${host.url("v1/guide.html")}?q=a%20b#end`;
        await open(browser, url, "Guide v1 first");
        await browser.until(() => scrollY > 2000 && window.imported && window.counted === 7);
        const seen = await browser.evaluate(() => ({
          url: location.href,
          colour: getComputedStyle(document.querySelector("h1")).color,
          scripts: document.scripts.length,
          stored: sessionStorage.length,
        }));
        assert.deepEqual(seen, { url, colour: "rgb(1, 2, 3)", scripts: 2, stored: 0 });
        const bundles = host.downloads.filter((path) => path.startsWith("sxhcb/"));
        assert.deepEqual(bundles, [...new Set(bundles)]);
        assert.ok(!host.requests.includes("sxhc-no-worker.js"));
      });
    }

    test(`the worker answers as the host would, after ${mode}`, async () => {
      const { browser } = session;
      const host = await serve(built.root);
      await open(browser, host.url("latest/größe #1.html"), "Größe <1>");
      const ask = (path, init) => fetchInPage(browser, host.url(path), init);

      const head = await ask("v1/data.json", { method: "HEAD" });
      assert.deepEqual([head.text, head.headers["content-type"], head.headers["content-length"]], ["", "application/json", "29"]);
      const range = await ask("v1/data.json", { headers: { range: "bytes=2-6" } });
      assert.deepEqual([range.status, range.text, range.headers["content-range"]], [206, "count", "bytes 2-6/29"]);
      assert.equal((await ask("v1/data.json", { headers: { range: "bytes=-3" } })).text, 't"}');
      assert.equal((await ask("v1/data.json", { headers: { range: "bytes=29-" } })).status, 416);
      assert.equal((await ask("v1/guide")).text, filesOf("first")["v1/guide.html"]);
      const missing = await ask("v1/guide/");
      assert.deepEqual([missing.status, missing.text], [404, filesOf("first")["404.html"]]);

      await open(browser, `${host.url("v1/dir")}?x`, "Folder");
      assert.equal(await browser.evaluate(() => location.href), `${host.url("v1/dir/")}?x`);
      await open(browser, host.url("v1/latin1.html"), "café");
      await open(browser, host.url("no/such/page"), "Lost");
    });

    test(`a deploy shows on the next load, and a plain one retires the worker, after ${mode}`, async () => {
      const { browser } = session;
      const host = await serve(built.root, CACHED);
      await open(browser, host.url("v2/guide.html"), "Guide v2 first");
      host.root = next.root;
      // The open tab needs bundles that may be gone.
      assert.equal((await fetchInPage(browser, host.url("v1/topic9.html"))).text, filesOf("second")["v1/topic9.html"]);
      await open(browser, host.url("v2/guide.html"), "Guide v2 second");
      assert.equal(await browser.evaluate(() => window.edition), "second");
      await open(browser, host.url("v2/new.html"), "New");

      host.root = original;
      await open(browser, host.url("v2/guide.html"), "Guide v2 first");
      await hasNoWorker(browser);
    });
  }

  test("an entry page in the cache gives way to the plain page, after the worker has gone", async () => {
    const { browser } = session;
    const host = await serve(all.root, CACHED);
    await open(browser, host.url("v1/topic1.html"), "Topic 1 v1");
    host.root = original;
    await open(browser, host.url("v1/topic2.html"), "Topic 2 v1");
    await hasNoWorker(browser);
    await open(browser, host.url("v1/topic1.html"), "Topic 1 v1");
  });

  test("every file comes back byte for byte", async () => {
    const { browser } = session;
    const host = await serve(none.root);
    await open(browser, host.url(), "Versions");
    const files = Object.entries(filesOf("first"));
    const hashes = await browser.evaluate(
      (urls) => {
        const hash = async (url) => crypto.subtle.digest("SHA-1", await (await fetch(url)).arrayBuffer());
        return Promise.all(urls.map(async (url) => [...new Uint8Array(await hash(url))]));
      },
      files.map(([path]) => host.url(path)),
    );
    files.forEach(([path, content], at) => assert.deepEqual(hashes[at], [...createHash("sha1").update(content).digest()], path));
  });

  test("Cloudflare's addresses are kept", async () => {
    const { browser } = session;
    const host = await serve(forCloudflare.root, { style: "cloudflare" });
    await open(browser, `${host.url("v1/guide.html")}#end`, "Guide v1 first");
    assert.equal(await browser.evaluate(() => location.href), `${host.url("v1/guide")}#end`);
  });

  test("a press and its click ask the host once", async () => {
    const { browser } = session;
    const host = await serve(all.root);
    await open(browser, host.url("v1/"), "Home v1");
    host.requests.length = 0;
    await browser.evaluate(() => void document.links[0].dispatchEvent(new PointerEvent("pointerdown", { bubbles: true })));
    await poll(() => host.requests.includes("v1/guide.html"), "the early request");
    await browser.evaluate(() => document.links[0].click());
    await shows(browser, "Guide v1 first");
    assert.equal(host.requests.filter((path) => path === "v1/guide.html").length, 1);
  });

  test("a policy applies, whether it is in the settings or only the host knows it", async () => {
    const { browser } = session;
    const logoWidth = () => browser.evaluate(() => document.images[0].naturalWidth);
    const bySettings = await serve(withPolicy.root);
    await open(browser, bySettings.url("v1/index.html"), "Home v1");
    assert.equal(await logoWidth(), 0);
    await open(browser, bySettings.url("v2/index.html"), "Home v2");
    assert.equal(await logoWidth(), 9);
    for (const [, built] of MODES) {
      const host = await serve(built.root, { headers: { "content-security-policy": "img-src 'none'" } });
      await open(browser, host.url("v1/index.html"), "Home v1");
      assert.equal(await logoWidth(), 0);
    }
  });

  test("an excluded page works with no worker", async () => {
    const { browser } = session;
    const host = await serve(partlyPlain.root);
    await open(browser, host.url("v2/guide.html"), "Guide v2 first");
    await browser.until(() => window.imported && window.counted === 7);
    assert.deepEqual(host.requests.filter((path) => path.includes("sxhc")), []);
  });

  test("a plain page does not wait for the check of the deploy", async () => {
    const { browser } = session;
    const host = await serve(partlyPlain.root);
    await open(browser, host.url("v1/index.html"), "Home v1");
    const release = host.hold("sxhc-start.js");
    await open(browser, host.url("v2/index.html"), "Home v2");
    release();
  });

  test("a missing or damaged bundle is named, and nothing reloads in a loop", async () => {
    const { browser } = session;
    const bundle = ownBundle(all, "v1/guide.html");
    for (const [fault, cause] of [["missing", "is missing"], ["cut", "is damaged"]]) {
      const host = await serve(all.root);
      host.fail(bundle, fault);
      await begin(browser, host.url("v1/guide.html"));
      await tells(browser, `${bundle} ${cause}`);
      assert.deepEqual(host.navigations, ["v1/guide.html"]);
    }
  });

  test("a file that fails later is told in the page", async () => {
    const { browser } = session;
    const host = await serve(all.root);
    await open(browser, host.url("v1/"), "Home v1");
    for (const { path } of all.shared.filter((file) => file.kind === "bundle")) host.fail(path, "missing");
    assert.equal((await fetchInPage(browser, host.url("v1/font.woff2"))).status, 502);
    await tells(browser, "A part of this page cannot be shown");
  });

  test("a worker that cannot start, or cannot answer, is told", async () => {
    const { browser } = session;
    const missing = await serve(all.root);
    missing.fail("sxhc-worker.js", "missing");
    await begin(browser, missing.url("v1/guide.html"));
    await tells(browser, "sxhc-worker.js, did not start");

    const idle = await serve(all.root);
    idle.fail("sxhc-worker.js", (reply) => ({ ...reply, body: Buffer.from("onmessage = (event) => event.ports[0].postMessage(0)") }));
    await begin(browser, idle.url("v1/guide.html"));
    await tells(browser, "does not let the site's service worker answer");
    assert.equal(idle.navigations.length, 4);
  });

  test("a page on disk says that it needs a server", async () => {
    await session.browser.goto(pathToFileURL(join(all.root, "v1/guide.html")).href);
    await tells(session.browser, "file://");
  });

  test("another service worker is not displaced", async () => {
    const { browser } = session;
    const host = await serve(writeSite({ "index.html": "<h1>Own</h1>", "sw.js": "" }));
    await open(browser, host.url(), "Own");
    await browser.evaluate(async () => void (await navigator.serviceWorker.register("sw.js")));
    host.root = all.root;
    await begin(browser, host.url("v1/guide.html"));
    await tells(browser, "Another service worker");
  });

  test("bundles take over from --delivery worker", async () => {
    const { browser } = session;
    const host = await serve(forWorker.root, CACHED);
    await open(browser, host.url("v1/index.html"), "Home v1");
    await browser.until(() => navigator.serviceWorker.controller);
    host.root = all.root;
    await open(browser, host.url("v1/guide.html"), "Guide v1 first");
  });
});

test("a hard reload and a browser without JavaScript are each dealt with", async (t) => {
  const host = await serve(all.root);
  const browser = await launch("chromium");
  t.after(() => browser.close());
  const { page } = browser.driver;
  await open(browser, host.url("v1/guide.html"), "Guide v1 first");
  await (await page.createCDPSession()).send("Page.reload", { ignoreCache: true });
  await poll(() => host.navigations.length === 2, "the entry page");
  await browser.until(() => navigator.serviceWorker.controller && window.counted === 7);

  const other = await serve(all.root);
  await page.setJavaScriptEnabled(false);
  await browser.goto(other.url("v1/topic1.html"));
  await tells(browser, "needs JavaScript");
  assert.equal(await page.title(), "Topic 1 v1");
});
