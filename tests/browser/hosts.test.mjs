// Built sites under the URL styles and headers of real hosts.

import assert from "node:assert/strict";
import { test } from "node:test";
import { bytes, filler, page } from "./fixtures/page.mjs";
import {
  assertSame,
  buildInEachMode,
  convertedPage,
  inEachEngine,
  poll,
  serve,
  visit,
  writeSite,
} from "./support/index.mjs";

const titled = (title) => page(`<h1>${title}</h1>${filler()}`);
const site = writeSite({
  "index.html": titled("Home"),
  "404.html": titled("Lost"),
  "guide/a.html": titled("A"),
  "guide/b/index.html": titled("B"),
  "guide/scripted.html": page(`${filler()}<script>log.push("ran")</script>`),
  "guide/latin1.html": bytes(titled("Caf\xe9")),
  "guide/strict.html": `<!DOCTYPE html><meta charset="utf-8"><body><h1>Strict</h1>${filler()}`,
});
const relative = await buildInEachMode(site, "--all");
const based = await buildInEachMode(site, "--all", "--base-url", "https://example.org/repo/");

const prefix = "/repo/";
const SCENARIOS = [
  {
    title: "under a sub-path on GitHub Pages",
    builds: relative,
    host: { style: "github", prefix: "/some one/repo/", gzip: true },
    headings: { "": "Home", "guide/a": "A", "guide/b": "B", "no/such/page": "Lost" },
  },
  {
    title: "on Cloudflare Pages, which drops .html",
    builds: relative,
    host: { style: "cloudflare" },
    headings: { "guide/a.html": "A", "guide/b/index.html": "B" },
  },
  {
    title: "with --base-url on Netlify, which serves /a and /a/",
    builds: based,
    host: { style: "netlify", prefix },
    headings: { "guide/a/": "A", "guide/b": "B", "no/such/page": "Lost" },
  },
  {
    title: "on a host that names another charset than the page does",
    builds: relative,
    host: { htmlType: "text/html; charset=iso-8859-1" },
    headings: { "guide/latin1.html": "Café" },
  },
  {
    title: "under a script-src 'self' header",
    builds: relative.filter(({ codec }) => codec === "site"),
    host: { headers: { "content-security-policy": "default-src 'none'; script-src 'self'" } },
    headings: { "guide/strict.html": "Strict" },
  },
];

test("--base-url lets the error page be converted", () => {
  for (const built of based) convertedPage(built, "404.html");
});

inEachEngine("a site", (session) => {
  for (const caching of ["max-age=600", "max-age=0, must-revalidate"]) {
    for (const built of session.modes(relative)) {
      test(`repeats no request under ${caching}: ${built.name}`, async () => {
        const host = await serve(built.root, { headers: { "cache-control": caching } });
        const { path, files } = convertedPage(built, "guide/scripted.html");
        await session.browser.goto(host.url(path));
        await poll(() => host.requests.length > files.length, "every file");
        const requests = host.requests.filter((path) => path !== "favicon.ico");
        assert.deepEqual(new Set(requests), new Set([path, ...files]));
        // The script that carries an inline payload also pauses the parser, and Firefox revalidates it.
        const isRevalidated = session.engine === "firefox" && caching !== "max-age=600";
        const allowed = isRevalidated && built.payload === "inline" ? 1 : 0;
        assert.ok(requests.length - new Set(requests).size <= allowed, requests.join());
      });
    }
  }

  for (const { title, builds, host: options, headings } of SCENARIOS) {
    test(title, async (t) => {
      const originalHost = await serve(site, options);
      for (const [path, heading] of Object.entries(headings)) {
        const original = await visit(session.browser, originalHost.url(path));
        assert.ok(original.dom.includes(`4 #text ${heading}`), path);
        for (const built of session.modes(builds)) {
          await t.test(`/${path}, ${built.name}`, async () => {
            convertedPage(built, "guide/a.html");
            const host = await serve(built.root, options);
            assertSame(original, await visit(session.browser, host.url(path)));
          });
        }
      }
    });
  }
});
