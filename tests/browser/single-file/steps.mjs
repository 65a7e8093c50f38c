// The site that most tests of the single file open, and the steps that they take in a browser.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { REPOSITORY, scratch } from "../support/index.mjs";
import { placesOf, singleFile } from "../support/single-file.mjs";

export const SITE = join(REPOSITORY, "tests/browser/fixtures/single-file");
export const file = await singleFile(SITE);
export const places = await placesOf(file, { headers: { "cache-control": "max-age=600", etag: '"1"' } });

/** The places of a changed copy of the file. */
export function changed(change, options) {
  const copy = join(scratch(), "copy.html");
  writeFileSync(copy, change(readFileSync(file, "utf8")));
  return placesOf(copy, options);
}

export function stepsIn(session) {
  const run = (action, ...args) => session.browser.evaluate(action, ...args);
  const until = (condition, ...args) => session.browser.until(condition, ...args);
  return {
    run,
    until,
    shows: (title) => until((it) => document.title === it && document.readyState === "complete", title),
    says: (words) => until((it) => document.body.innerText.includes(it), words),
    tells: (words) =>
      until((it) => document.querySelector("sxhc-notice")?.shadowRoot.textContent.includes(it), words),
    click: (id) => run((it) => void setTimeout(() => document.getElementById(it).click()), id),
    back: () => run(() => void setTimeout(() => history.back())),
    async reload() {
      await run(() => {
        window.isOld = true;
        setTimeout(() => location.reload());
      });
      await until(() => !window.isOld);
    },
    async open(url) {
      // Otherwise a host's addresses would differ only in their fragments, and load nothing.
      await session.browser.goto("about:blank");
      await session.browser.goto(url);
    },
  };
}
