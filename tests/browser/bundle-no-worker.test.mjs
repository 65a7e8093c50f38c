// A site in bundles, read by a visitor who can have no service worker.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { begin, buildBundles, open, shows } from "./fixtures/bundle.mjs";
import { ENGINES, launch, poll, serve, writeSite } from "./support/index.mjs";

/** Chromium cannot switch service workers off, so it gets a name for loopback, which makes the host plain HTTP. */
const PLAIN_HTTP_NAME = "manual.test";
const WITHOUT_WORKERS = {
  chromium: {
    args: [
      `--proxy-bypass-list=<-loopback>;127.0.0.1;${PLAIN_HTTP_NAME}`,
      `--host-resolver-rules=MAP ${PLAIN_HTTP_NAME} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`,
    ],
  },
  firefox: { firefoxPrefs: { "dom.serviceWorkers.enabled": false } },
  webkit: { args: ["--features=-ServiceWorkers"] },
};

const drawing = (width) => `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="9">${"<rect/>".repeat(40)}</svg>`;
const original = writeSite({
  "index.html": "<!doctype html><title>Home</title><h1>Home</h1>",
  "docs/guide.html": `<!doctype html><html lang=en><meta charset=utf-8><title>Guide</title>
    <meta http-equiv=Content-Security-Policy content="default-src 'self' 'unsafe-inline'">
    <link rel=stylesheet href=../css/main.css><script src=app.js></script>
    <body onload="window.ran = true"><h1>Guide</h1><script>window.ran = true</script>
    <noscript><p id=plain>For readers without scripts</p></noscript>
    <img src=logo.svg><img srcset="wide.svg 1x"><img src=missing.svg>
    <a id=next href=../other/western.html#end>Next</a> <a id=notes href=notes.txt>Notes</a>`,
  "docs/app.js": "window.ran = true;",
  "docs/logo.svg": drawing(11),
  "docs/wide.svg": drawing(22),
  "docs/notes.txt": "Some notes",
  "css/main.css": `@import "more/colour.css"; h1::after { content: "→" }`,
  "css/more/colour.css": `@import "../main.css"; h1 { color: rgb(1, 2, 3); background: url(../../docs/logo.svg) }`,
  "other/western.html": Buffer.from(
    "<meta charset=latin1><title>é</title><body><h1>café</h1><p style=height:4000px></p><h2 id=end>End</h2>",
    "latin1",
  ),
  "css/framed.css": "h1 { color: rgb(1, 2, 3) }",
  "framed.html": `<!doctype html><link rel=stylesheet href=css/framed.css><h1>Framed</h1><img src=docs/logo.svg><img src=shown.gif>`,
});
const [all, none] = await Promise.all([buildBundles(original), buildBundles(original, "--entry-pages", "none")]);

const click = (browser, id) => browser.evaluate((id) => void setTimeout(() => document.getElementById(id).click()), id);

for (const engine of ENGINES) {
  describe(`a site in bundles without a service worker in ${engine}`, () => {
    let browser;
    before(async () => void (browser = await launch(engine, WITHOUT_WORKERS[engine])));
    after(() => browser?.close());
    const at = (host, path) => (engine === "chromium" ? host.url(path).replace("127.0.0.1", PLAIN_HTTP_NAME) : host.url(path));

    for (const [mode, built] of [["entry pages", all], ["the error page", none]]) {
      test(`a page has its text, styles and images, and its links work, through ${mode}`, async () => {
        const host = await serve(built.root, { prefix: "/repo/" });
        await open(browser, at(host, "docs/guide.html"), "Guide");
        await browser.until(() => document.querySelector("[role=alert]"));
        const seen = await browser.evaluate(() => {
          const heading = document.querySelector("h1");
          return {
            hasWorkers: "serviceWorker" in navigator,
            title: document.title,
            language: document.documentElement.lang,
            colour: getComputedStyle(heading).color,
            hasBackground: getComputedStyle(heading).backgroundImage.includes("blob:"),
            arrow: getComputedStyle(heading, "::after").content.includes("→"),
            widths: Array.from(document.images, (image) => image.naturalWidth),
            showsNoscript: document.getElementById("plain").offsetHeight > 0,
            ran: window.ran ?? false,
          };
        });
        assert.deepEqual(seen, {
          hasWorkers: false,
          title: "Guide",
          language: "en",
          colour: "rgb(1, 2, 3)",
          hasBackground: true,
          arrow: true,
          widths: [11, 22, 0],
          showsNoscript: true,
          ran: false,
        });
        const notice = await browser.evaluate(() => document.querySelector("[role=alert]").textContent);
        assert.match(notice, engine === "chromium" ? /without its scripts.*plain HTTP/ : /without its scripts.*service worker/);

        await click(browser, "next");
        await shows(browser, "café");
        await browser.until(() => scrollY > 3000 && document.querySelector(":target").id === "end");
        assert.equal(await browser.evaluate(() => document.compatMode), "BackCompat");

        await browser.evaluate(() => void setTimeout(() => history.back()));
        await shows(browser, "Guide");
        await browser.until(() => document.querySelector("[role=alert]"));
        await click(browser, "notes");
        await browser.until(() => document.body.innerText.trim() === "Some notes");
      });
    }

    test("a missing address says so", async () => {
      await open(browser, at(await serve(all.root), "no/such/page"), "Page not found");
    });

    test("a sandboxed frame shows the page, if the host lets other origins read its files", async () => {
      const host = await serve(all.root, { headers: { "access-control-allow-origin": "*" } });
      const viewer = await serve(writeSite({ "index.html": `<iframe sandbox=allow-scripts src="${host.url("framed.html")}"></iframe>` }));
      await begin(browser, viewer.url());
      // Nothing can look into the frame, but only the real page asks the host for this image.
      await poll(() => host.requests.includes("shown.gif"), "the framed page's image");
      assert.ok(!host.requests.includes("docs/logo.svg") && !host.requests.includes("css/framed.css"), `${host.requests}`);
    });
  });
}
