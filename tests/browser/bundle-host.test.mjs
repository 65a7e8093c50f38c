// A site in bundles and its host: the host's headers, other sites on the same origin, and an
// upgrade from a released build.

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { begin, buildBundles, open } from "./fixtures/bundle.mjs";
import { REPOSITORY, inEachEngine, scratch, serve, writeSite } from "./support/index.mjs";

const DRAWING = `<svg xmlns="http://www.w3.org/2000/svg"><style>rect { fill: rgb(1, 2, 3) }</style>${"<rect/>".repeat(40)}</svg>`;
const siteOf = (name) =>
  writeSite({
    "index.html": `<!doctype html><title>${name}</title><h1>${name}</h1>`,
    "deep/page.html": `<!doctype html><title>${name}</title><h1>Deep in ${name}</h1>`,
    "long.html": `<!doctype html><h1>Long</h1><p style=height:4000px></p><p>needle</p>`,
    "undeclared.html": "<!doctype html><h1>it’s</h1>",
    "western.html": `<!doctype html><meta charset=windows-1252><link rel=stylesheet href=words.css>
      <script src=words.js></script><h1>Western</h1>`,
    "words.js": `window.word = "café";`,
    "words.css": `h1 { --word: "café" }`,
    "drawing.svg": DRAWING,
  });

const GOLDEN = join(REPOSITORY, "tests/golden/site");
const newerGolden = writeSite({ "v3/style.css": "h1 { color: red }", "v4/new.html": "<!doctype html><h1>New</h1>" });
cpSync(join(GOLDEN, "bundle-original"), newerGolden, { recursive: true, force: false });

const [outer, outerWithBase, inner, innerNone, upgraded] = await Promise.all([
  buildBundles(siteOf("Outer")),
  buildBundles(siteOf("Outer"), "--base-url", "/"),
  buildBundles(siteOf("Inner")),
  buildBundles(siteOf("Inner"), "--entry-pages", "none"),
  buildBundles(newerGolden),
]);

function nested(atRoot, atProject) {
  const root = scratch();
  cpSync(atRoot.root, root, { recursive: true });
  cpSync(atProject.root, join(root, "proj"), { recursive: true });
  return root;
}

const withHeaders = (headers, status) => (reply) => ({
  ...reply,
  status: status ?? reply.status,
  headers: { ...reply.headers, ...headers },
});
const FORBIDS_ALL = { "content-security-policy": "default-src 'none'" };

inEachEngine("a site in bundles and its host", (session) => {
  test("a site at /proj/ works after the site at / has started its worker", async () => {
    const { browser } = session;
    for (const sites of [nested(outer, inner), nested(outerWithBase, innerNone)]) {
      const host = await serve(sites);
      await open(browser, host.url(), "Outer");
      await open(browser, host.url("proj/deep/page.html"), "Deep in Inner");
      await open(browser, host.url("deep/page.html"), "Deep in Outer");
    }
  });

  test("the policy of an error is not put on a good file", async () => {
    const { browser } = session;
    const host = await serve(outer.root);
    await open(browser, host.url(), "Outer");
    host.fail("drawing.svg", withHeaders(FORBIDS_ALL));
    await begin(browser, host.url("drawing.svg"));
    const fill = await browser.until(() => document.readyState === "complete" && getComputedStyle(document.querySelector("rect")).fill);
    assert.equal(fill, "rgb(1, 2, 3)");

    host.fail("western.html", withHeaders(FORBIDS_ALL, 503));
    await open(browser, host.url("western.html"), "Western");
    assert.equal(await browser.evaluate(() => typeof window.word), "string");
  });

  test("the charsets that the host names apply to packed pages, scripts and styles", async () => {
    const { browser } = session;
    const words = () => browser.evaluate(() => [window.word, getComputedStyle(document.querySelector("h1")).getPropertyValue("--word").trim()]);
    for (const built of [inner, innerNone]) {
      const host = await serve(built.root, { htmlType: "text/html; charset=utf-8" });
      await open(browser, host.url("undeclared.html"), "it’s");
      await open(browser, host.url("undeclared.html"), "it’s");
    }
    const host = await serve(inner.root);
    host.fail("sxhc-start.js", withHeaders({ "content-type": "text/javascript; charset=utf-8" }));
    for (const visit of ["first", "later"]) {
      await open(browser, host.url("western.html"), "Western");
      assert.deepEqual(await words(), ["café", '"café"'], visit);
    }
    await open(browser, (await serve(inner.root)).url("western.html"), "Western");
    assert.deepEqual(await words(), ["cafÃ©", '"cafÃ©"']);
  });

  test("a missing address gets a page with a title and a link home", async () => {
    const { browser } = session;
    const host = await serve(outer.root, { prefix: "/repo/" });
    await open(browser, host.url("no/such/page"), "Page not found");
    assert.deepEqual(await browser.evaluate(() => [document.title, document.links[0].href]), ["Page not found", host.url()]);
  });

  for (const released of ["bundle-1", "bundle-2"]) {
    test(`a tab that has the worker of ${released} goes on working when a new build is deployed`, async () => {
      const { browser } = session;
      const host = await serve(join(GOLDEN, released));
      await begin(browser, host.url("v1/gauge0.html"));
      await browser.until(() => navigator.serviceWorker.controller && document.readyState === "complete");
      host.root = upgraded.root;
      const textOf = (path) => browser.evaluate(async (url) => (await fetch(url, { cache: "no-cache" })).text(), host.url(path));
      assert.equal(await textOf("v3/style.css"), "h1 { color: red }");
      await open(browser, host.url("v4/new.html"), "New");
    });
  }

  if (session.engine === "chromium") {
    test("a first visit to a text fragment scrolls to the text", async () => {
      const { browser } = session;
      await browser.driver.page.goto(`${(await serve(outer.root)).url("long.html")}#:~:text=needle`).catch(() => {});
      await browser.until(() => scrollY > 3000);
    });
  }
});
