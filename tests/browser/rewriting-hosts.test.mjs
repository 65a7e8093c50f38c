// Hosts that change a page on its way. The page must come out as the original would on that host.

import assert from "node:assert/strict";
import { test } from "node:test";
import { filler, page } from "./fixtures/page.mjs";
import {
  assertSame,
  build,
  buildInEachMode,
  convertedPage,
  inEachEngine,
  serve,
  visit,
  writeSite,
} from "./support/index.mjs";

const site = writeSite({
  "library.js": `window.library = "loaded"`,
  "teal.css": "p { color: teal }",
  "index.html": page(`${filler()}<script>log.push("body sees " + window.library)</script>`, {
    head: `<link rel="stylesheet" href="teal.css"><script src="library.js"></script><noscript></noscript>`,
    open: `<body class="long enough to go into the payload">`,
  }),
});
const builds = await buildInEachMode(site, "--all", "--fallback", "copy");
const forCloudflare = await Promise.all(
  [[], ["--goal", "storage"], ["--codec", "classic"]].map((flags) =>
    build(site, "--all", "--host", "cloudflare", ...flags),
  ),
);

const snippet = (name) => `<script>log.push('${name} isn\\'t late')</script>`;

const withSnippets = (text) =>
  text
    .replace("<head>", `$&${snippet("head start")}`)
    .replace("</head>", `${snippet("head end")}$&`)
    .replace(/<body[^>]*>/, `$&<div title='banner'>It's here</div>${snippet("body start")}`)
    .replace("</body>", `${snippet("body end")}$&`);

/** As Netlify's Pretty URLs does. */
const withPrettyLinks = (text) => text.replace(/<a href=([^" >]+)\.html>/g, "<a href='$1'>");

/** As Cloudflare's Rocket Loader does, less the script that would run them after `load`. */
const withDelayedScripts = (text) =>
  text.replace(/<script(.*?<\/script>)/gs, (element, rest) =>
    rest.startsWith(` data-cfasync="false"`) ? element : `<script type="1f-text/javascript"${rest}`,
  );

async function visitThrough(browser, root, rewrite) {
  const host = await serve(root);
  host.fail("index.html", (reply) => {
    return { ...reply, body: Buffer.from(rewrite(reply.body.toString("latin1")), "latin1") };
  });
  return visit(browser, host.url("index.html"));
}

inEachEngine("a host that rewrites pages", (session) => {
  test("runs its snippets where it put them, whatever they quote", async (t) => {
    const rewrite = (text) => withPrettyLinks(withSnippets(text));
    const original = await visitThrough(session.browser, site, rewrite);
    assert.equal(original.log.filter((entry) => /isn't late/.test(entry)).length, 3);
    for (const built of session.modes(builds)) {
      await t.test(built.name, async () => {
        convertedPage(built, "index.html");
        assertSame(original, await visitThrough(session.browser, built.root, rewrite));
      });
    }
  });

  test("may add to the head while our files are on their way", async (t) => {
    const addStyle = `const style = document.createElement("style");
      new MutationObserver(() => style.nextSibling && document.head.append(style))
        .observe(document.head, { childList: true });
      document.head.append(style)`;
    const rewrite = (text) => text.replace("<head>", `$&<script>${addStyle}</script>`);
    const original = await visitThrough(session.browser, site, rewrite);
    for (const built of session.modes(builds)) {
      await t.test(built.name, async () => {
        assertSame(original, await visitThrough(session.browser, built.root, rewrite));
      });
    }
  });

  test("does not push the encoding out of the browser's sight", async () => {
    const late = writeSite({ "index.html": `<head><script></script><meta charset=koi8-r><body>${filler()}` });
    const built = await build(late, "--all");
    convertedPage(built, "index.html");
    const rewrite = (text) => text.replace("<head>", `$&<script>/*${"-".repeat(1000)}*/</script>`);
    assert.equal((await visitThrough(session.browser, built.root, rewrite)).characterSet, "KOI8-R");
  });

  test("finds no script to delay after --host cloudflare", async () => {
    const original = await visitThrough(session.browser, site, (text) => text);
    for (const built of forCloudflare) {
      convertedPage(built, "index.html");
      assertSame(original, await visitThrough(session.browser, built.root, withDelayedScripts));
    }
  });
});
