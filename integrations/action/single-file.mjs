// Writes the site as one file, sets the outputs and writes the job summary.

import { runSingleFile } from "../npm/src/run.js";
import { toOptions } from "./inputs.mjs";
import { addSummary, annotate, saveReport, setOutputs } from "./runner.mjs";
import { singleFileSummary } from "./summary.mjs";

const ITS_INPUTS = ["start", "not-found", "base-url", "embed-outside", "include", "exclude", "minify", "max-size", "config"];

/** @param {Record<string, string>} inputs */
export async function singleFile({ site, binary, "single-file": out, ...inputs }) {
  const other = Object.keys(inputs).find((name) => !ITS_INPUTS.includes(name));
  if (other) throw new Error(`the input \`${other}\` cannot be used with \`single-file\``);
  const options = { ...toOptions(inputs), cwd: ".", out };
  const { report, warnings } = await runSingleFile(site, options, { binary, plugin: "action" });
  for (const warning of warnings) annotate("warning", warning);
  console.log(`Wrote ${report.files} files as one of ${report.bytes} bytes.`);

  addSummary(singleFileSummary(out, report));
  setOutputs({
    file: out,
    pages: report.pages,
    "original-bytes": report.original_bytes,
    "stored-bytes": report.bytes,
    report: saveReport(report),
  });
}
