// Converts or bundles the site, sets the outputs and writes the job summary.

import { run, runBundle } from "../npm/src/run.js";
import { toOptions } from "./inputs.mjs";
import { addSummary, annotate, saveReport, setOutputs } from "./runner.mjs";
import { buildSummary } from "./summary.mjs";

/** @param {Record<string, string>} inputs */
export async function convert({ site, binary, bundle, ...inputs }) {
  const options = { ...toOptions(inputs), cwd: ".", inPlace: !inputs.out };
  const { report, warnings } = await (bundle ? runBundle : run)(site, options, { binary, plugin: "action" });
  for (const warning of warnings) annotate("warning", warning);
  console.log(report.verdict);

  addSummary(buildSummary(report));
  setOutputs({
    site: inputs.out ?? site,
    pages: report.totals.pages,
    converted: report.totals.converted,
    "original-bytes": report.totals.original_bytes,
    "stored-bytes": report.totals.stored_bytes,
    "visit-ratio": report.costs.visit_ratio.toFixed(3),
    report: saveReport(report),
  });
}
