// Reads the action's inputs. A runner passes every input as text, and passes an empty text for an
// input that was left out.

import { join } from "node:path";
import { variable } from "./runner.mjs";

/** A path or a glob may hold commas and spaces, so these inputs take one item on each line. */
const LISTS_OF_LINES = ["include", "exclude", "report", "current"];
const LISTS_OF_WORDS = ["allow", "precompress", "embed-outside"];
const SWITCHES = ["all", "minify", "no-convert", "browser", "embed-outside"];
const CHOICES = ["goal", "delivery", "entry-pages", "prefetch", "codec", "host", "visit", "payload", "fallback"];

/** Each of these makes the action do another job, unless it is `false`. */
const JOBS = ["bundle", "single-file", "verify"];

const JOB_OF_INPUT = {
  "verify-pages": "verify",
  browser: "verify",
  start: "single-file",
  "not-found": "single-file",
  "embed-outside": "single-file",
};

/** The inputs that have a value. The rest are left to sxhc.toml and the defaults. */
export function readInputs() {
  /** @type {Record<string, string>} */
  const inputs = { binary: join(variable("RUNNER_TEMP"), "sxhc/bin/sxhc") };
  for (const [name, value] of Object.entries(JSON.parse(variable("INPUTS")))) {
    const text = String(value ?? "").trim();
    if (!text && [...JOBS, "site"].includes(name)) throw new Error(`the input \`${name}\` is empty`);
    const isOff = JOBS.includes(name) && text.toLowerCase() === "false";
    if (text && !isOff) inputs[name] = text;
  }
  const [job, otherJob] = JOBS.filter((job) => inputs[job]);
  if (otherJob) throw new Error(`give either \`${job}\` or \`${otherJob}\``);
  if (inputs.bundle && inputs.bundle.toLowerCase() !== "true") throw new Error("the input `bundle` takes true or false");
  for (const [name, job] of Object.entries(JOB_OF_INPUT)) {
    if (inputs[name] && !inputs[job]) throw new Error(`the input \`${name}\` needs \`${job}\``);
  }
  return inputs;
}

/**
 * Inputs as the binary's flags take them.
 * @param {Record<string, string>} inputs
 */
export function toOptions(inputs) {
  return Object.fromEntries(Object.entries(inputs).map(([name, text]) => [name, valueOf(name, text)]));
}

/**
 * @param {string} name
 * @param {string} text
 */
function valueOf(name, text) {
  const word = text.toLowerCase();
  if (LISTS_OF_LINES.includes(name)) return text.split("\n").flatMap((line) => line.trim() || []);
  if (SWITCHES.includes(name) && ["true", "yes", "on", "1"].includes(word)) return true;
  if (SWITCHES.includes(name) && ["false", "no", "off", "0"].includes(word)) return false;
  if (LISTS_OF_WORDS.includes(name)) return word.split(/[\s,]+/).filter(Boolean);
  return CHOICES.includes(name) ? word : text;
}
