// Makes docs/report.png, the picture of a report, from a site with versions. The README's picture
// is of the gh-pages branch of ARM-software/CMSIS-DSP.
//
//   SXHC_BIN=target/release/sxhc node scripts/picture.mjs SITE

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { REPOSITORY, launch, scratch, serve, sxhc } from "../tests/browser/support/index.mjs";

const VIEWPORT = { width: 1100, height: 800 };
const MARGIN = 16;

const folder = scratch();
await sxhc("bundle", process.argv[2], "-o", scratch(), "--report", join(folder, "report.html"));
const host = await serve(folder);

const browser = await launch("chromium", { viewport: VIEWPORT });
try {
  await browser.goto(host.url("report.html"));
  const page = /** @type {import("puppeteer-core").Page} */ (browser.driver.page);
  await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: "light" }]);
  // The picture ends under the chart, above the long tables.
  const bottom = await page.$eval(".pair", (chart) => chart.getBoundingClientRect().bottom);
  const clip = { x: 0, y: 0, width: VIEWPORT.width, height: Math.ceil(bottom) + MARGIN };
  writeFileSync(join(REPOSITORY, "docs/report.png"), await page.screenshot({ clip }));
} finally {
  await browser.close();
}
