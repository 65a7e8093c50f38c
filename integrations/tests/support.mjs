// Running commands as a user would, and checking the site that they leave.
/* global document */

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, readdirSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import * as harness from "../../tests/browser/support/index.mjs";

const { REPOSITORY, scratch, sxhc, writeSite } = harness;
export { REPOSITORY, scratch, sxhc, writeSite };

export const BINARY = process.env.SXHC_BIN ?? join(REPOSITORY, "target/debug/sxhc");
export const LICENCES = ["LICENSE-APACHE", "LICENSE-MIT", "crates.LICENSE", "words.LICENSE"];
export const VERSION = /^version = "(.+)"/m.exec(read(REPOSITORY, "Cargo.toml"))[1];

/** For a further build of a site that all engines have shown. The browser tests cover each delivery. */
export const ONE_ENGINE = harness.ENGINES.slice(0, 1);

/** The deliveries that a plugin uses only if it is told to. */
export const OTHER_DELIVERIES = ["worker", "bundle"];

const PATIENCE_MS = 120_000;

/** A sentence for the body of each page: a converted page no longer shows it. */
export const SENTENCE = "Cirrus clouds are made of ice";

/** Settings that make sxhc fail, and what it says of them. */
export const BROKEN = { "sxhc.toml": "minfy = true\n" };
export const COMPLAINT = /sxhc: sxhc\.toml:1: unknown key `minfy`; did you mean `minify`\?/;

/** Packages must find their own binary, and no tool may report home or look for updates. */
const environment = (more) => ({
  ...process.env,
  SXHC_BIN: undefined,
  NODE_ENV: undefined,
  ASTRO_TELEMETRY_DISABLED: "1",
  ASTRO_DISABLE_UPDATE_CHECK: "true",
  NO_UPDATE_NOTIFIER: "1",
  npm_config_update_notifier: "false",
  PIP_DISABLE_PIP_VERSION_CHECK: "1",
  NO_COLOR: "1",
  // Commits need an author, and none of the user's own settings.
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_AUTHOR_NAME: "test",
  GIT_AUTHOR_EMAIL: "test@example.org",
  GIT_COMMITTER_NAME: "test",
  GIT_COMMITTER_EMAIL: "test@example.org",
  ...more,
});

export function read(...path) {
  return readFileSync(join(...path), "utf8");
}

/** The first shell script, or block in another language, under a heading of a page in docs/. */
export function recipe(page, heading, language = "sh") {
  const [, section] = read(REPOSITORY, "docs", page).split(`${heading}\n`);
  return new RegExp("```" + language + "\\n([^]*?)```").exec(section)[1];
}

/** Resolves to the exit code and all that was printed. */
export function attempt(cwd, [program, ...args], variables) {
  const options = { cwd, env: environment(variables), maxBuffer: Infinity };
  return new Promise((resolve) => {
    const child = execFile(program, args, options, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, output: stdout + stderr, stdout }),
    );
    child.stdin.end();
  });
}

/** Runs a command that must succeed, and returns its stdout. */
export async function run(cwd, command, variables) {
  const { code, output, stdout } = await attempt(cwd, command, variables);
  assert.equal(code, 0, `${command.join(" ")}\n${output}`);
  return stdout;
}

/** Runs a script that must succeed, with our binary on PATH. */
export function shell(cwd, script) {
  return run(cwd, ["bash", "-ec", script], { PATH: dirname(BINARY) + delimiter + process.env.PATH });
}

/** Starts a command that never ends, stops it once it has printed `sign`, and returns its output. */
export async function runUntil(cwd, [program, ...args], sign) {
  const child = spawn(program, args, { cwd, env: environment(), detached: true });
  const patience = setTimeout(() => process.kill(-child.pid, "SIGKILL"), PATIENCE_MS);
  const started = Date.now();
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (text) => sign.test((output += text)) && !child.killed && child.kill());
  }
  await once(child, "close");
  clearTimeout(patience);
  assert.ok(Date.now() - started < PATIENCE_MS, `it or a child of it did not stop:\n${output}`);
  assert.match(output, sign);
  return output;
}

/** A copy of the example site at `name` in `folder`. */
export function exampleSite(folder = scratch(), name = "site") {
  cpSync(join(REPOSITORY, "examples/site"), join(folder, name), { recursive: true });
  return folder;
}

/** A site for the options of a single file. Its first page loads `a.css` from a host on loopback. */
export async function siteWithOutsideFile(name) {
  const host = await harness.serve(writeSite({ "a.css": "p { color: red }" }));
  const sheet = host.url("a.css");
  const folder = writeSite({
    [`${name}/index.html`]: `<title>Home</title><link rel=stylesheet href="${sheet}"><p>Text`,
    [`${name}/draft, old.html`]: "<p>Draft",
    [`${name}/notes.txt`]: "Notes",
  });
  return { folder, host, sheet };
}

/** Every file's bytes, by path. */
export function tree(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true });
  const paths = files
    .filter((file) => file.isFile())
    .map((file) => join(file.parentPath, file.name));
  return Object.fromEntries(paths.map((path) => [path.slice(folder.length), readFileSync(path)]));
}

/** Converts the example site with an installed command, and gets every byte of it back. */
export async function assertConverts(command, cwd = scratch()) {
  exampleSite(cwd);
  assert.equal(await run(cwd, [...command, "--version"]), `sxhc ${VERSION}\n`);
  const printed = await run(cwd, [...command, "build", "site", "-o", "built", "--json"]);
  assert.ok(JSON.parse(printed).totals.converted > 0);
  await run(cwd, [...command, "restore", "built", "-o", "restored"]);
  assert.deepEqual(tree(join(cwd, "restored")), tree(join(cwd, "site")));
  assert.equal((await attempt(cwd, [...command, "build"])).code, 2);
}

let tarballs;

/** A project outside the checkout with our tarballs installed, and the generators in reach. */
export async function npmProject(files) {
  const pack = ["node", "integrations/npm/pack.mjs", scratch(), BINARY];
  tarballs ??= run(REPOSITORY, pack).then((printed) => printed.trim().split("\n"));
  const parent = scratch();
  symlinkSync(join(REPOSITORY, "integrations/node_modules"), join(parent, "node_modules"));
  const project = writeSite({ "package.json": "{}", ...files }, join(parent, "my sité"));
  await run(project, ["npm", "install", "--offline", ...(await tarballs)]);
  return project;
}

export function assertPlain(site, pages) {
  for (const page of pages) assert.ok(read(site, page).includes(SENTENCE), `${page} is not plain`);
}

/**
 * Checks that `pages` are converted, and that each engine shows them as it shows the originals.
 * `use` then acts as a visitor on the last of them.
 */
export async function assertWorks(site, pages, options = {}) {
  const { prefix = "/", use, delivery, engines = harness.ENGINES } = options;
  const original = scratch();
  await sxhc("restore", site, "-o", original);
  assertPlain(original, pages);
  if (delivery === "worker") assertPlain(site, pages);
  else for (const page of pages) assert.ok(!read(site, page).includes(SENTENCE), `${page} is plain`);

  // Two origins, since a service worker would answer for the original too.
  const hosts = [await harness.serve(original, { prefix }), await harness.serve(site, { prefix })];
  const address = (host, page) => host.url(page.replace(/index\.html$/, ""));
  for (const engine of engines) {
    const browser = await harness.launch(engine);
    try {
      if (delivery === "worker") {
        await browser.goto(address(hosts[1], pages.at(-1)));
        await browser.until(() => navigator.serviceWorker.controller?.state === "activated");
      }
      for (const page of pages) {
        const states = [];
        for (const host of hosts) {
          await browser.goto(address(host, page));
          states.push({ text: await browser.until(shownText, SENTENCE), errors: [...browser.errors] });
        }
        assert.deepEqual(states[1], states[0]);
      }
      if (delivery === "worker") assert.ok(hosts[1].downloads.some((name) => name.endsWith(".sxhc.js")));
      await use?.(browser);
    } finally {
      await browser.close();
    }
  }
  for (const host of hosts) host.close();
}

/** Runs in the page. A test page that hydrates says so, and is compared only afterwards. */
function shownText(sentence) {
  if (document.readyState !== "complete" || document.querySelector("[data-waiting]")) return null;
  const text = (document.querySelector("main") ?? document.body).innerText;
  return text.includes(sentence) && text;
}
