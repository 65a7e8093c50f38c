#!/usr/bin/env node
// The `sxhc` command. It runs this platform's binary, and ends with the same exit code or signal.

import { spawn } from "node:child_process";
import { findBinary } from "../src/binary.js";

/** @param {unknown} error */
function fail(error) {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}

try {
  // Signals are passed on, or `sxhc serve` would outlive a wrapper that was told to stop. The
  // handlers are set first, since a signal can arrive before `spawn` returns.
  for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) {
    process.on(signal, () => child.kill(signal));
  }
  // SXHC_BIN may name this very script, which would then start itself for ever.
  const env = { ...process.env, SXHC_BIN: undefined };
  const child = spawn(findBinary(), process.argv.slice(2), { stdio: "inherit", env });
  child.on("error", fail).on("exit", (code, signal) => {
    process.exitCode = code ?? 1;
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  });
} catch (error) {
  fail(error);
}
