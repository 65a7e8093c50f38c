// What a visitor gets whose browser runs no scripts.

import assert from "node:assert/strict";
import { test } from "node:test";
import { NOTICE, filler, page } from "./fixtures/page.mjs";
import {
  buildInEachMode,
  convertedPage,
  inEachEngine,
  serve,
  writeSite,
} from "./support/index.mjs";

const PAGE = "guide/50% off.html";
const site = writeSite({
  "index.html": page(`<h1>Home</h1>${filler()}`),
  "guide/dot.svg": `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>`,
  [PAGE]: page(
    `<h1>Offer</h1><img src="dot.svg"><a id="home" href="../index.html">Home</a>
    <a id="down" href="#end">Down</a>${filler()}<p id="end">End</p>`,
  ),
});
const withNotice = await buildInEachMode(site, "--all");
const withCopy = await buildInEachMode(site, "--all", "--fallback", "copy");

const showsHeading = (heading) =>
  document.readyState === "complete" && document.querySelector("h1")?.textContent === heading;

function declareTests(session) {
  for (const built of session.modes(withNotice)) {
    test(`sees a notice: ${built.name}`, async () => {
      convertedPage(built, PAGE);
      const host = await serve(built.root);
      await session.browser.goto(host.url(PAGE));
      assert.match(await session.browser.evaluate(() => document.body.innerText), NOTICE);
    });
  }

  for (const built of session.modes(withCopy)) {
    test(`is led to a copy whose links and images work: ${built.name}`, async () => {
      const { browser } = session;
      convertedPage(built, PAGE);
      const host = await serve(built.root, { prefix: "/repo/" });
      await browser.goto(host.url(PAGE));
      await browser.until(showsHeading, "Offer");
      const copy = await browser.evaluate(() => ({
        imageWidth: document.images[0].naturalWidth,
        canonical: Array.from(document.querySelectorAll("[rel=canonical]"), (link) => link.href),
        staysOnPage: document.getElementById("down").pathname === location.pathname,
        home: document.getElementById("home").href,
      }));
      assert.equal(copy.imageWidth, 9);
      assert.deepEqual(copy.canonical, [host.url(PAGE)]);
      assert.ok(copy.staysOnPage);
      await browser.goto(copy.home);
      await browser.until(showsHeading, "Home");
    });
  }
}

inEachEngine("a visitor without JavaScript", declareTests, { javascript: false });
