// What a page sees while it loads, on a host that is slow to answer. Its body is never empty.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { filler, page } from "./fixtures/page.mjs";
import {
  ENGINES,
  build,
  buildInEachMode,
  convertedPage,
  inEachEngine,
  launch,
  poll,
  serve,
  writeSite,
} from "./support/index.mjs";

const FINDS_BUTTON = `log.push(document.querySelector("button") ? "wired" : "no button")`;
const COLOUR = `<script>log.push(getComputedStyle(document.documentElement).color)</script>`;
const MORPHS = `<style>@view-transition { navigation: auto } h1 { view-transition-name: top }</style>
  <script>addEventListener("pagereveal", () => log.push("reveals " + !!document.querySelector("h1")))</script>`;
const EXPECTS = `<link rel="expect" href="#last" blocking="render">`;
const NO_REFERRER = `<meta name="referrer" content="no-referrer">`;
const MODULES = Array.from({ length: 12 }, (_, number) => `module${number}.js`);
const NOISE = Array.from({ length: 3000 }, (_, number) => ((number * 2654435761) % 1e9).toString(36));

const site = writeSite({
  ...Object.fromEntries(MODULES.map((name) => [name, "export {}"])),
  "menu.js": FINDS_BUTTON,
  "teal.css": "html { color: teal }",
  "photo.svg": `<svg xmlns="http://www.w3.org/2000/svg" width="80" height="40"/>`,
  "async.html": page("<button></button>", { head: `<script async src="menu.js"></script>` }),
  "polls.html": page("<button></button>", {
    head: `<script>(function wait() { document.body ? ${FINDS_BUTTON} : setTimeout(wait, 5) })()</script>`,
  }),
  "style-then-script.html": page(filler(), { head: `<link rel="stylesheet" href="teal.css">${COLOUR}` }),
  "style-then-body.html": page(`<!-- <script> -->${COLOUR}<script>"<script>"</script>`, {
    head: `<link rel="stylesheet" href="teal.css">`,
  }),
  "referrer.html": page(`<img src="photo.svg">${NOISE}`, { charset: NO_REFERRER }),
  "late-referrer.html": page(`${NO_REFERRER}<img src="photo.svg">${NOISE}`),
  "consent.html": page(`<script type="javascript/blocked" src="menu.js"></script>${NOISE}`),
  "preloads.html": page(filler(), {
    head: MODULES.map((name) => `<link rel="modulepreload" href="${name}">`).join(""),
  }),
  "from.html": page(`<h1>From</h1>`, { head: MORPHS }),
  "expects.html": page(`${filler(2000)}<h1 id="last">To</h1>`, { head: MORPHS + EXPECTS }),
  "to.html": page(`${filler()}<h1>To</h1>`, { head: MORPHS }),
});
const builds = await buildInEachMode(site, "--all");
const REFERRER_CASES = [
  ["referrer.html", builds[0]],
  ["late-referrer.html", await build(site, "--all", "--allow", "late-referrer")],
];

test("a page whose referrer policy WebKit would read too late stays plain", () => {
  const { reason_code } = builds[0].pages.find(({ path }) => path === "late-referrer.html");
  assert.equal(reason_code, "late-referrer");
});

/** The delays give a script time to run too early, which it must not. No test waits for them. */
async function slowHost(built) {
  const host = await serve(built.root, { headers: { "cache-control": "max-age=600" } });
  const delay = (milliseconds) => (reply) => sleep(milliseconds, reply);
  for (const { files } of built.pages) files.forEach((file) => host.fail(file, delay(60)));
  host.fail("teal.css", delay(400));
  return host;
}

const EXPECTED = {
  "async.html": "wired",
  "polls.html": "wired",
  "style-then-script.html": "rgb(0, 128, 128)",
  "style-then-body.html": "rgb(0, 128, 128)",
};

inEachEngine("on a slow host", (session) => {
  const withFiles = builds.filter((built) => built.name !== "classic codec, payload inline");
  for (const [path, entry] of Object.entries(EXPECTED)) {
    for (const built of session.modes(withFiles)) {
      test(`${path} logs "${entry}": ${built.name}`, async () => {
        convertedPage(built, path);
        await session.browser.goto((await slowHost(built)).url(path));
        const isOwn = () => window.log.find((entry) => /button|wired|rgb/.test(entry));
        assert.equal(await session.browser.until(isOwn), entry);
      });
    }
  }

  for (const [path, built] of REFERRER_CASES) {
    if (path === "late-referrer.html" && session.engine === "webkit") continue;
    test(`${path} sends no referrer`, async () => {
      convertedPage(built, path);
      const host = await slowHost(built);
      await session.browser.goto(host.url(path));
      assert.ok(!host.referrers.get("photo.svg").some(Boolean));
    });
  }

  test("a script that a consent tool has blocked is not asked for", async () => {
    convertedPage(builds[0], "consent.html");
    const host = await slowHost(builds[0]);
    await session.browser.goto(host.url("consent.html"));
    assert.ok(!host.requests.includes("menu.js"));
  });

  test("our files are asked for before the head's preloads", async () => {
    const host = await slowHost(builds[0]);
    const isFull = () => host.requests.length >= 7;
    // Until the page and six files have been asked for, no module frees its connection.
    for (const name of MODULES) host.fail(name, (reply) => poll(() => isFull() && reply, "six requests"));
    await session.browser.goto(host.url("preloads.html"));
    const firstRound = host.requests.slice(0, 8);
    for (const file of convertedPage(builds[0], "preloads.html").files) {
      if (file !== "sxhc-links.js") assert.ok(firstRound.includes(file), `${host.requests}`);
    }
  });
});

describe("in Chromium", { skip: !ENGINES.includes("chromium") }, () => {
  let browser;
  before(async () => {
    const args = [
      "--proxy-bypass-list=<-loopback>;127.0.0.1;cdn.test",
      "--host-resolver-rules=MAP cdn.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ];
    browser = await launch("chromium", { args });
  });
  after(() => browser.close());

  async function firstFrame(built, path) {
    await browser.goto((await slowHost(built)).url("from.html"));
    await browser.evaluate((path) => location.assign(path), path);
    const revealed = (path) => location.pathname === `/${path}` && window.log.find((it) => /^reveals/.test(it));
    return browser.until(revealed, path);
  }

  for (const built of builds) {
    test(`a view transition waits for the element that its page expects: ${built.name}`, async () => {
      assert.equal(await firstFrame(built, "expects.html"), "reveals true");
    });

    // A busy Chromium may show any page before it has parsed all of it, an original too. A frame that
    // does not wait for the payload would come too early every time.
    test(`a view transition starts from the whole page: ${built.name}`, async () => {
      const frames = [];
      while (frames.length < 15 && !frames.includes("reveals true")) {
        frames.push(await firstFrame(built, "to.html"));
      }
      assert.equal(frames.at(-1), "reveals true");
    });
  }

  test("another site's scripts run on a 2G network", async () => {
    const scripts = { "a.js": `log.push("a")`, "b.js": `log.push("b")`, "c.js": `log.push("c")` };
    const headers = { "access-control-allow-origin": "*" };
    const cdn = (await serve(writeSite(scripts), { headers })).url().replace("127.0.0.1", "cdn.test");
    const body = `<script src="${cdn}b.js"></script><script crossorigin referrerpolicy="origin" src="${cdn}c.js"></script>`;
    const root = writeSite({ "index.html": page(body, { head: `<script src="${cdn}a.js"></script>` }) });

    const session = await browser.driver.page.createCDPSession();
    await session.send("Network.enable");
    const network = { offline: false, latency: 0, downloadThroughput: -1, uploadThroughput: -1 };
    await session.send("Network.emulateNetworkConditions", { ...network, connectionType: "cellular2g" });
    for (const flags of [[], ["--goal", "storage"], ["--codec", "classic"]]) {
      const built = await build(root, "--all", ...flags);
      convertedPage(built, "index.html");
      await browser.goto((await serve(built.root)).url());
      assert.deepEqual(await browser.evaluate(() => window.log.slice(0, 3)), ["a", "b", "c"], `${flags}`);
    }
  });
});
