// What real programs get from a site after `sxhc bundle`: lychee, Sphinx and curl, all on loopback.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { deflateSync } from "node:zlib";
import { serve } from "../browser/support/host.mjs";
import { scratch, sxhc, writeSite } from "../browser/support/site.mjs";

// Sphinx reads a page as Latin-1 unless the host names its charset.
const host = await serve(scratch(), { prefix: "/manual/", htmlType: "text/html; charset=utf-8" });

/** Resolves to the exit code and to all that the program printed. */
const run = (cwd, program, ...args) =>
  new Promise((resolve) => {
    const env = { ...process.env, NO_PROXY: "127.0.0.1", no_proxy: "127.0.0.1" };
    execFile(program, args, { cwd, env }, (error, stdout, stderr) => resolve({ code: error?.code ?? 0, output: stdout + stderr }));
  });

function version(name) {
  const page = (title, body) => `<!doctype html><html lang=en><meta charset=utf-8><title>${title}</title>
    <link rel=canonical href="${host.url("2.0/guide.html")}"><meta property=og:image content="${host.url(`${name}/card.svg`)}">
    <body><h1>${title}</h1>${body}`;
  const inventory = `# Sphinx inventory version 2\n# Project: Tides\n# Version: ${name}\n# The remainder of this file is compressed using zlib.\n`;
  return Object.entries({
    "index.html": page("Home", ""),
    "guide.html": page("Guide", `<h2 id=install>Install</h2><a name=old-name></a><h2 id="größe">Size</h2><dl><dt id=tides.next>next()</dl>`),
    "guide.md": `# Guide of ${name}`,
    "notes/tides and times.md": `# Notes of ${name}`,
    "card.svg": `<svg xmlns="http://www.w3.org/2000/svg"><title>${name}</title></svg>`,
    "llms.txt": `# Tides\n\n- [Guide](${host.url(`${name}/guide.md`)}): all of it\n- [Notes](notes/tides%20and%20times.md)\n- [Home](/manual/${name}/)\n`,
    "objects.inv": Buffer.concat([Buffer.from(inventory), deflateSync("tides.next py:function 1 guide.html#$ -\n")]),
  }).map(([path, content]) => [`${name}/${path}`, content]);
}

const original = writeSite(Object.fromEntries([...version("1.0"), ...version("2.0")]));
symlinkSync("2.0", join(original, "latest"));
const [withAnchors, withoutAnchors] = [scratch(), scratch()];
await sxhc("bundle", original, "-o", withAnchors, "--entry-pages", "anchors");
await sxhc("bundle", original, "-o", withoutAnchors);

const guide = host.url("1.0/guide.html");
const LINKS = [`${guide}#install`, `${guide}#old-name`, `${guide}#gr%C3%B6%C3%9Fe`, host.url("1.0/")];

test("lychee finds the fragments of a packed page, but only with --entry-pages anchors", async () => {
  const project = writeSite({ "links.md": LINKS.map((link) => `- <${link}>\n`).join("") });
  const check = () => run(project, "lychee", "--include-fragments", "--no-progress", "--max-retries", "0", "--", "links.md");
  host.root = withAnchors;
  const passed = await check();
  assert.equal(passed.code, 0, passed.output);
  assert.match(passed.output, /4 OK/);
  host.root = withoutAnchors;
  assert.match((await check()).output, /3 Errors/);
});

test("lychee finds all that an entry page names", async () => {
  host.root = withoutAnchors;
  host.requests.length = 0;
  const { code, output } = await run(scratch(), "lychee", "--no-progress", "--max-retries", "0", "--", guide);
  assert.equal(code, 0, output);
  assert.ok(host.requests.includes("2.0/guide.html") && host.requests.includes("latest/guide.html"), output);
});

test("another project's Sphinx links to a packed version through intersphinx, and its linkcheck passes", async () => {
  host.root = withAnchors;
  const project = writeSite({
    "conf.py": `extensions = ["sphinx.ext.intersphinx"]\nintersphinx_mapping = {"tides": ("${host.url("1.0/")}", None)}\n`,
    "index.rst": `Title\n=====\n\n:py:func:\`tides.next\`\n\n${LINKS.map((link) => `- ${link}\n`).join("")}`,
  });
  const { code, output } = await run(project, "sphinx-build", "-b", "linkcheck", "-W", "-n", ".", "out");
  assert.equal(code, 0, output);
  const results = readFileSync(join(project, "out/output.json"), "utf8").trim().split("\n").map((line) => JSON.parse(line));
  const working = results.filter(({ status }) => status === "working").map(({ uri }) => uri);
  assert.deepEqual(working.sort(), [...LINKS, `${guide}#tides.next`].sort());
});

test("curl gets every link of a packed version's llms.txt, and the image of its link previews", async () => {
  host.root = withoutAnchors;
  const curl = async (url) => {
    const { code, output } = await run(scratch(), "curl", "--fail", "--silent", "--show-error", url);
    assert.equal(code, 0, `${url}: ${output}`);
    return output;
  };
  const list = host.url("1.0/llms.txt");
  const links = [...(await curl(list)).matchAll(/\]\((.+?)\)/g)].map(([, link]) => new URL(link, list).href);
  const [ofGuide, ofNotes, ofHome] = await Promise.all(links.map(curl));
  assert.deepEqual([ofGuide, ofNotes], ["# Guide of 1.0", "# Notes of 1.0"]);
  assert.match(ofHome, /^<!doctype html><!--sxhcb-->.*<title>Home<\/title>/);
  assert.match(await curl(/og:image" content="(.+?)"/.exec(ofHome)[1]), /<title>1\.0<\/title>/);
});
