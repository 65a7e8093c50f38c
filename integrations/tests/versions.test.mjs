// The recipes of docs/versioned-docs.md, with the real mike and a real gh-pages branch.

import assert from "node:assert/strict";
import { existsSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { parse } from "yaml";
import { SENTENCE, assertPlain, assertWorks, read, recipe, scratch, shell } from "./support.mjs";
import { sxhc, tree, writeSite } from "./support.mjs";

const PAGE = "versioned-docs.md";
const { steps } = parse(recipe(PAGE, "## With mike", "yaml")).jobs.docs;
const [addVersion, convertCopy] = steps.filter((step) => step.name).map((step) => step.run);

// A menu long enough that converting pays, since the recipe does not force it.
const THEME = `<!DOCTYPE html><html><head><meta charset="utf-8"><title>Sky</title></head><body>
  <nav>{% for n in range(300) %}<a href="#topic-{{ n * n }}">Topic {{ n }}</a>{% endfor %}</nav>
  <main>{{ page.content }}</main></body></html>`;

const folder = scratch();
const project = writeSite(
  {
    "mkdocs.yml": "site_name: Sky\ntheme: { name: null, custom_dir: theme }\nplugins: []\n",
    "theme/main.html": THEME,
    "docs/index.md": SENTENCE,
    "docs/second.md": SENTENCE,
  },
  join(folder, "project"),
);
const site = join(project, "_site");
await shell(
  project,
  `git init -q --bare ../origin && git init -q -b main && git remote add origin ../origin
  git add . && git commit -qm Source`,
);

const release = (version) =>
  shell(project, `GITHUB_ACTOR=test GITHUB_REF_NAME=v${version}\n${addVersion}`);
const versions = () => JSON.parse(read(site, "versions.json"));

/** The files of the branch, as they were pushed. */
async function branch() {
  const clone = scratch();
  await shell(folder, `git -C origin archive gh-pages | tar -x -C "${clone}"`);
  return clone;
}

/** Checks that the copy is converted and holds all of the branch, which stays as it was. */
async function deploy() {
  const before = tree(await branch());
  await shell(project, convertCopy);
  const restored = scratch();
  await sxhc("restore", site, "-o", restored);
  assert.deepEqual(tree(restored), before);
  assert.deepEqual(tree(await branch()), before);
  // A lone version is the current one, and stays plain.
  assert.equal(existsSync(join(site, "sxhcb")), versions().length > 1);
}

test("the page's first recipe is the workflow's step", () => {
  assert.equal(recipe(PAGE, "# Versioned documentation on GitHub Pages"), convertCopy);
});

test("each release is deployed, and the branch stays plain", async () => {
  await release("1.0");
  await deploy();
  await release("2.0");
  await deploy();
  assertPlain(await branch(), ["1.0/index.html", "2.0/index.html"]);
  assertPlain(site, ["2.0/index.html", "latest/index.html"]);
  assert.ok(!read(site, "1.0/index.html").includes(SENTENCE));
  await assertWorks(site, ["1.0/second/index.html", "1.0/index.html"], { prefix: "/repo/" });
});

test("an alias, a new title and a deletion are deployed", async () => {
  await shell(project, "mike alias --push 2.0 stable && mike retitle --push 2.0 Two");
  await shell(project, "mike delete --push 1.0");
  await deploy();
  assert.deepEqual(versions().map(({ title }) => title), ["Two"]);
  assert.equal(readlinkSync(join(site, "stable")), "2.0");
  assert.ok(!existsSync(join(site, "1.0")));
});

test("a run after a failed one drops no version", async () => {
  await release("3.0");
  await assert.rejects(shell(project, `export SXHC_THREADS=never\n${convertCopy}`), /SXHC_THREADS/);
  await shell(project, "git worktree add -q ../left-behind gh-pages");
  await release("4.0");
  await deploy();
  assert.deepEqual(versions().map(({ version }) => version), ["4.0", "3.0", "2.0"]);
});

test("a branch that was converted becomes plain again, and mike carries on", async () => {
  const plain = tree(await branch());
  await shell(
    folder,
    `git clone -q -b gh-pages origin converted && cd converted
    printf 'goal = "storage"\\nmodel = "sxhc-model.json"\\n' > sxhc.toml
    sxhc build . --in-place
    git add --all && git commit -qm Convert && git push -q`,
  );
  assert.ok(!read(await branch(), "4.0/index.html").includes(SENTENCE));
  await shell(project, recipe(PAGE, "## Making a converted branch plain again"));
  assert.deepEqual(tree(await branch()), plain);
  await release("5.0");
  await deploy();
});
