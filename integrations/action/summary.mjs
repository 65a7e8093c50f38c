// Reports as Markdown, for the job summary.

import { describeReason } from "../npm/src/reasons.js";

/**
 * @import { Report, SingleFileReport, VerifyProblem, VerifyResult } from "../npm/types/index.js"
 * @typedef {Omit<VerifyResult, "passed">} Check
 */

const TABLE_HEAD = ["| Bytes, or files | Before | After | Ratio |", "|---|--:|--:|--:|"];

/** @param {number} number */
const count = (number) => Math.round(number).toLocaleString("en-US");

/**
 * Character references keep a file's name from being read as Markdown or HTML.
 * @param {string} text
 */
const plain = (text) =>
  text.replace(/[\p{Cc}!#$&*:<>@[\\\]_`|~]/gu, (c) => `&#${c.charCodeAt(0)};`);

/**
 * @param {string} name
 * @param {number} before
 * @param {number} after
 */
function row(name, before, after) {
  const ratio = before > 0 ? after / before : 1;
  return `| ${name} | ${count(before)} | ${count(after)} | ${ratio.toFixed(3)} |`;
}

/** @param {Report} report */
function sizeRows({ goal, router, host, folder, totals, costs }) {
  const wire = host === "none" ? "uncompressed" : `with ${host}`;
  const rows = [
    row("Stored pages, with the added files", totals.original_bytes, totals.stored_bytes),
    row(`First page, ${wire}`, costs.original_page, costs.first_page),
  ];
  // The input `binary` can name an older release, which does not measure the folder.
  if (folder) {
    rows.unshift(
      row("Files", folder.original_files, folder.stored_files),
      row("Whole folder", folder.original_bytes, folder.stored_bytes),
    );
  }
  // A visit to a site with a client-side router loads only one page, so there is no next page.
  if (goal !== "storage" && !router) {
    const visit = `Visit of ${count(costs.visit_pages)} pages, ${wire}`;
    rows.push(row(`Next page, ${wire}`, costs.original_page, costs.next_page));
    rows.push(row(visit, costs.original_page * costs.visit_pages, costs.visit));
  }
  return rows;
}

/** @param {Report} report */
function bundleLines({ bundles }) {
  const current = (bundles?.current ?? []).map(({ folder, reason }) => `${folder} stays plain as the current version, because ${reason}.`);
  const packed = (bundles?.needs_browser ?? []).map(
    ({ kind, files, keep_with }) => `Only a browser can get ${count(files)} packed files of the kind ${kind}. To keep them, exclude ${keep_with}`,
  );
  return [...current, ...packed].map((line) => `- ${plain(line)}`);
}

/** @param {Report} report */
export function buildSummary(report) {
  const { totals, verdict, reasons, warnings, advice } = report;
  return [
    "### sxhc",
    "",
    `Converted ${count(totals.converted)} of ${count(totals.pages)} pages. ${verdict}`,
    "",
    ...TABLE_HEAD,
    ...sizeRows(report),
    "",
    ...bundleLines(report),
    ...reasons.map((reason) => `- ${plain(describeReason(reason))}`),
    ...warnings.map((warning) => `- Warning: ${plain(warning)}`),
    ...advice.map((idea) => `- ${plain(idea)}`),
    "",
  ].join("\n");
}

/**
 * @param {string} file
 * @param {SingleFileReport} report
 */
export function singleFileSummary(file, report) {
  return [
    "### sxhc single-file",
    "",
    `${plain(file)} holds ${count(report.files)} files, and opens at ${plain(report.start)}.`,
    "",
    ...TABLE_HEAD,
    row("Whole site", report.original_bytes, report.bytes),
    "",
    ...report.left_out.map(({ path, reason }) => `- Left out: ${plain(path)} (${plain(reason)})`),
    ...report.embedded.map(({ url }) => `- Embedded: ${plain(url)}`),
    ...report.outside.map(({ url, failure }) => `- Needs the network: ${plain(failure ? `${url}: ${failure}` : url)}`),
    ...report.warnings.map((warning) => `- Warning: ${plain(warning)}`),
    "",
  ].join("\n");
}

/** @param {VerifyProblem} problem */
export function describeProblem({ cause, likely_cause: likelyCause, advice }) {
  return [cause, likelyCause && `Likely cause: ${likelyCause}`, advice].filter(Boolean).join(" | ");
}

/**
 * A sentence for each step in the browser that could not be judged.
 * @param {Check} check
 */
export function unjudgedSteps({ browser }) {
  return (browser?.visited ?? []).flatMap(({ path, steps }) =>
    steps.filter((step) => step.reason).map((step) => `${path} was not judged after ${step.action}: ${step.reason}`),
  );
}

/**
 * @param {string} url Or the path of what was checked in a browser.
 * @param {Check} check
 */
export function checkSummary(url, check) {
  const { pages, converted, problems, warnings = [], browser } = check;
  const lines = [
    "### sxhc verify",
    "",
    `Checked ${count(pages)} pages of ${plain(url)}, of which ${count(converted)} are converted and whole.`,
    "",
  ];
  if (browser) lines.push(`Compared ${count(browser.visited.length)} of them with the original in ${plain(browser.name)}.`, "");
  for (const problem of problems) {
    const needed = problem.pages.length > 0 ? ` (pages: ${count(problem.pages.length)})` : "";
    lines.push(`- **${plain(problem.path)}**: ${plain(describeProblem(problem))}${needed}`);
  }
  for (const warning of [...warnings, ...unjudgedSteps(check)]) lines.push(`- Warning: ${plain(warning)}`);
  return `${lines.join("\n")}\n`;
}
