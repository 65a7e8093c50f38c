// The tarballs from `npm pack`, installed outside the checkout.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { before, test } from "node:test";
import { BINARY, LICENCES, REPOSITORY, VERSION, assertConverts, attempt } from "./support.mjs";
import { exampleSite, recipe, siteWithOutsideFile } from "./support.mjs";
import { npmProject, read, run, runUntil, scratch, sxhc, tree, writeSite } from "./support.mjs";

const PLATFORM_PACKAGE = `sxhc-${process.platform}-${process.arch}`;
const COMMAND = "node_modules/.bin/sxhc";

let project;
before(async () => void (project = await npmProject({})));

/** What a call of `build`, `bundle`, `singleFile` or `verify` resolves or rejects with. */
async function call(expression) {
  const script = `import { build, bundle, singleFile, verify } from "sxhc";
    const failure = ({ message, exitCode }) => ({ message, exitCode });
    console.log(JSON.stringify(await ${expression}.catch(failure)));`;
  return JSON.parse(await run(project, ["node", "--input-type=module", "-e", script]));
}

test("the command converts a site", () => assertConverts([COMMAND], project));

test("stopping the command stops the binary", async () => {
  const output = await runUntil(project, [COMMAND, "serve", ".", "--port=0"], /http:\S+\n/);
  await assert.rejects(fetch(/http:\S+/.exec(output)[0]));
});

test("the packages match the crate's version, carry the licences and run no install script", () => {
  const manifest = JSON.parse(read(REPOSITORY, "integrations/npm/package.json"));
  const versions = [manifest.version, ...Object.values(manifest.optionalDependencies)];
  assert.deepEqual([...new Set(versions)], [VERSION]);
  const files = readdirSync(join(project, "node_modules", PLATFORM_PACKAGE));
  assert.deepEqual(files.sort(), [...LICENCES, "package.json", "sxhc"].sort());
  assert.doesNotMatch(read(project, "package-lock.json"), /hasInstallScript/);
});

test("build() passes options and odd names on as data", async () => {
  const name = "--a $(b) 'c'";
  exampleSite(project, name);
  const options = {
    out: "-o ut",
    baseUrl: "/r/",
    visit: 3,
    minify: false,
    exclude: ["a", "clouds"],
  };
  const report = await call(`build(${JSON.stringify(name)}, ${JSON.stringify(options)})`);
  assert.equal(report.costs.visit_pages, 3);
  assert.equal(report.reasons.find(({ code }) => code === "excluded").pages, 10);
  assert.match(report.warnings.join(), /--exclude/);
  assert.ok(existsSync(join(project, "-o ut/index.html")));
});

test("build() rejects with the command's message, and changes nothing", async () => {
  const site = join(exampleSite(), "site");
  const untouched = tree(site);
  const wrong = await call(`build(new URL("file://${site}"), { inPlace: true, minfy: true })`);
  assert.equal(wrong.exitCode, 2);
  assert.equal(wrong.message, "sxhc: unknown option `minfy`; did you mean `minify`?");
  assert.deepEqual(tree(site), untouched);
  const missing = await call(`build("nowhere", { dryRun: true })`);
  assert.equal(missing.exitCode, 1);
  assert.match(missing.message, /^sxhc: .*nowhere/);
});

test("bundle() finds the current version, unless `current` names it", async () => {
  const site = JSON.stringify(join(REPOSITORY, "examples/versioned/site"));
  const currentWith = async (options) => (await call(`bundle(${site}, { dryRun: true, ${options} })`)).bundles.current.map(({ folder }) => folder);
  assert.deepEqual(await currentWith(""), ["2.0"]);
  assert.deepEqual(await currentWith("current: ['1.0', '1.1'], entryPages: 'anchors'"), ["1.0", "1.1"]);
});

test("singleFile() writes a file that holds the whole site", async () => {
  const folder = exampleSite();
  const options = { cwd: folder, out: "one file.html", start: "glossary.html", minify: false };
  Object.assign(options, { notFound: "index.html", embedOutside: false });
  const report = await call(`singleFile("site", ${JSON.stringify(options)})`);
  assert.deepEqual([report.start, report.not_found, report.pages], ["glossary.html", "index.html", 13]);
  await sxhc("restore", join(folder, options.out), "-o", join(folder, "back"));
  assert.deepEqual(tree(join(folder, "back")), tree(join(folder, "site")));
  const wrong = await call(`singleFile("site", { out: "a.html", strat: "b.html" })`);
  assert.equal(wrong.message, "sxhc: unknown option `strat`; did you mean `start`?");
});

test("singleFile() passes each of its options on", async () => {
  const { folder, host, sheet } = await siteWithOutsideFile("site");
  const make = (more) => call(`singleFile("site", ${JSON.stringify({ cwd: folder, out: "one.html", ...more })})`);
  const urls = (list) => list.map(({ url }) => url);

  const dry = await make({ dryRun: true, baseUrl: "https://example.org/a", threads: 1, embedOutside: true });
  assert.equal(dry.message, undefined);
  assert.deepEqual([dry.written, dry.base_url], [false, "https://example.org/a/"]);
  assert.match(dry.outside[0].failure, /not HTTPS/);
  assert.match((await make({ maxSize: "1kB" })).message, /allows, so nothing was written/);
  assert.deepEqual([host.requests, existsSync(join(folder, "one.html"))], [[], false]);

  const chosen = { include: ["*.html"], exclude: "draft*", minify: true };
  const report = await make({ ...chosen, embedOutside: ["localhost:1", new URL(sheet).host] });
  assert.deepEqual([urls(report.embedded), report.outside], [[sheet], []]);
  assert.deepEqual(report.left_out, [
    { path: "draft, old.html", reason: "excluded", bytes: 8 },
    { path: "notes.txt", reason: "excluded", bytes: 5 },
  ]);
  host.close();
});

test("verify() resolves with what the browser found, and rejects a wrong option", async () => {
  const built = JSON.stringify(join(REPOSITORY, "tests/frozen/faulty-bundle"));
  const whole = await call(`verify(${built})`);
  assert.deepEqual([whole.passed, whole.problems], [true, []]);
  const { passed, problems } = await call(`verify(${built}, { browser: true, pages: 0 })`);
  assert.deepEqual([passed, problems[0].differences[0].kind], [false, "request"]);
  assert.equal((await call(`verify(${built}, { brwoser: true })`)).message, "sxhc: unknown option `brwoser`; did you mean `browser`?");
});

test("a wrong option is named as JavaScript spells it", async () => {
  const complaint = async (options) => (await call(`build(".", { dryRun: true, ${options} })`)).message;
  assert.equal(await complaint("baseUri: '/'"), "sxhc: unknown option `baseUri`; did you mean `baseUrl`?");
  assert.equal(await complaint("zzz: 1"), "sxhc: unknown option `zzz`");
  assert.match(await complaint("noConvert: '--x'"), /^sxhc: invalid value '--x' for `noConvert`\n.*\]$/);
});

test("a plugin prints its reasons, and its default goal gives way to every setting", async () => {
  const site = join(exampleSite(), "site");
  const plugin = join(project, "node_modules/sxhc/src/plugin.js");
  async function convert(options, toml = "", variables = {}) {
    const cwd = writeSite({ "sxhc.toml": toml });
    const script = `import { convert } from ${JSON.stringify(plugin)};
      await convert({ folder: process.argv[1], defaultGoal: "storage" }, { report: "r.json", ${options} });`;
    const printed = await run(cwd, ["node", "--input-type=module", "-e", script, site], variables);
    return { printed, ...JSON.parse(read(cwd, "r.json")) };
  }
  const { printed, goal, verdict } = await convert("exclude: 'index.html'");
  assert.equal(goal, "storage");
  assert.ok(printed.includes(verdict));
  assert.match(printed, /^\[sxhc\] 1 left plain, such as "index\.html": \w/m);

  assert.equal((await convert("goal: 'traffic'")).goal, "traffic");
  assert.equal((await convert("", "goal = 'traffic'")).goal, "traffic");
  assert.equal((await convert("", "", { SXHC_GOAL: "traffic" })).goal, "traffic");
  assert.equal((await convert("", "delivery = 'worker'")).goal, "traffic");
});

test("the types fit the real report, every flag and each generator", async () => {
  const flags = ["--dry-run", "--json", "--report", join(scratch(), "report.json")];
  const { stdout: report } = await sxhc("build", join(project, "site"), ...flags);
  const oneFile = ["-o", join(scratch(), "one.html"), "--json"];
  const { stdout: fileReport } = await sxhc("single-file", join(project, "site"), ...oneFile);
  const { stdout: help } = await sxhc("build", "--help");
  const names = [...help.matchAll(/^ +(?:-\w, )?--([a-z-]+)/gm)]
    .map(([, flag]) => flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase()))
    .filter((name) => !["json", "quiet", "verbose", "help"].includes(name));
  const source = `
    import { build, type Destination, type Options, type Report, type SingleFileReport } from "sxhc";
    import type { AstroIntegration } from "astro";
    import type { Config } from "@docusaurus/types";
    import type { UserConfig } from "vitepress";
    import astro from "sxhc/astro";
    import eleventy from "sxhc/eleventy";
    import vitepress from "sxhc/vitepress";
    import { withSxhc } from "sxhc/docusaurus";
    const real: Report = ${report};
    const realFile: SingleFileReport = ${fileReport};
    const names: (keyof Options | keyof Destination)[] = ${JSON.stringify(names)};
    const ratio: number = (await build("site", { dryRun: true })).costs.visit_ratio;
    const integration: AstroIntegration = astro({ minify: true });
    const vite: UserConfig = { vite: { plugins: [vitepress()] } };
    const config: Config = withSxhc({ title: "", url: "", baseUrl: "/" } as Config);
    const options: Parameters<typeof eleventy>[1] = { visit: "all", host: "github-pages" };
    // @ts-expect-error: a destination is needed
    build("site", {});
    // @ts-expect-error: there is no such host
    build("site", { out: "dist", host: "zstd" });`;
  const tsc = [join(REPOSITORY, "node_modules/.bin/tsc"), "--noEmit", "--strict", "--skipLibCheck"];
  await run(writeSite({ "use.mts": source }, project), [...tsc, "--module", "nodenext", "use.mts"]);
});

test("the recipe survives `npm ci` in a fresh clone, on any platform", async () => {
  // The recipe starts in a checkout beside the project. A script stands in for the binaries.
  const folder = writeSite({
    "my-site/package.json": "{}",
    "my-site/.gitignore": "node_modules",
    "checkout/target/release/sxhc": `#!/bin/sh\nexec "${BINARY}" "$@"`,
  });
  const [checkout, site] = [join(folder, "checkout"), join(folder, "my-site")];
  mkdirSync(join(checkout, "integrations"));
  symlinkSync(join(REPOSITORY, "integrations/npm"), join(checkout, "integrations/npm"));
  const script = recipe("install.md", "## npm")
    .replace(/^cargo .*/, "")
    .replace(/^node .*/m, "$& win32-arm64=target/release/sxhc");
  await run(checkout, ["bash", "-ec", script], { npm_config_offline: "true" });
  await run(site, ["bash", "-ec", `git init -q && git add . && git commit -qm Site`]);

  async function installedOn(...platform) {
    const clone = scratch();
    await run(clone, ["git", "clone", "-q", site, "."]);
    await run(clone, ["npm", "ci", "--offline", `--cache=${scratch()}`, ...platform]);
    return [clone, readdirSync(join(clone, "node_modules")).filter((name) => name.startsWith("sxhc"))];
  }
  const [clone, here] = await installedOn();
  assert.deepEqual(here, ["sxhc", PLATFORM_PACKAGE]);
  assert.equal(await run(clone, [COMMAND, "--version"]), `sxhc ${VERSION}\n`);
  assert.deepEqual((await installedOn("--os=win32", "--cpu=arm64"))[1], ["sxhc", "sxhc-win32-arm64"]);
  assert.deepEqual((await installedOn("--os=sunos", "--cpu=x64"))[1], ["sxhc"]);
});

test("a missing binary package is named", async () => {
  rmSync(join(project, "node_modules", PLATFORM_PACKAGE), { recursive: true });
  const { code, output } = await attempt(project, [COMMAND, "--version"]);
  assert.equal(code, 1);
  assert.match(output, new RegExp(`^error: the package ${PLATFORM_PACKAGE}, .* is not installed`));
});
