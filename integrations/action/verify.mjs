// Checks a deployed site, or a built one in a browser, and fails the step if a page would break.

import { runVerify } from "../npm/src/run.js";
import { toOptions } from "./inputs.mjs";
import { addSummary, annotate, saveReport, setOutputs } from "./runner.mjs";
import { checkSummary, describeProblem, unjudgedSteps } from "./summary.mjs";

/** The inputs of a build that also apply to a check in a browser. */
const BROWSER_INPUTS = ["browser", "host", "base-url", "config", "report"];

/** @param {Record<string, string>} inputs */
export async function verify({ binary, verify: subject, "verify-pages": pages, ...inputs }) {
  const given = toOptions(inputs);
  const forBrowser = given.browser ? BROWSER_INPUTS.map((name) => [name, given[name]]) : [];
  const options = { ...Object.fromEntries(forBrowser), pages, cwd: "." };
  const { passed, ...check } = await runVerify(subject, options, { binary, plugin: "action" });

  for (const warning of [...(check.warnings ?? []), ...unjudgedSteps(check)]) annotate("warning", warning);
  for (const problem of check.problems) annotate("error", `${problem.path}: ${describeProblem(problem)}`);
  if (!passed && check.problems.length === 0) annotate("error", "No page could be judged.");
  console.log(`Checked ${check.pages} pages, of which ${check.converted} are converted and whole.`);
  addSummary(checkSummary(subject, check));
  setOutputs({
    pages: check.pages,
    converted: check.converted,
    problems: check.problems.length,
    report: saveReport(check),
  });
  if (!passed) process.exitCode = 1;
}
