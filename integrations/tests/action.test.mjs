// The steps of action.yml, run with the files and variables that a GitHub runner provides.

import assert from "node:assert/strict";
import { chmodSync, cpSync } from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { parse } from "yaml";
import { build, serve } from "../../tests/browser/support/index.mjs";
import { BINARY, BROKEN, COMPLAINT, REPOSITORY, SENTENCE, assertWorks } from "./support.mjs";
import { attempt, exampleSite, read, run, scratch, siteWithOutsideFile, sxhc, tree, writeSite } from "./support.mjs";

const FOLDER = join(REPOSITORY, "integrations/action");
const action = parse(read(FOLDER, "action.yml"));

/** Evaluates the forms of expression that action.yml uses. */
function evaluate(expression, context) {
  const lookUp = (path) => path.split(".").reduce((value, key) => value?.[key], context) ?? "";
  if (expression === "toJSON(inputs)") return JSON.stringify(context.inputs, null, 2);
  if (!expression.includes("=")) return lookUp(expression);
  return expression.split(" && ").every((term) => {
    const [, path, operator, text] = /^(\S+) ([=!]=) '(.*)'$/.exec(term);
    return (lookUp(path) === text) === (operator === "==");
  });
}

function parseOutputs(text) {
  const entries = text.matchAll(/^([\w-]+)(?:=(.*)|<<(.+)\n([^]*?)\n\3)$/gm);
  return Object.fromEntries([...entries].map(([, name, line, , block]) => [name, line ?? block]));
}

/** Runs the action in `workspace`. `cache` is a map that stands for the service of actions/cache. */
async function runAction(workspace, given, { cache, variables } = {}) {
  for (const name of Object.keys(given)) assert.ok(name in action.inputs, name);
  const defaults = Object.entries(action.inputs).map(([name, input]) => [
    name,
    input.default ?? "",
  ]);
  const temp = writeSite({ summary: "" });
  const context = {
    inputs: { ...Object.fromEntries(defaults), ...given },
    runner: { temp, os: "Linux", arch: "X64" },
    steps: {},
  };
  const fill = (values = {}) =>
    Object.fromEntries(
      Object.entries(values).map(([name, value]) => [
        name,
        (value.value ?? value).replace(/\$\{\{ (.+?) \}\}/g, (_, inner) =>
          evaluate(inner, context),
        ),
      ]),
    );

  let log = "";
  for (const step of action.runs.steps) {
    if (step.if && !evaluate(step.if, context)) continue;
    if (step.uses) {
      const { key, path } = fill(step.with);
      if (cache.has(key)) cpSync(cache.get(key), path, { recursive: true });
      context.steps[step.id] = { outputs: { "cache-hit": String(cache.has(key)) } };
      cache.set(key, path);
      continue;
    }
    assert.ok(!step.run.includes("${{"), "an expression in a script would be run as code");
    writeSite({ output: "", "step.sh": step.run }, temp);
    const bash = [step.shell, "--noprofile", "--norc", "-eo", "pipefail", join(temp, "step.sh")];
    const { code, output } = await attempt(workspace, bash, {
      GITHUB_ACTION_PATH: FOLDER,
      GITHUB_OUTPUT: join(temp, "output"),
      GITHUB_STEP_SUMMARY: join(temp, "summary"),
      RUNNER_TEMP: temp,
      ...variables,
      ...fill(step.env),
    });
    log += output;
    if (code !== 0) return { code, log, summary: read(temp, "summary") };
    context.steps[step.id] = { outputs: parseOutputs(read(temp, "output")) };
  }
  return { code: 0, log, outputs: fill(action.outputs), summary: read(temp, "summary") };
}

test("converts _site in place, sets the outputs and writes the savings", async () => {
  const page = `<!DOCTYPE html><meta charset="utf-8"><body><p>${SENTENCE}</p></body>`;
  const workspace = writeSite({ "_site/deep/page.html": page }, exampleSite(scratch(), "_site"));
  const inputs = { binary: BINARY, "base-url": "/repo", all: "true" };
  const { code, log, outputs, summary } = await runAction(workspace, inputs);
  assert.equal(code, 0, log);

  const { totals, costs, verdict } = JSON.parse(read(outputs.report));
  assert.deepEqual(outputs, {
    site: "_site",
    file: "",
    pages: "14",
    converted: "14",
    "original-bytes": String(totals.original_bytes),
    "stored-bytes": String(totals.stored_bytes),
    "visit-ratio": costs.visit_ratio.toFixed(3),
    problems: "",
    report: outputs.report,
  });
  assert.ok(summary.includes(verdict));
  assert.match(summary, new RegExp(`\\| Visit of 10 pages.* ${outputs["visit-ratio"]} \\|`));
  await assertWorks(join(workspace, "_site"), ["deep/page.html"], { prefix: "/repo/" });
});

test("inputs and file names stay text", async () => {
  const [site, out] = [`-it's "$(my)" site; ok`, "out\npages=0"];
  const odd = "<b>[a](b)\n::error::x.html";
  const workspace = writeSite(
    { [`${site}/${odd}`]: "<p>A fragment" },
    exampleSite(scratch(), site),
  );
  const inputs = { binary: BINARY, site, out, exclude: "clouds/**\n\n--100% unused\n" };
  const { code, log, outputs, summary } = await runAction(workspace, inputs);
  assert.equal(code, 0, log);
  assert.deepEqual([outputs.site, outputs.pages], [out, "14"]);
  assert.equal(read(workspace, out, odd), "<p>A fragment");
  assert.match(summary, /- 10 left plain/);
  assert.match(summary, /such as "&#60;b&#62;&#91;a&#93;\(b\)&#92;n/);
  assert.match(log, /^::warning title=sxhc::.*--100%25 unused/m);
  assert.doesNotMatch(log, /^::error/m);
});

test("a failure fails the step with our message, and leaves the site whole", async () => {
  const workspace = writeSite(BROKEN, exampleSite(scratch(), "_site"));
  const before = tree(workspace);
  const { code, log } = await runAction(workspace, { binary: BINARY });
  assert.equal(code, 1);
  assert.match(log, new RegExp(`^::error title=sxhc::${COMPLAINT.source}`));
  assert.deepEqual(tree(workspace), before);
});

test("without a binary it has Cargo install one, and then takes it from the cache", async () => {
  // cargo.test.mjs installs for real; this stand-in saves a release build.
  const tools = writeSite({
    cargo: `#!/bin/sh
      echo "cargo $1 $2 $3 $4 of $(grep -m1 ^name Cargo.toml)"
      mkdir -p "$6/bin" && cp "$BINARY" "$6/bin/sxhc"`,
  });
  chmodSync(join(tools, "cargo"), 0o755);
  const runner = {
    cache: new Map(),
    variables: { BINARY, PATH: tools + delimiter + process.env.PATH },
  };
  const first = await runAction(exampleSite(scratch(), "_site"), {}, runner);
  const second = await runAction(exampleSite(scratch(), "_site"), {}, runner);
  assert.match(first.log, /cargo install --locked --path \. of name = "sxhc"/);
  assert.doesNotMatch(second.log, /cargo/);
  assert.deepEqual([first.outputs.pages, second.outputs.pages], ["13", "13"]);
  assert.match([...runner.cache.keys()].join(), /^sxhc-Linux-X64-[0-9a-f]{64}$/);
});

test("the cache's key changes with each part of the binary's source", async () => {
  const copy = scratch();
  const parts = ["Cargo.toml", "Cargo.lock", "src", "crates", "js-stub", "templates"];
  const script = "integrations/action/source-hash.mjs";
  for (const path of [...parts, script]) cpSync(join(REPOSITORY, path), join(copy, path), { recursive: true });
  const keys = new Set([await run(copy, ["node", script])]);
  const edited = ["Cargo.lock", "src/lib.rs", "crates/archive/src/lib.rs", "crates/common/Cargo.toml"];
  for (const path of edited) keys.add(await run(writeSite({ [path]: "" }, copy), ["node", script]));
  assert.equal(keys.size, edited.length + 1);
});

test("passes on the goal, the host and a list of guesses", async () => {
  const inputs = { binary: BINARY, goal: "storage", host: "s3", prefetch: "none", allow: "redirect\nerror-page" };
  const { code, log, outputs, summary } = await runAction(exampleSite(scratch(), "_site"), inputs);
  assert.equal(code, 0, log);
  assert.match(summary, /^\| Whole folder /m);
  assert.doesNotMatch(summary, /^\| Visit /m);
  const { payload, preset } = JSON.parse(read(outputs.report));
  assert.deepEqual([payload, preset], ["inline", "s3"]);
});

test("reads lists, switches and choices as people write them", async () => {
  const inputs = { allow: "redirect, download", precompress: "gzip, brotli,", host: "GitLab-Pages" };
  const switches = { minify: "True", all: "yes", "no-convert": "FALSE" };
  const workspace = exampleSite(scratch(), "_site");
  const { code, log, outputs } = await runAction(workspace, { binary: BINARY, ...inputs, ...switches });
  assert.equal(code, 0, log);
  const { host, totals } = JSON.parse(read(outputs.report));
  assert.deepEqual([host, totals.converted], ["brotli", 13]);
});

test("its advice names inputs, and a kept model only if there is none", async () => {
  const advice = async (inputs) => {
    const { outputs } = await runAction(exampleSite(scratch(), "_site"), { binary: BINARY, ...inputs });
    return JSON.parse(read(outputs.report)).advice.join("\n");
  };
  assert.match(await advice({ host: "netlify" }), /`base-url`[^]*`model: sxhc-model\.json`/);
  assert.doesNotMatch(await advice({ model: "model.json" }), /model/);
});

test("an input that chooses the job is an error if it is empty", async () => {
  const workspace = exampleSite(scratch(), "_site");
  const before = tree(workspace);
  for (const name of ["verify", "single-file", "site"]) {
    const { code, log } = await runAction(workspace, { binary: BINARY, [name]: "" });
    assert.deepEqual([code, log], [1, `::error title=sxhc::the input \`${name}\` is empty\n`]);
  }
  assert.deepEqual(tree(workspace), before);
});

test("with the worker, every page stays plain beside its payload", async () => {
  const workspace = exampleSite(scratch(), "_site");
  const { code, log, outputs } = await runAction(workspace, { binary: BINARY, delivery: "worker" });
  assert.equal(code, 0, log);
  assert.equal(JSON.parse(read(outputs.report)).delivery, "worker");
  assert.equal(outputs.converted, "13");
  assert.match(read(workspace, "_site/index.html"), /<main id="content">/);
});

test("with bundles and no entry pages, few files are left", async () => {
  const workspace = exampleSite(scratch(), "_site");
  const inputs = { binary: BINARY, delivery: "bundle", "entry-pages": "none" };
  const { code, log, outputs, summary } = await runAction(workspace, inputs);
  assert.equal(code, 0, log);
  const { delivery, folder } = JSON.parse(read(outputs.report));
  assert.equal(delivery, "bundle");
  assert.ok(folder.stored_files < folder.original_files);
  assert.match(summary, new RegExp(`^\\| Files \\| ${folder.original_files} \\| ${folder.stored_files} `, "m"));
});

test("with `bundle`, the current version stays plain, and `current` overrules which one that is", async () => {
  const site = join(REPOSITORY, "examples/versioned/site");
  for (const [current, plain, packed] of [["", "2.0", "1.1"], ["1.0\n1.1", "1.1", "2.0"]]) {
    const workspace = scratch();
    const { code, log, summary } = await runAction(workspace, { binary: BINARY, site, out: "out", bundle: "true", current });
    assert.equal(code, 0, log);
    assert.ok(summary.includes(`${plain} stays plain as the current version`), summary);
    assert.equal(read(workspace, "out", plain, "index.html"), read(site, plain, "index.html"));
    assert.match(read(workspace, "out", packed, "index.html"), /^<!doctype html><!--sxhcb-->/);
  }
});

test("fails a site that passes max-size", async () => {
  const inputs = { binary: BINARY, "max-size": "1000" };
  const { code, log } = await runAction(exampleSite(scratch(), "_site"), inputs);
  assert.equal(code, 1);
  assert.match(log, /^::error title=sxhc::.*`max-size/m);
});

test("compares a built site with its original in a browser", async () => {
  const workspace = scratch();
  const verify = join(REPOSITORY, "tests/frozen/faulty-bundle");
  const inputs = { binary: BINARY, verify, browser: "true", host: "netlify", report: "check.html" };
  const { code, log, summary } = await runAction(workspace, inputs);
  assert.equal(code, 1, log);
  assert.match(log, /^::error title=sxhc::index\.html: .*--exclude lang\/en\.json/m);
  assert.match(summary, /^Compared 1 of them with the original in /m);
  assert.match(read(workspace, "check.html"), /data:image\/png/);
});

test("writes a single file, and leaves the folder as it is", async () => {
  const workspace = writeSite({ "_site/.env": "" }, exampleSite(scratch(), "_site"));
  const before = tree(join(workspace, "_site"));
  const inputs = { binary: BINARY, "single-file": "my manual.html", start: "glossary.html", minify: "True" };
  const more = { "not-found": "index.html", "base-url": "https://example.org/a", "embed-outside": "Off" };
  const { code, log, outputs, summary } = await runAction(workspace, { ...inputs, ...more });
  assert.equal(code, 0, log);
  const report = JSON.parse(read(outputs.report));
  assert.deepEqual([report.not_found, report.base_url], ["index.html", "https://example.org/a/"]);
  assert.deepEqual([outputs.file, outputs.pages], ["my manual.html", "13"]);
  assert.match(summary, /opens at glossary\.html[^]*^- Left out: \.env \(hidden\)/m);
  assert.deepEqual(tree(join(workspace, "_site")), before);
  await sxhc("verify", join(workspace, outputs.file));

  const mixed = await runAction(workspace, { ...inputs, host: "netlify" });
  assert.match(mixed.log, /^::error title=sxhc::the input `host` cannot be used with `single-file`/);
});

test("a single file takes its outside hosts, its globs and its limit from the inputs", async () => {
  const { folder, host, sheet } = await siteWithOutsideFile("_site");
  const inputs = { binary: BINARY, "single-file": "one.html" };
  const tooLarge = await runAction(folder, { ...inputs, "max-size": "1kB" });
  assert.deepEqual([tooLarge.code, host.requests], [1, []]);
  assert.match(tooLarge.log, /^::error title=sxhc::.*more than `max-size` allows/m);

  const chosen = { include: "*.html\n*.css", exclude: "draft, old.html" };
  const hosts = `localhost:1, ${new URL(sheet).host}`;
  const { code, log, outputs, summary } = await runAction(folder, { ...inputs, ...chosen, "embed-outside": hosts });
  assert.equal(code, 0, log);
  const report = JSON.parse(read(outputs.report));
  assert.deepEqual(report.embedded.map(({ url }) => url), [sheet]);
  assert.deepEqual(report.left_out.map(({ path }) => path), ["draft, old.html", "notes.txt"]);
  assert.match(summary, /^- Embedded: .*a\.css/m);
  host.close();
});

test("checks a deployed site, and fails if a page would break there", async () => {
  const built = await build(join(REPOSITORY, "examples/site"));
  const host = await serve(built.root, { prefix: "/repo/" });
  const inputs = { binary: BINARY, verify: host.url(), "verify-pages": "3" };
  const whole = await runAction(scratch(), inputs);
  assert.equal(whole.code, 0, whole.log);
  assert.deepEqual([whole.outputs.pages, whole.outputs.problems], ["3", "0"]);

  host.fail("index.sxhc.js", "missing");
  const broken = await runAction(scratch(), inputs);
  assert.equal(broken.code, 1);
  assert.match(broken.log, /^::error title=sxhc::.*index\.sxhc\.js/m);
  assert.match(broken.summary, /^- \*\*.*index\.sxhc\.js/m);
  host.close();
});

test("the inputs are the flags of build, and a few of the action's own", async () => {
  const { stdout } = await sxhc("build", "--help");
  const unknown = Object.keys(action.inputs).filter((name) => !stdout.includes(`--${name}`));
  assert.deepEqual(unknown, ["site", "binary", "bundle", "single-file", "verify", "start", "not-found", "embed-outside", "verify-pages", "browser"]);
  const flags = [...stdout.matchAll(/^ +(?:-\w, )?--([a-z-]+)/gm)].map(([, flag]) => flag);
  const lacking = flags.filter((flag) => !(flag in action.inputs));
  assert.deepEqual(lacking.sort(), ["dry-run", "help", "in-place", "json", "quiet", "threads", "verbose"]);
});
