// Runs html-minifier-terser over a site, with its safe settings: node terser.mjs SITE OUT

import { isUtf8 } from "node:buffer";
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { minify } from "html-minifier-terser";

const OPTIONS = { collapseWhitespace: true, conservativeCollapse: true, removeComments: true };

const [site, out] = process.argv.slice(2);
for (const page of readdirSync(site, { recursive: true, encoding: "utf8" })) {
  if (!page.endsWith(".html")) continue;
  const bytes = readFileSync(join(site, page));
  // Latin-1 carries the bytes of any other encoding through unchanged.
  const encoding = isUtf8(bytes) ? "utf8" : "latin1";
  const text = bytes.toString(encoding);
  // A page that the minifier cannot parse stays as it is.
  const small = await minify(text, OPTIONS).catch(() => text);
  mkdirSync(dirname(join(out, page)), { recursive: true });
  writeFileSync(join(out, page), small, encoding);
}
