// How a step talks to GitHub's runner.

import { randomUUID } from "node:crypto";
import { appendFileSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** @param {string} name A variable that every runner sets. */
export function variable(name) {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set; this script runs as a GitHub Action`);
  return value;
}

/**
 * Prints a warning or an error for the runner. The message is escaped, so that a file's name cannot
 * end the line and begin a workflow command of its own.
 * @param {"warning" | "error"} level
 * @param {string} message
 */
export function annotate(level, message) {
  console.log(`::${level} title=sxhc::${message.replace(/[%\r\n]/g, encodeURIComponent)}`);
}

/** @param {Record<string, string | number>} outputs */
export function setOutputs(outputs) {
  for (const [name, value] of Object.entries(outputs)) {
    const end = randomUUID();
    appendFileSync(variable("GITHUB_OUTPUT"), `${name}<<${end}\n${value}\n${end}\n`);
  }
}

/** @param {string} markdown */
export function addSummary(markdown) {
  appendFileSync(variable("GITHUB_STEP_SUMMARY"), markdown);
}

/**
 * Keeps a report for later steps, and returns its path.
 * @param {unknown} report
 */
export function saveReport(report) {
  const path = join(mkdtempSync(join(variable("RUNNER_TEMP"), "sxhc-report-")), "report.json");
  writeFileSync(path, JSON.stringify(report));
  return path;
}
