// Makes the npm tarballs: `sxhc`, and `sxhc-PLATFORM` for each binary.
//
//   node integrations/npm/pack.mjs OUT [PLATFORM=]BINARY...
//
// PLATFORM is spelled as Node does, such as linux-x64, and defaults to this machine's.

import { execSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const PACKAGE = fileURLToPath(new URL(".", import.meta.url));
const REPOSITORY = join(PACKAGE, "../..");
const LICENCES = ["LICENSE-MIT", "LICENSE-APACHE"];
const BINARY_LICENCES = ["crates/archive/src/sht/words.LICENSE", "integrations/crates.LICENSE"];

const manifest = JSON.parse(fs.readFileSync(join(PACKAGE, "package.json"), "utf8"));
const [out, ...binaries] = process.argv.slice(2);

/**
 * @param {object} description The package's package.json.
 * @param {string[]} licences
 * @param {(folder: string) => void} fill Adds the package's own files.
 */
function pack(description, licences, fill) {
  const folder = fs.mkdtempSync(join(tmpdir(), "sxhc-pack-"));
  try {
    fill(folder);
    for (const path of licences) {
      fs.copyFileSync(join(REPOSITORY, path), join(folder, basename(path)));
    }
    fs.writeFileSync(join(folder, "package.json"), `${JSON.stringify(description, null, 2)}\n`);
    // On Windows npm needs a shell, so no path goes on its command line.
    const printed = execSync("npm pack --loglevel=error", { cwd: folder, encoding: "utf8" });
    const name = printed.trim();
    fs.copyFileSync(join(folder, name), join(out, name));
    console.log(resolve(out, name));
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/**
 * @param {string} argument
 * @returns {string} The package's name.
 */
function packBinary(argument) {
  const named = /^(\w+)-(\w+)=(.+)$/s.exec(argument)?.slice(1);
  const [os, cpu, binary] = named ?? [process.platform, process.arch, argument];
  const description = {
    name: `sxhc-${os}-${cpu}`,
    version: manifest.version,
    description: `The sxhc binary for ${os} on ${cpu}`,
    license: manifest.license,
    os: [os],
    cpu: [cpu],
    preferUnplugged: true,
  };
  pack(description, [...LICENCES, ...BINARY_LICENCES], (folder) => {
    const copy = join(folder, os === "win32" ? "sxhc.exe" : "sxhc");
    fs.copyFileSync(binary, copy);
    fs.chmodSync(copy, 0o755);
  });
  return description.name;
}

if (binaries.length === 0) {
  console.error("usage: node integrations/npm/pack.mjs OUT [PLATFORM=]BINARY...");
  process.exit(2);
}
fs.mkdirSync(out, { recursive: true });
// Only the platforms that were packed are listed, so that npm does not ask a registry for packages
// that were never made.
const optionalDependencies = Object.fromEntries(
  binaries.map(packBinary).map((name) => [name, manifest.version]),
);
pack({ ...manifest, optionalDependencies }, LICENCES, (folder) =>
  fs.cpSync(PACKAGE, folder, { recursive: true }),
);
