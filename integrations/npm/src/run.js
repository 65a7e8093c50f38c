// Runs the binary, and reads the JSON that it prints.

import { execFile } from "node:child_process";
import { resolve } from "node:path";
import { findBinary } from "./binary.js";
import { asText, camelCase, inOptionWords, toFlags } from "./flags.js";

/**
 * @import { Report, SingleFileReport, VerifyResult } from "../types/index.js"
 *
 * @typedef {object} Ending
 * @property {string} stdout
 * @property {string} stderr
 * @property {import("node:child_process").ExecFileException | null} error
 *
 * @typedef {object} Caller
 * @property {string} [binary]
 * @property {"javascript" | "action"} [plugin] Makes the binary's advice name this plugin's options
 *   instead of flags.
 */

const USAGE_ERROR = 2;

/**
 * Runs `sxhc build`.
 * @param {string | URL} site
 * @param {{cwd?: string | URL}} options The rest are flags.
 * @param {Caller} [caller]
 * @returns {Promise<{report: Report, warnings: string[]}>} `warnings` is what the command printed.
 */
export const run = (site, options, caller) => runCommand("build", site, options, caller);

/**
 * Runs `sxhc bundle`.
 * @type {typeof run}
 */
export const runBundle = (site, options, caller) => runCommand("bundle", site, options, caller);

/**
 * Runs `sxhc single-file`.
 * @param {string | URL} site
 * @param {{cwd?: string | URL}} options The rest are flags.
 * @param {Caller} [caller]
 * @returns {Promise<{report: SingleFileReport, warnings: string[]}>}
 */
export const runSingleFile = (site, options, caller) => runCommand("single-file", site, options, caller);

/**
 * Runs `sxhc verify`. It resolves also when the check finds problems.
 * @param {string | URL} built
 * @param {{cwd?: string | URL}} options The rest are flags.
 * @param {Caller} [caller]
 * @returns {Promise<VerifyResult>}
 */
export async function runVerify(built, options, caller) {
  const { report, passed } = await runCommand("verify", built, options, caller);
  return { ...report, passed };
}

/**
 * @param {string} command
 * @param {string | URL} site
 * @param {{cwd?: string | URL}} options
 * @param {Caller} [caller]
 */
async function runCommand(command, site, { cwd = ".", ...options }, caller = {}) {
  const { binary = findBinary(), plugin } = caller;
  const args = [command, ...toFlags(command, { ...options, json: true }), "--", asText(site)];
  // The plugin is named in a variable and not a flag, because the action may be given an older
  // binary, which would refuse an unknown flag.
  const env = { ...process.env, SXHC_PLUGIN: plugin };
  const ending = await execute(binary, args, { cwd: asText(cwd), env });
  // A check that finds problems exits with 1 too, but then it has printed its result.
  if (ending.error && !(command === "verify" && ending.stdout)) {
    const code = ending.error.code;
    const cause = causeOf(ending);
    const spell = plugin === "action" ? String : camelCase;
    const message = code === USAGE_ERROR ? inOptionWords(cause, Object.keys(options), spell) : cause;
    const exitCode = typeof code === "number" ? code : null;
    throw Object.assign(new Error(`sxhc: ${message}`), { exitCode });
  }
  const lines = ending.stderr.split(/\r?\n/).filter(Boolean);
  const warnings = lines.map((line) => line.replace(/^warning: /, ""));
  try {
    return { report: JSON.parse(ending.stdout), warnings, passed: !ending.error };
  } catch (cause) {
    throw new Error(`sxhc: ${binary} printed no report`, { cause });
  }
}

/**
 * Runs the binary. The promise resolves even if the command fails.
 * @param {string} binary
 * @param {string[]} args
 * @param {{cwd?: string, env?: NodeJS.ProcessEnv}} [surroundings]
 * @returns {Promise<Ending>}
 */
function execute(binary, args, surroundings) {
  // A relative path to the binary starts at our own working folder, and not at the option `cwd`. A
  // bare name is looked up on PATH.
  const program = /[\\/]/.test(binary) ? resolve(binary) : binary;
  const settings = { ...surroundings, maxBuffer: Infinity, windowsHide: true };
  return new Promise((ended) => {
    execFile(program, args, settings, (error, stdout, stderr) => ended({ error, stdout, stderr }));
  });
}

/**
 * Why a command failed, without the help that it gives to someone at a terminal.
 * @param {Ending} ending
 */
function causeOf({ error, stderr }) {
  const [complaint] = stderr.split(/\n(?:Usage:|For more information)/);
  const printed = complaint.replace(/^error: /m, "").trim();
  if (printed) return printed;
  return error?.signal ? `stopped by ${error.signal}` : `${error?.message}`;
}
