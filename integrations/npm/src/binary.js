import { createRequire } from "node:module";

/** The path of the binary: SXHC_BIN, or else the one in this platform's package. */
export function findBinary() {
  if (process.env.SXHC_BIN) return process.env.SXHC_BIN;
  const name = `sxhc-${process.platform}-${process.arch}`;
  const file = process.platform === "win32" ? "sxhc.exe" : "sxhc";
  try {
    return createRequire(import.meta.url).resolve(`${name}/${file}`);
  } catch (cause) {
    throw new Error(
      `the package ${name}, which holds the sxhc binary, is not installed; ` +
        "add it as an optional dependency, install without omitting optional dependencies, " +
        "or set SXHC_BIN to a binary",
      { cause },
    );
  }
}
