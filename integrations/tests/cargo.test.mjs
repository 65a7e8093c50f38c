// The crates as packages, and installed outside the checkout from a Git repository.

import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { basename, join, relative } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { REPOSITORY, VERSION, assertConverts, read, run, scratch } from "./support.mjs";

const TARGET = process.env.CARGO_TARGET_DIR ?? join(REPOSITORY, "target");
const MEMBERS = readdirSync(join(REPOSITORY, "crates")).map((folder) => `sxhc-${folder}`);

/**
 * Without the tests' dependencies these crates get other features, so Cargo compiles them again.
 * The debug profile reuses all other dependencies.
 */
const COMPILED_AGAIN = /^(sxhc|oxc_|regex|globset|bstr)/;

/** The files that the compiler read for the binary, by their paths from the repository's root. */
function compiledFiles() {
  const [rule] = read(TARGET, "debug/sxhc.d").split("\n");
  const paths = rule.split(/(?<!\\) /).slice(1).map((path) => path.replaceAll("\\ ", " "));
  return paths.map((path) => relative(REPOSITORY, path)).filter((path) => !path.startsWith(".."));
}

// Installing the packages would compile the workspace once more. The test after this one compiles
// the same sources, so it is enough that the packages hold them all and resolve their dependencies.
test("the crates from `cargo package` hold every source of the binary, and their licences", async () => {
  const folder = scratch();
  const flags = ["--workspace", "--locked", "--allow-dirty", "--no-verify", "--target-dir", folder];
  await run(REPOSITORY, ["cargo", "package", ...flags]);
  const unpacked = (name) => join(folder, `${name}-${VERSION}`);
  for (const name of ["sxhc", ...MEMBERS]) {
    const listed = await run(folder, ["tar", "-xvzf", `package/${name}-${VERSION}.crate`]);
    const files = listed.split("\n").map((path) => basename(path));
    const licences = ["LICENSE-APACHE", "LICENSE-MIT"];
    if (files.includes("words.txt")) licences.push("words.LICENSE");
    for (const licence of licences) assert.ok(files.includes(licence), `${name} lacks ${licence}`);
  }
  // The other packages stand in for the registry, where they would be published first.
  const patches = MEMBERS.map(
    (name) => `--config=patch.crates-io.${name}.path=${JSON.stringify(unpacked(name))}`,
  );
  await run(unpacked("sxhc"), ["cargo", "tree", ...patches]);

  const sources = compiledFiles();
  assert.ok(sources.includes("src/main.rs") && sources.includes("js-stub/dist/loader.js"), `${sources}`);
  for (const path of sources) {
    const [, member, inside = path] = /^crates\/([^/]+)\/(.*)/.exec(path) ?? [];
    assert.equal(read(unpacked(member ? `sxhc-${member}` : "sxhc"), inside), read(REPOSITORY, path), path);
  }
});

test("`cargo install --git` installs and converts a site", async (context) => {
  // A repository of the files as they are now, so that uncommitted work is tested too.
  const origin = scratch();
  const tracked = await run(REPOSITORY, ["git", "ls-files", "-zco", "--exclude-standard"]);
  for (const path of tracked.split("\0").filter((path) => path)) {
    if (existsSync(join(REPOSITORY, path))) cpSync(join(REPOSITORY, path), join(origin, path));
  }
  await run(origin, ["git", "init"]);
  await run(origin, ["git", "add", "."]);
  await run(origin, ["git", "commit", "-m", "Test"]);
  context.after(() => forgetClone(basename(origin)));

  const crates = await run(REPOSITORY, ["cargo", "tree", "--locked", "--edges=normal", "--prefix=none"]);
  const names = new Set(crates.split("\n").map((line) => line.split(" ")[0]));
  const unoptimised = [...names].filter((name) => COMPILED_AGAIN.test(name)).flatMap((name) =>
    ["opt-level=0", "debug=false", "incremental=false"].map((setting) => `--config=profile.dev.package.${name}.${setting}`),
  );
  const root = scratch();
  const flags = ["--locked", "--debug", "--target-dir", TARGET, "--root", root, ...unoptimised];
  await run(root, ["cargo", "install", ...flags, "--git", pathToFileURL(origin).href, "sxhc"]);
  await assertConverts([join(root, "bin/sxhc")]);
});

/** Cargo would keep its clone of each run's repository for months. */
function forgetClone(name) {
  const home = process.env.CARGO_HOME ?? join(homedir(), ".cargo");
  for (const folder of ["git/db", "git/checkouts"].map((path) => join(home, path))) {
    const clones = existsSync(folder) ? readdirSync(folder) : [];
    for (const clone of clones.filter((clone) => clone.startsWith(`${name}-`))) {
      rmSync(join(folder, clone), { recursive: true });
    }
  }
}

test("the library needs none of the command line's dependencies", async () => {
  const crates = async (...flags) => {
    const tree = ["tree", "--locked", "--edges=normal", "--prefix=none", "--format={lib}"];
    return (await run(REPOSITORY, ["cargo", ...tree, ...flags])).split("\n");
  };
  const [library, command] = [await crates("--no-default-features"), await crates()];
  for (const name of ["clap", "indicatif", "ureq", "httparse"]) {
    assert.ok(command.includes(name) && !library.includes(name), name);
  }
});
