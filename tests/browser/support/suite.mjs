// The frame of a test file: every engine, and every way to build.

import assert from "node:assert/strict";
import { after, before, describe } from "node:test";
import { ENGINES, launch } from "./browser.mjs";
import { build } from "./site.mjs";
import { differences } from "./snapshot.mjs";

/** @import { Browser } from "./browser.mjs" */

export const MODES = [
  ...["site", "classic"].flatMap((codec) =>
    ["beside", "inline"].map((payload) => ({
      codec,
      payload,
      name: `${codec} codec, payload ${payload}`,
      flags: ["--codec", codec, "--payload", payload],
    })),
  ),
  { codec: "site", payload: "inline", name: "for storage", flags: ["--goal", "storage"] },
];

/**
 * Builds a site in each mode.
 * @param {string} site
 * @param {string[]} flags
 */
export function buildInEachMode(site, ...flags) {
  return Promise.all(
    MODES.map(async (mode) => ({ ...mode, ...(await build(site, ...mode.flags, ...flags)) })),
  );
}

/**
 * Chromium runs every test in every mode. Each other engine runs a test in one mode, and takes the
 * next mode for the next test. The function that this returns is called once for each test.
 * @param {string} engine
 */
function modeRotation(engine) {
  // The two engines start apart, so that together they see a test in two modes.
  let turn = engine === "firefox" ? 0 : 1;
  return /** @type {<Mode>(modes: Mode[]) => Mode[]} */ (
    (modes) => (engine === "chromium" || modes.length === 0 ? modes : [modes[turn++ % modes.length]])
  );
}

/**
 * Declares a suite for each engine. Its tests find the running browser in `session.browser`, and ask
 * `session.modes` which of several builds to try.
 * @param {string} title
 * @param {(session: {browser?: Browser, engine: string, modes: ReturnType<typeof modeRotation>}) => void} declareTests
 * @param {Parameters<typeof launch>[1]} [options]
 */
export function inEachEngine(title, declareTests, options) {
  for (const engine of ENGINES) {
    describe(`${title} in ${engine}`, () => {
      /** @type {Parameters<typeof declareTests>[0]} */
      const session = { engine, modes: modeRotation(engine) };
      before(async () => void (session.browser = await launch(engine, options)));
      after(() => session.browser?.close());
      declareTests(session);
    });
  }
}

/**
 * A comparison with a page that was left plain would prove nothing.
 * @param {import("./site.mjs").Build} built
 * @param {string} path
 */
export function convertedPage(built, path) {
  const page = built.pages.find((page) => page.path === path);
  assert.ok(page?.converted, `${path} stayed plain: ${page?.reason}`);
  return page;
}

/**
 * @param {Record<string, unknown>} original
 * @param {Record<string, unknown>} built
 */
export function assertSame(original, built) {
  const found = differences(original, built);
  if (found.length > 0) assert.fail(found.join("\n"));
}
