// `sxhc verify --browser`, with the Chromium on this machine.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { chmodSync, cpSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { describe, test } from "node:test";
import * as sites from "./fixtures/verify-browser.mjs";
import { REPOSITORY, build, poll, scratch, sxhc, writeSite } from "./support/index.mjs";
import { listen, stop } from "./support/loopback.mjs";

const BINARY = process.env.SXHC_BIN ?? join(REPOSITORY, "target/debug/sxhc");
const EXAMPLE = join(REPOSITORY, "examples/site");
const FROZEN = join(REPOSITORY, "tests/frozen");

/** The command lines of the processes that mention `folder`, as a browser does with its profile. */
function processesUsing(folder) {
  const commandLine = (id) => {
    try {
      return readFileSync(`/proc/${id}/cmdline`, "utf8");
    } catch {
      return "";
    }
  };
  return readdirSync("/proc").map(commandLine).filter((line) => line.includes(folder));
}

/** Starts the check with a temporary folder and a home of its own. */
function start(built, flags, { cwd = scratch(), variables } = {}) {
  const temporary = scratch();
  const env = { ...process.env, TMPDIR: temporary, HOME: temporary, ...variables };
  const run = { temporary };
  run.ended = new Promise((resolve) => {
    const args = ["verify", built, "--browser", ...flags];
    run.child = execFile(BINARY, args, { cwd, env }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
  return run;
}

/** Every run is also a test that nothing is left behind. */
async function finish({ ended, temporary }) {
  const ending = await ended;
  assert.deepEqual(readdirSync(temporary), []);
  assert.deepEqual(processesUsing(temporary), []);
  return ending;
}

async function check(built, ...flags) {
  const { code, stdout, stderr } = await finish(start(built, ["--json", ...flags]));
  assert.ok(stdout, stderr);
  const result = JSON.parse(stdout);
  return { code, ...result, byPage: Object.fromEntries(result.problems.map((problem) => [problem.path, problem])) };
}

async function singleFile(files) {
  const file = join(scratch(), "one #1.html");
  await sxhc("single-file", typeof files === "string" ? files : writeSite(files), "-o", file);
  return file;
}

const details = (problem) => problem.differences.map((difference) => difference.detail).join("\n");

// Most of a check's time is spent waiting for pages to be still, so several can run at once.
describe("verify --browser", { concurrency: 3 }, () => {
  test("it finds each fault of a single file from an earlier release", async () => {
    const { code, byPage } = await check(join(FROZEN, "faulty-single-file.html"));
    assert.equal(code, 1);
    assert.deepEqual(Object.keys(byPage).sort(), ["index.html", "plugins.html", "results.html", "stories.html"]);
    assert.match(byPage["index.html"].likely_cause, /is at index\.html, and the original at \//);
    assert.match(details(byPage["stories.html"]), /missing: "Ready"/);
    assert.match(details(byPage["results.html"]), /added: "No tests found"/);
    assert.match(byPage["plugins.html"].likely_cause, /^data\/loader\.js stops with an error.*plugin\.js/);
  });

  test("it names the request that passes a bundle's worker by, and the flag that mends it", async () => {
    const built = join(FROZEN, "faulty-bundle");
    const { code, stdout } = await finish(start(built, []));
    assert.equal(code, 1);
    assert.match(stdout, /^index\.html differs from the original after opening it:/);
    assert.match(stdout, /Likely cause: lang\/load\.js asked for lang\/en\.json/);
    const flags = /build with (.*)/.exec(stdout)[1].split(" ");
    const mended = await build(built, "--delivery", "bundle", ...flags);
    assert.equal((await check(mended.root)).code, 0);
  });

  test("it compares titles, text in frames and shadow roots, images, fonts, errors and the screen", async () => {
    const report = join(scratch(), "new folder/report.html");
    const file = await singleFile(sites.damagedInEveryWay());
    const { problems } = await check(file, "--pages", "0", "--report", report);
    for (const expected of [
      /title is "<b>Broken<\/b>" instead of "Whole"/,
      /missing: "In a frame"/,
      /missing: "In a shadow root"/,
      /image is not shown: dot\.svg/,
      /font is not loaded: Face/,
      /missingFunction is not defined/,
      /of the screen looks different/,
    ]) {
      assert.match(details(problems[0]), expected);
    }
    const html = readFileSync(report, "utf8");
    assert.equal(html.match(/href="data:image\/png;base64,iVBOR/g).length, 2);
    assert.match(html, /&lt;b&gt;Broken/);
    assert.doesNotMatch(html, /<b>Broken/);
  });

  test("it clicks, reloads, goes back and searches", async () => {
    const { byPage } = await check(await singleFile(sites.damagedLater));
    assert.equal(byPage["click.html"].after, "clicking the link to index.html");
    assert.equal(byPage["reload.html"].after, "reloading");
    assert.match(byPage["back.html"].after, /going back$/);
    assert.match(byPage["index.html"].after, /typing "marmalade" in the search box$/);
  });

  test("it sees a fault that shows only on the screen", async () => {
    const { problems } = await check(await singleFile(sites.damagedInColour));
    assert.deepEqual(problems[0].differences.map(({ kind }) => kind), ["screen"]);
  });

  test("clocks, random text, animations and the original's own faults pass", async () => {
    const { code, problems, browser } = await check(await singleFile(sites.restless));
    assert.deepEqual([code, problems], [0, []]);
    assert.match(browser.visited[0].steps[0].left_out.join(), /text .*screen/);
  });

  test("a sound site passes in each way", async () => {
    const ways = [
      [["--all", "--base-url", "/clouds and more/"], []],
      [["--all", "--delivery", "worker"], ["--host", "cloudflare"]],
      [["--delivery", "bundle", "--entry-pages", "none"], []],
      [["--all", "--host", "file"], ["--host", "file"]],
    ];
    for (const [buildFlags, flags] of ways) {
      const { root } = await build(EXAMPLE, ...buildFlags);
      const { code, problems, converted, browser } = await check(root, "--pages", "0", ...flags);
      assert.deepEqual([code, problems, converted > 0], [0, [], true], buildFlags.join(" "));
      assert.deepEqual(browser.visited[0].steps.map((step) => step.verdict), ["same", "same", "same", "same"]);
    }
  });

  test("no other address is reached, and those that pages asked for are listed", async () => {
    let connections = 0;
    const server = createServer().on("connection", () => connections++);
    const port = await listen(server);
    const { code, browser } = await check(await singleFile(sites.reachingOut(port))).finally(() => stop(server));
    assert.deepEqual([code, connections], [0, 0]);
    const paths = browser.outside.map((address) => new URL(address).pathname).sort();
    assert.deepEqual(paths, ["/beacon", "/data", "/from-worker", "/image.png", "/script.js", "/socket"]);
  });

  test("Ctrl-C and a request to end leave nothing behind", async () => {
    const file = await singleFile({ "index.html": sites.hanging["always.html"] });
    for (const signal of ["SIGINT", "SIGTERM"]) {
      const run = start(file, []);
      await poll(() => processesUsing(run.temporary).some((line) => line.includes("--type=renderer")), "a page");
      run.child.kill(signal);
      assert.equal((await finish(run)).code, 130);
    }
  });

  test("damaged files are reported, and no page is opened", async () => {
    const built = scratch();
    cpSync(join(FROZEN, "faulty-bundle"), built, { recursive: true });
    rmSync(join(built, "sxhc-worker.js"));
    const { code, problems, browser } = await check(built);
    assert.deepEqual([code, problems[0].path, browser], [1, "sxhc-worker.js", null]);
  });

  test("a missing or failing browser, and wrong flags, get a clear error", async () => {
    const file = join(FROZEN, "faulty-single-file.html");
    const failure = async (built, flags, options) => {
      const { code, stderr } = await finish(start(built, flags, options));
      return `${code} ${stderr}`;
    };
    const failing = join(writeSite({ "my browser": "#!/bin/sh\necho no display >&2" }), "my browser");
    chmodSync(failing, 0o755);
    const withBrowser = (program) => ({ variables: { SXHC_BROWSER: program, PATH: scratch() } });
    assert.match(await failure(file, [], withBrowser("")), /^1 .*Install one.*SXHC_BROWSER/);
    assert.match(await failure(file, [], withBrowser("nowhere")), /^1 .*nowhere.*no such program/);
    assert.match(await failure(file, [], withBrowser(failing)), /^1 .*my browser.*no display/);
    assert.match(await failure(file, ["--report", file]), /^2 .*would change what is being checked/);
    assert.match(await failure(join(FROZEN, "README.md"), []), /^2 .*neither a built folder nor/);
    assert.match(await failure("http://127.0.0.1/", []), /^2 .*not a URL/);
  });

  test("it takes the host from sxhc.toml, and leaves the build's report alone", async () => {
    const cwd = writeSite({ "sxhc.toml": 'host = "file"\nreport = "build.html"\njson = true\n' });
    // Bundles cannot be opened from disk, so this problem shows that the host was read.
    const { stdout } = await finish(start(join(FROZEN, "faulty-bundle"), [], { cwd }));
    assert.match(stdout, /Text is added: ".*opened from disk/);
    assert.deepEqual(readdirSync(cwd), ["sxhc.toml"]);
  });
});

// It runs alone, since a short time-out would also strike pages that only wait for a busy processor.
test("verify --browser survives pages that hang, and blames only the converted one", async () => {
  const { code, byPage, browser } = await check(await singleFile(sites.hanging), "--timeout", "3");
  assert.deepEqual([code, Object.keys(byPage)], [1, ["converted.html"]]);
  assert.equal(byPage["converted.html"].differences[0].kind, "hang");
  const verdicts = Object.fromEntries(browser.visited.map((page) => [page.path, page.verdict]));
  assert.deepEqual(verdicts, { "index.html": "same", "always.html": "unjudged", "converted.html": "different" });
});
