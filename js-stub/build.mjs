// Bundles the stubs into dist/, which is committed so that `cargo install` needs no Node.
// Run `node js-stub/build.mjs` after changing a stub.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { minify } from "terser";

/** Each file of dist/, with the module that it is made from. */
export const ENTRIES = {
  "bundle-no-worker.js": "bundle/host/no-worker/main.js",
  "bundle-page.js": "bundle/host/page.js",
  "bundle-start.js": "bundle/host/start.js",
  "bundle-worker.js": "bundle/host/worker.js",
  "classic-loader.js": "classic/loader.js",
  "helper.js": "shell/helper.js",
  "links.js": "shell/links.js",
  "loader.js": "shell/loader.js",
  "loader-with-reader.js": "shell/loader-with-reader.js",
  "page.js": "worker/page.js",
  "reader.js": "reader/alone.js",
  "reader-for-worker.js": "reader/for-worker.js",
  "single-file.js": "single-file/main.js",
  "single-file-boot.js": "single-file/data/boot.js",
  "single-file-page-decoders.js": "single-file/data/page-decoders.js",
  "single-file-cut-short.js": "single-file/cut-short.js",
  "worker.js": "worker/worker.js",
};

/** @type {(module: string) => Promise<string>} */
export const minified = async (module) => {
  const isSingleFile = module.startsWith("single-file/");
  const bundle = await build({
    entryPoints: [fileURLToPath(new URL(module, import.meta.url))],
    bundle: true,
    format: "iife",
    target: "es2022",
    // Strict mode would change nothing here, and costs bytes.
    tsconfigRaw: "{}",
    // This pass writes `let` for `const` and puts constants in place, which terser alone does less often.
    minifySyntax: isSingleFile,
    write: false,
  });
  // Terser's output is smaller than esbuild's own.
  const { code } = await minify(bundle.outputFiles[0].text, {
    ecma: 2021,
    // Inlining a function that is used once makes a new closure at every call, which slows a decoder.
    // The main part of the single file's runtime has no such decoder, and its size matters more.
    compress: { passes: 3, ...(module !== ENTRIES["single-file.js"] && { reduce_funcs: false, inline: false }) },
    format: { ascii_only: true, inline_script: true },
  });
  return `${code}`;
};

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [name, module] of Object.entries(ENTRIES)) {
    writeFileSync(new URL(`dist/${name}`, import.meta.url), await minified(module));
  }
}
