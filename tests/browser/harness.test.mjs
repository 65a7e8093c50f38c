// The other tests pass when they find no difference, so this one proves that they would find one.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import {
  ENGINES,
  differences,
  launch,
  poll,
  serve,
  snapshot,
  visit,
  writeSite,
} from "./support/index.mjs";

const page = (body, doctype = "<!DOCTYPE html>", charset = "utf-8") =>
  `${doctype}<meta charset="${charset}"><title>Harness</title><body>${body}`;

const site = writeSite({
  "plain.html": page("<p>One</p>"),
  "rewritten.html": page(`<script>onload = () => setTimeout(() => {
    document.write("<p>New");
    document.close();
    setTimeout(() => { Promise.reject(Error("rejected")); throw Error("thrown"); });
  })</script>`),
  "other.html": page(
    `<p style="margin:2000px 0" id="far">Two</p><script>log = ["ran"]; missing()</script>`,
    "",
    "koi8-r",
  ),
});

for (const engine of ENGINES) {
  describe(`the harness in ${engine}`, () => {
    let browser, host;
    before(async () => {
      // With settings of its own, Firefox is not a borrowed one, and so uses the proxy of this test.
      browser = await launch(engine, { firefoxPrefs: {} });
      host = await serve(site);
    });
    after(() => Promise.all([browser?.close(), host?.close()]));

    test("tells pages apart by every field of a snapshot", async () => {
      const plain = await visit(browser, host.url("plain.html"));
      await browser.goto(`${host.url("other.html")}#far`);
      await browser.until(() => scrollY > 0);
      const other = await snapshot(browser);
      const fields = differences(plain, other).map((line) => line.split(":")[0]);
      assert.deepEqual(fields, Object.keys(plain));
      assert.deepEqual(differences(plain, await visit(browser, host.url("plain.html"))), []);
    });

    test("reports an exception in a document that was written anew, and a rejection", async () => {
      await browser.goto(host.url("rewritten.html"));
      const reports = (word) => browser.errors.some((message) => message.includes(word));
      await poll(async () => (await browser.evaluate(() => true)) && reports("thrown") && reports("rejected"), "errors");
    });

    test("reaches no host but 127.0.0.1, not even this server by another name", async () => {
      await browser.goto(host.url("plain.html"));
      const proxied = [];
      browser.proxy.on("request", (request) => proxied.push(request.url));
      const url = host.url("secret.txt").replace("127.0.0.1", "localhost");
      await browser.evaluate((url) => fetch(url, { mode: "no-cors" }).catch(() => {}), url);
      assert.ok(proxied.includes(url));
      assert.ok(!host.requests.includes("secret.txt"));
    });
  });
}
