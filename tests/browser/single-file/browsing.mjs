// A single file browses like its folder, and loads what the folder loads.

import assert from "node:assert/strict";
import { test } from "node:test";
import { inflateSync } from "node:zlib";
import { poll, serve, writeSite } from "../support/index.mjs";
import { placesOf, singleFile } from "../support/single-file.mjs";
import { SITE, places, stepsIn } from "./steps.mjs";

const folder = await serve(SITE);

/** A site that was made for `/repo/`, with names and text that must stay text. */
const ODD_NAME = "</script><i id=run>'\"#?.bin";
const inFolder = await placesOf(
  await singleFile(
    writeSite({
      "index.html": `<title>&lt;/title><script>window.hasRun = true</script></title><link rel=stylesheet href=/repo/a.css>
    <a id=save href="/repo/${ODD_NAME.split("/").map(encodeURIComponent).join("/")}">Save</a>`,
      "a.css": "a { color: rgb(1, 2, 3) }",
      [ODD_NAME]: "\0binary",
    }),
  ),
);

/** Firefox puts the objects that describe a PDF's pages into compressed streams. */
function sheetsIn(pdf) {
  const text = Buffer.from(pdf).toString("latin1");
  const streams = [...text.matchAll(/\/ObjStm[^]*?stream\r?\n([^]*?)endstream/g)];
  const objects = streams.map(([, stream]) => inflateSync(Buffer.from(stream, "latin1")));
  return [text, ...objects].join("").match(/\/Type\s*\/Page\b/g).length;
}

export function testBrowsing(session) {
  const { run, until, shows, click, back, open } = stepsIn(session);

  for (const place of ["disk", "host"]) {
    test(`from ${place}, links, fragments, history and reloading work`, async () => {
      await open(places[place]());
      await shows("Home");
      await click("deep");
      await shows("Guide");
      await until(() => document.querySelector(":target")?.id === "far" && scrollY > 1000);
      assert.equal(await run(() => window.address()), "/guide/?q=1#far");
      assert.equal(await run(() => "onlyAtHome" in window), false);
      assert.equal(await run(() => location.href), places[place]("guide/?q=1#far"));
      await click("near");
      await until(() => window.heard === "#near" && scrollY < 1000);
      await back();
      await until(() => window.heard === "#far" && scrollY > 1000);
      await run(() => void setTimeout(() => location.reload()));
      await until(() => document.title === "Guide" && !window.heard && scrollY > 1000);
      await back();
      await shows("Home");
      await run(() => void setTimeout(() => history.forward()));
      await shows("Guide");
    });

    test(`from ${place}, forms, scripts, frames and refreshes lead to pages`, async () => {
      const ways = {
        submit: "/guide/?q=a+b",
        assign: "/guide/?by=script",
        written: "/guide/?by=markup",
        refresh: "/guide/?by=refresh",
        framed: "/guide/?by=frame",
      };
      await open(places[place]());
      for (const [id, address] of Object.entries(ways)) {
        await shows("Home");
        await click(id);
        await shows("Guide");
        assert.equal(await run(() => window.address()), address);
        await click("home");
      }
    });

    test(`from ${place}, a page loads all kinds of files, and cannot tell where it is`, async () => {
      await open(places[place]("loads.html"));
      await until(() => !!window.results);
      assert.deepEqual(await run(() => window.results), []);
      assert.deepEqual(session.browser.errors, []);
    });
  }

  test("the checks of that page pass in the folder too", async () => {
    await open(folder.url("loads.html"));
    // Unlike the standard, WebKit resolves an address in a custom property from the sheet that defines it.
    const isWebKitsOwn = (failure) => session.engine === "webkit" && failure.startsWith("customProperty:");
    const failures = await until(() => window.results);
    assert.deepEqual(failures.filter((failure) => !isWebKitsOwn(failure)), []);
  });

  test("a host is asked for nothing but the file", async () => {
    const { server } = places;
    assert.deepEqual(
      [...new Set(server.requests)].filter((path) => path !== "favicon.ico"),
      ["the site.html"],
    );
    await open(places.host());
    await shows("Home");
    server.requests.length = 0;
    await click("deep");
    await shows("Guide");
    // Firefox must reload, which a real host answers with 304.
    assert.equal(
      server.requests.filter((path) => path !== "favicon.ico").length,
      session.engine === "firefox" ? 1 : 0,
    );
  });

  test("a link offers its real address to the menu that opens a new tab", async () => {
    await open(places.disk());
    const address = await run(() => {
      const link = document.getElementById("deep");
      link.dispatchEvent(new MouseEvent("contextmenu", { bubbles: true }));
      return link.href;
    });
    assert.equal(address, places.disk("guide?q=1#far"));
    await open(address);
    await shows("Guide");
  });

  test("a site that was made for a folder of its host finds its files, and downloads them", async () => {
    await open(inFolder.disk());
    assert.equal(await run(() => getComputedStyle(document.links[0]).color), "rgb(1, 2, 3)");
    assert.equal(await run(() => "hasRun" in window || "run" in window), false);
    const saved = await run(
      () =>
        new Promise((resolve) => {
          const { click } = HTMLElement.prototype;
          HTMLElement.prototype.click = async function () {
            resolve([this.download, await (await fetch(this.href)).text()]);
          };
          click.call(document.links[0]);
        }),
    );
    assert.deepEqual(saved, [ODD_NAME.split("/")[1], "\0binary"]);
  });

  test("a page keeps its mode of layout and its encoding, and may be a frameset", async () => {
    await open(places.disk("old.html"));
    await shows("Café");
    assert.equal(await run(() => document.compatMode), "BackCompat");
    await open(places.disk("frameset.html"));
    await until(() => frames[0].document.title === "Framed" && frames[1].document.title === "Guide");
  });

  test("a page's encoding may be declared late or in XML's way, and its files inherit it", async () => {
    for (const [page, title] of Object.entries({ late: "遅い", xml: "宣言", styled: "様式" })) {
      await open(places.disk(`encodings/${page}.html`));
      assert.equal(await run(() => document.title), title);
    }
    assert.deepEqual(
      await run(() => [
        getComputedStyle(document.querySelector("p"), "::before").content,
        window.words,
        document.characterSet,
      ]),
      ['"日本語"', "日本語/encodings/styled.html", "Shift_JIS"],
    );
  });

  test("XHTML and SVG are pages, with their styles, scripts and links", async () => {
    const color = () => getComputedStyle(document.getElementById("styled")).color;
    await open(places.disk("xml/post.xhtml"));
    assert.deepEqual(
      await run(() => [window.count, window.path, document.getElementById("styled").parentNode.localName]),
      [1, "/xml/post.xhtml", "body"],
    );
    assert.equal(await run(color), "rgb(1, 2, 3)");
    await click("next");
    await shows("Map");
    assert.equal(await run(() => window.root), "svg/xml/map.svg");
    assert.equal(await run(color), "rgb(1, 2, 3)");
    await run(
      () =>
        void setTimeout(() =>
          document
            .getElementById("home")
            .dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true })),
        ),
    );
    await shows("Home");
  });

  test("the browser finds the page's text, and prints it with its style for print", async () => {
    await open(places.disk("tab.html"));
    assert.deepEqual(await run(() => [window.find("needle in"), `${getSelection()}`]), [true, "needle in"]);
    assert.equal(await run(() => window.find("needs JavaScript", false, false, true)), false);
    // WebKitGTK's driver cannot print.
    if (session.engine === "webkit") return;
    assert.equal(sheetsIn(await session.browser.driver.page.pdf()), 3);
  });

  test("media play to their end, and can be sought", async () => {
    await open(places.disk("tab.html"));
    const [duration, played] = await run(async () => {
      const sound = document.getElementById("sound");
      const event = (type) => new Promise((resolve) => sound.addEventListener(type, resolve));
      await Promise.all([event("ended"), sound.play()]);
      const played = sound.played.length;
      sound.currentTime = 0.05;
      await event("seeked");
      return [sound.duration, played];
    });
    assert.deepEqual([duration.toFixed(1), played], ["0.1", 1]);
  });

  for (const place of ["disk", "host"]) {
    test(`from ${place}, a link opens a real new tab`, async () => {
      const listener = `${session.engine}/${place}`;
      const opened = (id) =>
        poll(() => folder.requests.includes(`${listener}/${id}/windows/new-tab.html`), "a new tab");
      await open(places[place](`tab.html?${folder.url(listener)}`));
      await click("blank");
      await opened("blank");
      // WebKitGTK's test browser has no tabs for the middle button.
      const { page } = session.browser.driver;
      if (!page) return;
      // Firefox refuses this while the other tab is still closing.
      await poll(() => page.bringToFront().then(() => true), "the first tab");
      await page.click("#plain", { button: "middle" });
      await opened("plain");
      assert.equal(await run(() => document.title), "Tab");
    });
  }
}
