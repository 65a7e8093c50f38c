// Real libraries that fetch the next page and swap its body in.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { filler, page } from "./fixtures/page.mjs";
import {
  REPOSITORY,
  assertSame,
  buildInEachMode,
  convertedPage,
  inEachEngine,
  serve,
  writeSite,
} from "./support/index.mjs";

/** Sitemaps must name the real origin, so original and built take turns on one host. */
const host = await serve("", { prefix: "/repo/" });

function siteWith(library, { head, open, end = "" }) {
  const titled = (title, next) =>
    page(`<main id="swup"><h1>${title}</h1><a href="${next}">Onward</a>${filler()}</main>${end}`, {
      head,
      open,
    });
  return writeSite({
    "library.js": readFileSync(join(REPOSITORY, "node_modules", library)),
    "index.html": titled("First", "/repo/second/"),
    "second/index.html": titled("Second", "/repo/third/"),
    "third/index.html": titled("Third", "/repo/"),
  });
}

function materialSite() {
  const prose = "A paragraph about nothing in particular.\n\n".repeat(5);
  const project = writeSite({
    "mkdocs.yml": JSON.stringify({
      site_name: "Material",
      site_url: host.url(),
      theme: {
        name: "material",
        font: false,
        features: ["navigation.instant", "navigation.instant.prefetch"],
      },
      plugins: [],
    }),
    "docs/index.md": `# First\n\n[Onward](second.md)\n\n${prose}`,
    "docs/second.md": `# Second\n\n[Onward](third.md)\n\n${prose}`,
    "docs/third.md": `# Third\n\n[Onward](index.md)\n\n${prose}`,
  });
  const mkdocs = join(REPOSITORY, ".cache/venv/bin/mkdocs");
  execFileSync(mkdocs, ["build", "--quiet"], { cwd: project, stdio: "pipe" });
  return join(project, "site");
}

const LIBRARY = `<script src="/repo/library.js"></script>`;
const ROUTERS = {
  Turbo: {
    site: siteWith("@hotwired/turbo/dist/turbo.es2017-umd.js", { head: LIBRARY }),
    isReady: () => window.Turbo.session.started,
  },
  htmx: {
    site: siteWith("htmx.org/dist/htmx.min.js", { head: LIBRARY, open: `<body hx-boost="true">` }),
    isReady: () => document.querySelector("main a")["htmx-internal-data"]?.boosted,
  },
  Swup: {
    site: siteWith("swup/dist/Swup.umd.js", {
      end: `${LIBRARY}<script>router = new Swup({ animationSelector: false })</script>`,
    }),
    isReady: () => !window.router.navigating && document.querySelector(".swup-enabled"),
  },
  "Material for MkDocs": {
    site: materialSite(),
    // It takes links over once its sitemap has arrived. From then on its prefetcher cancels a
    // mouse move over a link, which shows that without following one.
    isReady: () => {
      const move = new MouseEvent("mousemove", { bubbles: true, cancelable: true });
      document.querySelector("article p a").dispatchEvent(move);
      return move.defaultPrevented;
    },
    link: "article p a",
  },
};
for (const router of Object.values(ROUTERS)) {
  router.builds = await buildInEachMode(router.site, "--all");
}

const showsHeading = (heading) => document.querySelector("h1")?.textContent === heading;

const follow = (link) => document.querySelector(link).click();
const goBack = () => history.back();

/** Follows two links and goes back, noting at each stop what is shown and how it came. */
async function tour(browser, root, { isReady, link = "main a" }) {
  host.root = root;
  await browser.goto(host.url());
  await browser.evaluate(() => void (window.isFirstDocument = true));
  const stops = {};
  for (const [stop, heading, move] of [
    ["one link on", "Second", follow],
    ["two links on", "Third", follow],
    ["back", "Second", goBack],
  ]) {
    await browser.until(isReady);
    await browser.evaluate(move, link);
    await browser.until(showsHeading, heading).catch(async (cause) => {
      const text = await browser.evaluate(() => document.body.innerText.slice(0, 200));
      throw new Error(`${stop}: ${await browser.url()} shows ${JSON.stringify(text)}`, { cause });
    });
    stops[stop] = await browser.evaluate(() => ({
      swappedIn: window.isFirstDocument,
      path: location.pathname,
      content: document.querySelector("article, #swup").textContent,
      scripts: document.body.querySelectorAll("script").length,
    }));
  }
  return { ...stops, errors: [...browser.errors] };
}

inEachEngine("instant navigation", (session) => {
  for (const [name, { site, builds, ...router }] of Object.entries(ROUTERS)) {
    test(name, async (t) => {
      const original = await tour(session.browser, site, router);
      assert.ok(original["two links on"].swappedIn);
      for (const built of session.modes(builds)) {
        await t.test(built.name, async () => {
          convertedPage(built, "index.html");
          convertedPage(built, "second/index.html");
          assertSame(original, await tour(session.browser, built.root, router));
        });
      }
    });
  }
});
