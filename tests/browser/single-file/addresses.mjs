// Addresses that name no file of the folder: an app's routes, the site's public address, and other hosts.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { REPOSITORY, serve, writeSite } from "../support/index.mjs";
import { placesOf, singleFile } from "../support/single-file.mjs";
import { stepsIn } from "./steps.mjs";

const app = await placesOf(await singleFile(join(REPOSITORY, "examples/app")));

const HOME = "https://docs.example/manual/";
const published = await placesOf(
  await singleFile(
    writeSite({
      "index.html": `<title>Home</title><link rel=canonical href="${HOME}"><link rel=stylesheet href="${HOME}a.css">
        <a id=full href="http://docs.example/manual/guide/?q#part">Guide</a> <a id=route href="users/7">Route</a>`,
      "guide/index.html": `<title>Guide</title><link rel=canonical href="${HOME}guide/">
        <script>window.address = location.pathname + location.search + location.hash</script>
        <button id=home onclick="location.href = '${HOME.slice(0, -1)}'">Home</button>`,
      "404.html": `<title>Lost</title><iframe src="deeper/gone"></iframe>
        <script>window.address = location.pathname; fetch("gone").then(async (it) => (window.answer = [it.status, await it.text()]))</script>`,
      "a.css": "a { color: rgb(1, 2, 3) }",
    }),
  ),
);

const cdn = await serve(join(REPOSITORY, "node_modules/katex/dist"), { prefix: "/katex/" });
const formulas = await placesOf(
  await singleFile(
    writeSite({
      "index.html": `<!doctype html><title>Formulas</title><link rel=stylesheet href="${cdn.url("katex.min.css")}">
        <p id=formula></p><script type=module>
        import "${cdn.url("contrib/mhchem.mjs")}";
        import katex from "${cdn.url("katex.mjs")}";
        katex.render("x^2 \\\\ce{H2O}", formula);</script>`,
    }),
    "--embed-outside=127.0.0.1",
  ),
);

/** A library that loads its own parts, as MathJax and require.js do. No file spells a part's address. */
const library = await serve(
  writeSite({
    "loader.js": `const part = (name) => home + ["parts", name].join("/");
      document.head.append(Object.assign(document.createElement("script"), { src: part("first.js") }));
      fetch(part("track")).catch(() => {});`,
    "parts/first.js": `fetch(part("words.json")).then(async (it) => (window.words = await it.json()))`,
    "parts/words.json": '"two steps away"',
    "parts/track": "",
  }),
);
const revealed = await placesOf(
  await singleFile(
    writeSite({
      "index.html": `<script>const home = "${library.url()}"</script><script src="${library.url("loader.js")}"></script>`,
    }),
    "--embed-outside=127.0.0.1",
  ),
);
const askedByBuild = [...library.requests];

export function testAddresses(session) {
  const { run, until, shows, says, click, back, reload, open } = stepsIn(session);

  for (const place of ["disk", "host"]) {
    test(`from ${place}, an app starts at its root, and its routes survive a reload and a bookmark`, async () => {
      await open(app[place]());
      await shows("Birds");
      await click("wren");
      await shows("Eurasian wren");
      assert.equal(await run(() => location.href), app[place]("birds/wren"));
      await reload();
      await shows("Eurasian wren");
      await back();
      await shows("Birds");
      await open(app[place]("birds/swift"));
      await shows("Common swift");
    });
  }

  test("a missing file is not taken for a route of the app", async () => {
    await open(app.disk("manual.pdf"));
    await says("This file holds no manual.pdf");
  });

  test("404.html answers for addresses with no file, and does not nest in itself without end", async () => {
    await open(published.disk());
    await click("route");
    await shows("Lost");
    assert.equal(await run(() => window.address), "/manual/users/7");
    const [status, text] = await until(() => window.answer);
    assert.deepEqual([status, text.startsWith("<title>Lost")], [404, true]);
    await until(() => frames[0][0].document.title === "Page not found");
  });

  test("links to the site's public address stay in the file", async () => {
    await open(published.disk());
    assert.equal(await run(() => getComputedStyle(document.links[0]).color), "rgb(1, 2, 3)");
    await click("full");
    await shows("Guide");
    assert.equal(await run(() => window.address), "/manual/guide/?q#part");
    await click("home");
    await shows("Home");
  });

  test("KaTeX from another host is in the file, with its modules and fonts", async () => {
    cdn.requests.length = 0;
    await open(formulas.disk());
    await until(() => document.querySelector(".katex")?.textContent.includes("H"));
    await until(() =>
      [...document.fonts].some(({ family, status }) => /KaTeX_Math/.test(family) && status === "loaded"),
    );
    assert.deepEqual(cdn.requests, []);
  });

  test("outside files whose addresses only a running script reveals are in the file", async () => {
    // The build's browser reaches no host. The build downloads each file once, and calls no tracker.
    assert.deepEqual(askedByBuild, ["loader.js", "parts/first.js", "parts/words.json"]);
    library.requests.length = 0;
    await open(revealed.disk());
    assert.equal(await until(() => window.words), "two steps away");
    assert.deepEqual(library.requests.filter((path) => path !== "parts/track"), []);
  });
}
