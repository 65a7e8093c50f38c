// What cannot work in a single file is told to the reader, who can always save the folder.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { scratch, writeSite } from "../support/index.mjs";
import { placesOf } from "../support/single-file.mjs";
import { SITE, changed, file, places, stepsIn } from "./steps.mjs";

const NAME = "the site.html";
const withPolicy = (policy) => placesOf(file, { headers: { "content-security-policy": policy } });

export function testNotices(session) {
  const { run, until, shows, says, tells, click, open } = stepsIn(session);
  const closeNotice = () =>
    run(() => document.querySelector("sxhc-notice").shadowRoot.querySelectorAll("button")[1].click());

  test("a missing page, a cut and a changed block each show their cause", async () => {
    await open(places.disk("<b>gone.html"));
    await says("This file holds no <b>gone.html");
    await open((await changed((text) => text.slice(0, text.length / 2))).disk());
    await says("This file is cut short");
    await open((await changed((text) => text.replace(/(id=[\da-f]{12}>)./g, "$1 "))).disk());
    await says("is missing or has been changed");
    await open((await withPolicy("script-src 'none'")).host());
    await says("needs JavaScript");
  });

  test("it survives other line endings, and saves its folder as a zip", async () => {
    await open(`${(await changed((text) => text.replaceAll("\n", "\r\n"))).disk()}#sxhc-save`);
    await shows("Save this site");
    const bytes = await run(
      () =>
        new Promise((resolve) => {
          // The zip is taken on its way to the browser's download.
          URL.createObjectURL = (blob) =>
            void blob.arrayBuffer().then((zip) => resolve([...new Uint8Array(zip)]));
          HTMLElement.prototype.click = () => {};
          document.querySelector("button").onclick();
        }),
    );
    const folder = scratch();
    writeFileSync(join(folder, "site.zip"), Buffer.from(bytes));
    execFileSync("python3", ["-m", "zipfile", "-e", "site.zip", "site"], { cwd: folder });
    execFileSync("diff", ["-r", SITE, join(folder, "site")]);
  });

  test("a service worker, a posted form and a request that escapes are told when the page tries them", async () => {
    await open(places.host("troubles.html"));
    assert.equal(await run(() => !!document.querySelector("sxhc-notice")), false);
    await click("worker");
    await tells("asks for a service worker");
    await tells("Save the site as a zip");
    assert.equal(await until(() => window.refusal), "SecurityError");
    await closeNotice();
    // A notice that was closed stays away, and so leaves room for the next.
    await click("worker");
    await click("post");
    await tells("This form needs a server");
    await closeNotice();
    // WebKit does not tell a page of a request that has failed.
    if (session.engine === "webkit") return;
    await click("escape");
    await tells("asks for media/dot.svg");
  });

  test("a viewer that blocks parts of the file makes it say so", async () => {
    await open((await withPolicy("default-src 'self' 'unsafe-inline'")).host("tab.html"));
    await tells("Download the file");

    // The test cannot look into a sandbox, so a script that is added to the file reports the notice.
    const report = `<script>setInterval(() => parent.postMessage(document.querySelector("sxhc-notice")?.shadowRoot.textContent, "*"), 50)</script>`;
    const { server } = await changed((text) => text.replace("<script", `${report}$&`));
    const viewer = `<script>onmessage = ({ data }) => (window.heard = data)</script><iframe sandbox="allow-scripts" src="copy.html"></iframe>`;
    writeSite({ "viewer.html": viewer }, server.root);
    await open(server.url("viewer.html"));
    await until(() => window.heard?.includes("Download the file"));
  });

  test("once a signed address has expired, the reader goes on or is told", async () => {
    const { server } = await placesOf(file);
    await open(`${server.url(NAME)}?signature=1`);
    await click("deep");
    await shows("Guide");
    server.fail(NAME, (reply) => ({ ...reply, status: 403, body: Buffer.from("Expired") }));
    await click("home");
    await (session.engine === "firefox" ? tells("address has expired") : shows("Home"));
  });

  test("while a later page loads, the tab does not show the first page's title", async () => {
    const watcher = `<script>window.earlyTitle = document.title</script>`;
    const copy = await changed((text) => text.replace("<script type=sxhc", `${watcher}$&`));
    for (const [page, title] of [
      ["", "Home"],
      ["guide/", "guide/"],
    ]) {
      await open(copy.disk(page));
      assert.equal(await run(() => window.earlyTitle), title);
    }
  });
}
